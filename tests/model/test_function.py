import copy
import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import ogcore as og
from ogcore import Interval
from support.formulas import random_boxes

F1 = og.Function("-x^3 + 2*x^2 + 14*x")


@pytest.mark.parametrize(
    "box",
    [{"x": (-2, 1)}, {"x": "[-2, 1]"}, [Interval(-2, 1)], ([-2.0, 1.0],), np.array([[-2, 1]]), np.array([[-2.0, 1]])],
)
def test_every_form_of_box(box):
    assert F1.enclose(box) == Interval(-20, 16.125)


@pytest.mark.parametrize(
    ("box", "message"),
    [
        ({"x": (1, 0)}, "'x'"),
        (np.array([[math.nan, 0]]), "'x'"),
        (np.array([[math.inf, math.inf]]), "'x'"),
        ({}, "no interval for 'x'"),
        ({"x": 1, "y": 2}, "unknown variable 'y'"),
        (np.zeros((2, 2)), "shape"),
        ([Interval.empty()], "empty"),
    ],
)
@pytest.mark.parametrize("call", ["enclose", "gradient", "group", "explain", "is_continuous", "range"])
def test_a_bad_box_is_explained(call, box, message):
    with pytest.raises(ValueError, match=message):
        getattr(F1, call)(box)


@pytest.mark.parametrize("method", ["OG", "all", None, 2, ["og"]])
def test_an_unknown_method_lists_the_choices(method):
    with pytest.raises(ValueError, match="unknown method.*natural, horner, taylor"):
        F1.enclose([(0, 1)], method)


@pytest.mark.parametrize("method", og.METHODS)
def test_constants_and_unused_variables(method):
    assert og.Function("2 + 3").enclose([], method) == Interval(5)
    assert og.Function("y - y", "x y z").enclose([(-math.inf, 0), 1, (2, 3)], method) == Interval(0)


def test_derivatives():
    assert F1.occurrence_gradients([(-2, 1)]) == {"x": [Interval(-12, 0), Interval(-8, 4), Interval(14)]}
    assert F1.gradient([(-2, 1)]) == [Interval(-6, 18)]
    assert og.Function("abs(x)").gradient([(-2, 2)]) == [Interval(-1, 1)]
    assert og.Function("sqrt(x)").gradient([0]) == [Interval.entire()]
    assert og.Function("x*z", "x y z").gradient([2, 3, (4, 5)]) == [Interval(4, 5), Interval(0), Interval(2)]
    assert og.Function("sqrt(x)").gradient([-1])[0].is_empty


@pytest.mark.parametrize(
    ("text", "inside", "across"),
    [
        ("1/x", (1, 2), (0, 1)),
        ("x^-2", (-2, -1), (-1, 0)),
        ("sqrt(x)", (0, 1), (-5e-324, 1)),
        ("x^0.5", (0, 1), (-1, 1)),
        ("x^-0.5", (1, 2), (0, 1)),
        ("log(x)", (5e-324, 1), (0, 1)),
        ("tan(x)", (-1.5, 1.5), (1.5, 1.6)),
        ("asin(x) + acos(x)", (-1, 1), (0, 1.1)),
        ("acosh(x)", (1, 2), (0.9, 2)),
        ("atanh(x)", (-0.9, 0.9), (0, 1)),
        ("floor(x)", (1, 1.9), (1, 2)),
        ("ceil(x)", (1.1, 2), (1, 2)),
        ("sign(x)", (1, 2), (0, 1)),
        ("atan2(x, -1)", (0, 1), (-1, 0)),
        ("chi(x, 1, sqrt(x))", (-1, 0), (0, 1)),
        ("0*sqrt(x)^0", (0, 1), (-1, 1)),
    ],
)
def test_is_continuous(text, inside, across):
    assert og.Function(text).is_continuous([inside]) is True
    assert og.Function(text).is_continuous([across]) is False


def test_a_constant_that_may_not_exist_is_not_continuous():
    assert not og.Function("x + sqrt(sin(pi))").is_continuous([(0, 1)])


def test_a_callable_that_branches_is_refused():
    with pytest.raises(TypeError):
        og.Function(lambda x: 5 if x == 0 else x)


def test_group():
    groupings = og.Function("x^2 - x + 3*y - y", "x y z").group([(0, math.inf), (0, 1), 0])
    assert [grouping.case for grouping in groupings.values()] == [0, 1, 1]
    assert F1.group([(-2, 1)])["x"] == og.occurrence_grouping([(-12, 0), (-8, 4), 14])
    assert og.Function("1/x - x").group([(-1, 1)])["x"].weights == [(Interval(0), Interval(0), Interval(1))] * 2


def test_explain():
    text = F1.explain([(-2, 1)])
    for part in ("case 3", "G = 21", "(0.25, 0, 0.75)", "-x_a^3 + 2*(0.25*x_a + 0.75*x_c)^2 + 14*x_a", "[-20, 16.125]"):
        assert part in text
    assert "may jump or be undefined" in og.Function("1/x - x").explain([(-1, 1)])
    assert "defined nowhere" in og.Function("sqrt(x)").explain([-1])


def test_a_node_used_twice_stays_one_node():
    e = og.variables("x") / 2
    for _ in range(100):
        e = e * e + e
    f = og.Function(e)
    assert len(f.occurrence_gradients([(-0.001, 0)])["x"]) == 1
    assert len(f.explain([(-0.001, 0)])) < 10_000 and "t1 = x" in f.explain([(-0.001, 0)])
    value = -0.0005
    for _ in range(100):
        value = value * value + value
    assert tuple(f.enclose([(-0.001, 0)])) == pytest.approx((value, 0), rel=1e-12)


def test_a_deep_chain():
    e = x = og.variables("x")
    for _ in range(20_000):
        e = 1 * (e - x) + x
    f = og.Function(e)
    for method in ("og", "og01", "horner", "hansen", "recursive+og"):
        assert f.enclose([(1, 2)], method) == Interval(1, 2)
    assert f.range([(1, 2)]).outer == Interval(1, 2)


def test_pickle_and_copy():
    f = og.Function("0.1*y - x*x + sin(x)", "y z x")
    back = pickle.loads(pickle.dumps(f))
    assert back.variables == f.variables and back.enclose([(0, 1)] * 3) == f.enclose([(0, 1)] * 3)
    assert copy.copy(f) is f and copy.deepcopy([f])[0] is f


def test_a_function_cannot_be_changed_or_used_unmade():
    with pytest.raises(TypeError, match="cannot be changed"):
        F1.__init__("x")
    with pytest.raises(TypeError, match="never initialised"):
        og.Function.__new__(og.Function).enclose([], "horner")


def test_threads_share_a_function():
    f, boxes = og.Function("(x + y)^5 - x*y^2"), random_boxes(random.Random(0), 300, 2)
    with ThreadPoolExecutor(4) as pool:
        results = set(pool.map(lambda _: b"".join(f.enclose_many(boxes, m).tobytes() for m in og.METHODS), range(8)))
    assert len(results) == 1
