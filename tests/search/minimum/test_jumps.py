"""A jump between a bound and its rounding, or on an open end, does not blur the minimum."""

import json
import math
import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import pairwise, product

import numpy as np
import pytest

import ogcore as og
from ogcore.cli import main
from ogcore.expression._expr import number, rational, substituted
from ogcore.formats.domain import as_domain
from ogcore.search.minimum.jumps import Jumps

sympy = pytest.importorskip("sympy")

TINY = Fraction(1, 10**20)
TURN = 4 * sympy.pi, 5 * sympy.pi
STEPS = {
    "floor({})": math.floor,
    "ceil({})": math.ceil,
    "sign({})": lambda x: (x > 0) - (x < 0),
    "where({} > 0, 2, -1)": lambda x: 2 if x > 0 else -1,
    "where({} >= 0, -3, 1)": lambda x: -3 if x >= 0 else 1,
}


@pytest.mark.parametrize(
    ("operands", "name"),
    [
        (["sign(sin(x))", "x=4*pi:5*pi"], "minimum"),
        (["floor(x)", "x=0:0.99999999999999999999", "--maximize"], "maximum"),
    ],
)
def test_the_command(capsys, operands, name):
    status = main(["minimize", *operands, "--json"])
    answer = json.loads(capsys.readouterr().out)
    lo, hi = map(float, answer[name])
    assert not status and answer["fun"] == 0 and -1e-12 <= lo <= 0 <= hi <= 1e-12


@pytest.mark.parametrize(
    ("fun", "bounds", "least", "most"),
    [
        ("ceil(x)", [sympy.Interval.open(0, 1)], 1, 1),
        ("sign(x)", [("1e-400", None)], 1, 1),
        ("ceil(x)", [(0, 1 + TINY)], 0, 2),
        ("ceil(x)", [sympy.Interval.open(0, 1 + TINY)], 1, 2),
        ("floor(x)", {"x": 1 - TINY}, 0, 0),
        ("ceil(x)", [sympy.Interval.open(1, 1 + TINY)], 2, 2),
        ("floor(10*x)", [("0.1", "0.7")], 1, 7),
        ("floor(x^2)", [(-1, sympy.sqrt(2))], 0, 2),
        ("floor(x/pi)", [sympy.Interval.Ropen(*TURN)], 4, 4),
        ("sign(sin(x))", [TURN], 0, 1),
        ("sign(sin(x))", [sympy.Interval.open(*TURN)], 1, 1),
        ("floor(x + y)", [(0, "0.3"), (0, "0.7")], 0, 1),
        ("floor(x + y)", [(0, "0.3"), (0, Fraction(7, 10) - TINY)], 0, 0),
        ("y*sign(sin(x)) + (y - 2)^2", [TURN, (1, 3)], 0, 4),
        ("sign(y*sin(x))", [TURN, (1, 3)], 0, 1),
        ("sign(x*y)", [sympy.Interval.Lopen(0, 1), (0, 1)], 0, 1),
        (lambda x: np.sign(np.sin(x)).sum(), [TURN] * 3, 0, 3),
    ],
)
def test_the_answer_is_sharp(fun, bounds, least, most):
    lowest, highest = og.minimize(fun, bounds), og.maximize(fun, bounds)
    assert lowest.success and least in lowest.minimum and highest.success and most in highest.maximum


def test_the_box_holds_the_exact_point(tmp_path):
    with ThreadPoolExecutor(1) as executor:
        r = og.minimize("sign(sin(x))", [TURN], executor=executor, checkpoint=tmp_path / "state.json")
    for answer in (r, og.minimize("sign(sin(x))", [TURN], checkpoint=tmp_path / "state.json")):
        lo, hi = map(sympy.Rational, answer.box[0].tolist())
        assert answer.fun == 0 and any(lo < end < hi for end in TURN)
        assert TURN[0] < sympy.Rational(float(answer.x[0])) < TURN[1]


def test_constraints_hold_at_the_exact_point():
    assert og.minimize("x", [(0, 1 - TINY)], constraints="floor(x) >= 1").reason == "infeasible"
    assert og.maximize("ceil(x)", [(0, 1 + TINY)], integrality=True).maximum == 1
    assert og.maximize("ceil(x)", [(0, 1 + TINY)], constraints="x <= 1").fun == 1
    r = og.minimize("sign(sin(x)) + y", [TURN, (0, 9)], constraints="y^2 = x")
    assert r.success and r.fun == pytest.approx(2 * math.sqrt(math.pi))


