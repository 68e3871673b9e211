import copy
import math
import operator
import pickle
from fractions import Fraction
from functools import reduce
from pathlib import Path

import numpy as np
import pytest

import ogcore as og
from ogcore import Interval, IntervalArray
from ogcore.operations._table import OPERATIONS, spelled

ENDS = [-math.inf, -1e308, -7.3, -1.0, -5e-324, 0.0, 1e-310, 0.3, 1.0, 2.5, 40.1, 1e300, math.inf]
AWKWARD = [Interval(a, b) for a in ENDS[:-1] for b in ENDS[1:] if a <= b] + [Interval.empty()]
FUNCTIONS = [row for row in OPERATIONS.values() if row.doc]


def objects(intervals):
    return np.array(intervals, dtype=object)


def random_array(shape, seed=0):
    rng = np.random.default_rng(seed)
    lo = rng.normal(size=shape)
    return IntervalArray(lo, lo + rng.random(shape))


def same(array, expected):
    return array.shape == np.shape(expected) and array.tolist() == objects(expected).tolist()


def test_bounds_are_rounded_outward_and_broadcast():
    assert same(IntervalArray([0, 1], 2), [Interval(0, 2), Interval(1, 2)])
    values = ["0.1", Fraction(1, 3), 2**53 + 1, 0.5, Interval(1, 2)]
    assert same(IntervalArray(values), [Interval(value) for value in values])
    for array in (np.array([2**53 + 1, -(2**62) - 1]), np.array([1, 2], np.longdouble) / 3, np.float32([0.1, 7])):
        assert same(IntervalArray(array), [Interval(value) for value in array])
        assert same(IntervalArray(-math.inf, array), [Interval(-math.inf, value) for value in array])


@pytest.mark.parametrize("lanes", ["1", "8"])
@pytest.mark.parametrize("row", FUNCTIONS, ids=lambda row: row.name)
def test_functions_give_the_bits_of_interval(row, lanes, monkeypatch):
    monkeypatch.setenv("OGCORE_LANES", lanes)
    function, operands = getattr(og, row.name), [AWKWARD, AWKWARD[7:] + AWKWARD[:7], AWKWARD[::-1]][: row.arity]
    expected = list(map(function, *operands))
    assert same(function(*map(IntervalArray, operands)), expected)
    assert list(function(*map(objects, operands))) == expected
    for name in row.numpy:
        assert same(getattr(np, name)(*map(IntervalArray, operands)), expected)


@pytest.mark.parametrize("name", ["add", "sub", "mul", "truediv", "pow", "and_", "or_"])
def test_operators_give_the_bits_of_interval(name):
    operation, x = getattr(operator, name), IntervalArray(AWKWARD)
    assert same(operation(x[:, None], x), [[operation(a, b) for b in AWKWARD] for a in AWKWARD])
    for other in (2, -3, 0.5, Fraction(1, 3), np.float32(2), 10**30 + 1, Interval(1, 2)):
        assert same(operation(x, other), [operation(a, other) for a in AWKWARD])
        assert same(operation(other, x), [operation(other, a) for a in AWKWARD])


@pytest.mark.parametrize("exponents", [np.array([2, 3, -1, 0, 2]), np.array([2, 0.5, 3, -2.5, 9]), [2, 0.5, 3, 1, 4]])
def test_each_whole_exponent_allows_a_negative_base(exponents):
    assert same(IntervalArray([-2] * 5, 1) ** exponents, [Interval(-2, 1) ** n for n in exponents])


def test_measures_are_those_of_interval():
    for name in ("lo", "hi", "mid", "width", "mag", "mig", "is_empty"):
        expected = np.array([getattr(x, name) for x in AWKWARD])
        assert np.array_equal(getattr(IntervalArray(AWKWARD), name), expected, equal_nan=True), name


@pytest.mark.parametrize("axis", [None, 0, 1, -1])
def test_reductions_run_from_first_to_last(axis):
    x = random_array((5, 2, 9))
    terms = np.asarray(x).ravel() if axis is None else np.moveaxis(np.asarray(x), axis, 0)
    for function, step in ((np.sum, operator.add), (np.prod, operator.mul), (np.max, og.maximum), (np.min, og.minimum)):
        assert np.all(function(x, axis=axis) == reduce(step, terms))
    assert same(np.cumsum(x, axis=axis), np.cumsum(np.asarray(x), axis=axis))
    assert np.all(x.mean(axis) == reduce(operator.add, terms) / len(terms))
    assert x.sum(axis, keepdims=True).shape == x.lo.sum(axis, keepdims=True).shape


