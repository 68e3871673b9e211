"""The rules of every function in the table agree with its values."""

import ast
import math
import random
from fractions import Fraction
from math import inf

import pytest

import ogcore as og
from ogcore.contractors._projections import bend, project
from ogcore.expression import _math
from ogcore.operations._operations import OPCODES, continuity_proofs
from ogcore.operations._table import OPERATIONS
from support.formulas import ARITY, ELEMENTARY, OF_TWO, Formula, operation
from support.oracle import DOWN, UNDEFINED, UP, meets, obeys_slopes, value_at
from support.shared import CHECKOUT

SMOOTH = [*ELEMENTARY, *OF_TWO, "sqrt"]


def formula_of(name):
    formula = Formula("everything", ["x", "y"][: ARITY.get(name, 1)])
    formula.add(name, [formula.add("variable", (), i, og.variables(v)) for i, v in enumerate(formula.variables)])
    return formula


def sides(rng, count):
    for _ in range(count):
        start = rng.choice([rng.uniform(-1, 1), rng.uniform(-6, 6), rng.uniform(-30, 30), rng.randint(-4, 3)])
        yield float(start), start + rng.choice([1.0, 2.0 ** rng.uniform(-20, 1)])


def test_the_table_the_opcodes_and_the_stub_agree():
    assert {*OPERATIONS} - {"integer_power"} == {*OPCODES} - {"odd_power", "even_power"}
    assert len(set(OPCODES.values())) == len(OPCODES)
    stub = ast.parse((CHECKOUT / "ogcore" / "expression" / "_math.pyi").read_text()).body
    assert next(ast.literal_eval(line.value) for line in stub if isinstance(line, ast.Assign)) == sorted(_math.__all__)
    declared = {line.target.id: line.annotation.id for line in stub if isinstance(line, ast.AnnAssign)}
    for name, row in OPERATIONS.items():
        assert declared.get(name) == (("OneArgument", "TwoArguments")[row.arity - 1] if row.doc else None)


def test_an_operation_with_no_continuity_rule_is_not_continuous():
    """Each opcode is shown to every family's rule. Only the rule that lists it may answer yes."""
    for name, opcode in OPCODES.items():
        assert continuity_proofs(opcode, 1.5 if name == "acosh" else 0.5) == 1, name
    unlisted = max(OPCODES.values()) + 1
    assert continuity_proofs(unlisted, 0.5) == continuity_proofs(unlisted, 1.5) == 0


@pytest.mark.parametrize("name", SMOOTH)
def test_continuity_slopes_and_derivatives(name):
    formula, rng, checked = formula_of(name), random.Random(name), 0
    f = formula.function()
    derivatives = [og.Function(og.diff(f.expr, og.variables(v)), f.variables) for v in f.variables]
    for box in zip(*(sides(rng, 200) for _ in f.variables), strict=True):
        p, q = zip(*(side[:: rng.choice([1, -1])] for side in box), strict=True)
        at_p, at_q = value_at(formula, p), value_at(formula, q)
        if f.is_continuous(box):
            assert UNDEFINED not in (at_p, at_q), box
            assert obeys_slopes(f.gradient(box), p, q, at_p, at_q), box
            assert obeys_slopes([d.enclose(box, "natural") for d in derivatives], p, q, at_p, at_q), box
            checked += 1
    assert checked >= 20


@pytest.mark.parametrize("name", [*ELEMENTARY, "hypot", "sqrt"])
def test_curvature(name):
    """A convex function lies below its chords, and a concave one above."""
    formula, rng, checked = formula_of(name), random.Random(name), 0
    f, rest = formula.function(), [0.75] * (len(formula.variables) - 1)
    for lo, hi in sides(rng, 200):
        if f.is_continuous([(lo, hi), *rest]):
            sign, middle = bend(name, og.Interval(lo, hi), og.Interval(0.75)), (Fraction(lo) + Fraction(hi)) / 2
            left, centre, right = (value_at(formula, [a, *rest]) for a in (lo, float(middle), hi))
            if float(middle) == middle and (sign.lo >= 0 or sign.hi <= 0):
                least = DOWN.sub(DOWN.add(left[0], right[0]), UP.mul(2, centre[1]))
                most = UP.sub(UP.add(left[1], right[1]), DOWN.mul(2, centre[0]))
                assert meets((least, most), 0 if sign.lo >= 0 else -inf, 0 if sign.hi <= 0 else inf), (lo, hi)
                checked += 1
    assert checked >= 8


@pytest.mark.parametrize("name", ["gamma", "lgamma"])
@pytest.mark.parametrize("side", [(0, 1), (-1e-300, 1), (-3, -2.5), (-2.5, -1.5), (-inf, -5), (-(2.0**60),) * 2])
def test_a_pole_of_gamma_is_not_continuous(name, side):
    assert not og.Function(f"{name}(x)").is_continuous([side])


def test_higher_derivatives_of_gamma():
    mpmath = pytest.importorskip("mpmath")
    x, rng = og.variables("x"), random.Random(0)
    expr = og.lgamma(x)
    for order in range(5):
        expr = og.diff(expr, x)
        f = og.Function(expr)
        for lo, hi in [(0.5, 0.75), (1.0, 1.25), (-0.75, -0.5), *sides(rng, 40)]:
            if f.is_continuous([(lo, hi)]):
                with mpmath.workprec(150):
                    value = mpmath.psi(order, hi)
                whole, single = f.enclose([(lo, hi)], "natural"), operation("psi")(hi, order)
                assert whole.lo <= value <= whole.hi and single.lo <= value <= single.hi, (order, lo, hi)
                assert single.width <= 1e-11 * max(1, abs(value)), (order, hi)


@pytest.mark.parametrize("name", ["erf", "erfc", "gamma", "lgamma", "xlogx"])
def test_shaving_keeps_a_planted_point_and_nearly_reaches_it(name):
    rng = random.Random(name)
    for _ in range(200):
        a = 10 ** rng.uniform(-200, -1) if name != "erfc" and rng.random() < 0.3 else rng.uniform(0.5, 1.3)
        side = (0, 0.3) if a < 0.3 else (0.4, 1.4)
        found = project(name, operation(name)(a), og.Interval(*side))
        assert a in found and found.width <= 1e-12 * a, a


def test_both_branches_of_xlogx():
    found = project("xlogx", og.Interval("-0.1"), og.Interval(-1, inf))
    assert (found.lo, found.hi) == pytest.approx((0.027955199614682571, 0.89419396955636395), rel=1e-14)
    assert project("xlogx", og.Interval(-1, -0.37), og.Interval.entire()).is_empty
    assert project("xlogx", og.Interval(0), og.Interval(0, 0.5)).lo == 0


@pytest.mark.parametrize(
    ("equation", "side", "count"),
    [
        ("gamma(x) = 2", (0.1, 9), 2),
        ("gamma(x) = 2", (-4.9, 9), 4),
        ("lgamma(x) = 0", (-3.9, 9), 5),
        ("erfc(x) = 1e-100", (-inf, inf), 1),
        ("log10(x) + sigmoid(x) = hypot(x, 1) - 1", (0, 99), 2),
    ],
)
def test_roots_are_certified(equation, side, count):
    result = og.solve(og.System(equation, {"x": side}))
    assert result.complete and len(result.solutions) == count
    for ((lo, hi),) in result.undecided.tolist():  # only around a pole
        assert math.floor(hi) >= lo and hi - lo < 1e-6
