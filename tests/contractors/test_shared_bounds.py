"""A bound on a sub-expression serves wherever that occurs, and only where it is the same."""

import pickle

import numpy as np
import pytest

import ogcore as og
from ogcore.contractors._lifting import sharing_constraints
from support.solving import times_covered

SIDES = dict.fromkeys("xyzw", (-99, 99))


def z_of(constraints, make=og.HC4):
    system = og.System(constraints, SIDES)
    return make(system).contract(system.box)[2].tolist()


@pytest.mark.parametrize("make", [og.HC4, og.Mohc, og.BoxConsistency, lambda system: og.ACID(og.HC4(system))])
def test_a_sine_knows_the_bounds_of_its_argument(make):
    lo, hi = z_of(["x + y >= pi", "x + y <= 2*pi", "z = sin(x + y)"], make)
    assert lo == -1 and 0 <= hi <= 1e-15


@pytest.mark.parametrize(
    ("constraints", "lo", "hi"),
    [
        (["z = (y + x)^2", "-1 <= x + y", "-x - y >= -2"], 0, 4),
        (["abs(x - y) <= 1", "z = 2*y - 2*x + 5"], 3, 7),
        (["x*y >= 1", "y*x <= 2", "z = 1/(x*y)"], 0.5, 1),
        (["(x*y)^2 <= 4", "z = x*y*w", "w^2 <= 1"], -2, 2),
        (["x*y <= 3", "x*y >= 2", "z = x^2*y^2"], 4, 9),
        (["x/y >= 2", "x/y <= 3", "z = (x/y)^2"], 4, 9),
        (["0.1*x + 0.3*y <= 1", "z = max(0.1*x + 0.3*y, 0)"], 0, 1),
        (["pi*x + y/3 <= 0", "z = exp(pi*x + y/3)"], 0, 1),
        (["sin(x) >= 0.5", "z = sin(x)"], 0.5, 1),
        (["x^2 + y^2 >= 4", "x^2 + y^2 <= 9", "z = sqrt(x^2 + y^2)"], 2, 3),
        (["x + y <= 197.5", "z = (x + y)/4"], -49.5, 49.375),
        (["w = x + y", "w^2 <= 1", "z = 1 + x + y"], 0, 2),
    ],
)
def test_however_it_is_written(constraints, lo, hi):
    found = z_of(constraints)
    assert found[0] <= lo + 1e-50 and hi <= found[1] and np.allclose(found, [lo, hi], 0, 1e-12)


def test_numbers_with_one_enclosure_are_not_the_same():
    close = ["1e20*(1.00000000000000000001*x + y) <= 0", "z = 1e20*(1.00000000000000000002*x + y)"]
    assert z_of(close)[1] >= 50  # at x = 50
    x, y, z, _ = og.variables("x y z w")
    thick = og.Interval(1, 2) * x + y
    assert z_of([thick == 0, z == thick]) == [-99, 99]


def test_numbers_too_long_to_be_exact_stay_apart_in_a_pickle():
    """Both products are known as [1.8e308, inf]. The solution is x = 1, y = log(2)."""
    constraints = ["log(2e1000*1e1000*1e1000*x) - log(1e1000*1e1000*1e1000*x) = y", "x = 1"]
    result = og.solve(pickle.loads(pickle.dumps(og.System(constraints, dict.fromkeys("xy", (0.5, 1))))), timeout=60)
    assert times_covered(result, (1, np.log(2)))


def test_pi_is_one_number_in_a_pickle():
    system = pickle.loads(pickle.dumps(og.System(["pi*x + y <= 0", "z = exp(pi*x + y)"], SIDES)))
    assert sharing_constraints(system) == [0, 1]


def test_a_branch_that_is_not_taken_bounds_nothing():
    assert z_of(["chi(w, 0, sqrt(x + y)) = 0", "z = x + y"]) == [-99, 99]


def test_the_constraints_that_share_are_named():
    system = og.System(["x + y <= 1", "x*w = 1", "z = sin(y + x)", "x - y >= 0"], SIDES)
    assert sharing_constraints(system) == [0, 2]
