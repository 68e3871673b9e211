"""Comparisons as conditions. On the border of each, `<` and `<=` must part ways as they do in Python."""

import operator
import random
from itertools import product

import numpy as np
import pytest

import ogcore as og

x, y = og.variables("x y")
COMPARISONS = [operator.lt, operator.le, operator.eq, operator.ge, operator.gt]
POINTS = list(product([-1, 0, 5e-324, 1], repeat=2))


def draw(rng, depth):
    """A condition, and the same on numbers."""
    if depth == 0:
        compare = rng.choice(COMPARISONS)
        left, right = rng.choice([(0, 1), (0, 2), (2, 1), (1, 3)])
        return compare((x, y, 0, 1)[left], (x, y, 0, 1)[right]), lambda *p: compare((*p, 0, 1)[left], (*p, 0, 1)[right])
    (first, holds), (second, too) = draw(rng, depth - 1), draw(rng, rng.randrange(depth))
    join = rng.choice([operator.and_, operator.or_, operator.xor, None])
    if join is None:
        return ~first, lambda *p: not holds(*p)
    return join(first, second), lambda *p: join(holds(*p), too(*p))


def test_conditions_are_exact_at_points_and_sound_on_boxes():
    rng = random.Random(1)
    for depth in [0, 1, 2, 3] * 40:
        condition, holds = draw(rng, depth)
        f = og.Function(og.where(condition, x + 10, y - 10), "x y")
        for a, b in POINTS:
            expected = og.Interval(a) + 10 if holds(a, b) else og.Interval(b) - 10
            if 5e-324 not in (a, b) or 1 not in (abs(a), abs(b)):  # else x - y is not exact, though its sign is
                assert f.enclose([a, b]) == expected, (condition, a, b)
            assert expected.mid in f.enclose([(min(a, 0), 1), (-1, max(b, 0))])


def test_it_is_a_jump_unless_the_box_decides():
    f = og.Function(og.where((x > 0) & (x <= 2), x**2, -x))
    sides = [(-1, 0), (0.5, 2), (3, 4), (0, 1), (2, 3)]
    assert [f.is_continuous([side]) for side in sides] == [True, True, True, False, False]
    assert f.gradient([(1, 2)]) == [og.Interval(2, 4)]


def test_only_what_is_reached_need_be_defined():
    guarded = og.where((x > 0) & (og.log(x) < 1), og.sqrt(x), 7), og.where((x <= 0) | (og.log(x) > 1), 7, og.sqrt(x))
    assert [og.Function(expr).enclose([(-2, -1)]) for expr in guarded] == [og.Interval(7)] * 2
    assert og.Function(og.where(og.log(x) < 1, 1, 2)).enclose([(-2, -1)]).is_empty


def test_bools_choose_at_once():
    assert og.where(True, x, np.nan) is x and og.where((x > 0) & False, 1, 2).op == "chi"
    assert og.where(False, 1, og.Interval(2, 3)) == og.Interval(2, 3)
    chosen = og.where(np.array([True, False]), og.IntervalArray([0, 1], [2, 3]), 5)
    assert (chosen.lo.tolist(), chosen.hi.tolist()) == ([0, 5], [2, 5])
    with pytest.raises(TypeError, match="chi"):
        og.where(og.Interval(0, 1), 1, 2)
    with pytest.raises(TypeError, match="parentheses"):
        (x > 0) & y


def test_in_a_system():
    both = og.System([(x >= 0) & (x * x == 4) & (y == x)], {"x": (-3, 3), "y": (-3, 3)})
    assert [c.relation for c in both.constraints] == [">=", "==", "=="]
    outside = og.solve(og.System([x**3 == 4 * x, (x < -1) | (x > 1)], {"x": (-3, 3)}))
    assert outside.solutions.mean(axis=2).round(9).tolist() == [[-2], [2]]


def test_a_long_condition_costs_no_recursion():
    u = og.variables("u", shape=3000)
    f = og.Function(og.where(np.all(u > 0), 1, 2))
    assert (f.enclose({"u": 1}), f.enclose({"u": 1, "u[2999]": 0})) == (og.Interval(1), og.Interval(2))
