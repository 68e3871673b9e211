"""What a Function can be made from, and the order of its variables."""

import functools

import numpy as np
import pytest

import ogcore as og

x, y = og.variables("x y")


def value(function, *point):
    enclosure = function.enclose(list(point))
    assert enclosure.lo == enclosure.hi
    return enclosure.lo


def test_order():
    assert og.Function("x10 + x2 + b + x(10) + x(9)").variables == ("b", "x2", "x10", "x(9)", "x(10)")
    assert og.Function(y - x).variables == ("x", "y")
    assert og.Function(lambda y, x: x).variables == ("y", "x")
    for given in (["y", "z", "x"], "y z x", [y, "z", x]):
        assert value(og.Function("x - y", given), 1, 100, 5) == value(og.Function(x - y, given), 1, 100, 5) == 4


def test_constants_and_functions_as_sources():
    assert value(og.Function(3)) == value(og.Function(lambda: 3)) == value(og.Function(lambda t: 3), 9) == 3
    assert og.Function(og.Function("x - y", "y x")).variables == ("y", "x")


def test_a_callable_is_traced_once():
    calls = []
    function = og.Function(lambda a, b: calls.append(a) or np.abs(a) - b)
    assert (value(function, -5, 1), value(function, 2, 1), sum(isinstance(a, og.Expr) for a in calls)) == (4, 1, 1)


def test_parameters():
    def scaled(a, /, b, k=10, *, c):
        return k * a + b - c

    assert value(og.Function(scaled), 1, 2, 3) == 9
    assert value(og.Function(scaled, "k c b a"), 100, 3, 2, 1) == 99
    assert value(og.Function(functools.partial(scaled, c=1)), 1, 2) == 11
    assert value(og.Function(lambda x, y: x - y, "y x"), 1, 5) == 4
    assert value(og.Function(lambda a, b: a - b, "y x"), 1, 5) == -4
    assert value(og.Function(lambda *v: v[0] - v[2], "a b c"), 1, 5, 3) == -2
    assert value(og.Function(og.sqrt), 9) == value(og.Function(np.sqrt, ["t"]), 9) == 3


@pytest.mark.parametrize(
    ("source", "variables", "error", "message"),
    [
        (lambda x: 5 if x == 0 else x, None, TypeError, "truth value"),
        (lambda x: max(x, 0), None, TypeError, "truth value"),
        (lambda x: None, None, TypeError, "NoneType"),
        (lambda x: x is None, None, TypeError, "decided by Python"),
        (lambda x: x + y, None, ValueError, "unknown variable 'y'"),
        (lambda *v: v[0], None, ValueError, "variables="),
        (lambda a, b: a, ["x"], ValueError, "neither by name nor in number"),
        (lambda x, y: x, ["y", "z"], ValueError, "only in part"),
        (lambda x, y: x, ["x", "z"], ValueError, "only in part"),
        (x <= 1, None, TypeError, "System"),
        (b"x", None, TypeError, "bytes"),
        (x + y, ["x"], ValueError, "unknown variable 'y'"),
        ("alpah", ["alpha"], og.ParseError, "Did you mean 'alpha'"),
        ("x", ["x", "x"], ValueError, "twice"),
        ("x", {"x", "y"}, TypeError, "order"),
        ("x", [x + 1], ValueError, "not a variable"),
    ],
)
def test_refusals(source, variables, error, message):
    with pytest.raises(error, match=message):
        og.Function(source, variables)
