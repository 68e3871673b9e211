"""A part that many constraints share is compiled once, and no answer shows that."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import ogcore as og
from ogcore.branching.minimum import _goal, _lifting
from ogcore.expression import _sharing
from ogcore.expression._expr import postorder
from ogcore.expression._walk import variable_names as names
from ogcore.search.auxiliaries import Extension
from ogcore.tape._tape import Tape


def recurrence(x):
    state, states = 0, []
    for value in x:
        state = state / 2 + value**3
        states.append(state)
    return np.array(states)


# Each is 0 where every unknown is 1/2.
KINDS = {
    "mean": lambda x: x**3 + x - x.mean() / 2 - 0.375,
    "norm": lambda x: x**3 + x - np.linalg.norm(x) / len(x) ** 0.5 / 4 - 0.5,
    "cumsum": lambda x: x**3 + x - 0.625 + np.cumsum(x - 0.5) / 4096,
    "recurrence": lambda x: 4 * x - 2 + recurrence(x - 0.5),
    "choice": lambda x: np.where(x > -1, x - x.mean() / 2, x) - 0.25,
}


@pytest.fixture
def eager(monkeypatch):
    """Even the smallest part gets a name."""
    for name, value in {"FEWEST_COPIES": 0, "LEAST_FACTOR": 0, "LIGHTEST": 2}.items():
        monkeypatch.setattr(_sharing, name, value)


def system_of(kind, size):
    return og.System(KINDS[kind](og.variables("x", shape=size)), {"x": (0, 1)})


def holding(boxes, point):
    return sum(all(lo <= value <= hi for (lo, hi), value in zip(box.tolist(), point, strict=True)) for box in boxes)


@pytest.mark.parametrize("kind", KINDS)
def test_the_tapes_of_a_solve_grow_with_the_graph(kind):
    for size in (400, 4000):
        system = system_of(kind, size)
        extended = Extension.of(system).system
        places = {name: place for place, name in enumerate(extended.variables)}
        slots = sum(len(Tape(constraint.expr, places)) for constraint in extended.constraints)
        assert slots < 4 * len(postorder(*(constraint.expr for constraint in system.constraints)))


@pytest.mark.parametrize("kind", KINDS)
def test_a_thousand_unknowns_get_their_certificate(kind):
    result = og.roots(KINDS[kind], [(0, 1)] * 1024)
    assert result.complete and result.solutions.shape == (1, 1024, 2) and len(result.variables) == 1024
    assert holding(result.solutions, [0.5] * 1024) == 1 and len(result.undecided) == 0


@pytest.mark.parametrize("kind", KINDS)
def test_the_tapes_of_a_minimum_grow_with_the_graph(kind, monkeypatch):
    named, name = [], _sharing.with_parts_named
    monkeypatch.setattr(_goal, "with_parts_named", lambda *given: named.append(name(*given)) or named[-1])
    constraint = {"type": "ineq", "fun": KINDS[kind]}
    optimum = og.minimize(lambda x: np.sum((x - 0.75) ** 2), [(0, 1)] * 1024, constraints=constraint)
    assert optimum.success and 0 in optimum.minimum and optimum.x.shape == (1024,)
    ((roots, definitions),) = named
    assert sum(len(postorder(root)) for root in (*roots, *definitions.values())) < 60 * 1024


@pytest.mark.parametrize("in_objective", [True, False])
def test_the_choices_of_one_sum_get_no_copies(in_objective, monkeypatch):
    def total(x):
        return np.sum(np.where(x > x.mean() + 1, x, (x - 0.5) ** 2))

    sizes = []
    monkeypatch.setattr(_lifting, "variable_names", lambda roots: sizes.append(len(postorder(*roots))) or names(roots))
    objective, constraint = (total, np.sum) if in_objective else (np.sum, lambda x: 100 - total(x))
    optimum = og.minimize(objective, [(0, 1)] * 400, constraints={"type": "ineq", "fun": constraint})
    assert optimum.success and 0 in optimum.minimum
    assert len(sizes) == 400 and max(sizes) < 20


def test_a_part_of_the_objective_need_not_be_defined_where_its_branch_is_not_taken(eager):
    def objective(x):
        root = np.sqrt(x[0] * x[1] - 5) * x[0]
        inner = np.where(x[0] > 3, root, root + 1) + np.where(x[1] > 3, root, root + 2)
        return np.where(x[0] > 2, root + inner, x[0]) + np.where(x[1] > 2, root + 1, x[1]) + 1

    assert 1 in og.minimize(objective, [(0, 4)] * 2).minimum


def test_with_no_time_the_whole_box_is_pending():
    result = og.roots(lambda x: x**3 + x - x.mean() / 2 - 1, [(0, 2)] * 3000, timeout=0)
    assert result.reason == "timeout" and result.pending.tolist() == [[[0, 2]] * 3000]


def test_a_large_system_makes_no_copies_in_advance():
    assert "_functions" not in vars(system_of("mean", 10_001))


def test_a_large_system_makes_no_copies_of_a_part_that_cannot_be_named(monkeypatch):
    monkeypatch.setattr("ogcore.model._system.LARGE", 299)
    x = og.variables("x", shape=300)
    assert "_functions" in vars(og.System(np.where(x > 1, np.log(x), x), {"x": (0, 2)}))
    assert "_functions" not in vars(og.System(np.where(x > 1, np.log(x).sum(), x), {"x": (0, 2)}))


def test_few_copies_are_kept():
    x = og.variables("x", shape=100)
    assert Extension.of(system_of("mean", 100)) is None
    assert Extension.of(og.System(np.random.default_rng(0).normal(size=(400, 100)) @ x, {"x": (0, 1)})) is None


def test_a_region_is_inner_at_once():
    result = og.roots(lambda x: np.cumsum(x) <= 1000, [(0, 1)] * 1000)
    assert result.complete and result.inner.tolist() == [[[0, 1]] * 1000]


def test_an_unbounded_domain():
    result = og.roots(lambda x: x - np.tanh(x.mean()) / 2, [(None, None)] * 300)
    assert result.complete and holding(result.solutions, [0] * 300) == len(result.solutions) == 1


def test_a_name_is_never_that_of_a_variable(eager):
    a, b = og.variables(["#0", "##0"])
    shared = a * b + a
    result = og.solve(og.System([shared - 3 * a, shared + b - 5], {"#0": (0.5, 4), "##0": (0, 4)}))
    assert holding(result.solutions, [1, 2]) == len(result.solutions) == 1


def test_a_part_need_not_be_defined_where_its_branch_is_not_taken(eager):
    def equations(x):
        root = np.sqrt(x[0] * x[1] - 5) * x[0]
        return [np.where(x[0] > 2, root, x[0] - 1), np.where(x[1] > 2, root + 1, x[1] - 1)]

    assert holding(og.roots(equations, [(0, 4)] * 2).solutions, [1, 1]) == 1
    inequality = {"type": "ineq", "fun": lambda x: np.array(equations(x))}
    assert 2 in og.minimize(lambda x: x[0] + x[1], [(0, 4)] * 2, constraints=inequality).minimum


def test_no_point_counts_at_which_a_part_is_undefined(eager):
    def inequalities(x):
        root = np.sqrt(x[0] + x[1] - 1)
        return np.array([9 - root, 8 - root * x[0]])

    result = og.roots(lambda x: inequalities(x) >= 0, [(0, 1)] * 2, precision=0.05)
    assert (result.inner[:, :, 0].sum(axis=1) >= 1).all() and result.volume.lo > 0.4 and 0.5 in result.volume
    optimum = og.minimize(lambda x: x[0] + 2 * x[1], [(0, 2)] * 2, constraints={"type": "ineq", "fun": inequalities})
    assert optimum.success and 1 in optimum.minimum and sum(map(Fraction, optimum.box[:, 0])) >= 1


def test_a_part_that_is_undefined_by_less_than_rounding_leaves_nothing_feasible(eager):
    x = og.variables("x")
    shared = og.sqrt(Fraction(1, 10) - x) + og.sqrt(x - Fraction(1, 10) - Fraction(1, 10**20))
    optimum = og.minimize(og.System([shared <= 1, shared + x <= 2], {"x": (0, 1)}, objective=x))
    assert optimum.box is None


def test_a_box_is_not_inner_because_a_part_was_narrowed(eager):
    x, y = og.variables("x y")
    shared = x + y
    result = og.solve(og.System([shared <= 1, shared >= 0], {"x": (0, 1), "y": (0, 1)}), precision=0.1)
    assert (result.inner[:, :, 1].sum(axis=1) <= 1).all() and 0.5 in result.volume


def test_a_certified_box_holds_no_solution_with_another_value_of_a_part(eager):
    x, y = og.variables("x y")
    shared = x + y
    equations = [og.sin(10 * shared), x - y + shared / 100 - og.Interval(-1, 1)]
    result = og.solve(og.System(equations, {"x": (-1, 1), "y": (-1, 1)}), precision=0.05)
    points = [[0.495 * k * np.pi / 10, 0.505 * k * np.pi / 10] for k in range(-4, 5)]  # where the constant is 0
    assert all(holding(result.solutions, point) + holding(result.undecided, point) for point in points)
    assert all(sum(holding(box[None], point) for point in points) <= 1 for box in result.solutions)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_variable_is_not_moved_past_a_constraint_on_a_part(sign, eager):
    x, y = og.variables("x y")
    shared = sign * (x**3 + y)
    constraints = [sign * shared >= 1, sign * shared + y <= 90]
    assert 1 in og.minimize(og.System(constraints, {"x": (0, 2), "y": (0, 3)}, objective=x + 2 * y)).minimum


def test_integers_are_checked_exactly(eager):
    x, y = og.variables("x y")
    shared = x / 10 + y / 10
    constraints = [shared == Fraction(3, 10), shared * x <= Fraction(6, 10), "integer(x)", "integer(y)"]
    result = og.solve(og.System(constraints, {"x": (0, 5), "y": (0, 5)}))
    assert result.solutions[..., 0].tolist() == [[0, 3], [1, 2], [2, 1]] and len(result.undecided) == 0


def random_parts(rng, count):
    """Functions of a point that build on each other, and that are exact on rationals."""
    steps = rng.integers(0, 1000, (6, 4)).tolist()

    def parts(x):
        made = list(x)
        for first, second, kind, factor in steps:
            a, b, c = made[-1 - first % 2], made[second % len(made)], factor % 7 - 3 or 1
            made.append([a + c * b, a * b / 4 - c, a / (2 + b**2) + b, c * b - abs(a - 1) / 2][kind % 4])
        return [made[-1] + made[-2 - i % 3] * (i - 1) + 3 * x[i % len(x)] for i in range(count)]

    return parts


@pytest.mark.parametrize("strategy", ["auto", "hc4"])
def test_planted_roots_are_found_as_they_are_with_copies(strategy, monkeypatch, request):
    cases = []
    for seed in range(30):
        rng = np.random.default_rng(seed)
        size = int(rng.integers(2, 4))
        parts, point = random_parts(rng, size), [Fraction(int(k), 7) for k in rng.integers(-13, 14, size)]
        equations = [a - b for a, b in zip(parts(og.variables("x", shape=size)), parts(point), strict=True)]
        system = og.System(equations, {"x": (-2, 2)})
        cases.append((system, point, og.solve(system, strategy)))
    request.getfixturevalue("eager")
    for system, point, plain in cases:
        assert Extension.of(system) is not None
        result = og.solve(system, strategy)
        assert holding(result.solutions, point) + holding(result.undecided, point) >= 1
        assert len(plain.undecided) or (len(result.solutions), len(result.undecided)) == (len(plain.solutions), 0)


def test_inner_boxes_hold_only_solutions(eager):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        parts, point = random_parts(rng, 3), [Fraction(int(k), 7) for k in rng.integers(-13, 14, 2)]
        limits = [value + 1 for value in parts(point)]
        constraints = [a <= b for a, b in zip(parts(og.variables("x", shape=2)), limits, strict=True)]
        result = og.solve(og.System(constraints, {"x": (-2, 2)}), precision=0.1)
        assert holding(result.inner, point) + holding(result.undecided, point) >= 1 and len(result.inner)
        for corner in (corner for box in result.inner[:15].tolist() for corner in product(*box)):
            assert all(a <= b for a, b in zip(parts(list(map(Fraction, corner))), limits, strict=True))


def test_minima_are_as_they_are_with_copies(request):
    cases = []
    for seed in range(40):
        rng = np.random.default_rng(seed)
        parts, point = random_parts(rng, 3), [Fraction(int(k), 7) for k in rng.integers(-13, 14, 3)]
        x, weights = og.variables("x", shape=3), rng.integers(-3, 4, 3).tolist()
        pairs = list(zip(parts(x), parts(point), strict=True))
        constraints = [a == b if i < seed % 3 else a <= b + 1 for i, (a, b) in enumerate(pairs)]
        system = og.System(constraints, {"x": (-2, 2)}, objective=weights @ x)
        cases.append((system, np.dot(weights, point), og.minimize(system)))
    request.getfixturevalue("eager")
    for system, planted, plain in cases:
        optimum = og.minimize(system)
        assert optimum.minimum.lo <= planted and not (optimum.minimum & plain.minimum).is_empty
        assert optimum.success or not plain.success


def test_checkpoints_and_executors_see_only_the_callers_variables(eager, tmp_path):
    x = og.variables("x", shape=3)
    system = og.System(np.sin(3 * x) + x.sum() / 40, {"x": (-2, 2)})
    path = tmp_path / "search"
    assert og.solve(system, max_solutions=2, checkpoint=path).pending.shape[1:] == (3, 2)
    with ThreadPoolExecutor(2) as executor:
        result = og.solve(pickle.loads(pickle.dumps(system)), executor=executor, checkpoint=path)
    assert result.complete and result.solutions.shape == (27, 3, 2) and len(result.undecided) == 0
