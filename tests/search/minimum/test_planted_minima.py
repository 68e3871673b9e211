"""Random problems with a known infimum. The enclosure must hold it, and exact arithmetic must confirm the point."""

import math
import random
from fractions import Fraction

import gmpy2
import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import ogcore as og
from support.formulas import FAMILIES, points_of, random_boxes, random_formula
from support.oracle import UNDEFINED, value_at

KINDS = ("inside", "bound", "inequality", "kink", "jump", "open jump", "edge", "integer", "line")


def dyadic(rng, size=2):
    return Fraction(rng.randint(-16 * size, 16 * size), 16)


def chi(test, low, high):
    return og.chi(test, low, high) if isinstance(test, og.Expr) else low if test <= 0 else high


def root(x):
    """For numbers, an upper bound."""
    if isinstance(x, og.Expr):
        return og.sqrt(x)
    assert x >= 0
    return Fraction(math.isqrt(math.ceil(x * 10**120)) + (x > 0), 10**60)


def planted(rng, kind):
    """Functions f and g, bounds, and the infimum of f where g <= 0. A second well is only a little less deep."""
    n = rng.choice([1, 2, 3])
    p, q = ([dyadic(rng) for _ in range(n)] for _ in range(2))
    depth, tilt = dyadic(rng, 5) + Fraction(1, 3), Fraction(rng.randint(1, 40), 8)
    bounds = [(float(v) - rng.choice([0.3, 2, 5]), float(v) + rng.choice([0.7, 3])) for v in p]
    normal = [dyadic(rng) or 1 for _ in p]

    def distance(x, centre):  # multiplied out, so that no enclosure sees its sign
        return sum(v * v - 2 * c * v + c * c for v, c in zip(x, centre, strict=True))

    def g(x):
        return sum(a * (v - c) for a, v, c in zip(normal, x, p, strict=True)) + distance(x, p) / 4

    if kind == "bound":
        bounds[0] = (float(p[0]), bounds[0][1])
    if kind == "integer":
        p[0] = Fraction(round(p[0]))
        bounds[0] = (float(p[0]) - 2.5, float(p[0]) + 3.5)
    extra = {
        "inside": lambda d, x: 0,
        "bound": lambda d, x: tilt * d,
        "inequality": lambda d, x: -tilt * g(x),
        "kink": lambda d, x: tilt * abs(d) + tilt * d / 2,
        "jump": lambda d, x: chi(d, -tilt * d, 1 + d),
        "open jump": lambda d, x: chi(d, 1 - d, tilt * d),
        "edge": lambda d, x: tilt * root(d),
        "integer": lambda d, x: tilt * d * (d - 1),
        "line": lambda d, x: 0,
    }[kind]

    def f(x):
        wells = distance(x, p) * (distance(x, q) + Fraction(1, 1000))
        return depth + (wells if kind != "line" else (sum(x) - sum(p)) ** 2) + extra(x[0] - p[0], x)

    return f, g if kind == "inequality" else None, bounds, depth


@pytest.mark.parametrize("kind", KINDS)
def test_planted_minimum(kind):
    rng = random.Random(kind)
    for _ in range(12):
        f, g, bounds, infimum = planted(rng, kind)
        integrality = [kind == "integer" and i == 0 for i in range(len(bounds))]
        constraints = [] if g is None else [lambda x, g=g: g(x) <= 0]
        r = og.minimize(f, bounds, constraints=constraints, integrality=integrality, rtol=1e-5)
        assert r.success and r.minimum.lo <= infimum <= r.minimum.hi
        assert (r.box[:, 0] == r.box[:, 1]).all()
        assert all(lo <= v <= hi for v, (lo, hi) in zip(r.x, bounds, strict=True))
        x = list(map(Fraction, r.x))
        assert f(x) <= r.fun and (g is None or g(x) <= 0) and (kind != "integer" or x[0].denominator == 1)


@pytest.mark.parametrize("family", FAMILIES)
def test_no_point_is_below_the_enclosure(family):
    """With jumps, poles, edges of domains and unbounded sides, and wherever the search is stopped."""
    rng = random.Random(f"sampled {family}")
    for _ in range(100):
        formula = random_formula(rng, family)
        box = random_boxes(rng, 1, len(formula.variables))[0]
        r = og.minimize(formula.function(), box, timeout=0.02, rtol=1e-9)
        for point in (point for _ in range(5) for point in points_of(rng, np.array(box).tolist())):
            if not isinstance(value := value_at(formula, point), str):
                assert r.minimum.lo <= value[1], (formula.exprs[-1], box, point)
        if r.box is not None:
            value = value_at(formula, r.x.tolist())
            assert value != UNDEFINED and (isinstance(value, str) or value[0] <= r.fun)


