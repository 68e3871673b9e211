"""Algorithm 1 against HiGHS, with feasibility in exact rationals."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

import ogcore as og
from ogcore import Interval

INF = math.inf


def random_derivatives(rng):
    """Small integers give zeros and ties. A drift and a spread steer the list among the cases."""
    whole, drift, spread = rng.random() < 0.5, rng.choice([0, 0, 1, -1, 3, -3]), rng.choice([1, 4, 10])
    derivatives = []
    for _ in range(rng.choice([1, 2, 2, 3, 3, 4, 5, 8, 12, 33, 50])):
        centre = drift + rng.uniform(-5, 5)
        ends = centre - rng.random() * spread, centre + rng.random() * spread
        derivatives.append(tuple(map(round, ends)) if whole else ends)
    return derivatives


def highs_optima(lists):
    """All the programs in one call: they share no variable, so each is optimal by itself."""
    costs, sums, constraints = [], [], []
    for derivatives in lists:
        lo, hi = np.array(derivatives, float).T
        costs.append(np.concatenate([hi, -lo, np.maximum(-lo, hi)]))
        sums.append(sparse.coo_array(np.tile(np.eye(len(lo)), 3)))
        constraints.append([np.concatenate([-lo, 0 * lo, 0 * lo]), np.concatenate([0 * lo, hi, 0 * lo])])
    equal, at_most = sparse.block_diag(sums), sparse.block_diag(list(map(sparse.coo_array, constraints)))
    result = linprog(np.concatenate(costs), at_most, np.zeros(2 * len(lists)), equal, np.ones(equal.shape[0]))
    assert result.success
    parts = np.split(result.x, np.cumsum([len(cost) for cost in costs])[:-1])
    return [cost @ part for cost, part in zip(costs, parts, strict=True)]


def assert_feasible(derivatives, grouping, thickest=1e-14):
    """The weights enclose exact ones that sum to 1 and meet both constraints. Returns the G of those."""
    rise = fall = objective = 0
    for (lo, hi), shares in zip(derivatives, grouping.weights, strict=True):
        assert all(0 <= share.lo <= share.hi <= 1 and share.width <= thickest for share in shares)
        a, b = Fraction(shares[0].lo), Fraction(shares[1].lo)
        if shares[2] == Interval(0):  # what rounding left over goes where it harms neither constraint
            a, b = (1 - b, b) if lo >= 0 else (a, 1 - a) if hi <= 0 else (a, b)
        assert all(exact in share for exact, share in zip((a, b, 1 - a - b), shares, strict=True))
        rise, fall = rise + times(a, lo), fall + times(b, hi)
        if math.isfinite(grouping.objective):
            objective += times(a, hi) - times(b, lo) + times(1 - a - b, max(-lo, hi))
    assert rise >= 0 >= fall, derivatives
    # In case 2 the optimal weights are not doubles, so those chosen above are only near them.
    assert grouping.case == 2 or objective <= grouping.objective, derivatives
    return objective


def times(weight, end):
    if weight:
        assert math.isfinite(end)
    return weight and weight * Fraction(end)


@pytest.mark.parametrize("seed", range(3))
def test_the_weights_are_feasible_and_optimal(seed):
    rng = random.Random(seed)
    lists = [random_derivatives(rng) for _ in range(1000)]
    cases = []
    for derivatives, optimum in zip(lists, highs_optima(lists), strict=True):
        grouping = og.occurrence_grouping(derivatives)
        cases.append(grouping.case)
        assert assert_feasible(derivatives, grouping) == pytest.approx(optimum, rel=1e-8, abs=1e-8), derivatives
        assert grouping.objective == pytest.approx(optimum, rel=1e-8, abs=1e-8), derivatives
    assert min(map(cases.count, (1, 2, 3))) > 100


@pytest.mark.parametrize("exponent", [-1000, -600, -300, 300, 600, 1000])
def test_a_common_scale_changes_nothing(exponent):
    rng = random.Random(exponent)
    for _ in range(60):
        derivatives = random_derivatives(rng)
        scaled = [(math.ldexp(lo, exponent), math.ldexp(hi, exponent)) for lo, hi in derivatives]
        objective = assert_feasible(scaled, og.occurrence_grouping(scaled)) / Fraction(2) ** exponent
        assert float(objective) == pytest.approx(og.occurrence_grouping(derivatives).objective, rel=1e-12)


def test_mixed_scales_and_infinite_ends_stay_feasible():
    rng = random.Random(0)
    sizes = [0.0, 5e-324, 1e-310, 1e-170, 1e-17, 1.0, 1.0, 3.0, 1e17, 1e170, 1.7e308, INF]
    for _ in range(2000):
        chosen, derivatives = rng.sample(sizes, 3), []
        for _ in range(rng.choice([2, 3, 4, 6, 35])):
            lo, hi = sorted(rng.choice(chosen) * rng.choice([1, -1, rng.uniform(-1, 1)]) for _ in "lh")
            derivatives.append((min(lo, 1.7e308), max(hi, -1.7e308)))
        grouping = og.occurrence_grouping(derivatives)
        assert grouping.case in (1, 2, 3) and grouping.objective >= 0
        assert_feasible(derivatives, grouping, 1)  # where products underflow, the weights are not known closely


def test_the_example_of_algorithm_3_and_its_mirror():
    grouping = og.occurrence_grouping([(-12, 0), (-8, 4), (14, 14)])
    assert (grouping.case, grouping.objective) == (3, 21)
    assert grouping.weights == [tuple(map(Interval, shares)) for shares in [(1, 0, 0), (0.25, 0, 0.75), (1, 0, 0)]]
    mirrored = og.occurrence_grouping([(0, 12), (-4, 8), (-14, -14)])
    assert mirrored.weights == [(b, a, c) for a, b, c in grouping.weights]


def test_the_example_of_algorithm_2():
    grouping = og.Function("x^3 - x").group([(0.5, 2)])["x"]
    assert (grouping.case, grouping.objective) == (2, 11.25)
    assert Fraction(1, 45) in grouping.weights[0][1] and Fraction(11, 15) in grouping.weights[1][0]


def test_any_form_of_interval_and_an_empty_list():
    expected = og.occurrence_grouping([(-12, 0), (-8, 4), (14, 14)])
    assert og.occurrence_grouping(iter([Interval(-12, 0), "[-8, 4]", 14])) == expected
    assert og.occurrence_grouping(np.array([(-12, 0), (-8, 4), (14, 14)], np.int8)) == expected
    assert og.occurrence_grouping([]).weights == []


@pytest.mark.parametrize("bad", [(2, 1), (math.nan, 1), Interval.empty(), (INF, INF)])
def test_a_bad_derivative_is_named(bad):
    with pytest.raises(ValueError, match="occurrence 1"):
        og.occurrence_grouping([(0, 1), bad])
