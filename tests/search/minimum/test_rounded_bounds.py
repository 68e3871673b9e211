"""A point that is claimed feasible lies within the bounds as they were meant, and not only within the rounded ones."""

import math
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import Bounds

import ogcore as og

PI = Fraction("3.14159265358979323846264338327950288")
TINY = Fraction(1, 10**20)


@pytest.mark.parametrize(
    ("side", "lo", "hi"),
    [
        ((og.pi, 4), PI, 4),
        ((0, 7 * og.pi / 3), 0, 7 * PI / 3),
        ((0, "0.99999999999999999999"), 0, 1 - TINY),
        ((1 + TINY, Decimal("1.99999999999999999999")), 1 + TINY, 2 - TINY),
        ((2**53 + 1, 2**54 - 1), 2**53 + 1, 2**54 - 1),
        (np.array([2**53 + 1, 2**54 - 1]), 2**53 + 1, 2**54 - 1),
        (("1e-400", 1), Fraction(1, 10**400), 1),
        ("[1e-400, 0.99999999999999999999]", Fraction(1, 10**400), 1 - TINY),
        ("2 ± 0.99999999999999999999", 1 + TINY, 3 - TINY),
        (og.Interval(0.1, 0.7), 0.1, 0.7),
        (og.pi, PI, PI),
        ((og.pi, og.pi), PI, PI),
        ("1.00000000000000000001", 1 + TINY, 1 + TINY),
    ],
)
def test_each_kind_of_side(side, lo, hi):
    system = og.System([], {"x": (-9, 9)}, objective="x")
    for fun, bounds in [("x", [side]), ("x", {"x": side}), (system, [side]), (system, {"x": side})]:
        least, most = og.minimize(fun, bounds), og.maximize(fun, bounds)
        assert least.success and least.minimum.lo <= lo <= least.fun
        assert most.success and most.fun <= hi <= most.maximum.hi


def test_each_kind_of_box():
    lo, hi = 2**53 + 1, 2**54
    for bounds in (Bounds([lo], [hi]), np.array([[lo, hi]]), zip([lo], [hi], strict=True), (lo, hi), {"x": [(lo, hi)]}):
        assert og.minimize("x[0]", bounds).fun >= lo


def test_sympy_constants():
    sympy = pytest.importorskip("sympy")
    assert og.minimize("x", [sympy.Interval(7 * sympy.pi / 3, sympy.oo)]).fun >= 7 * PI / 3


def test_an_integer_just_outside_is_not_feasible():
    assert og.maximize("x", [(0, "2.99999999999999999999")], integrality=True).x.tolist() in ([2], [1], [0])


def test_exact_bounds_stay_so_beside_rounded_ones():
    r = og.minimize("x + y", {"x": (0.1, 1), "y": ("0.1", 1)}, constraints=lambda x, y: x <= 0.1)
    assert r.success and r.x[0] == 0.1


def test_ends_that_cannot_be_ordered():
    with pytest.raises(ValueError, match="may be above"):
        og.minimize("x", [(og.pi, math.pi)])


def test_a_bound_beyond_the_doubles():
    assert og.minimize("x", [("1e400", None)]).minimum == og.Interval(sys.float_info.max, math.inf)
    assert og.minimize(og.System([], {"x": ("1e400", None)}, objective="x")).minimum.hi == math.inf


def test_the_name_of_an_array_replaces_the_bounds_of_its_elements():
    system = og.System([], {"x[0]": (0, 5), "x[1]": (0, 5), "y": ("0.1", 1)}, objective="x[0] + x[1] + y")
    r = og.minimize(system, {"x": (1, 2)})
    assert r.success and r.minimum.lo <= Fraction(21, 10) <= r.fun and r.x[2] >= Fraction(1, 10)