def test_the_box_holds_a_point_of_the_equation():
    """Along one side of the box the equation changes sign, in exact arithmetic."""
    rng = random.Random("sphere")
    for _ in range(30):
        direction, squared = [dyadic(rng) or 1 for _ in range(3)], Fraction(rng.randint(1, 90), 7)
        r = og.minimize(lambda x: x @ direction, [(-9, 9)] * 3, constraints=lambda x: x @ x == squared)  # noqa: B023
        exact = squared * sum(a * a for a in direction)
        assert r.success and Fraction(r.minimum.hi) ** 2 <= exact <= Fraction(r.minimum.lo) ** 2
        sides = [[Fraction(lo), Fraction(hi)] for lo, hi in r.box]
        assert sum(min(v * v for v in side) for side in sides) <= squared <= sum(max(v * v for v in s) for s in sides)
        assert sum(max(a * v for v in side) for a, side in zip(direction, sides, strict=True)) <= r.fun


def test_the_box_holds_the_solution_of_two_equations():
    rng = random.Random("two")
    for _ in range(20):
        c = Fraction(rng.randint(11, 60), 10)
        r = og.minimize("x - y", [(0, 9), (-9, 9)], constraints=[f"exp(x) = {c}", "y^3 = x"])
        with gmpy2.context(precision=200):
            x = gmpy2.log(gmpy2.mpq(c))
            assert r.box[0, 0] <= x <= r.box[0, 1] and r.box[1, 0] <= gmpy2.cbrt(x) <= r.box[1, 1]
            assert r.success and r.minimum.lo <= x - gmpy2.cbrt(x) <= r.minimum.hi


@pytest.mark.parametrize("gap", ["1e-9", "1e-17"])
@pytest.mark.parametrize(
    "constraints",
    [
        ["x^2 + y^2 <= 2", "x + y >= 2 + {}"],
        ["x^2 + y^2 = 2", "x + y = 2 + {}"],
        ["x*x - 2*x*y + y*y + {} = 0", "x + y = 1"],
        ["x + y = 1", "2*x + 2*y = 2 + {}"],
        ["x + y <= 0.7", "x + y >= 0.7 + {}"],
        ["x = 3 + {}"],
        ["sqrt(x - 1 - {}) >= 0", "x <= 1"],
        ["0.1*x + 0.1*y >= 0.3 + {}", "x + y <= 3", "integer(x)", "integer(y)"],
        ["floor(x) + x = 1 + {}"],
    ],
)
def test_a_nearly_feasible_problem_gets_no_point(constraints, gap):
    r = og.minimize("x - y", {"x": (-3, 3), "y": (-3, 3)}, constraints=[c.format(gap) for c in constraints])
    assert r.box is None and r.x is None and r.fun == math.inf
    assert r.reason == "infeasible" or gap == "1e-17" or "floor" in constraints[0]


def test_linear_problems_agree_with_highs():
    rng = np.random.default_rng(5)
    for _ in range(40):
        matrix, costs = rng.integers(-5, 6, (6, 7)), rng.integers(-9, 10, 7)
        rows = LinearConstraint(matrix, rng.choice([-np.inf, -7.5], 6), rng.integers(-3, 12, 6))
        whole, bounds = rng.integers(0, 2, 7), Bounds(-2, np.full(7, 4))
        expected = milp(costs, constraints=rows, integrality=whole, bounds=bounds, options={"mip_rel_gap": 0})
        r = og.minimize(lambda x, c: c @ x, bounds, (costs,), rows, integrality=whole)
        assert r.success and r.minimum.is_empty == (expected.status == 2)
        assert expected.status == 2 or r.minimum.lo - 1e-5 <= expected.fun <= r.minimum.hi + 1e-5


@pytest.mark.parametrize("relation", ["<=", "="])
def test_constraints_that_touch_end_the_search(relation):
    constraints = [f"x^2 + y^2 {relation} 2", "x + y >= 2"]
    r = og.minimize("x - y", {"x": (-3, 3), "y": (-3, 3)}, constraints=constraints)
    assert r.minimum.lo <= 0 <= r.minimum.hi and r.minimum.lo > -1e-6 and r.nodes < 100_000
