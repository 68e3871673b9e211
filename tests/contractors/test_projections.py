"""The projection of each operation, alone and as HC4 applies it."""

import math
import random
from fractions import Fraction
from itertools import product
from math import inf, pi

import gmpy2
import pytest

import ogcore as og
from ogcore.contractors._projections import line, project
from support import itf1788
from support.formulas import ARITY, ELEMENTARY, Formula, points_of, random_boxes
from support.mpfr import DOWN, UP, bounds_of
from support.oracle import value_at

# From the operands of a vector to the arguments of `project`.
REVERSE = {
    **{f"{name}RevBin": lambda z, x, name=name: (name, z, x) for name in ("abs", "sin", "cos", "tan", "cosh")},
    "sqrRevBin": lambda z, x: ("integer_power", z, x, 2),
    # x^0 is 1 whatever x is, so it is the forward sweep that refutes any other z.
    "pownRevBin": lambda z, x, n: ("integer_power", z if n else z & og.Interval(1), x, n),
    "mulRevTen": lambda y, z, x: ("mul", z, x, y),
}

NAMES = [*ARITY, *ELEMENTARY, "neg", "abs", "sqrt", "sign", "floor", "ceil"]
EXPONENTS = [-9, -4, -3, -2, -1, 0, 1, 2, 3, 4, 7, 8, 9, 12, 2**60, 2**60 + 1]


def as_interval(value):
    return og.Interval.empty() if value is None else og.Interval(*value) if isinstance(value, tuple) else value


def test_every_kind_of_reverse_vector_is_used():
    assert {name for name in itf1788.operations() if "Rev" in name} == set(REVERSE)


@pytest.mark.parametrize("kind", REVERSE)
def test_reverse_vectors_are_contained_and_nearly_reached(kind):
    for operands, expected in itf1788.vectors(kind):
        name, z, x, *rest = REVERSE[kind](*map(as_interval, operands))
        found = bounds_of(project(name, z, x, *rest))
        if expected is None:
            assert found is None or found[1] - found[0] < 1e-14, operands
            continue
        assert found is not None and x.lo <= found[0] <= expected[0] and expected[1] <= found[1] <= x.hi, operands
        assert found == pytest.approx(expected, rel=1e-13, abs=1e-14), operands


def around(chance, lo, hi):
    """Often the interval itself, so that a projection has no slack to hide a wrong rounding in."""
    below, above = (chance.choice([0, 0, 0, 1e-12, 0.3, 5, inf]) for _ in range(2))
    return lo - below, hi + above


@pytest.mark.parametrize("name", [*NAMES, *EXPONENTS])
def test_a_planted_point_is_kept(name):
    op, exponent = ("integer_power", name) if isinstance(name, int) else (name, None)
    formula = Formula("everything", ["x", "y", "w"][: ARITY.get(op, 1)])
    leaves = [formula.add("variable", (), i, og.variables(each)) for i, each in enumerate(formula.variables)]
    formula.add(op, leaves, exponent)
    names = [*formula.variables, "z"]
    hc4 = og.HC4(og.System(formula.exprs[-1] == og.variables("z"), dict.fromkeys(names, (-inf, inf))))
    chance, planted = random.Random(str(name)), 0
    for box in random_boxes(chance, 400, len(leaves)).tolist():
        for point in points_of(chance, box):
            if isinstance(value := value_at(formula, point), str):
                continue
            image = float(DOWN.plus(value[0])), float(UP.plus(value[1]))
            found = hc4.contract([*box, around(chance, *image)])
            assert found is not None, (box, point)
            assert all(lo <= at <= hi for at, (lo, hi) in zip(point, found.tolist(), strict=False)), (box, point)
            assert found[-1, 0].item() <= value[1] and value[0] <= found[-1, 1].item(), (box, point)
            planted += 1
    assert planted >= 100


LINE = (-inf, inf)