@pytest.mark.parametrize(
    "shapes", [((3,), (3,)), ((9, 3), (3,)), ((3,), (3, 9)), ((5, 7), (7, 6)), ((2, 1, 3), (3, 2))]
)
def test_matrix_products_hold_the_exact_one(shapes):
    a, b = random_array(shapes[0]), random_array(shapes[1], 1)
    assert np.all(a @ b == np.asarray(a) @ np.asarray(b))
    exact = np.frompyfunc(Fraction, 1, 1)
    product = exact(a.lo) @ exact(b.hi)
    assert product in a @ b and product in a.lo @ b and product in a @ b.hi


@pytest.mark.parametrize(
    "function",
    [
        lambda x: np.concatenate([x, np.ones((1, 3))]),
        lambda x: np.stack([x, -x], axis=1),
        lambda x: np.vstack([x, [1, 2, 3]]).T.reshape(-1)[::2],
        lambda x: np.roll(np.triu(x), 1, axis=0),
        lambda x: np.where([True, False, True], x, 0),
        lambda x: np.diff(x, 2, axis=0),
        lambda x: np.clip(x, 0, np.inf),
        lambda x: np.linalg.norm(x, axis=1) + np.linalg.norm(x, 1) + np.linalg.norm(x[0], np.inf),
        lambda x: np.polyval([1, -2, 3], x),
        lambda x: np.var(x, axis=0, ddof=1) + np.std(x),
        lambda x: np.outer(x[0], x[1]) + np.inner(x[0], x[1]) + np.trace(x) + np.dot(x[0], x[:3]),
        lambda x: np.add.reduce(x) + np.zeros_like(x) + np.append(x[0, :2], 1),
        lambda x: np.sum(x[:0], axis=0) + np.prod(x[:0]),
    ],
)
def test_numpy_functions_enclose_what_they_give_on_floats(function):
    points = np.random.default_rng(2).normal(size=(4, 3))
    result = function(IntervalArray(points - 1e-9, points + 1e-9))
    assert result.shape == function(points).shape and function(points) in result and result.width.max() < 1e-6


def test_indexing_and_assignment():
    x = IntervalArray(np.zeros((2, 3)))
    x[0] = [1, "0.1", Interval(1, 2)]
    row = x[1]
    row += Interval(0, 1)
    x[x.lo == 1] = 5
    x[1, 1:] = x[1, :-1] * 2
    assert same(x, [[Interval(5), Interval("0.1"), Interval(5)], [Interval(0, 1), Interval(0, 2), Interval(0, 2)]])
    assert type(x[0, 0]) is Interval and [len(row) for row in x] == [3, 3]
    with pytest.raises(ValueError, match="read-only"):
        x.lo[0, 0] = 99
    lo = np.zeros(2)
    y, z = IntervalArray(lo, 1), copy.copy(row)
    lo[0] = row[0] = 7
    assert y[0] == z[0] == Interval(0, 1)


@pytest.mark.parametrize(
    ("attempt", "error", "cause"),
    [
        (lambda x: x + np.ones(2), ValueError, "shapes"),
        (lambda x: x @ np.ones(2), ValueError, "shapes"),
        (lambda x: IntervalArray([0, 1], [1, 2, 3]), ValueError, "shapes"),
        (lambda x: IntervalArray([[0, 1], [1]]), ValueError, "shape"),
        (lambda x: x + np.ma.array([1, 2, 3], mask=[0, 1, 0]), ValueError, "masked"),
        (lambda x: np.ma.array([1, 2, 3], mask=[0, 1, 0]) * x, ValueError, "masked"),
        (lambda x: IntervalArray([np.ma.array([1, 2], mask=[0, 1])]), ValueError, "masked"),
        (lambda x: np.subtract(np.ma.array([1, 99], mask=[0, 1]), x[0]), ValueError, "masked"),
        (lambda x: x[0] + np.ma.masked, ValueError, "masked"),
        (lambda x: x * 1j, TypeError, "real and imaginary"),
        (lambda x: x[0] * 1j, TypeError, "real and imaginary"),
        (lambda x: IntervalArray(np.ones(2, complex)), TypeError, "real and imaginary"),
        (lambda x: x - np.array([1, np.nan, 3]), ValueError, r"element \[1\].*NaN"),
        (lambda x: IntervalArray([0, 3], 2), ValueError, r"element \[1\].*above"),
        (lambda x: np.sort(x), TypeError, "sort"),
        (lambda x: np.linalg.inv(x), TypeError, "inv"),
        (lambda x: np.isnan(x), TypeError, "isnan"),
        (lambda x: np.asarray(x, dtype=float), TypeError, "float64"),
        (lambda x: np.add(x, x, out=np.zeros(3)), TypeError, "float64"),
        (lambda x: np.where(x, 1, 2), TypeError, "condition"),
        (lambda x: x < 1, TypeError, "order"),
    ],
)
def test_errors_name_their_cause(attempt, error, cause):
    with pytest.raises(error, match=cause):
        attempt(random_array(3))


