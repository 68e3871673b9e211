"""Systems that fall into blocks: their cost, and their answers however the search is cut up."""

import random
from itertools import product

import numpy as np
import pytest

import ogcore as og
from ogcore.branching._triangular import find_blocks
from ogcore.contractors._problem import Problem
from ogcore.search.searchers import make_searcher
from support.solving import assert_certifies, assert_covers


def hidden(x, *roots):
    """0 at the roots alone. The first factor is 0.2, which takes some hundred nodes to see."""
    value = og.sin(30 * x) ** 2 + og.cos(30 * x) ** 2 - 0.8
    for root in roots:
        value *= x - root
    return value


def pairs(roots_of_each, *, chained=False, extra=lambda x, y: []):
    """Block k has x[k] at its roots, plus x[k - 1] if `chained`, and y[k] = x[k]/2. Returns its solutions too."""
    count = len(roots_of_each)
    x, y = (list(og.variables(" ".join(f"{name}{k}" for k in range(count)))) for name in "xy")
    equations = []
    for k, roots in enumerate(roots_of_each):
        own = x[k] - x[k - 1] if chained and k else x[k]
        equations += [hidden(own + x[k] - 2 * y[k], *roots) == 0, x[k] == 2 * y[k]]
    random.Random(count).shuffle(equations)
    box = dict.fromkeys([f"{name}{k}" for name in "xy" for k in range(count)], (-3, 3))
    points = (np.cumsum(point) if chained else np.array(point) for point in product(*roots_of_each))
    return og.System(equations + extra(x, y), box), [[*point, *point / 2] for point in points if abs(point).max() <= 3]


def test_blocks_are_found_in_any_order():
    for seed in range(30):
        chance = random.Random(seed)
        sizes = [chance.randint(1, 4) for _ in range(chance.randint(2, 6))]
        names = [[f"v{k}_{i}" for i in range(size)] for k, size in enumerate(sizes)]
        equations = [
            " + ".join([block[i], block[i - 1], *([chance.choice(names[k - 1])] if k else [])]) + " = 1"
            for k, block in enumerate(names)
            for i in range(len(block))
        ]
        variables = [name for block in names for name in block]
        chance.shuffle(equations)
        chance.shuffle(variables)
        of_variables, of_constraints = find_blocks(Problem(og.System(equations, dict.fromkeys(variables, (0, 1)))))
        assert of_variables.tolist() == [int(name[1]) for name in variables]
        assert of_constraints.tolist() == [int(equation[1]) for equation in equations]


@pytest.mark.parametrize("equations", [["x + y = 1", "x*y = 2"], ["x = 1", "x^2 = 1"], ["x = 1", "y <= 1"]])
def test_other_systems_have_no_blocks(equations):
    assert find_blocks(Problem(og.System(equations, {"x": (0, 1), "y": (0, 1)}))) is None


def test_independent_blocks_cost_their_sum():
    nodes = []
    for count in (2, 8):
        system, roots = pairs([(-1, 0.5)] * count)
        result = og.solve(system)
        assert_certifies(result, roots)
        nodes.append(result.nodes - len(roots))
    assert nodes[1] < 5 * nodes[0]


@pytest.mark.parametrize("place", [0, 12, 24])
def test_one_block_without_a_solution_ends_the_search(place):
    system, _ = pairs([(-1, 0.5)] * place + [()] + [(-1, 0.5)] * (24 - place))
    result = og.solve(system)
    assert_certifies(result, [])
    assert result.nodes < 50_000


def test_a_chain_of_blocks_is_solved_in_order():
    system, roots = pairs([(0.125, 5)] * 10 + [(0.25, -0.5)], chained=True)
    result = og.solve(system)
    assert_certifies(result, roots)
    assert len(roots) == 2 and result.nodes < 50_000


