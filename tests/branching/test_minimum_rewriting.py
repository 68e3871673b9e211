"""A rewriting for sharper bounds is made only where it is an identity."""

import pytest

import ogcore as og


@pytest.mark.parametrize(
    ("objective", "bounds", "constraints", "infimum"),
    [
        ("log(x*y)", [(-2, -1), (-2, -1)], [], 0),
        ("log((1 - x)*(1 - y))", [(2, 3), (2, 3)], [], 0),
        ("x^y", [(-1, 0), (1, 2)], [], 0),
        ("x^y + y", [(0, 1), (1, 2)], ["x <= 0"], 1),
        ("(1 - x)^y + y", [(1, 2), (1, 2)], [], 1),
    ],
)
def test_the_infimum_is_enclosed(objective, bounds, constraints, infimum):
    found = og.minimize(objective, bounds, constraints=constraints)
    assert infimum in found.minimum and found.success