def test_printing_and_storing():
    x = IntervalArray([[Interval("0.1"), Interval.empty()], [Interval.entire(), Interval(-5e-324, 0)]])
    stored = pickle.loads((Path(__file__).parents[1] / "data" / "format1_interval_array.pickle").read_bytes())
    for back in (eval(repr(x), vars(og)), pickle.loads(pickle.dumps(x)), copy.deepcopy(x), stored):
        assert same(back, x.tolist())
    assert pickle.loads(pickle.dumps(x[:0])).shape == (0, 2)
    assert f"{IntervalArray([1, 2]) / 3:.2f}" == "[[0.33, 0.34] [0.66, 0.67]]"
    assert len(str(random_array(100_000))) < 400


def test_an_array_is_a_box():
    f, x = og.Function("x*y - x"), random_array((5, 2))
    assert f.enclose(x[0]) == f.enclose(x[0].tolist())
    assert f.enclose_many(x).tolist() == [list(f.enclose(row)) for row in x]
    with pytest.raises(ValueError, match="shape"):
        f.enclose(x[:2])


# Arrays of Interval objects.


def test_two_intervals_are_not_the_ends_of_one():
    pair = [Interval(0, 10), Interval(2, 3)]
    assert list(og.maximum(objects(pair), 0)) == list(og.chi(-1, objects(pair), 0)) == pair
    assert np.ones(2) @ og.maximum(objects(pair), np.array([0.0, 1.0])) == Interval(2, 13)
    for attempt in (og.sin, lambda x: og.minimum(0, x), lambda x: og.chi(1, 2, x), lambda x: x in Interval(0, 5)):
        with pytest.raises(TypeError, match="interval"):
            attempt(pair)
    for one in (tuple(pair), [0, 3], np.array([0.0, 3.0])):
        assert og.maximum(one, 0) == Interval(0, 3)
    assert og.Function("x").enclose([pair]) == Interval(0, 3)


@pytest.mark.parametrize("function", [og.atan2, og.minimum, og.maximum])
def test_none_is_no_operand(function):
    for operands in ((1, None), (None, 1)):
        with pytest.raises(TypeError, match="NoneType"):
            function(*operands)


def test_numpy_on_arrays_of_objects():
    given = [Interval(-1, 1), Interval(2, 3), Interval(4, 5)]
    for name, row in spelled("numpy").items():
        if row.doc:
            expected = list(map(getattr(og, row.name), *[given] * row.arity))
            assert list(getattr(np, name)(*[objects(given)] * row.arity)) == expected
    array = alias = objects(given)
    assert np.square(array)[0] == (array**2)[0] == Interval(0, 1) and (array * array)[0] == Interval(-1, 1)
    array += Interval(1, 2)
    assert array is alias and list(array) == [x + Interval(1, 2) for x in given]
    assert list(np.square(objects([Fraction(1, 2), 3, Interval(-2, 1)]))) == [Fraction(1, 4), 9, Interval(0, 4)]
    assert list(np.maximum(objects([Interval(-2, 1), 5, -1]), 0)) == [Interval(0, 1), 5, 0]
    assert objects(given).max() == Interval(4, 5) and objects([3, 1, Fraction(7, 2)]).max() == 3.5
    with pytest.raises(TypeError):
        np.square(objects([Interval(1), None]))


def test_both_bounds_have_one_layout():
    matrix = np.array([[1.0, 2], [3, 4]])
    x = IntervalArray(matrix.T, 10.0)
    flat = x.reshape(-1)
    flat *= -1
    assert x[0, 0] == Interval(-10, -1)
    assert (IntervalArray(matrix.T, np.ascontiguousarray(matrix.T) + 0.5).ravel("K").width == 0.5).all()


def test_rare_arguments_are_not_misread():
    a, matrix = IntervalArray([0, 1], [2, 3]), random_array((2, 2))
    for attempt in (
        lambda: np.concatenate([a, a], 0, np.empty(4)),
        lambda: np.take(a, [0, 1], 0, np.empty(2)),
        lambda: np.append(a, values=[2**53 + 1]),
    ):
        with pytest.raises(TypeError, match="these arguments"):
            attempt()
    assert np.array_equal(np.inner(2, matrix), 2 * matrix)
    ddof = 0.7570101089783187
    assert 2 / (2 - Fraction(ddof)) in np.var(IntervalArray([0, 2]), ddof=ddof)
