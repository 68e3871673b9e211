"""The elementary functions against MPFR."""

import itertools
import math
import random
import runpy
from fractions import Fraction
from math import inf

import numpy as np
import pytest

import ogcore as og
from support import arguments, mpfr
from support.formulas import ELEMENTARY, OF_TWO, operation
from support.operations import enclose
from support.shared import CHECKOUT

SPECIAL = (-inf, -arguments.LARGEST, -2.5, -1.0, -5e-324, -0.0, 0.0, 5e-324, 0.5, 1.0, 3.0, arguments.LARGEST, inf)
SPECIAL_INTERVALS = [
    None,
    *((lo, hi) for lo, hi in itertools.combinations_with_replacement(SPECIAL, 2) if lo < inf and hi > -inf),
]
PI_ABOVE = math.nextafter(math.pi, inf)
RANGES = {
    "exp": (0, inf),
    "pow": (0, inf),
    "sin": (-1, 1),
    "cos": (-1, 1),
    "asin": (-PI_ABOVE / 2, PI_ABOVE / 2),
    "acos": (0, PI_ABOVE),
    "atan": (-PI_ABOVE / 2, PI_ABOVE / 2),
    "atan2": (-PI_ABOVE, PI_ABOVE),
    "cosh": (1, inf),
    "tanh": (-1, 1),
    "acosh": (0, inf),
    "exp2": (0, inf),
    "expm1": (-1, inf),
    "sigmoid": (0, 1),
    "hypot": (0, inf),
    "erf": (-1, 1),
    "erfc": (0, 2),
}


def check(name, *operands):
    found = enclose(name, *operands)
    try:
        expected = mpfr.tightest(name, *operands)
        excess = mpfr.excess(found, expected)
        if name == "lgamma" and excess and operands[0][0] < -2:  # it has zeros there, so the error is absolute too
            assert found == pytest.approx(expected, rel=3e-14, abs=3e-14)
        else:
            assert excess <= mpfr.allowed_excess(name, *operands)
        least, most = RANGES.get(name, mpfr.ENTIRE)
        assert found is None or least <= found[0] <= found[1] <= most
    except AssertionError as error:
        error.add_note(f"{name}{operands} gave {found}")
        raise


@pytest.mark.parametrize("name", [*ELEMENTARY, *OF_TWO, "pow", "integer_power"])
def test_random_operands(name):
    rng = random.Random(name)
    for _ in range(1500 if "gamma" in name else 4000):
        check(name, *arguments.operands(name, rng))


@pytest.mark.parametrize("name", ELEMENTARY)
def test_special_operands(name):
    for x in SPECIAL_INTERVALS:
        check(name, x)
    for landmark, sign, steps in itertools.product(arguments.LANDMARKS, (-1, 1), range(-2, 3)):
        check(name, (arguments.nudged(sign * landmark, steps),) * 2)


@pytest.mark.parametrize("name", [*OF_TWO, "pow"])
def test_special_pairs_of_operands(name):
    for x, y in itertools.product(SPECIAL_INTERVALS, repeat=2):
        check(name, x, y)


@pytest.mark.parametrize("size", [*range(11), 63, 1074, 1075, 2**31, 2**53 - 1, 2**53])
def test_special_integer_powers(size):
    near_one = [(a, a) for a in (1 + 2.0**-52, 1 - 2.0**-53, -1 - 2.0**-45)]
    for x, n in itertools.product(SPECIAL_INTERVALS + near_one, (size, -size)):
        check("integer_power", x, n)


@pytest.mark.parametrize("name", ["exp", "log", "sin", "cos", "asin", "atan", "sinh", "tanh", "acosh"])
def test_values_that_are_almost_doubles(name):
    """Near 0 and 1, short arguments have values within a tiny part of an ulp of a double, on either side."""
    for digits, exponent, sign in itertools.product(range(1, 32, 2), range(8, 56), (-1, 1)):
        a = math.ldexp(sign * digits, -exponent) + (name in ("log", "acosh"))
        check(name, (a, a))


def test_both_edges_of_every_table_entry():
    """There the reduced argument, and so the error of each series, is largest."""
    for steps in (-1, 0, 1):
        for k in (*range(-129, 130, 2), *range(-137601, -130000, 74), *range(130945, 131075, 2)):
            check("exp", (arguments.nudged(k * math.log(2) / 128, steps),) * 2)
        for mantissa, exponent in itertools.product(range(257, 512, 2), (-1060, -1, 0, 1023)):
            a = arguments.nudged(math.ldexp(mantissa / 256, exponent), steps)
            check("log", (a, a))
            for target in (-744.0, 709.7):  # the largest exponents multiply the logarithm's error most
                check("pow", (a, a), (target / math.log(a),) * 2)


