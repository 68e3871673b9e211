"""Unbounded domains: whole searches, and each rule that cuts a tail, against planted solutions."""

import math
import random
from collections import Counter
from fractions import Fraction

import gmpy2
import numpy as np
import pytest

import ogcore as og
from ogcore.branching._polynomials import Expansion
from ogcore.expression._walk import postorder
from ogcore.search.unbounded import Bounder, bounding
from ogcore.search.unbounded.elimination import Basis, projections
from ogcore.search.unbounded.growth import forms_on_tail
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


def test_the_forms_on_a_tail_hold_at_its_points():
    chance, x, checked = random.Random(2), og.variables("x"), 0
    with gmpy2.context(precision=400):
        for _ in range(1000):
            expr, f = formula(chance, x, chance.randint(1, 3))
            start = chance.choice([-1, 1, 1]) * chance.choice([0.0625, 0.5, 1.0, 2.0, 16.0])
            forms = forms_on_tail(postorder(expr), "x", start, {})
            for far in map(gmpy2.mpfr, (1, 1.25, 2, 3, 8, 30)):
                value = f(start * far)
                for (b, a), factor in forms.items() if 1e-50 < abs(value) < 1e50 else ():
                    ratio = value / (gmpy2.exp(gmpy2.mpq(b) * (far - 1)) * far ** gmpy2.mpq(a))
                    slack = abs(ratio) * 1e-40  # for the rounding of MPFR
                    assert factor.lo - slack <= ratio <= factor.hi + slack, (expr, start, far)
                    checked += 1
    assert checked > 5000


def test_projections_of_inequalities_keep_a_planted_point():
    chance, found = random.Random(3), 0
    for _ in range(100):
        point, rows = [chance.randint(-9, 9) for _ in range(3)], []
        for _ in range(5):
            row = {((place, 1),): chance.choice([-3, -1, 1, 2]) for place in chance.sample(range(3), 2)}
            rows.append({**row, (): -sum(a * point[term[0][0]] for term, a in row.items()) - chance.randint(0, 3)})
        for row in projections(Expansion("xyz", 10**6), rows):
            assert sum(a * (point[term[0][0]] if term else 1) for term, a in row.items()) <= 0
            found += 1
    assert found > 100


@pytest.mark.parametrize(
    ("text", "start", "root"),
    [("(1 + 1/x)^x = 2.25", 1, 2), ("sqrt(x^2 + 9) - x = 1", 0, 4), ("x*sin(1/x) = 2", 1, None)],
)
def test_a_tail_whose_leading_terms_cancel(text, start, root):
    result = og.solve(og.System(text, {"x": (start, None)}))
    assert result.complete and len(result.undecided) == 0
    assert [lo <= root <= hi for ((lo, hi),) in result.solutions] == [True] * (root is not None)


def value_of(polynomial, point):
    return sum(a * math.prod(point[place] ** power for place, power in term) for term, a in polynomial.items())


def test_a_basis_is_0_at_a_planted_point_and_reduces_to_the_same_value():
    chance = random.Random(4)

    def polynomial():
        terms = [Counter(chance.choices(range(3), k=chance.randint(1, 2))) for _ in range(3)]
        return {tuple(sorted(term.items())): chance.choice([-7, -1, 3, 10]) for term in terms}

    for _ in range(40):
        point = [Fraction(chance.choice([0, chance.randint(-9, 9)]), 7) for _ in range(3)]
        rows = [polynomial() for _ in range(chance.randint(1, 3))]
        rows = [{**row, (): -value} if (value := value_of(row, point)) else row for row in rows]
        basis, other = Basis(Expansion("xyz", 10**6), rows), polynomial()
        assert basis.equations and all(value_of(row, point) == 0 for row in basis.equations), rows
        assert value_of(basis.reduced(other), point) == value_of(other, point), rows


def test_a_reduction_never_divides_by_a_variable():
    """x^3 = x holds at 0, where x^2 = 1 does not."""
    basis = Basis(Expansion("x", 1000), [{((0, 3),): 1, ((0, 1),): -1}])
    assert value_of(basis.reduced({((0, 2),): 1}), [0]) == 0


@pytest.mark.parametrize(
    ("constraints", "sides", "solution"),
    [
        ("sin([0, 1])*x - sin([0, 1])*x = 1", [LINE], [100]),
        ("max(1 - x, 0) <= 0", [(0, math.inf)], [10**30]),
        ("min(x - 1, 0) >= 0", [(0, math.inf)], [10**30]),
        ("abs(x) + abs(y) = 7", [LINE, LINE], [-3, 4]),
        (["abs(x) - y = 0", "x + 2*y = 5"], [LINE, LINE], [-5, 5]),
        ("x^3 - 5*x^2 + x = 5", [(1, math.inf)], [5]),
        (["x^2 + y^2 - x*y = 7", "x^3 + 2*y^3 + x*y + 37 = 0"], [(-math.inf, 0)] * 2, [-3, -2]),
    ],
)
def test_the_bounds_of_an_unbounded_box_keep_a_solution(monkeypatch, constraints, sides, solution):
    monkeypatch.setattr(bounding, "LONGEST", 60)
    system = og.System(constraints, dict(zip("xy", sides, strict=False)))
    box = Bounder(system).bound(system.box, 60)
    assert box is not None and contains(box, solution)


@pytest.mark.parametrize("root", [-1000, 1000])
def test_the_charts_look_both_ways(root):
    """With this factor for the interval, the root is far beyond the size that the coefficients suggest."""
    system = og.System(f"x^2 - [{min(0, root)}, {max(0, root)}]*x = 0", {"x": LINE})
    assert contains(Bounder(system)._by_charts(system.box, math.inf), [root])
