"""SciPy's constraints mean what they mean to SciPy, with no number rounded on the way."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

import ogcore as og

BIG = 2**53 + 1


@pytest.mark.parametrize("args", [np.array([1.0, 2.0]), [1, 2], (1, 2), range(1, 3)])
def test_the_args_of_a_dictionary_are_unpacked(args):
    for fun in (lambda x, a, b: x[0] - a - b, lambda x, a, b=100: x[0] - a - b, lambda x, *ab: x[0] - sum(ab)):
        r = og.minimize("x[0]", [(0, 9)], constraints={"type": "ineq", "fun": fun, "args": args})
        assert r.success and 3 in r.minimum


@pytest.mark.parametrize("args", [np.array([1.0, 2.0]), 3, np.array(3.0)])
def test_args_that_cannot_be_unpacked_are_one_argument(args):
    r = og.minimize("x[0]", [(0, 9)], constraints={"type": "ineq", "fun": lambda x, a: x[0] - np.sum(a), "args": args})
    assert r.success and 3 in r.minimum


def with_bounds(constraint, lb, ub):
    """Their constructors would round."""
    constraint.lb, constraint.ub = lb, ub
    return constraint


@pytest.mark.parametrize(
    "lower",
    [[BIG, 0.5], (np.int64(BIG), np.float64(0.5)), np.array([BIG, 0]), [Fraction(BIG), Decimal("0.5")], [[BIG, 0.5]]],
)
@pytest.mark.parametrize(
    "make",
    [
        lambda lb, ub: NonlinearConstraint(lambda x: x, lb, ub),
        lambda lb, ub: with_bounds(LinearConstraint(np.eye(2)), lb, ub),
        lambda lb, ub: with_bounds(Bounds(), lb, ub),
    ],
)
def test_bounds_are_not_rounded(make, lower):
    r = og.minimize("x[0] - 9007199254740992", [(0, 2**54), (0, 1)], constraints=make(lower, np.inf))
    assert 1 in r.minimum
    assert og.minimize("x[0]", [(0, 2**54), (0, 1)], constraints=make(lower, [np.float64(2**53), 1])).x is None