@pytest.mark.parametrize(
    ("formula", "target", "sides", "expected"),
    [
        ("x + y", (0, 1), [(0, 9), (-2, 9)], [(0, 3), (-2, 1)]),
        ("x - y", (0, 1), [(0, 9), (-9, 2)], [(0, 3), (-1, 2)]),
        ("-3*x", (3, 6), [LINE], [(-2, -1)]),
        ("x*y", (4, 8), [(-1, 9), (-1, 2)], [(2, 9), (Fraction(4, 9), 2)]),
        ("x*y", (0, 0), [(-1, 9), (1, 2)], [(0, 0), (1, 2)]),
        ("x*y", (0, 0), [(-1, 9), (0, 2)], [(-1, 9), (0, 2)]),
        ("x/y", (2, 4), [(1, 8), (-9, 9)], [(1, 8), (0.25, 4)]),
        ("x/y", (2, 4), [(-9, 9), (1, 2)], [(2, 8), (1, 2)]),
        ("x^2", (4, 9), [(-1, 9)], [(2, 3)]),
        ("x^3", (-8, 27), [LINE], [(-2, 3)]),
        ("x^10", (1, 1024), [(-9, 0.5)], [(-2, -1)]),
        ("x^-2", (0.25, 4), [(-0.25, inf)], [(0.5, 2)]),
        ("x^-3", (-8, 8), [(-0.25, 3)], [(0.5, 3)]),
        ("x^1.5", (0, 8), [LINE], [(0, 4)]),
        ("x^y", (4, 8), [(2, 2), LINE], [(2, 2), (2, 3)]),
        ("x^y", (0, 0), [(-1, 1), (-1, 1)], [(0, 0), (0, 1)]),
        ("atan2(x, y)", (pi / 4, pi / 4), [(-9, 9), (1, 2)], [(1, 2), (1, 2)]),
        ("atan2(x, y)", (pi / 4, pi / 4), [(1, 2), (-9, 9)], [(1, 2), (1, 2)]),
        ("min(x, y)", (1, 2), [(-9, 9), (3, 4)], [(1, 2), (3, 4)]),
        ("min(x, y)", (1, 2), [(-9, 9), (-9, 9)], [(1, 9), (1, 9)]),
        ("max(x, y)", (1, 2), [(-4, 0), (-9, 9)], [(-4, 0), (1, 2)]),
        ("chi(x, y, 7)", (1, 2), [(-9, 9), (-9, 9)], [(-9, 0), (1, 2)]),
        ("chi(x, 7, y)", (1, 2), [(-9, 9), (-9, 9)], [(0, 9), (1, 2)]),
        ("chi(x, 1, sqrt(y))", (1, 2), [(-9, 9), (-9, 9)], [(-9, 9), (-9, 9)]),
        ("abs(x)", (1, 2), [(-9, 0.5)], [(-2, -1)]),
        ("sqrt(x)", (-1, 3), [LINE], [(0, 9)]),
        ("sqrt(x)", LINE, [(-1, 1)], [(0, 1)]),
        ("exp(x)", (1, 2), [LINE], [(0, math.log(2))]),
        ("log(x)", (0, 1), [LINE], [(1, math.e)]),
        ("sin(x)", (0.5, 1), [(-3, 12)], [(pi / 6, 17 * pi / 6)]),
        ("cos(x)", (-1, -0.5), [(-7, 7)], [(-4 * pi / 3, 4 * pi / 3)]),
        ("tan(x)", (0, 1), [(-2, 6)], [(0, 5 * pi / 4)]),
        ("asin(x)", (0, 9), [LINE], [(0, 1)]),
        ("acos(x)", (0, 1), [LINE], [(math.cos(1), 1)]),
        ("atan(x)", (1, 9), [LINE], [(math.tan(1), inf)]),
        ("sinh(x)", (0, 1), [LINE], [(0, math.asinh(1))]),
        ("cosh(x)", (2, 3), [(-9, 1)], [(-math.acosh(3), -math.acosh(2))]),
        ("tanh(x)", (0.5, 9), [LINE], [(math.atanh(0.5), inf)]),
        ("asinh(x)", (0, 1), [LINE], [(0, math.sinh(1))]),
        ("acosh(x)", (-9, 1), [LINE], [(1, math.cosh(1))]),
        ("atanh(x)", (1, inf), [LINE], [(math.tanh(1), 1)]),
        ("log2(x)", (-1, 3), [LINE], [(0.5, 8)]),
        ("log10(x)", (-inf, 3), [LINE], [(0, 1000)]),
        ("log1p(x)", (-inf, 1), [LINE], [(-1, math.e - 1)]),
        ("exp2(x)", (0.5, 8), [LINE], [(-1, 3)]),
        ("expm1(x)", (-2, 1), [LINE], [(-inf, math.log(2))]),
        ("sigmoid(x)", (0.25, 1), [LINE], [(-math.log(3), inf)]),
        ("cbrt(x)", (-2, 3), [LINE], [(-8, 27)]),
        ("hypot(x, y)", (5, 13), [(-2, 99), (-4, 4)], [(3, 13), (-4, 4)]),
        ("hypot(x, y)", (0, 5), [(3, 9), LINE], [(3, 5), (-4, 4)]),
        ("radians(x)", (0, pi), [LINE], [(0, 180)]),
        ("degrees(x)", (0, 180), [LINE], [(0, pi)]),
        ("erf(x)", (math.erf(-1), math.erf(0.25)), [LINE], [(-1, 0.25)]),
        ("erfc(x)", (math.erfc(20), 9), [LINE], [(-inf, 20)]),
        ("gamma(x)", (1, 24), [(1.5, inf)], [(2, 5)]),
        ("gamma(x)", (-9, 1), [(0, 9)], [(1, 2)]),
        ("gamma(x)", (math.gamma(-0.75),) * 2, [(-1, -0.6)], [(-0.75, -0.75)]),
        ("lgamma(x)", (-9, math.lgamma(-2.125)), [(-2.5, -1.9)], [(-2.5, -2.125)]),
        ("sign(x)", (-0.5, 0.5), [LINE], [(0, 0)]),
        ("sign(x)", (0.5, 9), [LINE], [(0, inf)]),
        ("floor(x)", (0.5, 2.5), [LINE], [(1, 3)]),
        ("ceil(x)", (0.5, 2.5), [LINE], [(0, 2)]),
    ],
)
def test_a_projection_reaches_the_hull(formula, target, sides, expected):
    """Only sharpness is at stake here, so closeness will do."""
    system = og.System(f"{formula} = z", {"z": target, **dict(zip("xy", sides, strict=False))})
    found = og.HC4(system).contract(system.box)[1:]
    assert found.ravel().tolist() == pytest.approx([float(end) for side in expected for end in side], abs=1e-12)


