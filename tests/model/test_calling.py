"""A Function called on numbers, intervals, arrays and expressions."""

import numpy as np
import pytest

import ogcore as og

f = og.Function("x^2 - x*y + x")
X = og.IntervalArray([[0], [1], [-2]], [[1], [3], [-2]])
Y = og.IntervalArray([0, 5], [1, 6])


@pytest.mark.parametrize("method", ["og", "natural", "taylor"])
def test_arrays_are_broadcast(method):
    found = f(X, Y, method=method)
    assert found.shape == (3, 2)
    assert all(found[i, j] == f.enclose([X[i, 0], Y[j]], method) for i, j in np.ndindex(3, 2))


def test_kinds_of_arguments():
    assert f(3, 1) == f(y=1, x="3") == f(3, y=np.float32(1)) == f(np.array(3), og.Interval(1)) == og.Interval(9)
    assert f((1, 3), 0) == f([1, 3], 0) == og.Interval(2, 12)
    assert f(np.array([1, 3]), 0).lo.tolist() == f(np.array([og.Interval(1), og.Interval(3)]), 0).hi.tolist() == [2, 12]
    assert f([1, 2, 3], 0).lo.tolist() == [2, 6, 12] and f(np.zeros((0, 4)), 1).shape == (0, 4)
    assert og.Function("7")() == og.Interval(7)


def test_an_empty_argument_gives_an_empty_value():
    assert f(og.Interval.empty(), 1).is_empty
    assert f(og.sqrt(og.IntervalArray([-1, 4, 9])), 1).is_empty.tolist() == [True, False, False]


def test_on_expressions_it_composes():
    t, u = og.variables("t"), og.variables("u", shape=2)
    assert str(f(t, 2)) == "t^2 - t*2 + t"
    assert str(f(*og.variables("y x"))) == "y^2 - y*x + y"
    assert [str(e) for e in f(x=u, y=t)] == ["u[0]^2 - u[0]*t + u[0]", "u[1]^2 - u[1]*t + u[1]"]
    assert og.roots(lambda v: f(v[0], 4), [(1, 5)]).solutions.mean().round(9) == 3


def test_an_array_of_variables_is_one_argument():
    v = og.variables("v", shape=2)
    g = og.Function(v[0] - 10 * v[1])
    assert g(1, 2) == g(np.array([1, 2])) == g(v=[1, 2]) == g(og.IntervalArray([1, 2])) == og.Interval(-19)
    assert g(np.array([[1, 2], [3, 4], [5, 6]])).lo.tolist() == [-19, -37, -55]
    assert g(np.array([1, 2, 3]), 0).lo.tolist() == [1, 2, 3]
    assert str(g(v[::-1])) == "v[1] - 10*v[0]"
    with pytest.raises(ValueError, match="shape"):
        g(np.zeros(3))


def test_the_outputs_of_a_vector_function_are_a_last_axis():
    both = og.VectorFunction([f, "x*y"])
    assert both(X, Y).shape == (3, 2, 2) and both(X, Y)[..., 0].tolist() == f(X, Y).tolist()
    assert both(3, 1).lo.tolist() == [9, 3] and both(og.Interval.empty(), 1).is_empty.tolist() == [True, True]
    assert str(both(og.variables("t"), 2)[1]) == "t*2"
    assert og.System(both, {"x": 0, "y": 0}).functions[1].enclose([2, 3]) == og.Interval(6)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: f(1), TypeError, "no value is given for 'y'"),
        (lambda: f(1, 2, 3), TypeError, "2 variables, not 3"),
        (lambda: f(1, 2, x=3), TypeError, "'x' is given twice"),
        (lambda: f(1, 2, z=3), TypeError, "unknown variable 'z'"),
        (lambda: f(np.zeros(3), Y), ValueError, r"\(3,\), \(2,\)"),
        (lambda: f(np.array([1, np.nan, 2]), 1), ValueError, "'x'.*NaN"),
        (lambda: f(1, np.ma.array([1, 2, 3], mask=[0, 1, 0])), ValueError, "'y'.*masked"),
        (lambda: f(1j, 1), TypeError, "imaginary"),
        (lambda: f(None, 1), TypeError, "None"),
        (lambda: f([og.Interval(0, 1), og.Interval(2, 3)], 1), TypeError, "IntervalArray"),
        (lambda: f(1, 1, method="best"), ValueError, "method"),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call()
