"""Boxes in every accepted form, and the messages for the others."""

import math
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest

import ogcore as og
from ogcore import Interval, variables
from ogcore.values._boxes import as_box, as_boxes

XY = ("x", "y")
BOX = np.array([[-2.0, 1.0], [3.0, 3.0]])


@pytest.mark.parametrize(
    "box",
    [
        {"y": 3, "x": (-2, 1)},
        {"x": "[-2, 1]", "y": "3"},
        [Interval(-2, 1), Fraction(3)],
        ([-2, "1"], np.array([3, 3])),
        BOX,
        np.asfortranarray(BOX),
        np.repeat(BOX, 2, axis=1)[:, ::2],
        np.frombuffer(b"\0" + BOX.tobytes(), offset=1).reshape(2, 2),
        np.array([Interval(-2, 1), Interval(3)]),
        *[BOX.astype(dtype) for dtype in (">f8", "f2", "f4", "g", "i1", "i8", object, str)],
    ],
)
def test_forms(box):
    bounds = as_box(box, XY)
    assert bounds.tolist() == BOX.tolist()
    assert bounds.dtype == np.float64 and bounds.flags.c_contiguous and bounds.flags.aligned
    assert not np.shares_memory(bounds, BOX)
    assert as_boxes([box, box], XY).tolist() == [BOX.tolist()] * 2
    if isinstance(box, np.ndarray):
        assert as_boxes(box[None], XY).tolist() == [BOX.tolist()]


def test_a_variable_stands_for_its_name():
    sympy = pytest.importorskip("sympy")
    x, _ = variables("x y")
    assert as_box({sympy.Symbol("y"): 3, x: (-2, 1)}, XY).tolist() == BOX.tolist()
    with pytest.raises(ValueError, match="twice"):
        as_box({"x": 1, sympy.Symbol("x"): 2, "y": 3}, XY)


def test_no_variables_and_no_boxes():
    assert as_box({}, ()).shape == as_box([], ()).shape == (0, 2)
    assert as_boxes([], XY).shape == as_boxes(np.empty((0, 2, 2)), XY).shape == (0, 2, 2)


@pytest.mark.parametrize(
    "values",
    [
        np.array([2**53 + 1, -(2**53) - 1, 2**63 - 1, -(2**63), 2**60 + 1023, 7]),
        np.array([2**64 - 1, 2**53 + 3], np.uint64),
        np.array([np.longdouble(1) / 3, -np.finfo("g").max, np.finfo("g").max, np.finfo("g").tiny]),
        np.array([10**400, Fraction(1, 3), "0.1"], object),
    ],
)
def test_arrays_are_rounded_outward(values):
    box, names = np.stack([values, values], axis=1), [f"x{i}" for i in range(len(values))]
    tightest = [list(Interval(value)) for value in values]
    assert as_box(box, names).tolist() == as_boxes(box[None], names)[0].tolist() == tightest


def test_a_large_int_among_floats_is_rounded_outward():
    assert as_boxes([[(0.5, 2**53 + 1)]], ["x"]).tolist() == [[[0.5, 2**53 + 2]]]


def test_doubles_are_checked_in_place():
    boxes = np.zeros((100_000, 2, 2))
    tracemalloc.start()
    try:
        assert as_boxes(boxes, XY) is boxes
        assert tracemalloc.get_traced_memory()[1] < 10_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("box", "message"),
    [
        ({"x": 1}, "no interval for 'y'"),
        ({"x": 1, "y": 1, "z": 1}, "unknown variable 'z'"),
        ({"x": 1, "yy": 1}, "did you mean 'y'"),
        ({"x": 1, "y": Interval.empty()}, "'y'.*empty"),
        ([1, (2, 1)], "'y'.*above"),
        ([(1, 2, 3), 1], "'x'.*2 bounds"),
        ([1], "length 2, not 1"),
        (np.zeros((2, 3)), r"shape \(2, 2\), not \(2, 3\)"),
        (np.array([[0, 1], [0, math.nan]]), "'y'.*NaN"),
        (np.array([[math.inf, math.inf], [0, 1]]), "'x'.*inf"),
        (np.array([[0, 1], [2**53 + 1, 2**53]]), "'y'.*above"),
        (np.ma.masked_equal(BOX, 1), "masked"),
    ],
)
def test_bad_boxes(box, message):
    with pytest.raises(ValueError, match=message):
        as_box(box, XY)


@pytest.mark.parametrize("box", [None, 3, "12", {1, 2}, BOX.astype(complex), [None, 1]])
def test_things_that_are_no_box(box):
    with pytest.raises(TypeError):
        as_box(box, XY)


@pytest.mark.parametrize("convert", [np.asarray, np.float32, np.ndarray.tolist])
def test_a_bad_row_is_named(convert):
    boxes = np.zeros((5, 2, 2))
    boxes[3, 1] = 2, 1
    with pytest.raises(ValueError, match="row 103: variable 'y': the lower bound 2.0 is above"):
        as_boxes(convert(boxes), XY, first_row=100)


def test_one_box_is_no_batch():
    with pytest.raises(ValueError, match=r"shape \(N, 2, 2\), not \(2, 2\)"):
        as_boxes(BOX, XY)


def test_a_side_may_be_open_or_written_with_constants():
    sympy = pytest.importorskip("sympy")
    sides = {
        (0, None): (0, np.inf),
        (None, None): (-np.inf, np.inf),
        (-sympy.pi, sympy.pi): (-og.pi.hi, og.pi.hi),
        (-sympy.oo, sympy.sqrt(2)): (-np.inf, og.sqrt(2).hi),
        sympy.Interval(sympy.Rational(1, 10), sympy.oo): (og.Interval("0.1").lo, np.inf),
        "100 ± 1": (99, 101),
        "0.1 +/- 0.1": (0, og.Interval("0.2").hi),
    }
    for side, expected in sides.items():
        assert og.Function("x").enclose({"x": side}) == og.Interval(*expected)
    for side in ((0, sympy.Symbol("y")), (0, sympy.I), (sympy.pi, 3), "1 ± -1", "1 ± inf", None):
        with pytest.raises((TypeError, ValueError), match="'x'"):
            og.Function("x").enclose({"x": side})
