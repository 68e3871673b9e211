"""Certificates and inner boxes, on systems whose solutions are all known exactly."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest

import ogcore as og
from ogcore.branching._search import Searcher
from support.solving import KINDS

each_strategy = pytest.mark.parametrize("strategy", ["auto", "paper", "hc4"])


def count_holding(boxes, point):
    return sum(all(lo <= at <= hi for at, (lo, hi) in zip(point, box, strict=True)) for box in boxes.tolist())


def assert_true_answer(result, roots):
    assert result.complete and len(result.inner) == 0
    for root in roots:
        assert count_holding(result.solutions, root) <= 1
        assert any(count_holding(getattr(result, kind), root) for kind in KINDS), root
    for box in result.solutions:
        assert sum(count_holding(box[None], root) for root in roots) == 1, box.tolist()


def close_pairs(chance):
    """Quadratics in x + y and x - y, each with two roots that may be very close, or the same."""
    x, y = og.variables("x y")
    equations, zeros = [], []
    for form in (x + y, x - y):
        a = Fraction(chance.randint(-9, 9), chance.choice([4, 10]))
        b = a + chance.choice([1, 1, Fraction(1, 10**3), Fraction(1, 10**7), Fraction(1, 10**12), 0])
        equations.append((form - a) * (form - b) == 0)
        zeros.append({a, b})
    return equations, [((u + v) / 2, (u - v) / 2) for u, v in itertools.product(*zeros)]


@each_strategy
def test_close_roots_never_share_a_certificate(strategy):
    certified = 0
    for seed in range(25):
        equations, roots = close_pairs(random.Random(seed))
        result = og.solve(og.System(equations, {"x": (-4, 4), "y": (-4, 4)}), strategy)
        assert_true_answer(result, roots)
        certified += len(result.solutions)
    assert certified >= 30


@each_strategy
@pytest.mark.parametrize(
    ("constraints", "side"),
    [
        ("3*x = 3 + 1e-25", (0, 1)),
        ("x^2 = 1 - 1e-25", (1, 2)),
        (["x^2 = 1", "x > 1"], (0, 2)),
        (["x^2 = 1", "x >= 1 + 1e-25"], (0, 2)),
        (["x^2 = 2", "x^2 > 2"], (0, 2)),
        (["x = 1 + 1e-25", "integer(x)"], (0, 2)),
        (["x = 1", "sqrt(x - 1 - 1e-25) >= 0"], (0, 2)),
        (["x = 0.1", "abs(1/(x - 0.1)) >= 0"], (0, 2)),
        ("x + 0*log(x - 0.1) = 0.1", (0, 2)),
        ("x + 0/(x - 0.1) = 0.1", (0, 2)),
        ("x + 1e-25*chi(x - 0.1, -1, 1) = 0.1", (0, 2)),
        ("x^2 = -1e-400", (-1, 1)),
        ("abs(x - 0.1) = -1e-25", (-1, 1)),
    ],
)
def test_a_near_miss_is_not_certified(strategy, constraints, side):
    assert_true_answer(og.solve(og.System(constraints, {"x": side}), strategy), [])


@each_strategy
def test_a_certificate_holds_for_every_value_of_a_constant(strategy):
    x = og.variables("x")
    equation = x**2 == og.Interval(4, 4.0401)
    result = og.solve(og.System(equation, {"x": (0, 3)}), strategy)
    assert len(result.solutions) == 1
    for root in (2, Fraction("2.005"), Fraction("2.009")):
        assert_true_answer(result, [(root,)])
    cut_short = og.solve(og.System(equation, {"x": (0, 2.005)}), strategy)
    assert len(cut_short.solutions) == 0 and count_holding(cut_short.undecided, (2,)) == 1


@each_strategy
def test_integer_variables_are_parameters_of_the_proof(strategy):
    result = og.solve(og.System(["integer(n)", "n*x = 1", "x < 1"], {"n": (-2.5, 3.5), "x": (-2, 2)}), strategy)
    assert_true_answer(result, [(n, Fraction(1, n)) for n in (-2, -1, 2, 3)])
    assert len(result.solutions) == 4


@each_strategy
@pytest.mark.parametrize("first", [2**52 - 1, 2**52, 2**53 - 2, -(2**53), -(2**52) - 1])
def test_the_largest_consecutive_integers_are_told_apart(strategy, first):
    result = og.solve(og.System("integer(x)", {"x": (first, first + 2)}), strategy, timeout=60)
    assert result.complete and result.solutions.tolist() == [[[k, k]] for k in range(first, first + 3)]


@each_strategy
def test_integers_that_are_no_doubles_stay_covered(strategy):
    result = og.solve(og.System("integer(x)", {"x": (2**53 - 2, 2**53 + 4)}), strategy, timeout=60)
    assert_true_answer(result, [(k,) for k in range(2**53 - 2, 2**53 + 5)])


@each_strategy
@pytest.mark.parametrize(
    ("constraint", "is_solution"),
    [
        ("x^2 > 0", lambda x: x != 0),
        ("1/x^2 >= 0", lambda x: x != 0),
        ("0*log(x) <= 1", lambda x: x > 0),
        ("sign(x) < 0.5", lambda x: x <= 0),
        ("chi(x, x + 1, sqrt(x)) <= 0", lambda x: x <= -1),
        ("chi(x, 1, log(x - 1)) < 2", lambda x: x <= 0 or x > 1),
    ],
)
def test_inner_boxes_hold_only_solutions_and_none_is_lost(strategy, constraint, is_solution):
    result = og.solve(og.System(constraint, {"x": (-2, 2)}), strategy)
    assert result.complete and len(result.inner) > 0
    for x in [*(k / 8 for k in range(-16, 17)), *result.inner.ravel().tolist()]:
        if is_solution(x):
            assert count_holding(result.inner, (x,)) + count_holding(result.undecided, (x,)) > 0, x
        else:
            assert count_holding(result.inner, (x,)) == 0, x


def uncontracted(constraints, **sides):
    """The Outcome of one node, in which the certificate gets the whole domain."""
    system = og.System(constraints, sides)
    return Searcher(system, [], 100.0).run(system.box[None], [0], 0.0)


@pytest.mark.parametrize(
    ("constraints", "sides"),
    [
        ("x^3 - x/4 = 0", {"x": (-1, 1)}),  # f is 0 at the centre, so 0 over any slope is no step at all
        (["x - 2*y*sin(2*x) = 0", "y = 0.5"], {"x": (-3, 3), "y": (-1, 1)}),  # Hansen's matrix is regular
    ],
)
def test_a_box_with_several_roots_is_not_certified(constraints, sides):
    assert len(uncontracted(constraints, **sides).solutions) == 0


@pytest.mark.parametrize("constraint", ["exp(x) = [-0.125, 2]", "exp(x) = [-0.125, 1]", "exp(-x) = [-0.125, 1]"])
def test_a_step_that_does_not_fall_inside_proves_no_root(constraint):
    """The Jacobian is regular, but there is no root where the constant is negative."""
    searcher = Searcher(og.System(constraint, {"x": (-99, 99)}), [], 100.0)
    assert len(searcher.run(np.array([[[-0.1, 0.1]]]), [0], 0.0).solutions) == 0


def test_a_step_that_leaves_the_domain_of_f_proves_no_root():
    assert len(uncontracted("x + 0*x^1.5 = -0.25", x=(-1, 3)).solutions) == 0


def test_roots_at_different_integers_are_not_the_same():
    searcher = Searcher(og.System(["integer(n)", "x = n/8"], {"n": (0, 1), "x": (-1, 1)}), [], None)
    assert not searcher.same_solution([(0, 0), (0, 0)], [(1, 1), (0.125, 0.125)])


def test_a_box_with_whole_ends_holds_other_values_too():
    assert len(uncontracted("integer(2*x)", x=(0, 1)).inner) == 0
