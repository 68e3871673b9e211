"""Unbounded domains: whole searches, and each rule that cuts a tail, against planted solutions."""

import math
import random
from fractions import Fraction

import gmpy2
import numpy as np
import pytest

import ogcore as og
from ogcore.expression._walk import postorder
from ogcore.search.unbounded import Bounder, bounding
from ogcore.search.unbounded.growth import signs_on_tail
from support.solving import assert_certifies, contains, solved

LINE, HALF = (-math.inf, math.inf), (0, math.inf)


@pytest.mark.parametrize(
    ("constraints", "sides", "count"),
    [
        (["x + y = 1", "x + y = 2"], [LINE] * 2, 0),
        (["x + y <= 1", "x + y >= 2"], [LINE] * 2, 0),
        (["x^2 - y^2 = 1", "x^2 - y^2 = 2"], [LINE] * 2, 0),
        (["x^3 - 3*x*y^2 = 1", "3*x^2*y - y^3 = 0"], [LINE] * 2, 3),
        (["x^3 - 3e-40*x*y^2 = 1e-60", "3e20*x^2*y - 1e-20*y^3 = 0"], [LINE] * 2, 3),
        (["x^2 - y^2 = 3", "x - y = 1"], [LINE] * 2, 1),
        (["x*y = 1", "x*y^2 + x = 3"], [LINE] * 2, 2),
        (["y = exp(x)", "y = x + 2"], [LINE] * 2, 2),
        ("x^5 - x^4 = 16", [LINE], 1),
        ("x/(1 + x) = 0.5", [HALF], 1),
        ("x/(1 + x) = 1", [HALF], 0),
        ("x*exp(-x) = 0.1", [HALF], 2),
        ("exp(x) = x^3", [LINE], 2),
        ("2^x = x^2", [LINE], 3),
        ("exp(2*x) - 3*exp(x) + 2 = 0", [LINE], 2),
        ("cosh(x) = x^2 + 2", [LINE], 2),
        ("sqrt(x^2 + 1) - x = 0.5", [LINE], 1),
    ],
)
def test_no_tail_is_left(constraints, sides, count):
    result = solved(constraints, *sides)
    assert (len(result.solutions), len(result.undecided), len(result.inner)) == (count, 0, 0)


def test_a_linear_system():
    assert_certifies(solved(["x + 2*y + z = 4", "2*x - y + z = 2", "x + y - 3*z = -1"], *[LINE] * 3), [(1, 1, 1)])


def test_a_set_that_is_unbounded_stays_so():
    assert np.isinf(solved("x*y = 1", LINE, LINE).hull).all()
    assert np.isinf(solved(["x + y = 1", "2*x + 2*y = 2"], LINE, LINE).hull).all()


def test_two_intervals_do_not_cancel():
    """Each occurrence of an interval stands for a value of its own, so x - y may be anything here."""
    system = og.System(["sin([0, 1])*x - sin([0, 1])*x + x - y = 0", "x + y >= 0"], {"x": LINE, "y": LINE})
    assert contains(Bounder(system).bound(system.box, 60), (100, 50))
    system = og.System(["x - y + [0, 1] = 0", "x - y + [0, 1] = 0.5"], {"x": LINE, "y": LINE})
    assert Bounder(system).bound(system.box, 60) is not None