@pytest.mark.parametrize(
    "equation",
    [
        "x^2 = -1",
        "1/x = 0",
        "x^-2 = 0",
        "1/(0*x) = 1",
        "sqrt(x - 10) >= 0",
        "exp(x) = 0",
        "sin(x) = 1.5",
        "tanh(x) = 1",
        "erf(x) = 1",
        "erfc(x) = 0",
        "sigmoid(x) = 1",
        "gamma(x) = 0",
        "sign(x) = 0.5",
        "floor(x) = 0.5",
        "chi(x, 1, 3) = 2",
    ],
)
def test_a_value_that_is_never_taken_is_refuted(equation):
    system = og.System(equation, {"x": (-9, 9)})
    assert og.HC4(system).contract(system.box) is None


@pytest.mark.parametrize("name", ["tanh", "tan", "cbrt"])
def test_a_line_takes_no_slope_from_a_narrowed_result(name):
    """The way from the centre to a solution leads through values that are not in z."""
    for lo, hi, share in product([-0.1, -0.5], [0.5, 1.0], [0.5, 0.9, 0.95]):
        low, high = (getattr(gmpy2.context(precision=200), name)(x) for x in (share * hi, hi))
        slope, rest = line(name, og.Interval(float(low) - 1e-9, float(high) + 1e-9), og.Interval(lo, hi))
        for x, value in ((share * hi, low), (hi, high)):
            assert rest.lo <= gmpy2.mpq(value) - gmpy2.mpq(slope) * gmpy2.mpq(x) <= rest.hi, (lo, hi, share)
