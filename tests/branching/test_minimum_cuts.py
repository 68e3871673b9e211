"""Each cut of one operation holds at points of its graph, to the last bit. So does the minorant of a polynomial."""

import math
import random
from fractions import Fraction
from itertools import product

import gmpy2
import numpy as np
import pytest

import ogcore as og
from ogcore.branching.minimum._envelopes import cuts_of
from ogcore.branching.minimum._goal import Goal
from ogcore.branching.minimum._growth import minorant

X, Y = og.variables("x y")


def by_mpfr(function):
    def rounded(*operands):
        with gmpy2.context(precision=400):
            return Fraction(*map(int, function(*map(gmpy2.mpfr, operands)).as_integer_ratio()))

    return rounded


def count_cuts_that_hold(term, exact, box, points):
    """The term has to lift to one atom."""
    box = np.array(box, float)
    cuts = cuts_of(Goal(("x", "y"), box, box, term, [], 0.0))
    for point in points:
        values = [*map(Fraction, point), exact(*map(Fraction, point))]
        for terms, lo, hi in cuts:
            assert lo <= sum(Fraction(factor) * values[min(atom, 2)] for atom, factor in terms) <= hi, (box, point)
    return len(cuts)


def side(chance):
    return sorted(chance.uniform(-3, 3) for _ in "ab")


def test_mccormick_holds_at_the_corners():
    chance = random.Random(0)
    for _ in range(30):
        box = [side(chance), side(chance)]
        assert count_cuts_that_hold(X * Y, lambda x, y: x * y, box, product(*box)) == 4


@pytest.mark.parametrize("n", [2, 3, 4, 5, 7])
def test_tangents_and_secants_of_a_power(n):
    chance = random.Random(n)
    for _ in range(40):
        lo, hi = side(chance)
        points = [(x, 0) for x in np.linspace(lo, hi, 5).tolist()]
        assert count_cuts_that_hold(X**n, lambda x, y: x**n, [(lo, hi), (0, 0)], points) >= 2


@pytest.mark.parametrize("root", [3, 5, 7])
def test_a_secant_holds_at_both_ends_though_its_slope_is_rounded(root):
    exact = {0: 0, root**2: root}
    assert count_cuts_that_hold(og.sqrt(X), lambda x, y: exact[x], [(0, root**2), (0, 0)], product(exact, [0])) >= 2


@pytest.mark.parametrize(
    ("name", "lo", "hi"), [("tan", 0.5, 3.5), ("tan", -2, 1), ("lgamma", -1.5, 2.5), ("gamma", -2.5, 2.5)]
)
def test_no_curve_is_convex_across_a_pole(name, lo, hi):
    exact = by_mpfr(lambda x, y: gmpy2.lgamma(x)[0] if name == "lgamma" else getattr(gmpy2, name)(x))
    points = [(x, 0) for x in np.linspace(lo, hi, 38).tolist()]
    assert count_cuts_that_hold(getattr(og, name)(X), exact, [(lo, hi), (0, 0)], points) == 0


def value_of(form, point):
    return sum(Fraction(*c) * math.prod(point[atom] ** power for atom, power in term) for term, c in form.items())


@pytest.mark.parametrize("n", [1, 2, 3, 6])
def test_a_minorant_is_nowhere_above_its_polynomial(n):
    chance = random.Random(n)
    for _ in range(20):
        form = {((i, 4),): (1, 1) for i in range(n)} | {((0, chance.randint(1, 3)),): (-chance.randint(1, 50), 1)}
        form |= {((i, 2), (i + 1, 2)): (-chance.randint(1, 9), 10 * (n - 1)) for i in range(n - 1)}
        below = minorant(form, [(-math.inf, math.inf)] * n)
        assert all(len(term) <= 1 for term in below)
        for size in (Fraction(2) ** power for power in (*range(-2, 12), 40, 200)):
            for point in ([size] * n, [size] + [0] * (n - 1), [size * chance.randint(-2, 2) for _ in range(n)]):
                assert value_of(below, point) <= value_of(form, point), (form, point)
