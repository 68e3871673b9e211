"""Algorithm 1 beside a simplex solver on the same linear programs, as in section 7.3 of the report."""

from functools import cache

import numpy as np
import pytest
from harness.boxes import random_boxes
from harness.systems import load_system, origin, system_names
from harness.tables import Ratio, Table

import ogcore as og

PROGRAMS = 200

TABLE = Table(
    "Occurrence grouping from Python, ns per linear program",
    ["Algorithm 1", "simplex"],
    [Ratio("simplex", "Algorithm 1")],
    scale=1e9,
    mean=True,
    note="The simplex solver is HiGHS, which is not rigorous. It gets all of a system's programs as one, so that "
    f"SciPy's cost per call hardly counts. {origin()}",
)


@cache
def derivative_lists(name):
    """Those of variables that occur more than once, and in which the equation is not already monotonic."""
    system = load_system(name)
    found = []
    for box in random_boxes(system.box, PROGRAMS):
        for function in system.functions:
            for derivatives in function.occurrence_gradients(box).values():
                total = sum(derivatives, og.Interval(0))
                if len(derivatives) > 1 and total.lo < 0 < total.hi and total.mag < np.inf:
                    found.append([tuple(derivative) for derivative in derivatives])
        if len(found) >= PROGRAMS:
            break
    if not found:
        pytest.skip(f"{name} has nothing to group on these boxes")
    return found[:PROGRAMS]


def group_all(lists):
    return [og.occurrence_grouping(derivatives) for derivatives in lists]


@pytest.mark.parametrize("name", system_names())
def test_algorithm_1(measure, name):
    lists = derivative_lists(name)
    measure(TABLE, name, "Algorithm 1", lambda: group_all(lists), len(lists), rounds=20)


@pytest.mark.parametrize("name", system_names())
def test_simplex(measure, name):
    optimize, sparse = pytest.importorskip("scipy.optimize"), pytest.importorskip("scipy.sparse")
    lists = derivative_lists(name)
    # Each program is scaled to size 1 for the solver's tolerances. Its unknowns are all a, then all b, then all c.
    scales = [np.abs(derivatives).max() for derivatives in lists]
    ends = [np.transpose(derivatives) / scale for derivatives, scale in zip(lists, scales, strict=True)]
    costs = np.concatenate([np.r_[hi, -lo, np.maximum(-lo, hi)] for lo, hi in ends])
    signs = sparse.block_diag([np.array([np.r_[-lo, 0 * lo, 0 * lo], np.r_[0 * hi, hi, 0 * hi]]) for lo, hi in ends])
    sums = sparse.block_diag([np.tile(np.eye(len(lo)), 3) for lo, _ in ends])
    signs.eliminate_zeros()
    sums.eliminate_zeros()

    def solve():
        zeros, ones = np.zeros(signs.shape[0]), np.ones(sums.shape[0])
        return optimize.linprog(costs, signs, zeros, sums, ones, method="highs-ds")

    result = measure(TABLE, name, "simplex", solve, len(lists), rounds=5)
    ours = sum(grouping.objective / scale for grouping, scale in zip(group_all(lists), scales, strict=True))
    assert result.fun == pytest.approx(ours, rel=1e-5)