def test_bounds_keep_a_planted_solution(monkeypatch):
    monkeypatch.setattr(bounding, "STEPS", 2000)
    monkeypatch.setattr(bounding, "LONGEST", 0.1)
    chance, bounded = random.Random(1), 0
    for _ in range(60):
        n = chance.randint(1, 3)
        x = og.variables(list("xyz"[:n]))
        root = [Fraction(chance.randint(-999, 999), 7) * 10 ** chance.choice([0, 0, 3, 9]) for _ in x]
        constraints = []
        for _ in range(n + chance.randint(0, 2)):
            expr, value = 0, 0
            for _ in range(chance.randint(2, 4)):
                factor, places = chance.choice([-3, -1, 1, 2]), chance.choices(range(n), k=chance.randint(1, 3))
                term, exact = factor * math.prod(x[i] for i in places), factor * math.prod(root[i] for i in places)
                if (kind := chance.random()) < 0.1:
                    term, exact = abs(term), abs(exact)
                elif kind < 0.25:
                    term, exact = term / (x[0] + Fraction(1, 3)), exact / (root[0] + Fraction(1, 3))
                expr, value = expr + term, value + exact
            constraints.append(chance.choice([expr == value] * 3 + [expr <= value, expr >= value]))
        sides = [chance.choice([LINE, LINE, (math.floor(r) - 1, math.inf), (-math.inf, math.ceil(r))]) for r in root]
        system = og.System(constraints, dict(zip("xyz", sides, strict=False)))
        box = Bounder(system).bound(system.box, 60)
        assert box is not None and contains(box, root), constraints
        bounded += np.isfinite(box).all()
    assert bounded > 10


@pytest.mark.parametrize("size", [10, 1000, 10**9, 10**30])
def test_the_charts_keep_a_root_that_the_coefficients_do_not_foretell(size):
    """Two curves that are almost parallel meet far out. The sines keep elimination from finding where."""
    equations = [f"x - y + sin(x - {size})/9 = 0", f"x - (1 + 1/{size})*y + sin(y - {size})/9 = -1"]
    system = og.System(equations, {"x": LINE, "y": LINE})
    bounder = Bounder(system)
    assert contains(bounder._by_charts(system.box, math.inf), (size, size))


def formula(chance, x, depth):
    """An expression, and the same as a function in MPFR."""
    if depth == 0:
        c = chance.choice([1, 2, -1, -3, 0.5, 0.125])
        return chance.choice([(c * x, lambda t: c * t), (x, lambda t: t), (x * 0 + c, lambda t: gmpy2.mpfr(c))])
    (a, f), (b, g) = formula(chance, x, depth - 1), formula(chance, x, chance.randrange(depth))
    choices = [(a + b, lambda t: f(t) + g(t)), (a - b, lambda t: f(t) - g(t))] * 3 + [
        (a * b, lambda t: f(t) * g(t)),
        (a / b, lambda t: f(t) / g(t) if g(t) else gmpy2.nan()),
        (a**3, lambda t: f(t) ** 3),
        (abs(a), lambda t: abs(f(t))),
        (og.maximum(a, b), lambda t: max(f(t), g(t)) + 0 * (f(t) + g(t))),
        (2**a, lambda t: 2 ** f(t)),
    ]
    for name in ("exp", "exp", "log", "sqrt", "sinh", "cosh"):
        choices.append((getattr(og, name)(a), lambda t, name=name: getattr(gmpy2, name)(f(t))))
    return chance.choice(choices)


def test_the_signs_on_a_tail_are_those_of_its_points():
    chance, x, decided = random.Random(2), og.variables("x"), 0
    with gmpy2.context(precision=300):
        for _ in range(1500):
            (a, f), (b, g) = (formula(chance, x, chance.randint(1, 2)) for _ in "ab")
            start = chance.choice([-1, 1, 1]) * chance.choice([0.0625, 0.5, 1.0, 2.0, 16.0])
            signs = signs_on_tail(postorder(a - b), "x", start, {})
            decided += len(signs) == 1
            for factor in (1, 1.25, 2, 3, 8, 30, 200, 1e4, 1e9) if len(signs) < 3 else ():
                left, right = f(gmpy2.mpfr(start * factor)), g(gmpy2.mpfr(start * factor))
                if gmpy2.is_finite(left - right) and abs(left - right) > 1e-60 * (1 + abs(left)):
                    assert gmpy2.sign(left - right) in signs, (a - b, start, factor)
    assert decided > 500
