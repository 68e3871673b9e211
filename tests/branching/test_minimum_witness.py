"""A point is reported feasible only if it is. Guesses go straight to the proof, so no contraction hides a fault."""

import math
from fractions import Fraction

import numpy as np
import pytest

import ogcore as og
from ogcore.branching.minimum._findings import Waiting
from ogcore.branching.minimum._goal import Goal
from ogcore.branching.minimum._minimizer import Minimizer


def proved(objective, constraints, side, guess):
    """The Findings of a search of no boxes, after that guess."""
    system = og.System(constraints, {"x": side})
    goal = Goal(system.variables, system.box, system.box, og.Function(objective).expr, system.constraints, 0.0)
    minimizer = Minimizer(goal, 0.0, 0.0)
    minimizer.advise(-math.inf, np.array([guess], float))
    return minimizer.run(Waiting(np.empty((0, 1, 2)), np.empty(0), np.empty(0, np.int32)), math.inf, 0.0)


@pytest.mark.parametrize(
    ("constraints", "guess"),
    [
        (["sqrt(0.1 - x) + sqrt(x - 0.10000000000000000001) <= 1"], 0.1),
        (["x = 0.5", "sqrt(x - 0.50000000000000000001) <= 1"], 0.5),
        (["x = 0.5", "x + 0*sqrt(x - 0.50000000000000000001) = 0.5"], 0.5),
        (["x > 0.5", "x^2 <= 0.25"], 0.5),
        (["x <= 0.5", "2*x >= 1 + 1e-20"], 0.5),
        (["x = 0.5", "2*x = 1 + 1e-20"], 0.5),
        (["integer(2*x + 1e-30)"], 0.5),
        (["(x - 0.5)^2 = -1e-4"], 0.51),
        (["(x - 0.5)^2 = -1e-4"], 0.6),
        (["exp(x - 0.5) = 0"], 0.5),
        (["x^2 = 1.0000001"], 0.999999),
        (["3*x = 3 + 1e-20"], 0.5),
        (["3*x = -1e-20"], 0.5),
    ],
)
def test_no_point_is_proved_where_none_is_feasible(constraints, guess):
    assert proved("x", constraints, (0, 1), guess).box is None


@pytest.mark.parametrize("guess", [0.5773, 0.57735026, 0.6])
def test_a_zero_near_the_guess_is_proved_and_bounds_the_objective(guess):
    found = proved("x", "3*x^2 = 1", (0, 1), guess)
    ((lo, hi),) = found.box.tolist()
    assert Fraction(lo) ** 2 <= Fraction(1, 3) <= Fraction(hi) ** 2 and hi <= found.value


@pytest.mark.parametrize(
    "constraints",
    [["sqrt(0.1 - x) + sqrt(x - 0.10000000000000000001) <= 1"], ["x = 1", "x + 0*sqrt(x - 1 - 1e-20) = 1"]],
)
def test_a_constraint_that_is_defined_nowhere_leaves_no_point(constraints):
    found = og.minimize("x", {"x": (0, 2)}, constraints=constraints)
    assert found.x is None and found.fun == math.inf


def test_two_inequalities_of_one_direction_are_no_equation():
    found = og.minimize("x", {"x": (0, 1)}, constraints=["x <= 0.5", "2*x <= 1"])
    assert found.success and 0 in found.minimum