def test_inequalities_act_within_and_between_blocks():
    system, roots = pairs([(-1, 0.5, 2)] * 5, extra=lambda x, y: [x[0] + y[0] < 0, sum(x) <= -1.25, x[1] > x[4] + 0.1])
    kept = [root for root in roots if root[0] < 0 and sum(root[:5]) <= -1.25 and root[1] > root[4]]
    assert len(kept) > 2
    assert_certifies(og.solve(system), kept)


def test_a_later_block_may_exclude_a_curve_of_an_earlier_one():
    system = og.System(
        ["x*(sin(9*y)^2 + cos(9*y)^2 - 0.8)*(y - 1) = 0", "x*(x + y - 3) = 0", "x*z = 1", "sin(pi*w) = 0"],
        {"x": (-4, 4), "y": (-4, 4), "z": (-4, 4), "w": (0.5, 2.5)},
    )
    assert_certifies(og.solve(system), [(2, 1, 0.5, 1), (2, 1, 0.5, 2)])


def test_a_multiple_root_in_one_block_stays_covered():
    system, roots = pairs([(-1, 0.5), (1, 1, 2), (0.5,)])
    result = og.solve(system)
    assert_covers(result, np.unique(roots, axis=0))
    assert result.complete and (len(result.solutions), len(result.undecided)) == (2, 2)


@pytest.mark.parametrize("chained", [False, True])
@pytest.mark.parametrize("forgetful", [False, True])
def test_the_shortest_runs_get_to_the_end_and_lose_nothing(chained, forgetful):
    """A new searcher for each run is what a resumed checkpoint or a new worker has."""
    x = list(og.variables("a b c"))
    own = [x[0], x[1] - x[0], x[2] - x[1]] if chained else x
    system = og.System([og.sin(np.pi * u / 2) * (u - 0.5) == 0 for u in own], dict.fromkeys("abc", (0.2, 2.7)))
    whole = og.solve(system, "hc4").solutions
    searcher, boxes, depths, found = make_searcher(system, "auto", 0.0), system.box[None], np.array([1]), []
    for _ in range(2000):
        searcher = make_searcher(system, "auto", 0.0) if forgetful else searcher
        outcome = searcher.run(boxes, depths, 0.0)
        boxes, depths = outcome.pending, outcome.depths
        found += list(outcome.solutions)
        kept = np.array([*found, *boxes])[:, None]
        assert ((kept[..., 0] <= whole[..., 1]) & (whole[..., 0] <= kept[..., 1])).all(axis=2).any(axis=0).all()
        if len(boxes) == 0:
            break
    assert len(boxes) == 0 and len(found) >= len(whole) > 1


def test_limits_threads_and_checkpoints(tmp_path):
    system, roots = pairs([(-1, 0.5)] * 5)
    path = tmp_path / "blocks.json"
    first = og.solve(system, max_solutions=3, checkpoint=path)
    assert first.reason == "max_solutions" and len(first.solutions) == 3
    assert_covers(first, roots)
    assert_covers(og.solve(system, timeout=0.01), roots)
    assert_certifies(og.solve(system, checkpoint=path, workers=2), roots)


def test_no_part_of_the_volume_counts_twice():
    """An L of area 36, with a square of area 25 in its bend. The other unknowns make it a system of many blocks."""
    (x, y), others = og.variables("x y"), og.variables("w", shape=12)

    def outside(left, right, bottom, top):
        return og.maximum(og.maximum(left - x, x - right), og.maximum(bottom - y, y - top))

    g = og.maximum(0, og.minimum(og.minimum(outside(-1, 11, -1, 2), outside(-1, 2, -1, 11)), outside(5, 11, 5, 11)))
    system = og.System([g, 2 * g, np.maximum(0, others - 2)], {"x": (0, 10), "y": (0, 10), "w": (0, 1)})
    result = og.solve(system, precision={"x": 0.6, "y": 0.6, **dict.fromkeys(others, 2)})
    assert result.complete and 61 in result.volume
