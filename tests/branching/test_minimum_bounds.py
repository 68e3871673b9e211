"""The compiled search for a minimum never loses a feasible point that is below its cutoff, nor overrates its value.

A local search that has found the minimum would hide a wrong bound. So no point can be proved feasible here.
"""

import math
import random
from fractions import Fraction

import numpy as np
import pytest

import ogcore as og
from ogcore.branching.minimum._findings import Waiting
from ogcore.branching.minimum._goal import Goal
from ogcore.branching.minimum._minimizer import Minimizer
from ogcore.branching.minimum._queue import Queue
from support.formulas import FAMILIES, points_of, random_boxes, random_formula
from support.oracle import value_at

NAMES = ("x", "y", "z", "w")
VARIABLES = og.variables(NAMES)
# It may hold anywhere, and is proved nowhere. As an equation in all variables, it also bars the test of monotonicity.
UNPROVABLE = 0 * sum(VARIABLES) + og.Interval(-1, 1) == 0


def above(value):
    return math.nextafter(float(value), math.inf)


def assert_kept(point, value, objective, constraints, box, slack, rooms=(1, 2, 5, 12)):
    """`value` is at least that of the objective at the point, which is feasible."""
    box = np.array(box, float)
    goal = Goal(NAMES, box, box, objective, [*constraints, UNPROVABLE], 0.0)
    minimizer = Minimizer(goal, 0.0, 0.0)
    waiting = Waiting(box[None].copy(), np.array([-math.inf]), np.zeros(1, np.int32))
    for room in rooms:
        found = minimizer.run(waiting, above(value + slack), 0.01, room=room)
        assert found.least <= value and found.box is None
        if found.stuck_at <= value:
            return
        holds = ((found.waiting.boxes[..., 0] <= point) & (point <= found.waiting.boxes[..., 1])).all(axis=1)
        assert (found.waiting.bounds[holds] <= value).any(), (objective, constraints, box, point)
        waiting = Waiting(*(array[holds] for array in found.waiting))


def moderate(value):
    return not isinstance(value, str) and max(map(abs, value)) < 1e300


@pytest.mark.parametrize("family", FAMILIES)
def test_random_problems(family):
    rng = random.Random(f"minimum {family}")
    for _ in range(120):
        box = np.array(random_boxes(rng, 1, 4)[0], float)
        point = list(rng.choice(points_of(rng, box.tolist())))
        constraints = []
        for i in range(4):
            if rng.random() < 0.15 and box[i, 0] <= (whole := float(round(point[i]))) <= box[i, 1]:
                point[i] = whole
                constraints.append(og.Constraint(VARIABLES[i], "integer"))
        for _ in range(rng.choice([0, 1, 2, 3])):
            formula = random_formula(rng, family)
            if moderate(value := value_at(formula, point)):
                sides = [formula.exprs[-1] <= above(value[1]), formula.exprs[-1] >= -above(-value[0])]
                constraints += rng.sample(sides, rng.choice([1, 2]))
        formula = random_formula(rng, family)
        if moderate(value := value_at(formula, point)):
            slack = rng.choice([0.0, 0.0, 1.0, math.inf])
            assert_kept(point, above(value[1]), formula.exprs[-1], constraints, box, slack)


def dyadic(rng, size=3):
    return Fraction(rng.randint(-16 * size, 16 * size), 16)


def around(rng, point):
    reach = [0, 1e-6, 0.1, 1, 1, 3, 100, math.inf]
    return [(float(p) - rng.choice(reach), float(p) + rng.choice(reach)) for p in point]


def line(rng):
    factors, constant = [dyadic(rng) * rng.choice([0, 1, 1]) for _ in NAMES], dyadic(rng)
    return lambda x: sum(a * v for a, v in zip(factors, x, strict=True)) + constant


def structured(rng):
    """A function of the kind that some rewriting looks for, for expressions and for fractions alike."""
    lines, weights = [line(rng) for _ in range(12)], [Fraction(rng.randint(1, 30), 10) for _ in range(12)]
    matrix = np.array([[dyadic(rng) for _ in NAMES] for _ in range(rng.choice([2, 4]))])
    matrix = rng.choice([1, 1, -1]) * matrix.T @ matrix + np.diag([rng.choice([0, 0, 1, -1]) for _ in NAMES])
    pairs = [(i, j) for i in range(4) for j in range(4)]
    i, j, k = rng.sample(range(4), 3)
    return rng.choice(
        [
            lambda x: sum(matrix[i, j] * x[i] * x[j] for i, j in pairs) + lines[0](x),
            lambda x: sum(x[i] * sum(matrix[i, j] * x[j] for j in range(4)) for i in range(4)) + lines[0](x),
            lambda x: sum(w * f(x) ** 2 for w, f in zip(weights, lines, strict=True)),
            lambda x: sum(w * (f(x) + w * x[i] * x[j] - x[k] ** 3) ** 2 for w, f in zip(weights, lines, strict=True)),
            lambda x: sum((x[i] / (w + x[j] ** 2) - f(x)) ** 2 for w, f in zip(weights, lines, strict=True)) - x[k],
            lambda x: sum(abs(f(x)) for f in lines),
            lambda x: sum(w * v**4 - 3 * v**3 for w, v in zip(weights, x, strict=False)) + lines[0](x) * lines[1](x),
            lambda x: x[i] ** 6 + x[j] ** 4 - weights[0] * x[i] ** 3 * x[j] ** 2 - 9 * x[i] * x[j] ** 2,
            lambda x: x[i] * (x[j] - 2 * x[k] + 1) + weights[0] * x[i] * x[j] - x[i] * x[k],
            lambda x: x[i] ** 5 - weights[0] * x[i] ** 3 + x[j] ** 7 - 3 * x[j],
            lines[0],
            lines[1],
        ]
    )


