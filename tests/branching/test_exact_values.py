"""Roots on the border of the domain, and near misses."""

import random
from fractions import Fraction

import pytest

import ogcore as og


def holds(box, point):
    return all(lo <= at <= hi for at, (lo, hi) in zip(point, box.tolist(), strict=True))


@pytest.mark.parametrize(
    ("constraints", "box", "count"),
    [
        (["x*y = 0", "x^2 + y^2 = 2"], {"x": (0, 2), "y": (0, 2)}, 2),
        (["(x - 1)*exp(y) = 0", "y^3 + x = 4"], {"x": (-1, 1), "y": (0, 2)}, 1),
        (["sin(x)*cos(y) = 0", "y^2 + x = 2"], {"x": (0, 1), "y": (0, 1.5)}, 1),
        (["x + z*y = 0", "z - x*y = 0", "y^2 + x = 3"], {"x": (0, 1), "y": (0, 2), "z": (-1, 1)}, 1),
        (["x*(y + 1) = 0", "y^2 + x = 2", "x >= 0"], {"x": (-1, 1), "y": (0, 2)}, 1),
        (["x*(3 - x - 2*y) = 0", "y*(2.5 - x - y^2) = 0"], {"x": (0, 5), "y": (0, 5)}, 4),
        (["(n - 3)*(x + 2) = 0", "x^2 + n = 5", "integer(n)"], {"n": (0, 9), "x": (0, 2)}, 1),
    ],
)
def test_a_bound_that_solves_an_equation_gives_a_certificate(constraints, box, count):
    result = og.solve(og.System(constraints, box))
    assert (len(result.solutions), len(result.undecided)) == (count, 0)
    assert (result.solutions[..., 0] >= result.box[:, 0]).all() and (result.solutions[..., 1] <= result.box[:, 1]).all()


@pytest.mark.parametrize("strategy", ["auto", "newton"])
def test_a_root_a_hair_off_the_border_is_not_moved_onto_it(strategy):
    """x is exactly at its bound, and one equation says so. y is at its bound, or too near it for doubles to tell."""
    x, y, z = og.variables("x y z")
    certified = 0
    for seed in range(40):
        chance = random.Random(seed)
        a, b, c = chance.randint(-2, 2), chance.randint(1, 3), Fraction(chance.randint(1, 20), 7)
        miss = chance.choice([0, 1, -1]) * Fraction(1, 10**22)
        equations = [(x - a) * (y + z + 1) == 0, y + (x - a) * z == b + miss, z**3 + x + y == c**3 + a + b + miss]
        system = og.System(equations, {"x": (a, a + 1), "y": (b, b + 1), "z": (0, 3)})
        result = og.solve(system, strategy if strategy == "auto" else [og.Newton(system)])
        root = (a, b + miss, c)
        assert all(miss >= 0 and holds(box, root) for box in result.solutions)
        assert miss < 0 or any(holds(box, root) for box in [*result.solutions, *result.undecided])
        assert miss != 0 or len(result.solutions) == 1
        certified += len(result.solutions)
    assert certified >= 8
