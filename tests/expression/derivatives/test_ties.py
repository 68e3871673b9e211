"""Wherever a function is differentiable, diff holds its derivative, whatever its operations do there."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest

import ogcore as og
from ogcore.expression.derivatives import reverse
from support.differences import KINDS, PLACES, TiedFormula, at

x, y = og.variables("x y")


def derivative(expr, order, point):
    for _ in range(order):
        expr = og.diff(expr, x)
    return og.Function(expr, ["x"]).enclose([point])


def is_tight(found, value):
    return value in found and found.width <= 1e-14 * max(1, abs(value))


def check_random_formulas(kind, count, seeds):
    """Returns how many derivatives existed, and how many of those were enclosed tightly."""
    checked = tight = 0
    for seed in seeds:
        rng = random.Random(f"{kind} {count} {seed}")
        f = TiedFormula(rng, kind, count)
        gradient = og.diff(f.expr, f.variables)
        i = rng.randrange(count)
        second = og.diff(gradient[i], f.variables)
        for _ in range(3):
            point = rng.choices(PLACES, k=count)
            for row, before in ((gradient, ()), (second, (i,))):
                for j, found in enumerate(at(row, f.names, point)):
                    if (true := f.derivative(point, *before, j)) is not None:
                        slack = Fraction(1, 10**14)
                        assert found.lo <= true + slack and true - slack <= found.hi, (seed, f.expr, point, before, j)
                        checked, tight = checked + 1, tight + (found.width < 1e-9)
    return checked, tight


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("count", [1, 2, 3])
def test_random_formulas_at_their_ties(kind, count, monkeypatch):
    monkeypatch.setattr(reverse, "FEW", 1)
    checked, tight = check_random_formulas(kind, count, range(50))
    assert checked > 150 and tight > 0.8 * checked


EXACT = {
    "interp": (np.interp(x, [0, 1, 2], [0, 1, 2]), 1, 1, 1),
    "interp, uneven": (np.interp(2 * x, [-1, 0, 1, 4, 5], [7, 0, 3, 12, 0]), 1, 0.5, 6),
    "two ramps": (og.maximum(x, 0) + og.minimum(x, 0), 1, 0, 1),
    "ramps apart": (og.maximum(x, 0) - og.maximum(-x, 0), 1, 0, 1),
    "ramp and abs": (2 * og.maximum(x, 0) - abs(x), 1, 0, 1),
    "abs twice": (abs(x) - abs(-x), 1, 0, 0),
    "clips": (np.clip(x, -1, 0) + np.clip(x, 0, 1), 1, 0, 1),
    "copysign": (np.copysign(x, x), 1, 0, 1),
    "heaviside": (x * np.heaviside(x, 0.5) + x * np.heaviside(-x, 0.25), 1, 0, 1),
    "sign": (abs(x) * og.sign(x), 1, 0, 1),
    "one sign": (x * og.sign(x) ** 2, 1, 0, 1),
    "sort": (np.sum(np.sort(np.array([1, -1, 3]) * x)), 1, 0, 3),
    "median": (np.median(np.array([1, 2, 3]) * x), 1, 0, 2),
    "logaddexp": (np.logaddexp(x, 2 * x), 1, 0, 1.5),
    "floor": (x - og.floor(x) + og.floor(x), 1, 1, 1),
    "floor as a factor": (x * (og.floor(x) - og.ceil(x)) ** 2, 1, 0, 1),
    "one point": (og.where(x == 1, 1, x**3), 2, 1, 6),
    "flat test": (og.where(x**2 <= 0, 3 * x, 3 * x + x**2), 1, 0, 3),
    "Huber": (og.where(abs(x) <= 1, x**2 / 2, abs(x) - 0.5), 1, -1, -1),
    "bump": (og.where(abs(x) < 1, og.exp(-1 / (1 - x**2)), 0), 1, -1, 0),
    "root": (x * og.sqrt(x), 1, 0, 0),
    "root of a constant piece": (og.sqrt(og.maximum(x, 0)), 1, -1, 0),
    "test of a constant piece": (og.where(og.maximum(x, 0) > 0, 5 * x, x), 1, -1, 1),
    "norm squared": (og.sqrt(x**2 + (2 * x) ** 2) ** 2, 2, 0, 10),
    "hypot squared": (og.hypot(x, 2 * x) ** 2, 1, 0, 0),
    "a factor that is 0 beside a root": (og.sin(x) * (1 + og.sqrt(abs(x))), 1, 0, 1),
    "a factor that is 0 beside two roots": (x * og.sqrt(og.sqrt(x)), 1, 0, 0),
    "a norm and abs": (og.hypot(3 * x, 4 * x) - 5 * abs(x) + x, 1, 0, 1),
    "flat kinks": (og.maximum(x**2, 0) + og.minimum(x**3, x**2) + x, 1, 0, 1),
    "test of a constant piece, first": (og.where(og.maximum(0, x) > 0, 5 * x, x), 1, -1, 1),
    "interp, of a curve": (np.interp(x**3 + x, [-3, 0, 2, 3], [1, 0, 4, 6]), 1, 1, 8),
    "power": (x ** (x + 1), 1, 0, 1),
    "power of abs": (abs(x) ** 1.5, 1, 0, 0),
    "own sinc": (np.where(x == 0, 1, np.sin(x) / x), 2, 0, Fraction(-1, 3)),
    "own sinc, moved": (og.where(x == 1, 3, og.sin(3 * (x - 1)) / (x - 1)), 2, 1, -9),
    "own exprel": (og.where(x == 0, 1, (og.exp(x) - 1) / x), 1, 0, 0.5),
    "Bernoulli": (og.where(x == 0, 1, x / og.expm1(x)), 2, 0, Fraction(1, 6)),
}


@pytest.mark.parametrize("name", EXACT)
def test_exact_values(name):
    expr, order, point, value = EXACT[name]
    assert is_tight(derivative(expr, order, point), value)


ENCLOSED = {
    "0/0": (og.where(x == 0, 0, (1 - og.cos(x)) / x), 1, 0.5),
    "0/0, twice": (og.where(x == 0, 0.5, (1 - og.cos(x)) / x**2), 2, Fraction(-1, 12)),
    "a flat test": (og.where(x**2 <= 0, 0, x), 1, 1),
    "a flat test among ties": (og.where(x**2 <= 0, 0, x) + abs(x) - abs(-x), 1, 1),
    "oscillation": (og.where(x == 0, 0, x + x**2 * og.sin(1 / x)), 1, 1),
    "root of a cube": (og.cbrt(x**3), 1, 1),
    "root of a cube, twice": (og.cbrt(x**3 + x**4), 2, Fraction(2, 3)),
    "cube of a root": (og.cbrt(x) ** 3, 1, 1),
    "two roots": (og.cbrt(x) - og.cbrt(x - x**5) + x, 1, 1),
    "a root on a cosine": (og.cos(og.sqrt(x)), 1, -0.5),
    "the domain ends": (og.maximum(x, 0) + (-x) ** 1.5, 1, 0),
    "xlogy of a pole": (og.where(x**2 == 0, 0, x**2 * og.log(1 / x**2)), 1, 0),
    "a flat kink in a test": (og.where(og.maximum(0, x**2) > 0, x, 0), 1, 1),
    "a root on two paths": ((root := og.sqrt(x)) * og.exp(x) - root + x, 1, 1),
    "a product of roots": (og.sqrt(x) * og.sqrt(x + x**2), 1, 1),
    "a factor of a root of a cube": ((1 + x) * og.cbrt(x**3), 1, 1),
    "the cut": (x * og.atan2(-(x**2), -1) / og.pi, 1, -1),
}


@pytest.mark.parametrize("name", ENCLOSED)
def test_what_the_formula_does_not_show_is_enclosed_at_that_point_alone(name):
    expr, order, value = ENCLOSED[name]
    assert value in derivative(expr, order, 0)
    assert min(side.width for point in (-0.5, 0.5) if not (side := derivative(expr, order, point)).is_empty) < 1e-12


def test_scipy():
    special = pytest.importorskip("scipy.special")
    for order in range(1, 12):
        assert is_tight(derivative(special.exprel(x), order, 0), Fraction(1, order + 1))
    for expr in (special.xlogy(x, 2.0), special.xlog1py(x, 1.0), special.xlogy(x, x + 2), special.xlog1py(x, x + 1)):
        assert is_tight(derivative(expr, 1, 0), math.log(2))
    v = og.variables("v", shape=12)
    names = list(map(str, v))
    found = at(og.diff(np.sum(special.xlogy(v[:6], v[6:])), v), names, [0] * 6 + [2] * 6)
    assert all(map(is_tight, found, [math.log(2)] * 6 + [0] * 6))


def test_sinc():
    for order in range(1, 12):
        found = derivative(np.sinc(x), order, 0)
        true = 0 if order % 2 else (-1) ** (order // 2) * og.pi**order / (order + 1)
        assert not (found & true).is_empty and found.width <= 1e-14 * found.mag
    assert derivative(np.sinc(x), 2, (-1e-6, 1e-6)).width < 1e-9
    result = og.solve(og.System([og.diff(np.sinc(x), x) == 0], {"x": (-2, 2)}))
    assert len(result.solutions) == 3 and not len(result.undecided)


def test_sympy():
    sp = pytest.importorskip("sympy")
    s = sp.Symbol("x")
    assert is_tight(derivative(sp.sinc(s), 2, 0), Fraction(-1, 3))
    assert is_tight(derivative(sp.Piecewise((1, sp.Eq(s, 0)), (sp.sin(s) / s, True)), 2, 0), Fraction(-1, 3))
    assert is_tight(derivative(sp.Piecewise((-s, s < 0), (0, sp.Eq(s, 0)), (s**2 - s, True)), 1, 0), -1)
    assert 0 in derivative(sp.Piecewise((sp.Max(s, 0), s <= 0)), 1, 0)


def test_parts_that_are_undefined_for_other_values():
    names = ["x", "y"]
    assert at(og.diff(og.where(x == 0, 0, x * og.log(og.sqrt(y))), y), names, [0, -1]) == [0]
    assert at(og.diff(og.where(x == 0, y**2, y ** (x + 2)), y), names, [0, -1]) == [-2]
    assert 2 in at(og.diff(og.where(x <= 0, 2 * x, x + og.sqrt(y)) + abs(x) - abs(-x), x), names, [0, -1])[0]


@pytest.mark.parametrize("few", [1, 8])
def test_a_derivative_that_is_unknown_has_an_unknown_one(few, monkeypatch):
    monkeypatch.setattr(reverse, "FEW", few)
    assert 1 in at(og.diff(og.diff(og.cbrt(y**3) + x * y, y), [x, y]), ["x", "y"], [1, 0])[0]


def test_enclosures_across_ties():
    slope = og.diff(np.interp(x, [0, 1, 2, 3], [0, 1, 3, 4]), x)
    assert og.Function(slope).enclose([(0, 3)]) == og.Interval(1, 2)
    assert at(slope, ["x"], [-1]) + at(slope, ["x"], [1.5]) + at(slope, ["x"], [4]) == [0, 2, 0]
    assert og.Function(og.diff(og.sin(x) * og.sqrt(x), x)).enclose([(0, 2)]).lo > -0.6


def test_interp_has_the_slope_and_the_height_of_each_step():
    knots, heights = [-2, 0, 1, 4, 5], [7, 0, 3, 12, 0]
    slope = og.diff(np.interp(x, knots, heights) ** 2 / 2, x)
    for point, value in {-3: 0, -1: -3.5 * 3.5, 0.5: 3 * 1.5, 1: 3 * 3, 2: 3 * 6, 4.5: -12 * 6, 6: 0}.items():
        assert at(slope, ["x"], [point]) == [value]


def test_a_power_of_zero():
    assert at(og.diff(x**y, [x, y]), ["x", "y"], [0, 1]) == [1, 0]
    assert at(og.diff(x**y, [x, y]), ["x", "y"], [0, 2]) == [0, 0]


@pytest.mark.parametrize(
    "expr",
    [x * og.sqrt(x), og.sin(x) * og.sqrt(x), og.sqrt(x**4), og.hypot(x, x) ** 2, og.where(x == 0, 0, x**2 * og.log(x))],
    ids=str,
)
def test_no_stationary_point_is_lost(expr):
    result = og.solve(og.System([og.diff(expr, x) == 0], {"x": (0, 0.5)}))
    assert any(box[0, 0] <= 0 for box in [*result.solutions, *result.undecided])


def test_none_is_made_up():
    expr = og.where(x == 0, 0, x + x**3)
    assert not len(og.solve(og.System([og.diff(expr, x) == 0], {"x": (0, 0)})).solutions)
    result = og.solve(og.System([og.diff(x + og.sqrt(1 - x**2), x) == 0], {"x": (-1, 1)}))
    assert len(result.solutions) == 1 and not len(result.undecided)


def test_the_usual_rules_stay_where_they_are_right():
    for text, expected in {
        "abs(x)": "sign(x)",
        "max(x, 0)": "chi(0 - x, 1, 0)",
        "abs(x) + abs(x - 1)": "sign(x) + sign(x - 1)",
        "chi(x, x^2, x^3)": "chi(x, 2*x, 3*x^2)",
        "sqrt(x) - x": "1/(2*sqrt(x)) - 1",
        "floor(x)": "0",
        "log(x)": "1/x",
    }.items():
        assert str(og.diff(text, "x")) == expected
    assert [derivative(np.clip(x, 0, 1), 1, point) for point in (0, 1)] == [1, 1]