def test_structured_problems():
    rng = random.Random("structured")
    for _ in range(120):
        point = [dyadic(rng) for _ in NAMES]
        constraints = []
        for _ in range(rng.choice([0, 0, 1, 2, 4])):
            g = structured(rng)
            constraints.append(og.Constraint(g(VARIABLES) - g(point), rng.choice(["<=", ">=", "=="])))
        f = structured(rng)
        objective = og.Function(f(VARIABLES), NAMES).expr
        assert_kept(np.array(point, float), above(f(point)), objective, constraints, around(rng, point), 0.0)


def test_signomials():
    """On squares of dyadic numbers, so that half-integer powers are exact."""
    rng = random.Random("signomial")
    for _ in range(60):
        roots = [Fraction(rng.randint(1, 24), 8) for _ in NAMES]
        sums = []
        for _ in range(2):
            terms = [(dyadic(rng), [rng.randint(-3, 3) for _ in NAMES]) for _ in range(3)]
            expr = sum(
                math.prod(
                    (v ** (e / 2) if e % 3 else og.exp(og.log(v) * (e / 2)) for v, e in zip(VARIABLES, powers)),  # noqa: B905
                    start=c,
                )
                for c, powers in terms
            )
            sums.append((expr, sum(math.prod(map(pow, roots, powers), start=c) for c, powers in terms)))
        point = np.array([root**2 for root in roots], float)
        box = [(p * rng.choice([0, 0.1, 0.9, 1]), p * rng.choice([1, 1.1, 10])) for p in point]
        assert_kept(point, above(sums[0][1]), sums[0][0], [sums[1][0] == sums[1][1]], box, 0.0)


def test_the_queue_gives_the_lowest_bounds_first():
    queue = Queue(1)
    bounds = np.random.default_rng(0).permutation(50).astype(float)
    queue.put(np.stack([bounds, bounds + 1], axis=1)[:, None], bounds, np.zeros(50, np.int32))
    boxes, taken, _ = queue.take(3)
    assert taken.tolist() == boxes[:, 0, 0].tolist() == [0, 1, 2] and queue.least() == 3
    assert queue.take(100, 5.0)[1].tolist() == [3, 4, 5] and len(queue) == 0


def test_free_variables_keep_the_weight_that_does_not_cancel():
    """No constraint bounds a variable alone. With 1/2 for the interval, both hold as equations at (4, 1)."""
    x, y = VARIABLES[:2]
    for objective, value in ((-x, -4), (0 * x, 0)):
        sums = [og.Interval(0.5, 1) * x + y, x - y]
        constraints = [bound for each in sums for bound in (each <= 3, each >= -3)]
        box = [(-math.inf, math.inf)] * 2 + [(0, 0)] * 2
        assert_kept([4, 1, 0, 0], value, objective, constraints, box, 100.0)


def one_node(objective, constraints, domain, box):
    domain = np.array(domain, float)
    goal = Goal(NAMES[: len(domain)], domain, domain, objective, constraints, 0.0)
    waiting = Waiting(np.array([box], float), np.array([-math.inf]), np.zeros(1, np.int32))
    return Minimizer(goal, 0.0, 0.0).run(waiting, math.inf, 0.0)


def test_a_box_that_is_unbounded_below_has_the_infimum_though_its_neighbour_is_better():
    x, y = VARIABLES[:2]
    found = one_node(x - y, [], [(0, 2), (0, math.inf)], [(1, 2), (0, math.inf)])
    assert min(found.cutoff, found.stuck_at, *found.waiting.bounds) == -math.inf


@pytest.mark.parametrize(
    "text", ["x", "2*x - x + y", "2*x + sin(x)", "x*(y + 1) + x*y", "x^3 - x^2*y", "x - exp(x - x*y)*y"]
)
def test_a_slope_toward_infinity_leads_to_no_face(text):
    box = [(-math.inf, -1), (0, 1)]
    found = one_node(og.Function(text).expr, [], box, box)
    assert min(found.cutoff, found.stuck_at, *found.waiting.bounds) == -math.inf


def test_an_integer_that_may_be_negative_is_not_its_own_square():
    x = VARIABLES[0]
    assert_kept([-1, 0, 0, 0], -2, x - x**2, [og.Constraint(x, "integer")], [(-1, 1)] * 4, 0.0)


def test_a_quadratic_with_a_pivot_of_0_may_be_indefinite():
    x, y, z = VARIABLES[:3]
    assert_kept([-1, 1, 1, 0], -1, x**2 + 2 * x * y + y**2 + 2 * x * z + z**2, [], [(-1, 1)] * 4, 0.0)


def test_a_split_keeps_the_integers_that_are_no_doubles():
    x, side = VARIABLES[0], (2**53, 2**53 + 64)
    found = one_node(og.sin(x - 2**53), [og.Constraint(x, "integer"), 0 * x + og.Interval(-1, 1) == 0], [side], [side])
    assert len(found.waiting.boxes) == 2
    for whole in range(side[0], side[1] + 1):
        assert any(lo <= whole <= hi for ((lo, hi),) in found.waiting.boxes.tolist()), whole


@pytest.mark.parametrize(
    ("text", "infimum"), [("x - 4*floor(x)", -3), ("x + 0*sqrt(x - 0.5)", 0.5), ("x + 0*(x - 0.5)^1.5", 0.5)]
)
def test_a_jump_is_no_slope(text, infimum):
    """Nor is the edge of a domain. Each rises wherever it is smooth, and is not least at the lower end."""
    found = one_node(og.Function(text).expr, [], [(0, 1.5)], [(0, 1.5)])
    assert min(found.cutoff, found.stuck_at, *found.waiting.bounds) <= infimum
