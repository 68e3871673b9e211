"""Where a formula has no derivative anyway, diff adds nothing to the usual rules. Where it may have one, it does."""

import random
from fractions import Fraction

import numpy as np
import pytest

import ogcore as og
from ogcore.expression._walk import postorder
from ogcore.expression.derivatives import reverse
from support.differences import CorneredFormula, at

x, y, z = og.variables("x y z")
ANCHORS = [(0, 0), (4, 0), (1, 3)]


def distance(a, b):
    return og.sqrt((x - a) ** 2 + (y - b) ** 2 + z**2)


USUAL = {
    "distances": sum(og.hypot(x - a, y - b) for a, b in ANCHORS),
    "distances in space": sum(distance(a, b) for a, b in ANCHORS),
    "their difference": distance(0, 0) - distance(0, 3),
    "trilateration": sum((distance(a, b) - 2) ** 2 for a, b in ANCHORS),
    "Coulomb": 1 / distance(0, 0) - 1 / distance(0, 0) ** 3,
    "Ackley": -20 * og.exp(-0.2 * og.sqrt((x**2 + y**2) / 2)) - og.cos(x),
    "fused lasso": (x - 3) ** 2 + abs(x) + abs(y) + abs(x - y),
    "two roots": og.sqrt(x) + 2 * og.sqrt(1 - x - y),
    "a damped root": og.exp(-x) * og.sqrt(x),
}


@pytest.mark.parametrize("name", USUAL)
def test_gradient_and_hessian_have_no_special_case(name):
    gradient = og.diff(USUAL[name], [x, y, z])
    assert all(node.op != "chi" for node in postorder(*gradient, *og.diff(gradient, [x, y, z]).flat))


def test_a_long_gradient_has_no_special_case():
    v = og.variables("v", shape=(6, 3))
    expr = np.sum(np.linalg.norm(np.diff(v, axis=0), axis=1)) + np.sum(abs(v[0] - v[-1]))
    assert all(node.op != "chi" for node in postorder(*og.diff(expr, v).flat))


# At the origin, by x.
CANCELLING = {
    "opposite kinks": (og.maximum(x + y, 0) - og.maximum(-x - y, 0), 1),
    "maximum and minimum": (og.maximum(x + y, 0) + og.minimum(x + y, 0), 1),
    "a negative factor": (distance(0, 0) + -1 * abs(x) + x, 1),
    "a flat function of a norm": (og.cos(distance(0, 0)) + x, 1),
    "a factor that is 0": (x * distance(0, 0) + x, 1),
    "no rate": (og.sqrt((x - x) ** 2 + y**2 + z**2) + x, 1),
    "a higher power": ((x**2 + y**2 + z**2) ** 0.75 + x, 1),
    "a square less another": (og.sqrt(x**2 + (x**4 - x * x)) + x, 1),
    "places of other variables": (og.hypot(x, x * y) - og.hypot(x + y, z) + x, 1),
    "a pole in a branch": (og.where(y > 0, 1 / (norm := distance(0, 0)), og.cos(norm) + x), 1),
    "a pole beyond a jump": (x + 0 / og.sqrt(og.where(x <= 0, 1, -1)) + og.maximum(x, 0) - og.minimum(x, 0), 0),
}


@pytest.mark.parametrize("name", CANCELLING)
def test_corners_that_leave_a_derivative(name):
    expr, value = CANCELLING[name]
    assert value in at(og.diff(expr, x), ["x", "y", "z"], [0, 0, 0])[0]


def test_a_pole_of_one_row_is_none_of_another():
    norm = distance(0, 0)
    assert 0 in at(og.diff([1 / norm, og.cos(norm)], x), ["x", "y", "z"], [0, 0, 0])[1]


@pytest.mark.parametrize("count", [1, 2])
def test_random_sums_of_corners(count):
    checked = 0
    for seed in range(150):
        f = CorneredFormula(random.Random(f"{count} {seed}"), count)
        gradient = og.diff(f.expr, f.variables)
        for point in ([0] * count, [1] * count):
            for j, found in enumerate(at(gradient, f.names, point)):
                if (true := f.derivative(point, j)) is not None:
                    slack = Fraction(1, 10**14)
                    assert found.lo <= true + slack and true - slack <= found.hi, (f.expr, point, j)
                    checked += 1
    assert checked > 100


def test_stationary_points_of_distances():
    for norm in (og.hypot, lambda a, b: og.sqrt(a**2 + b**2)):
        gradient = og.diff(sum(norm(x - a, y - b) for a, b in ANCHORS), [x, y])
        result = og.solve(og.System([slope == 0 for slope in gradient], {"x": (-5, 5), "y": (-5, 5)}))
        assert result.complete and len(result.solutions) == 1 and result.nodes < 2000


def test_no_case_at_a_tie_makes_roots_thick(monkeypatch):
    monkeypatch.setattr(reverse, "FEW", 1)
    gradient = og.diff(og.maximum(og.hypot(x, y), x + y) - og.floor(x * y) * x, [x, y])
    widths = {node.value.width for node in postorder(*gradient) if node.op == "constant"}
    assert widths == {0, np.inf}
    assert at(og.diff(og.hypot(x, y) - x * abs(y), [x, y]), ["x", "y"], [0, 0])[0] == og.Interval(-1, 1)
