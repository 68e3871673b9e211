"""sinc and exprel of every order, against their power series in MPFR."""

import math
import random

import gmpy2
import numpy as np
import pytest

import ogcore as og
from ogcore.contractors._projections import bend, project
from support.formulas import operation
from support.operations import function_named

ORDERS = [0, 1, 2, 3, 4, 7, 30]


def true_value(name, x, n):
    """The sum of g_(n+j+1)(0) * x^j / (j! * (n + j + 1)), with far more terms and bits than a double needs."""
    with gmpy2.context(precision=2600):
        total, power = gmpy2.mpfr(0), gmpy2.mpfr(1)
        for j in range(60 + 5 * int(abs(x))):
            total += power * (1 if name == "exprel" else (0, 1, 0, -1)[(n + j + 1) % 4]) / (n + j + 1)
            power = power * x / (j + 1)
        return total


def points(rng, n):
    near = [rng.choice([-1, 1]) * 2.0 ** rng.uniform(-60, 0) for _ in range(10)]
    return [0.0, 1e-300, -0.125, n + 1.0, -n - 1.0, *near, *(rng.uniform(-2, 2) * (n + 4) for _ in range(15))]


@pytest.mark.parametrize("n", ORDERS)
@pytest.mark.parametrize("name", ["sinc", "exprel"])
def test_values_and_slopes(name, n):
    rng, function = random.Random(n), function_named(name)
    f = og.Function(operation(name)(og.variables("x"), n))
    starts = points(rng, n)
    ends = [x + rng.choice([0, 2.0 ** rng.uniform(-30, 3)]) for x in starts]
    together = function(og.IntervalArray(starts, ends), n)
    for lo, hi, in_lanes in zip(starts, ends, together, strict=True):
        single, true = function(lo, n), true_value(name, lo, n)
        assert single.lo <= true <= single.hi, lo
        size = abs(true) if name == "exprel" or abs(lo) < 1 else 1 / (n + 1)
        assert single.width <= (n + 10) * 1e-15 * size, lo  # each step of the recurrence rounds
        whole, (slope,) = function(og.Interval(lo, hi), n), f.gradient([(lo, hi)])
        assert whole == in_lanes and f.is_continuous([(lo, hi)])
        curvature = bend(name, og.Interval(lo, hi), og.Interval(n))
        for x in (lo, min(rng.uniform(lo, hi), hi), hi):
            for order, found in enumerate((whole, slope, curvature), n):
                assert found.lo <= true_value(name, x, order) <= found.hi, (lo, hi, order)


def test_sinc_falls_on_both_sides_of_its_peak():
    """The slope at the centre is 0, so the mean value form needs that of the whole interval."""
    found = function_named("sinc")(og.Interval(-0.5, 0.5), 0)
    assert found.lo <= true_value("sinc", 0.5, 0) and found.hi >= 1


def test_far_arguments():
    sinc, exprel = function_named("sinc"), function_named("exprel")
    assert sinc(0, 0) == 1 == exprel(0, 0)
    assert sinc(og.Interval.entire(), 1) == og.Interval(-0.5, 0.5) and sinc(og.Interval(1e9, math.inf), 2).mag < 2e-9
    assert exprel(og.Interval.entire(), 1) == og.Interval(0, math.inf)
    assert exprel(1e300, 3).lo > 1e300 and exprel(1e300, 3).hi == math.inf and exprel(-(2.0**40), 0).hi == 2.0**-40
    assert sinc(og.Interval.empty(), 1).is_empty and exprel(og.Interval.empty(), 1).is_empty


def test_projection():
    found = project("sinc", og.Interval(0), og.Interval(1, 4), og.Interval(0))
    assert np.pi in found and found.width < 1e-12


@pytest.mark.parametrize("name", ["sinc", "exprel"])
def test_a_trace_that_holds_one_is_compared_with_its_function(name):
    def two_faced(x):
        return operation(name)(x[0], 1) if isinstance(x[0], og.Expr) else 50.0

    with pytest.raises(ValueError, match="50"):
        og.roots(two_faced, (1, 2))
