"""Linear parts on unbounded domains, against exact rationals."""

import random
from fractions import Fraction
from math import inf

import numpy as np
import pytest

import ogcore as og
from ogcore.branching._strategies import make_plan


def unbounded(constraints, names):
    return og.System(constraints, dict.fromkeys(names, (-inf, inf)))


def contracted(system):
    return make_plan(system, "auto").contractor.contract(system.box)


@pytest.mark.parametrize(
    "constraints",
    [
        ["x + y = 1", "x + y = 2"],
        ["0.1*x + 0.7*y = 1", "0.3*x + 2.1*y = 2"],
        ["pi*x + y = 1", "pi*x + y = 2"],
        ["x + y = 1", "y + z = 1", "x + 2*y + z = 3"],
        ["x - y = 1", "y - z = 1", "z - x = 1", "x + y + z = 0"],
        ["x + 0.1 <= y", "y <= z", "z <= x"],
        ["x + y >= 2", "x - 2*y >= 1", "3*x + y <= 0", "y - x <= 9", "y + 5*x >= -20"],
        ["x + 2*y + sin(z) = 4", "x/3 + y/1.5 = 0"],
        ["x*y + 3*z + x = 1", "x*y - z = 0", "4*z + x = 2"],
    ],
)
def test_there_is_no_solution(constraints):
    result = og.solve(unbounded(constraints, "xyz"), max_boxes=10, timeout=60)
    assert result.complete and len(result.solutions) + len(result.undecided) + len(result.inner) == 0


@pytest.mark.parametrize(
    ("constraints", "roots"),
    [
        (["x + 2*y + z = 4", "2*x - y + z = 2", "x + y - 3*z = -1"], [(1, 1, 1)]),
        (["pi*x + y + z = 2", "x - sqrt(2)*y + sqrt(2)*z = 0", "x + y + 2*z = 3"], [(0, 1, 1)]),
        (["1e-200*x + y = 1", "1e200*x + y = 2", "z = 0"], [(0, 1, 0)]),
        (["x + y + z^2 = 3", "x - y = 0", "x + 3*y - z^2 = 3"], [(1, 1, -1), (1, 1, 1)]),
    ],
)
def test_the_roots_come_alone(constraints, roots):
    result = og.solve(unbounded(constraints, "xyz"), timeout=60)
    assert result.complete and len(result.undecided) == 0
    assert np.allclose(sorted(result.solutions.mean(axis=2).round(9).tolist()), roots)


@pytest.mark.parametrize("seed", range(60))
def test_a_planted_point_is_kept_and_an_enclosed_set_is_bounded(seed):
    """Rows that span the space, and minus their sum, enclose a set. Equations and further rows only shrink it."""
    chance = random.Random(seed)
    n = chance.randint(2, 5)
    names = [f"x{i}" for i in range(n)]
    scales = [Fraction(10) ** (chance.randint(-25, 25) * (seed % 2)) for _ in names]
    point = [Fraction(chance.randint(-30, 30), 7) * scale for scale in scales]
    rows = [[Fraction(chance.randint(-9, 9) + 50 * (i == j), 10) for j in range(n)] for i in range(n)]
    rows.append([-sum(column) for column in zip(*rows, strict=True)])
    rows += [[Fraction(chance.randint(1, 9) * chance.choice([-1, 1]), 3) for _ in names] for _ in range(3)]
    chance.shuffle(rows)
    constraints = []
    for row in rows:
        left = sum(a / scale * x for a, scale, x in zip(row, scales, og.variables(names), strict=True))
        right = sum(a / scale * at for a, scale, at in zip(row, scales, point, strict=True))
        constraints.append(left == right if chance.random() < 0.25 else left <= right + chance.choice([0, 0, 1, 5]))
    found = contracted(unbounded(constraints, names))
    assert found is not None and np.isfinite(found).all()
    assert all(lo <= at <= hi for at, (lo, hi) in zip(point, found.tolist(), strict=True))
