"""The garbage collector is left as it was found, and expressions do without it."""

import gc
import sys

import pytest

import ogcore as og


@pytest.mark.parametrize("enabled", [True, False])
def test_after_reading_a_long_formula_or_failing_to(enabled):
    (gc.enable if enabled else gc.disable)()
    try:
        og.System("x" + " + x" * 30_000 + " >= 0", {"x": (0, 1)})
        assert gc.isenabled() == enabled
        with pytest.raises(ValueError, match="unknown"):
            og.System("y" + " + x" * 30_000 + " >= 0", {"x": (0, 1)})
        assert gc.isenabled() == enabled
    finally:
        gc.enable()


def test_a_deep_expression_is_freed_without_the_collector():
    x, y = og.variables("x y")
    before, total = sys.getrefcount(x), y
    for _ in range(200_000):
        total = total + x
    assert not gc.is_tracked(total) and sys.getrefcount(x) == before + 200_000
    del total
    assert sys.getrefcount(x) == before
