"""Every kind of number gets its tightest enclosure."""

import decimal
import math
import random
import sys
from decimal import Decimal
from fractions import Fraction

import gmpy2
import numpy as np
import pytest

from ogcore import Interval
from ogcore.values._numbers import parity, read_bound

INF = math.inf
LARGEST = sys.float_info.max


def assert_tightest(bounds, exact):
    lo, hi = bounds
    assert lo == exact == hi or (lo < exact < hi and math.nextafter(lo, INF) == hi)


def test_random_decimals():
    rng = random.Random(2)
    for _ in range(3000):
        text = (
            f"{rng.choice('+-')}{rng.randrange(10 ** rng.randint(1, 25))}.{rng.randrange(100)}e{rng.randint(-350, 310)}"
        )
        exact = Fraction(text)
        for bounds in (read_bound(text), Interval(text), Interval(Decimal(text)), Interval(exact)):
            assert_tightest(bounds, exact)


@pytest.mark.parametrize(
    ("number", "exact"),
    [
        (0.1, Fraction(0.1)),
        (True, 1),
        (2**53, 2**53),
        (-(2**53) - 1, -(2**53) - 1),
        (2**64 + 1, 2**64 + 1),
        (2**1024 - 1, 2**1024 - 1),
        (np.int64(2**63 - 1), 2**63 - 1),
        (np.uint64(2**64 - 1), 2**64 - 1),
        (np.array(2**63 - 1), 2**63 - 1),
        (np.float32(0.1), Fraction(13421773, 2**27)),
        (np.float16(0.1), Fraction(819, 8192)),
        (np.longdouble(1) / 3, Fraction(*(np.longdouble(1) / 3).as_integer_ratio())),
        (gmpy2.mpq(1, 3), Fraction(1, 3)),
        (gmpy2.mpfr(2**70 + 1, 80), 2**70 + 1),
        ("1/3", Fraction(1, 3)),
        ("0x1.8p1", 3),
        ("-0x1.00000000000001p0", -1 - Fraction(1, 2**56)),
        (" \N{MINUS SIGN}.5E+1 ", -5),
        ("[5.]", 5),
    ],
)
def test_kinds_of_number(number, exact):
    assert_tightest(Interval(number), exact)


@pytest.mark.parametrize(
    ("text", "bounds"),
    [
        ("1e999999999", (LARGEST, INF)),
        ("-1e-999999999", (-5e-324, 0)),
        ("0e999999999999999999999999", (0, 0)),
        ("0x1p99999999999", (LARGEST, INF)),
        pytest.param("-1e" + "9" * 10_000, (-INF, -LARGEST), id="long exponent"),
        pytest.param("1." + "0" * 100_000 + "1", (1, 1.0000000000000002), id="long fraction"),
        pytest.param("0." + "0" * 100_000 + "1e100001", (1, 1), id="long and scaled"),
        ("[0.1, 0.2]", (0.09999999999999999, 0.2)),
        ("[-oo,+Inf]", (-INF, INF)),
        ("[entire]", (-INF, INF)),
    ],
)
def test_text(text, bounds):
    assert tuple(Interval(text)) == bounds


def test_two_bounds():
    assert (
        Interval("0.1", "0.3")
        == Interval(("0.1", Fraction(3, 10)))
        == Interval(0.09999999999999999, 0.30000000000000004)
    )
    assert Interval(-Interval("0.1"), Interval("0.1")) == Interval(-0.1, 0.1)
    assert Interval(-(10**5000), 10**5000) == Interval.entire()
    assert Interval("[empty]").is_empty


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((2, 1), "above"),
        ((0.1, "0.1"), "above"),
        ((2**53 + 1, 2**53), "above"),
        ((10**5000, 1), "above"),
        (("[0.10000000000000000002, 0.1]",), "above"),
        ((math.nan,), "NaN"),
        ((0, np.float32("nan")), "NaN"),
        ((Decimal("sNaN"),), "NaN"),
        (("nan",), "NaN"),
        ((INF,), "lower bound is inf"),
        ((-INF, "-inf"), "upper bound is -inf"),
        ((Interval.empty(), 1), "empty"),
        (((1, 2, 3),), "2 bounds"),
        *[
            ((text,), "cannot read")
            for text in ["", "0,1", "[1, 2", "[1, 2, 3]", "[]", "1e", "1/0", "0x", "1 2", "--1"]
        ],
    ],
)
def test_bad_values(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        Interval(*arguments)


@pytest.mark.parametrize("arguments", [(), (None,), (1, None), (1j,), (b"1",), ({1, 2},), (np.timedelta64(1, "s"),)])
def test_bad_types(arguments):
    with pytest.raises(TypeError):
        Interval(*arguments)


def test_the_decimal_context_does_not_matter():
    with decimal.localcontext(prec=2, Emax=5, Emin=-5, traps=[decimal.FloatOperation, decimal.Inexact]):
        assert str(Interval(1e-20, Decimal("1234567.1"))) == "[9.999999999999999e-21, 1234567.1000000001]"


@pytest.mark.parametrize("text", ["0", "0.00", "0.05", "3", "-30", "3.000", "31e-1", "310e-1", "3e1", "0.5", "1e-30"])
def test_parity_of_decimals(text):
    exact = Fraction(text)
    assert parity(Decimal(text)) == (exact % 2 if exact.denominator == 1 else None)
