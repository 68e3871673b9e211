"""Taylor forms, exact checks of integer points, inner boxes across jumps, and forms that bridge 0/0."""

import math
import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import ogcore as og
from ogcore.branching._exact_points import ExactCheck
from ogcore.branching._taylor import TaylorForms
from support.solving import assert_certifies, holds, solved

INTEGERS = ["integer(x)", "integer(y)", "integer(z)"]


def test_taylor_forms_keep_a_planted_root_and_refute_its_surroundings():
    chance, refuted = random.Random(0), 0
    x = og.variables("x y z")
    for _ in range(150):
        root = [Fraction(chance.uniform(-3, 3)) for _ in x]
        offsets = [variable - value for variable, value in zip(x, root, strict=True)]
        terms = [
            chance.choice([-2, 1, og.pi]) * math.prod(chance.choices(offsets, k=k))
            for k in (3, 3, chance.randint(1, 4))
        ]
        expr = sum(terms) / (x[0] - 7) if chance.random() < 0.3 else sum(terms)
        forms = TaylorForms(
            og.System([chance.choice([expr == 0, expr <= 0, expr >= 0])], dict.fromkeys("xyz", (-5, 5)))
        )
        for size in (1, 1e-2, 1e-4, 1e-15):
            box = np.array(
                [[float(r) - size * chance.choice([0, 0, 0.3, 1]), float(r) + size * chance.random()] for r in root]
            )
            assert not forms.refutes(box)
            refuted += forms.refutes(box + 20 * size * np.array([[chance.uniform(-1, 1)] for _ in x]))
    assert refuted > 100


@pytest.mark.parametrize(("i", "j"), [(3, 0), (1, 2), (2, 2), (4, 3), (0, 7)])
def test_taylor_forms_keep_a_root_at_a_corner_that_only_the_highest_term_reaches(i, j):
    forms = TaylorForms(og.System(f"(x - 3)^{i} * (y + 1)^{j} = 0.5^{i + j}", {"x": (-9, 9), "y": (-9, 9)}))
    assert not forms.refutes([(2.5, 3.5), (-1.5, -0.5)]) and forms.refutes([(2.51, 3.49), (-1.49, -0.51)])


def test_taylor_forms_keep_the_sign_of_a_quotient():
    forms = TaylorForms(og.System("x^3/(x - 7) >= 0", {"x": (-5, 5)}))
    assert forms.refutes([(1, 1.1)]) and not forms.refutes([(-1.1, -1)])


@pytest.mark.parametrize(
    ("constraints", "n", "top", "holds_at"),
    [
        (["x^2 + x*y + y^2 = z^2"], 3, 122, lambda x, y, z: x * x + x * y + y * y == z * z),
        (["0.1*x + 0.3*y = 2"], 2, 30, lambda x, y: x + 3 * y == 20),
        (["x/3 <= y/7", "y/7 <= x/3"], 2, 100, lambda x, y: 7 * x == 3 * y),
        (["x/3 < y/7", "y/7 <= x/3 + 1/21"], 2, 100, lambda x, y: 3 * y == 7 * x + 1),
        (["1/x + 1/y = 1/6"], 2, 50, lambda x, y: 6 * (x + y) == x * y),
        (["sqrt(x/10) = y/10"], 2, 100, lambda x, y: 10 * x == y * y),
        (["x^20 + 1 = y^20"], 2, 40, lambda x, y: x < 0),
        (["integer(x/3 + y/5)"], 2, 20, lambda x, y: (5 * x + 3 * y) % 15 == 0),
    ],
)
def test_integer_points_are_decided_exactly(constraints, n, top, holds_at):
    points = np.indices([top] * n).reshape(n, -1) + 1
    assert_certifies(solved(constraints + INTEGERS[:n], *[(1, top)] * n), points.T[holds_at(*points)])


@pytest.mark.parametrize(
    ("constraint", "point", "answer"),
    [
        ("x/10 + 1e-30 = 0.3", 3, False),
        ("x/10 < 0.3", 3, False),
        ("x/10 = 0.3", 3, True),
        ("x/(x - 3) * 0 = 0", 3, None),
        ("(x - 3)^-1 * 0 = 0", 3, None),
        ("sqrt(x - 7) * 0 = 0", 3, None),
        ("sqrt(x)^2 = 3", 3, None),
        ("(x - 4)^(x - 1) = 1", 3, None),
        ("x = [3, 4]", 3, None),
        ("chi(x - 3, x/10, log(-x)) = 0.3", 3, True),
        ("(x/10)^x = 0.027", 3, True),
    ],
)
def test_an_exact_check_claims_only_what_it_knows(constraint, point, answer):
    assert ExactCheck(og.System(constraint, {"x": (0, 9)})).solves([float(point)]) is answer


@pytest.mark.parametrize(
    ("constraint", "side", "inner", "undecided"),
    [
        ("floor(x) <= 2", (0, 5), [(0, 3)], [3]),
        ("floor(x) = 2", (0, 5), [(2, 3)], [3]),
        ("sign(x) + ceil(x) <= 9", (-3, 3), [(-3, 3)], []),
        ("chi(x, 1, 2) >= 0", (-1, 1), [(-1, 1)], []),
        ("atan2(x, -1) <= 4", (-1, 1), [(-1, 1)], []),
    ],
)
def test_an_inner_box_may_hold_a_jump(constraint, side, inner, undecided):
    result = solved(constraint, side)
    assert result.inner[:, 0] == pytest.approx(np.array(inner), abs=1e-12)
    assert result.undecided.mean(axis=2).ravel() == pytest.approx(undecided)


HOLES = ["1/(x - c)^2", "1/floor(x - c + 0.5)^2", "log(abs(x - c))", "atan2(x - c, x - c)", "sqrt(abs(x - c) - 0.01)"]
JUMPS = ["sign({})", "floor(atan({}))", "chi(x - 2, atan({}), 1)", "chi({}, 1, 2)", "chi(x + 1, 1, atan({}))"]


@pytest.mark.parametrize(("hole", "jump"), list(product(HOLES, JUMPS)))
def test_no_inner_box_holds_a_point_without_a_value(hole, jump):
    c = random.Random(hole + jump).randint(1, 15) / 16
    result = solved(
        jump.format(hole.replace(" c", f" {c}")) + " <= 9", (-2, 3), strategy=[lambda box: box], precision=1e-4
    )
    assert holds(result.inner, [-1.5]).any() and not holds(result.inner, [c]).any()


@pytest.mark.parametrize(
    ("constraints", "sides", "roots"),
    [
        ("x*log(x) = -0.1", [(0, 1)], [0.027955199614682571, 0.89419396955636395]),
        ("x*log(x) + (1 - x)*log(1 - x) = -1", [(0, 1)], []),
        ("x*log(x) + y*log(y) = -1", [(0, 1)] * 2, []),
        ("sin(x)/x = 2", [(-10, 10)], []),
        ("(exp(x) - 1)/x = 3", [(-1, 1)], []),
    ],
)
def test_no_box_is_left_where_f_is_0_times_infinity(constraints, sides, roots):
    assert_certifies(solved(constraints, *sides), roots)


def test_roots_on_the_border():
    assert_certifies(solved(["x*y = 0", "x^2 + y^2 = 2"], (0, 2), (0, 2)), [(0, math.sqrt(2)), (math.sqrt(2), 0)])


def test_taylor_forms_take_no_function_for_a_constant():
    assert not TaylorForms(og.System("x^3 * abs(x) = 16", {"x": (0, 3)})).refutes([(1.9, 2.1)])
