import math
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import ogcore as og
from ogcore import Interval
from support.formulas import points_of, random_boxes, random_formula
from support.modes import HOSTILE_MODES, host_mode
from support.oracle import meets, value_at

A, B, C = (1, 0, 0), (0, 1, 0), (0, 0, 1)
F1, F2 = og.Function("-x^3 + 2*x^2 + 14*x"), og.Function("x^3 - x")


@pytest.mark.parametrize(
    ("f", "side", "weights", "expected"),
    [
        (F1, (-2, 1), [B, A, A], (-21, 24)),
        (F1, (-2, 1), [A, C, A], (-20, 21)),
        (F1, (-2, 1), [(0.5, 0.5, 0), A, A], (-19.875, 16.125)),
        (F1, (-2, 1), np.array([A, (0.25, 0, 0.75), A]), (-20, 16.125)),
        (F1, (-2, 1), [C, C, C], (-29, 30)),
        (F2, (0.5, 2), [A, ("3/4", Decimal("0.25"), 0)], (-0.75, 6.375)),
    ],
)
def test_the_groupings_of_the_report(f, side, weights, expected):
    assert f.enclose_grouped([side], {"x": weights}) == Interval(*expected)


@pytest.mark.parametrize("mode", ["nearest", *HOSTILE_MODES])
def test_the_check_is_exact(mode):
    def enclose(more1=0, more2=0):
        alpha1, alpha2 = Fraction(1, 45) + more1, Fraction(11, 15) + more2
        return F2.enclose_grouped([(0.5, 2)], {"x": [(1 - alpha1, alpha1, 0), (alpha2, 1 - alpha2, 0)]})

    with host_mode(mode):
        assert Fraction(-5051, 6750) in enclose() and Fraction(162179, 27000) in enclose()
        with pytest.raises(ValueError, match="increasing in group a"):
            enclose(Fraction(-1, 10**41), Fraction(1, 10**40))
        with pytest.raises(ValueError, match="decreasing in group b"):
            enclose(Fraction(1, 10**41), Fraction(-1, 10**40))


def test_a_variable_that_is_not_named_stays_whole():
    f = og.Function("x - x + y - y + z")
    assert f.enclose_grouped([(0, 1)] * 3, {og.variables("x"): [A, A]}) == Interval(-1, 2)
    with pytest.raises(ValueError, match="'z'.*decreasing"):
        f.enclose_grouped([(0, 1)] * 3, {"z": [B]})


def test_the_weights_of_group_are_accepted_and_sound():
    for seed in range(150):
        rng = random.Random(seed)
        formula = random_formula(rng)
        f = formula.function()
        for box in random_boxes(rng, 4, len(f.variables)).tolist():
            enclosure = f.enclose_grouped(box, f.group(box))
            assert enclosure.is_empty == f.enclose(box).is_empty
            for value in (value_at(formula, point) for point in points_of(rng, box)):
                assert type(value) is str or meets(value, *enclosure), seed


@pytest.mark.parametrize(
    ("weights", "error", "message"),
    [
        ({"x": [A, A, A]}, ValueError, "increasing in group a: its derivative may be as low as -6"),
        ({"x": [B, B, B]}, ValueError, "decreasing in group b"),
        ({"x": [A, A]}, ValueError, "each of its 3 occurrences, not 2"),
        ({"x": [A, A, (1, 0)]}, ValueError, "occurrence 3 needs three"),
        ({"x": [C, C, (0.1, 0.2, 0.7)]}, ValueError, "occurrence 3 do not sum to exactly 1"),
        ({"x": [C, C, (1, 1, 0)]}, ValueError, "do not sum"),
        ({"x": [C, C, (1.5, -0.5, 0)]}, ValueError, "between 0 and 1"),
        ({"x": [C, C, (Interval.empty(), 0, 0)]}, ValueError, "between 0 and 1"),
        ({"x": [C, C, (math.nan, 0, 0)]}, ValueError, "nan"),
        ({"x": [C, C, (None, 0, 0)]}, TypeError, "NoneType"),
        ({"y": [C]}, ValueError, "unknown variable 'y'"),
        ([C, C, C], TypeError, "map each name"),
    ],
)
def test_bad_weights(weights, error, message):
    with pytest.raises(error, match=message):
        F1.enclose_grouped([(-2, 1)], weights)


def test_a_pole_or_an_infinite_derivative_proves_nothing():
    with pytest.raises(ValueError, match="jump or be undefined"):
        og.Function("1/x - x").enclose_grouped([(-1, 1)], {"x": [B, B]})
    with pytest.raises(ValueError, match="as high as inf"):
        og.Function("sqrt(x) - x").enclose_grouped([(0, 1)], {"x": [(0.5, 0.5, 0), B]})


def test_an_unbounded_variable_goes_whole_or_not_at_all():
    f = og.Function("2*x - x")
    assert 3 in f.enclose_grouped([(3, math.inf)], {"x": [A, A]})
    with pytest.raises(ValueError, match="unbounded"):
        f.enclose_grouped([(3, math.inf)], {"x": [A, (0.5, 0.5, 0)]})
