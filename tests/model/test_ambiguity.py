"""Arguments that SciPy reads in another way keep their released reading, with a warning that names both."""

import warnings
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import Bounds, rosen

import ogcore as og

SEARCHES = {
    "roots": lambda bounds, **options: og.roots(lambda x, *_: x - 3, bounds, **options),
    "minimize": lambda bounds, **options: og.minimize(lambda x, *_: np.sum(x), bounds, **options),
    "maximize": lambda bounds, **options: og.maximize(lambda x, *_: np.sum(x), bounds, **options),
}
each_search = pytest.mark.parametrize("search", SEARCHES.values(), ids=SEARCHES)


@each_search
@pytest.mark.parametrize(
    ("bounds", "count", "message"),
    [
        (np.array([-1.2, 1.0]), 1, "bounds of one unknown, and not as SciPy's starting point"),
        ([1, 1], 1, "bounds of one unknown, and not as SciPy's starting point"),
        ([1.0], 1, "fixing the one unknown at that value, and not as SciPy's starting point"),
        ((1.0,), 1, "starting point"),
        (np.ones(1), 1, "starting point"),
        (([0, 0], [10, 10]), 2, "for each of two unknowns, and not as the lower and the upper bounds"),
        (([0, 1], [5, np.inf]), 2, "curve_fit"),
        (((0, 0), (10, 10)), 2, "curve_fit"),
        ([[0, 0], [5, 10]], 2, "curve_fit"),
        ([np.array([0, 1]), np.array([5, 10])], 2, "curve_fit"),
        ((0, [5, 10]), 2, "curve_fit"),
        (Bounds(2, 5), 1, "those of one unknown, and not, as SciPy does, as the same bounds for every unknown"),
    ],
)
def test_bounds_that_warn(search, bounds, count, message):
    with pytest.warns(UserWarning, match=message) as caught:
        assert len(search(bounds).variables) == count
    assert [warning.filename for warning in caught] == [__file__]


@each_search
@pytest.mark.parametrize(
    "bounds",
    [
        *((0, 5), (Fraction(1, 3), 5), [0, None], [0, np.inf], ["0.1", "5"], [0, og.pi], og.Interval(0, 5), "[0, 5]"),
        *([(0, 5)], [(0, 0), (10, 10)], ((0, 1), (2, 5)), [[0, 1], [2, 5]], ([0, 5], [0, 5]), [(0, 5), 3]),
        *(np.array([[0, 1], [2, 5]]), og.IntervalArray([0, 1], [2, 5]), Bounds([0, 1], 5), [(0, 5)] * 3),
    ],
)
def test_bounds_that_do_not(search, bounds):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        search(bounds, args=([1, 2],))
        search(bounds, args=np.array([1, 2]))


def test_the_released_readings_stay():
    with pytest.warns(UserWarning, match="starting point"):
        assert og.minimize(rosen, np.array([-1.2, 1.0])).minimum == 0
    with pytest.warns(UserWarning, match="starting point"):
        assert og.roots(lambda x: x**2 - [4, 9], [1, 1]).box.tolist() == [[1, 1]]
    with pytest.warns(UserWarning, match="passed whole, as one argument, and not as one argument for each") as caught:
        assert og.roots(lambda x, k: x - k[1], (0, 5), args=[1, 2]).solutions.tolist() == [[[2, 2]]]
        assert og.minimize(lambda x, k: x[0] + len(k), (0, 5), args=[1, 2]).minimum == 2
    assert [warning.filename for warning in caught] == [__file__] * 2


def test_a_formula_says_how_many_unknowns_it_has():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert og.minimize("x", Bounds(2, 5)).minimum == 2


def test_a_starting_point_for_a_system():
    system = og.System([], {"x": (0, 5), "y": (0, 5)}, objective="x + y")
    with pytest.warns(UserWarning, match="fixing each unknown"):
        assert og.minimize(system, [1.0, 2.0]).minimum == 3