def test_a_power_keeps_its_domain_at_the_exact_point():
    r = og.minimize("floor(10*x) + y^(10*x)", [("0.1", "0.15"), (-1, 1)])
    assert 1 in r.minimum


def clamped_at(formula, sides, points):
    """The exact values of the formula that the search works on. None where it is undefined."""
    function = og.Function(formula)
    (root,) = Jumps([function.expr], function.variables, as_domain(sides, function.variables)).roots
    places = [dict(zip(function.variables, map(number, point), strict=True)) for point in points]
    return [rational(substituted([root], place)[0]) for place in places]


def test_a_bound_is_tried_only_if_the_double_beside_it_may_not_do():
    floor = og.Function("floor(x)").expr
    assert not Jumps([floor], ["x"], as_domain([(0, 1 - TINY)], ["x"])).corners
    assert list(Jumps([floor], ["x"], as_domain([(1 - TINY, 2)], ["x"])).corners) == [(0,)]


def test_an_open_end_counts_only_with_a_slope():
    assert clamped_at("sign(x*y)", [sympy.Interval.Lopen(0, 1), (0, 1)], [(TINY, 0), (TINY, 1)]) == [0, 1]


@pytest.mark.parametrize(
    ("formula", "value"), [("sign(x - 1e-20*floor(1e20*x))", 0), ("sign(x + 0/(x - 1e-20))", None), ("ceil(x)", 1)]
)
def test_only_a_step_of_a_continuous_function_is_clamped(formula, value):
    assert clamped_at(formula, [sympy.Interval.Lopen(0, 9 * TINY)], [(TINY,)]) == [value]


def planted_side(rng):
    """With the points that stand for its ends. One that is open is approached more closely than any jump."""
    first = Fraction(rng.randint(-9, 9), rng.choice([1, 2, 10]))
    lo, hi = (x + rng.choice([-1, 0, 0, 1]) * TINY for x in (first, first + Fraction(rng.randint(1, 9), 10)))
    opens = rng.random() < 0.3, rng.random() < 0.3
    return sympy.Interval(lo, hi, *opens), lo + opens[0] * TINY**2, hi - opens[1] * TINY**2


def test_planted_jumps_in_one_variable():
    sharp = 0
    for seed in range(120):
        rng = random.Random(seed)
        side, lo, hi = planted_side(rng)
        slope, shift = rng.choice([-10, -2, 1, 10]), 0
        text, step = rng.choice(list(STEPS.items()))
        if not text.startswith(("floor", "ceil")):
            shift = round(slope * rng.choice([lo, hi]))
        jumps = [x for k in range(-101, 102) if lo < (x := Fraction(k, slope)) < hi]
        points = [lo, *jumps, hi]
        points += [(a + b) / 2 for a, b in pairwise(points)]
        formula, values = text.format(f"{slope}*x - ({shift})"), [step(slope * x - shift) for x in points]
        assert clamped_at(formula, [side], zip(points)) == values, seed
        least, most = og.minimize(formula, [side]), og.maximize(formula, [side])
        assert min(values) in least.minimum and max(values) in most.maximum, seed
        sharp += least.success + most.success
    assert sharp == 240


def test_planted_jumps_at_a_corner():
    sharp = 0
    for seed in range(60):
        rng = random.Random(seed)
        (x, *xs), (y, *ys) = planted_side(rng), planted_side(rng)
        a, b = rng.choice([-10, 10]), rng.choice([-10, 20])
        shift = round(a * rng.choice(xs) + b * rng.choice(ys))
        text, step = rng.choice(list(STEPS.items()))
        values = [step(a * u + b * v - shift) for u, v in product(xs, ys)]
        formula = text.format(f"{a}*x + ({b})*y - ({shift})")
        assert clamped_at(formula, [x, y], product(xs, ys)) == values, seed
        least, most = og.minimize(formula, [x, y]), og.maximize(formula, [x, y])
        assert min(values) in least.minimum and max(values) in most.maximum, seed
        sharp += least.success + most.success
    assert sharp == 120
