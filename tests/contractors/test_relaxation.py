"""The linear relaxation of the `auto` strategy, against roots that are exact rationals."""

import random
from fractions import Fraction
from math import inf

import numpy as np
import pytest

import ogcore as og
from ogcore.contractors._problem import Problem
from ogcore.contractors._relaxation import Relaxation
from support.modes import HOSTILE_MODES, host_mode

EXPONENTS = {
    "quadratic": [1, 1, 2],
    "poles": [-3, -2, -1, -1, 1, 2],
    "high powers": [1, 3, 8, 9, 20, 41, -12],
}


def keeps(box, root):
    return box is not None and all(lo <= at <= hi for at, (lo, hi) in zip(root, box.tolist(), strict=True))


def rational_system(chance, exponents):
    """Coefficients and root are decimals. Equations draw on the same few terms, whose errors are meant to cancel."""
    n = chance.randint(1, 4)
    names = [f"x{i}" for i in range(n)]
    unknowns = [og.variables(name) for name in names]
    root = [Fraction(chance.choice([-1, 1]) * chance.randint(1, 25), 10) for _ in names]
    terms = list(zip(unknowns, root, strict=True))
    for _ in range(chance.randint(1, 5)):
        term = value = 1
        for i in chance.choices(range(n), k=chance.randint(1, 3)):
            shift, power = chance.choice([0, 0, Fraction(1, 3), Fraction(-7, 100)]), chance.choice(exponents)
            term, value = term * (unknowns[i] + shift) ** power, value * (root[i] + shift) ** power
        terms.append((term, value))
    constraints = []
    for _ in range(n + chance.choice([-1, 0, 0, 0, 1]) or 1):
        left = right = 0
        for term, value in chance.choices(terms, k=chance.randint(2, 5)):
            factor = Fraction(chance.randint(-30, 30) or 1, 10)
            left, right = left + factor * term, right + factor * value
        constraints.append(chance.choice([left == right] * 4 + [left <= right, left >= right]))
    return og.System(constraints, dict.fromkeys(names, (-inf, inf))), root


@pytest.mark.parametrize("kind", EXPONENTS)
def test_a_rational_root_is_kept_round_after_round(kind):
    halved = 0
    for seed in range(120):
        chance = random.Random(seed)
        system, root = rational_system(chance, EXPONENTS[kind])
        relaxation = Relaxation(system)
        for size in (1000, 3, Fraction(1, 10), Fraction(1, 10**4), Fraction(1, 10**12)):
            sides = [og.Interval(at - size * chance.randint(0, 3), at + size * chance.randint(0, 3)) for at in root]
            box = sides
            for _ in range(4):
                box = relaxation.contract(box)
                assert keeps(box, root), (seed, size)
            halved += all(hi - lo < side.width / 2 for (lo, hi), side in zip(box, sides, strict=True))
    assert halved > 100


@pytest.mark.parametrize(
    ("constraints", "root"),
    [
        (["x/x + y = 2", "x - x + x*y = 0.5"], (Fraction(1, 2), 1)),
        (["0*log(x) + y = 1", "x^0 + x = 2"], (1, 1)),
        (["(0.1*x)^2 - 0.01*x^2 + y = 0", "x = 1"], (1, 0)),
        (["sqrt(x) + y = 0", "sqrt(x) - y = 0"], (0, 0)),
        (["abs(x - y) + x = 1", "max(x, y) + y = 2"], (1, 1)),
        (["floor(x) + y = 2", "x + sign(y - 1) = 1"], (1, 1)),
        (["x^1001 + y = 0", "x^-1001 - y = 2"], (1, -1)),
        (["(x^40)^40 + y = 2", "x*y = -1"], (-1, 1)),
        (["1e300*x*1e300 - 1e-300*y*1e-300 = 0", "x + y = 0"], (0, 0)),
        (["1e20*(sin(1.00000000000000000001*x) - sin(1.00000000000000000002*x)) <= y", "x = 1"], (1, -0.5)),
        (["chi(x, x + 1, sqrt(x) + 5) = 0", "x + y = 0"], (-1, 1)),
        (["chi(y, 1/(x - x), x) = 1", "x*y = 1"], (1, 1)),
        (["x + chi(-1, 1, log(-pi)) = 2", "x = y"], (1, 1)),
        (["integer(x)", "x + y = 1.5", "x - y = 0.5"], (1, 0.5)),
    ],
)
def test_rewriting_loses_no_root(constraints, root):
    relaxation = Relaxation(og.System(constraints, {"x": (-inf, inf), "y": (-inf, inf)}))
    for below in (0, 1e-9, 0.25, 3, 1e200, inf):
        for above in (0, 1e-9, 0.25, 3, 1e200, inf):
            assert keeps(relaxation.contract([(at - below, at + above) for at in root]), root), (below, above)


def test_equal_interval_constants_may_differ():
    x, y = og.variables("x y")
    system = og.System(og.exp(og.Interval(1, 2) * x) - og.exp(og.Interval(1, 2) * x) == y, {"x": 1, "y": (-9, 9)})
    found = Relaxation(system).contract(system.box)
    assert keeps(found, (1, -4.67)) and keeps(found, (1, 4.67))


def test_a_linear_system_is_solved_where_hc4_gains_nothing():
    system = og.System(["x + y + z = 0.6", "x - y + z = 0.2", "x + y - z = 0"], dict.fromkeys("xyz", (-9, 9)))
    assert np.array_equal(og.HC4(Problem(system)).contract(system.box), system.box)
    found = Relaxation(system).contract(system.box)
    assert keeps(found, [Fraction(k, 10) for k in (1, 2, 3)]) and np.diff(found).max() < 1e-12


def test_inequalities_are_combined():
    sides = dict.fromkeys("xyz", (-9, 9))
    wedge = og.System(["x + y + z <= 1", "x - y - z <= 1"], sides)
    assert 1 <= Relaxation(wedge).contract(wedge.box)[0, 1] < 1 + 1e-12
    cycle = og.System(["x + 0.1 <= y", "y <= z", "z <= x"], sides)
    assert Relaxation(cycle).contract(cycle.box) is None


def test_a_shared_term_cancels_between_equations():
    system = og.System(["2*x*y + z = 5", "-y*x + z = -1"], dict.fromkeys("xyz", (-9, 9)))
    lo, hi = Relaxation(system).contract(system.box)[2]
    assert 1 - 1e-11 < lo <= 1 <= hi < 1 + 1e-11


def test_rounds_converge_on_a_regular_root():
    system = og.System(["exp(x) + y^3 = 2", "sin(x) - 1/y = -1"], {"x": (-0.3, 0.2), "y": (0.8, 1.3)})
    relaxation, box = Relaxation(system), system.box
    for _ in range(6):
        box = relaxation.contract(box)
    assert keeps(box, (0, 1)) and np.diff(box).max() < 1e-13


@pytest.mark.parametrize("mode", HOSTILE_MODES)
def test_the_hosts_mode_changes_no_bit(mode):
    system = og.System(["1e-310*x + 0.1*x*y = 1e-311", "x/3 + y^3 = 0.7"], {"x": (1, 3), "y": (-0.5, 0.5)})
    expected = Relaxation(system).contract(system.box)
    with host_mode(mode):
        found = Relaxation(system).contract(system.box)
    assert found.tobytes() == expected.tobytes()