def nearest_to_quarter_turns():
    """In each binade up to 2^60 and some beyond, doubles that convergents bring very near to a multiple of pi/2."""
    for exponent in (*range(60), *range(60, 1024, 23), 849, 1023):
        step = Fraction(2) ** (exponent - 52)
        rest = Fraction(*map(int, mpfr.HALF_PI.as_integer_ratio())) / step
        previous, numerator = 0, 1
        while numerator < 2**53:
            whole = math.floor(rest)
            previous, numerator, rest = numerator, whole * numerator + previous, 1 / (rest - whole)
            if 2 ** (40 * (exponent >= 30)) <= numerator < 2**53:
                yield float(numerator * -(-(2**52) // numerator) * step)


@pytest.mark.parametrize("name", ["sin", "cos", "tan"])
def test_the_hardest_reductions(name):
    for size, sign in itertools.product(nearest_to_quarter_turns(), (-1, 1)):
        a = sign * size
        for x in ((a, a), (a, arguments.nudged(a, 1)), (arguments.nudged(a, -1), a)):
            check(name, x)


@pytest.mark.parametrize(
    ("name", "a", "value"),
    [
        *((name, 0.0, 0.0) for name in ("sin", "tan", "asin", "atan", "sinh", "tanh", "asinh", "atanh")),
        *((name, 0.0, 1.0) for name in ("exp", "cos", "cosh")),
        *((name, 1.0, 0.0) for name in ("log", "acos", "acosh")),
    ],
)
def test_exact_values(name, a, value):
    assert enclose(name, (a, a)) == (value, value)


EXACT = [
    *((name, (0,), 0) for name in ("expm1", "log1p", "erf", "cbrt", "radians", "degrees", "xlogx")),
    *(("exp2", (k,), Fraction(2) ** k) for k in (-1074, -1030, -3, 0, 10, 1023)),
    *(("log2", (Fraction(2) ** k,), k) for k in (-1074, -1030, -1, 0, 3, 1023)),
    *(("log10", (10**k,), k) for k in range(23)),
    *(("gamma", (k + 1,), math.factorial(k)) for k in range(23)),
    *(("cbrt", (a**3,), a) for a in (3, -2, 0.5, 208063, 2.0**-358, 3 * 2.0**339)),
    *(("hypot", (3 * a, -4 * a), 5 * a) for a in (1, 0.25, 2.0**-1074, 2.0**1020, 1000001)),
    *[("hypot", (0.1, 0), 0.1), ("lgamma", (1,), 0), ("lgamma", (2,), 0), ("erfc", (0,), 1), ("sigmoid", (0,), 0.5)],
    *[("pow", (4, 0.5), 2), ("pow", (2, 3), 8), ("pow", (10, 3), 1000), ("pow", (10, 22), 1e22)],
    ("pow", (0.1, 1), 0.1),
    *[("pow", (9, 2.5), 243), ("pow", (16, -0.75), 0.125), ("pow", (2, -1074), 5e-324), ("pow", (1.5, 7), 1.5**7)],
    *[("pow", (3**32, 33 / 32), 3**33), ("pow", (2.0**-1024, -3 / 1024), 8), ("pow", (94906265**2, 0.5), 94906265)],
]


def test_values_that_are_doubles_are_exact():
    for name, operands, value in EXACT:
        assert enclose(name, *((float(a),) * 2 for a in operands)) == (value, value), (name, operands)
    assert og.Function("x^0.5").enclose([(4, 9)]) == og.Interval(2, 3)
    assert og.Function("10^x - 2^x").enclose([3]) == 992


def test_powers_next_to_exact_ones():
    rng = random.Random(0)
    for _ in range(1500):
        halvings = rng.randrange(4)
        a = math.ldexp(rng.randrange(1, 99, 2), rng.choice([0, 0, rng.randint(-130, 120)])) ** 2**halvings
        y = rng.randint(-40, 40) / 2 ** rng.randint(0, halvings + 1)
        a, y = (arguments.nudged(value, rng.choice([0, 0, 0, 1, -1])) for value in (a, y))
        check("pow", (a, a), (y, y))


def test_the_width_of_an_exponent_counts_as_the_manual_says():
    exponent = og.Interval("1/3")
    for a in (1e300, 1e-300, 27.0):
        found = mpfr.bounds_of(og.Function("x^(1/3)").enclose([a]))
        assert mpfr.excess(found, mpfr.tightest("pow", (a, a), (exponent.lo, exponent.hi))) <= 16
        assert mpfr.excess(found, mpfr.tightest("cbrt", (a, a))) <= 16 + abs(math.log(a)) * exponent.width * 2**53


WIDTHS = {**dict.fromkeys(["log2", "log10", "log1p", "expm1", "exp2", "cbrt", "sin", "cos"], 10), "erf": 32, "erfc": 32}


@pytest.mark.parametrize("name", [*WIDTHS, "gamma"])
def test_the_width_at_a_point(name):
    rng = random.Random(name)
    for _ in range(3000):
        a = rng.uniform(0, 100) if name == "gamma" else arguments.number(rng)
        if found := enclose(name, (a, a)):
            assert mpfr.excess(found, (found[0],) * 2) <= WIDTHS.get(name, 100), a


def test_both_edges_of_every_piece_of_erfc():
    for exponent, eighths, steps in itertools.product(range(-1, 5), range(8, 17), (-1, 0)):
        check("erfc", (arguments.nudged(math.ldexp(eighths / 8, exponent), steps),) * 2)


@pytest.mark.parametrize("name", ["sin", "cos", "tan"])
def test_far_intervals(name):
    """Some have one end on either side of 2^30, where the reduction changes."""
    rng = random.Random(name)
    for _ in range(1000):
        a = rng.choice([-1, 1]) * rng.choice([2.0**30 + rng.uniform(-7, 7), 2.0 ** rng.uniform(30, 56)])
        check(name, (a, a + rng.uniform(0, 6.5)))


def test_exact_limits():
    assert enclose("exp", (-inf, 0.0)) == (0, 1)
    assert enclose("log", (0.0, 1.0)) == (-inf, 0)
    assert enclose("atan2", (0.0, 0.0), (1.0, inf)) == (0, 0)
    assert enclose("pow", (1.0, 1.0), mpfr.ENTIRE) == (1, 1)
    assert enclose("pow", (0.0, inf), (0.0, 0.0)) == (1, 1)
    assert enclose("pow", (0.0, 0.0), (-1.0, 2.5)) == (0, 0)
    assert enclose("pow", (0.0, 1.0), (0.5, 2.5)) == (0, 1)
    assert enclose("integer_power", mpfr.ENTIRE, 0) == (1, 1)


@pytest.mark.parametrize(
    ("base", "n"), [(2, 10), (2, -3), (3, 20), (-3, 33), (-2, -9), (1.5, 12), (2, -1074), (2, 1023), (0, 11), (-1, 999)]
)
def test_an_integer_power_that_is_a_double_is_exact(base, n):
    assert enclose("integer_power", (base, base), n) == (Fraction(base) ** n,) * 2


@pytest.mark.parametrize(
    ("name", "operands", "inside"),
    [
        ("exp", [(3.4585, 3.4585)], (31.769286826103926, 31.76928682610393)),
        ("exp", [(-(2.0**-53), -(2.0**-53))], (0.9999999999999999, 1.0)),
        ("sin", [(-3.141592653589793, 0.0)], (-1.0, 0.0)),
        ("sin", [(2.0**1000, 2.0**1000)], (-0.15920170308624244, -0.15920170308624244)),
        ("sin", [(1e22, 1e22)], (-0.8522008497671888, -0.8522008497671888)),
        ("sin", [(1.7e9, 1.7e9)], (0.9992359103362586, 0.9992359103362586)),
        ("tan", [(float.fromhex("-0x1.921fb54442d19p+0"), 1.178)], mpfr.ENTIRE),
        ("atan2", [(-2.0, 0.0), (-2.0, 1.0)], (-PI_ABOVE, PI_ABOVE)),
        ("atanh", [(1.0, 1.0)], None),
    ],
)
def test_cases_that_have_broken_other_libraries(name, operands, inside):
    assert mpfr.excess(enclose(name, *operands), inside) >= 0


def test_the_tables_are_current():
    generator = runpy.run_path(str(CHECKOUT / "tools" / "elementary_tables.py"))
    assert (CHECKOUT / "ogcore" / "operations" / "families" / "tables.h").read_text() == generator["header"]() + "\n"


@pytest.mark.parametrize("lanes", ["1", "4", "8"])
@pytest.mark.parametrize("formula", [*ELEMENTARY, *OF_TWO, "pow", *(-9, -4, -1, 7, 9, 50)])
def test_a_batch_gives_the_same_bits(formula, lanes, monkeypatch):
    """Ordinary and special operands share a vector here, so that each lane meets the branches of the others."""
    monkeypatch.setenv("OGCORE_LANES", lanes)
    rng = random.Random(1)
    rows = [(arguments.interval(rng), arguments.interval(rng)) for _ in range(400)]
    x, y = og.variables("x y")
    if isinstance(formula, int):
        expr, expected = x**formula, [enclose("integer_power", a, formula) for a, _ in rows]
    elif formula in ELEMENTARY:
        expr, expected = operation(formula)(x), [enclose(formula, a) for a, _ in rows]
    else:
        expr, expected = operation(formula)(x, y), [enclose(formula, a, b) for a, b in rows]
    found = og.Function(expr, variables=["x", "y"]).enclose_many(np.array(rows), method="natural")
    assert [None if math.isnan(lo) else (lo, hi) for lo, hi in found.tolist()] == expected
