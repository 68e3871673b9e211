"""Gradients, Jacobians and Hessians of many variables."""

import numpy as np
import pytest

import ogcore as og
from ogcore.expression import _expr
from ogcore.expression._walk import postorder
from support.differences import at


def rosenbrock(x):
    return np.sum((x[1:] - x[:-1] ** 2) ** 2)


def trajectory(x):
    """Many outputs of two variables."""
    states = [x[0]]
    for _ in x:
        states.append(og.sin(states[-1]) * x[1])
    return og.diff(states, x[:2])


SHAPES = {
    "gradient": lambda x: og.diff(rosenbrock(x), x),
    "product": lambda x: og.diff(np.prod(x), x),
    "largest": lambda x: og.diff(np.max(abs(x)), x),
    "branches": lambda x: og.diff(np.sum(og.where(x[1:] > x[:-1], og.sqrt(x[1:] - x[:-1]), 1 / og.floor(x[1:]))), x),
    "Jacobian": lambda x: og.diff([*(x[1:] * x[:-1]), x @ x], x),
    "Hessian": lambda x: og.diff(og.diff(rosenbrock(x), x), x),
    "trajectory": trajectory,
}


@pytest.mark.parametrize("name", SHAPES)
def test_work_and_result_are_linear(name, monkeypatch):
    made, construct = [], _expr.Expr.__init__
    monkeypatch.setattr(_expr.Expr, "__init__", lambda *parts: made.append(construct(*parts)))

    def counts(n):
        made.clear()
        result = SHAPES[name](og.variables("x", shape=n))
        return len(made), len(postorder(*result.flat))

    assert all(large <= 12 * small for small, large in zip(counts(20), counts(200), strict=True))


def test_values_against_integers():
    x, point = og.variables("x", shape=12), np.arange(12) - 4
    names, residuals = list(map(str, x)), point[1:] - point[:-1] ** 2
    gradient = og.diff(rosenbrock(x), x)
    assert at(gradient, names, point) == (np.r_[0, 2 * residuals] - np.r_[4 * point[:-1] * residuals, 0]).tolist()
    hessian = np.diag(np.r_[0, [2] * 11] + np.r_[8 * point[:-1] ** 2 - 4 * residuals, 0])
    hessian += np.diag(-4 * point[:-1], 1) + np.diag(-4 * point[:-1], -1)
    assert at(og.diff(gradient, x), names, point) == hessian.ravel().tolist()
    assert at(og.diff(x[0] * x[1], [x[1], x[0], x[1], x[2]]), names, point) == [-4, -3, -4, 0]


def test_a_branch_that_is_not_taken_need_not_be_defined():
    x = og.variables("x", shape=10)
    total = np.sum(x)
    shared = og.log(total * x[0])
    expr = og.where(total > 0, og.where(x[1] > 0, shared * x[2], shared / x[3]), x[4] * x[5])
    assert at(og.diff(expr, x), list(map(str, x)), [1, 1, 1, 0, -2, -3, 0, 0, 0, 0]) == [0] * 4 + [-3, -2] + [0] * 4


def test_ties_in_a_long_gradient():
    x = og.variables("x", shape=10)
    names = list(map(str, x))
    assert at(og.diff(np.sum(np.interp(x, [0, 1, 2], [0, 1, 2])), x), names, [1] * 10) == [1] * 10
    assert at(og.diff(np.mean(np.where(x == 0, 0, 10 * x)) * 10, x), names, [0] * 10) == [10] * 10
    assert at(og.diff(np.linalg.norm(x) ** 2, x), names, [0] * 10) == [0] * 10
    assert all(1 in found for found in at(og.diff(np.sum(np.sort(x)), x), names, [0] * 10))
    # An infinite slope by one variable leaves the others alone, and so does a jump.
    assert at(og.diff(np.sum(og.sqrt(x)), x), names, [0] + [1] * 9)[1:] == [0.5] * 9
    assert 0 in at(og.diff(og.sign(x[0]) * np.sum(x[1:]), x), names, [0] * 10)[1]


def test_inside_a_traced_function():
    def gradient(x):
        expr = np.sum(np.maximum(x, 0) ** 2 + np.minimum(x, 0) ** 2) + x[0] * x[1] - 3 * np.sum(x)
        return og.diff(expr, x)

    assert og.roots(gradient, [(-2, 2)] * 2).solutions.mean(axis=2).round(9).tolist() == [[1, 1]]


@pytest.mark.parametrize("exponent", [lambda x: 2 + np.sign(x) ** 2, lambda x: og.where(x > 0, x, 3)])
def test_a_traced_power_keeps_its_negative_bases(exponent):
    result = og.roots(lambda x: og.diff((x[0] ** exponent(x[0])) ** 2, x[0]) + 192, [(-5, -1)])
    assert result.solutions.mean(axis=2).round(9).tolist() == [[-2]]
