"""Random formulas over every operation, made to hold at a point by the MPFR oracle. No contractor may lose it."""

import math
import random
from functools import cache

import numpy as np
import pytest

import ogcore as og
from ogcore.branching._strategies import make_plan
from ogcore.contractors._relaxation import Relaxation
from support.formulas import points_of, random_boxes, random_formula
from support.mpfr import DOWN, UP
from support.oracle import value_at
from support.solving import holds

SEEDS = range(600)

CONTRACTORS = {
    "HC4": og.HC4,
    "BoxConsistency": lambda system: og.BoxConsistency(system, epsilon=0.05, ratio=0.5),
    "Mohc": lambda system: og.Mohc(system, tau=1),
    "fine Mohc": lambda system: og.Mohc(system, epsilon=1e-12),
    "Mohc without grouping": lambda system: og.Mohc(system, grouping=False),
    "Newton": lambda system: og.Newton(system, max_width=math.inf),
    "Newton with the Jacobian": lambda system: og.Newton(system, hansen=False),
    "ThreeBCID of Mohc": lambda system: og.ThreeBCID(og.Mohc(system), slices=4, middle_slices=2),
    "ACID of Newton": lambda system: og.ACID(og.Newton(system), slices=3),
    "ACID of ThreeBCID": lambda system: og.ACID(og.ThreeBCID(og.HC4(system), slices=2), slices=2),
    "Relaxation": Relaxation,
    "auto": lambda system: make_plan(system, "auto").contractor,
}


def constraint_at(chance, point, relation):
    """The right side is the tightest interval around the value, so the point solves it for one value of that."""
    while True:
        formula = random_formula(chance)
        if len(formula.variables) <= len(point) and not isinstance(value := value_at(formula, point), str):
            break
    left, right = formula.exprs[-1], og.Interval(float(DOWN.plus(value[0])), float(UP.plus(value[1])))
    return left == right if relation == "=" else left <= right if relation == "<=" else left >= right


@cache
def planted(seed):
    """Half of the systems are square. The point is often a corner of the box."""
    chance = random.Random(seed)
    n = chance.randint(1, 4)
    (box,) = random_boxes(chance, 1, n).tolist()
    point = chance.choice(points_of(chance, box))
    relations = ["="] * n if seed % 2 else chance.choices(["=", "<=", ">="], k=chance.randint(1, 3))
    constraints = [constraint_at(chance, point, relation) for relation in relations]
    return og.System(constraints, box, variables=list("xyzw"[:n])), np.array(point)


def boxes_around(system, point):
    """The domain, and parts of it small enough for derivatives to tell."""
    yield system.box
    for size in (1e-2, 1e-7):
        yield np.clip(point[:, None] + [-size, 2 * size], system.box[:, :1], system.box[:, 1:])


@pytest.mark.parametrize("name", CONTRACTORS)
def test_a_planted_point_is_kept(name):
    shrunk = 0
    for seed in SEEDS:
        system, point = planted(seed)
        contractor = CONTRACTORS[name](system)
        for box in boxes_around(system, point):
            found = contractor.contract(box)
            assert found is not None and holds(found, point), (seed, box.tolist())
            assert (box[:, 0] <= found[:, 0]).all() and (found[:, 1] <= box[:, 1]).all(), (seed, box.tolist())
            shrunk += (found != box).any()
    assert shrunk > len(SEEDS) // 4
