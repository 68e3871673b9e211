"""The garbage collector is left as it was found."""

import gc

import pytest

import ogcore as og


@pytest.mark.parametrize("enabled", [True, False])
def test_after_building_a_large_system_or_failing_to(enabled):
    (gc.enable if enabled else gc.disable)()
    try:
        og.System(["x >= 0"] * 2000, {"x": (0, 1)})
        assert gc.isenabled() == enabled
        with pytest.raises(ValueError, match="unknown"):
            og.System(["y >= 0"] * 2000, {"x": (0, 1)})
        assert gc.isenabled() == enabled
    finally:
        gc.enable()
