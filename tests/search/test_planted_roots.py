"""Random systems that are built to have a root at a chosen point. Nothing may lose it."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest

import ogcore as og
from support.solving import holds, times_covered

SEEDS = range(40)

# Each is exactly 0 at u = 0. Among them are poles, jumps, kinks and edges of domains, at 0 and near it.
VANISHING = [
    lambda u: u,
    lambda u: u**2,
    lambda u: u**3 - u,
    lambda u: u * u - 2 * u,
    og.sin,
    og.tan,
    og.atan,
    og.sinh,
    og.tanh,
    og.asin,
    og.asinh,
    og.atanh,
    og.sign,
    og.floor,
    og.sqrt,
    abs,
    lambda u: og.cos(u) - 1,
    lambda u: og.exp(u) - 1,
    lambda u: og.log(1 + u),
    lambda u: og.sqrt(1 + u) - 1,
    lambda u: (1 + u) ** 1.5 - 1,
    lambda u: (1 + u) ** -3 - 1,
    lambda u: u / (1 - u),
    lambda u: og.maximum(u, 2 * u),
    lambda u: og.atan2(u, 1 - u),
    lambda u: og.chi(u, u, og.log(u)),
]

CONTRACTORS = {
    "HC4": og.HC4,
    "BoxConsistency": og.BoxConsistency,
    "Mohc": og.Mohc,
    "Mohc without grouping": lambda system: og.Mohc(system, grouping=False),
    "ThreeBCID of HC4": lambda system: og.ThreeBCID(og.HC4(system)),
    "ThreeBCID of Mohc": lambda system: og.ThreeBCID(og.Mohc(system)),
    "ACID": lambda system: og.ACID(og.Mohc(system)),
    "Newton": og.Newton,
}


def side_and_root(chance):
    lo, hi = -chance.uniform(0.1, 4), chance.uniform(0.1, 4)
    cut = lo + 0.45 * (hi - lo)
    place = chance.choice(
        [chance.uniform(lo, hi)] * 3 + [lo, hi, 0.0, cut, math.nextafter(cut, hi), lo + 0.45 * (cut - lo)]
    )
    unbounded = chance.choice([(lo, hi)] * 12 + [(lo, math.inf), (-math.inf, math.inf)])
    return unbounded, place


def polynomial(chance, unknowns, root):
    """Expanded, so that variables occur many times, and with the exact constant term that makes it vanish."""
    terms, value = 0, Fraction(0)
    for _ in range(chance.randint(2, 5)):
        term = exact = chance.choice([-3, -2, -1, 1, 2, 3])
        for i in chance.choices(range(len(root)), k=chance.randint(1, 2)):
            power = chance.randint(1, 2)
            term, exact = term * unknowns[i] ** power, exact * Fraction(root[i]) ** power
        terms, value = terms + term, value + exact
    return terms - value


def planted(seed):
    chance = random.Random(seed)
    names = [f"x{i}" for i in range(chance.randint(1, 3))]
    unknowns = [og.variables(name) for name in names]
    sides, root = zip(*(side_and_root(chance) for _ in names), strict=True)

    def vanishing(i):
        other = chance.randrange(len(names))
        shift = chance.choice(VANISHING)(unknowns[other] - root[other]) * chance.choice([0.5, -1, unknowns[i]])
        rest = polynomial(chance, unknowns, root)
        return unknowns[i] - root[i] + chance.choice([rest, rest, shift, rest + shift, chance.choice(VANISHING)(rest)])

    constraints = [vanishing(i) == 0 for i in range(len(names))]
    constraints += chance.choice([[], [], [], [vanishing(0) <= 0], [vanishing(0) > -0.25], [vanishing(0) == 0]])
    return og.System(constraints, dict(zip(names, sides, strict=True))), np.array(root)


def assert_kept(result, root, seed):
    assert times_covered(result, root) >= 1, seed
    below = (result.solutions[:, None, :, 0] <= result.solutions[None, :, :, 1]).all(axis=2)
    assert (below & below.T).sum() == len(result.solutions), seed


@pytest.mark.parametrize("strategy", ["auto", "paper", "paper-no-og", "hc4"])
def test_no_strategy_loses_a_root(strategy):
    certified = 0
    for seed in SEEDS:
        system, root = planted(seed)
        result = og.solve(system, strategy, max_boxes=300, timeout=0.25)
        assert_kept(result, root, seed)
        certified += holds(result.solutions, root).sum()
    assert certified >= len(SEEDS) // 5


@pytest.mark.parametrize("name", CONTRACTORS)
def test_no_search_with_one_contractor_loses_a_root(name):
    for seed in SEEDS:
        system, root = planted(1000 + seed)
        assert_kept(og.solve(system, [CONTRACTORS[name](system)], max_boxes=100, timeout=0.05), root, seed)


@pytest.mark.parametrize("name", CONTRACTORS)
def test_no_contractor_loses_a_root(name):
    """The boxes have every size, and the root is often on a face or at a corner."""
    shrunk = 0
    for seed in range(150):
        system, root = planted(2000 + seed)
        contractor, chance = CONTRACTORS[name](system), np.random.default_rng(seed)
        for size in (10, 1, 1, 0.1, 1e-3, 1e-9, 1e-15):
            reach = size * chance.random((len(root), 2)) * (chance.random((len(root), 2)) > 0.25)
            box = np.clip(root[:, None] + reach * [-1, 1], system.box[:, :1], system.box[:, 1:])
            smaller = contractor.contract(box)
            assert smaller is not None and holds(smaller, root), (seed, box.tolist())
            assert (box[:, 0] <= smaller[:, 0]).all() and (smaller[:, 1] <= box[:, 1]).all()
            shrunk += (smaller != box).any()
    assert shrunk > 100
