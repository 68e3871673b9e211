"""Interval as a Python object: operators, comparisons, NumPy and pickles."""

import copy
import math
import operator
import pickle
import random
import struct
import sys
import zlib
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from ogcore import Interval
from ogcore.values._interval_type import apply
from support.modes import bits

INF = math.inf
LARGEST = sys.float_info.max
EMPTY = Interval.empty()
SAMPLES = [
    Interval(1) / 3,
    Interval(-5e-324, LARGEST),
    Interval(0, INF),
    Interval(-INF, -0.0),
    Interval.entire(),
    EMPTY,
]


def test_one_third():
    assert tuple(Interval(1) / 3) == (0.3333333333333333, 0.33333333333333337)


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.truediv])
def test_operators_are_tightest_with_a_number_on_either_side(operation):
    rng = random.Random(1)
    for _ in range(500):
        a, b = (rng.uniform(-1, 1) * 10.0 ** rng.randint(-160, 160) for _ in range(2))
        tightest = Interval(operation(Fraction(a), Fraction(b)))
        assert operation(Interval(a), Interval(b)) == tightest
        assert operation(Interval(a), b) == tightest
        assert operation(a, Interval(b)) == tightest
        assert operation(np.float64(a), Interval(b)) == tightest


@pytest.mark.parametrize(
    "number", [2**53 + 1, np.int64(2**53 + 1), Fraction(1, 3), Decimal("0.1"), np.longdouble(1) / 3]
)
def test_an_operand_that_is_no_double_is_enclosed(number):
    assert Interval(0) + number == number + Interval(0) == Interval(number)


@pytest.mark.parametrize("number", [math.nan, INF, -INF, np.float32("nan"), Decimal("Infinity")])
def test_an_operand_must_be_real(number):
    with pytest.raises(ValueError):
        Interval(1) * number
    assert number not in Interval.entire()
    assert Interval.entire() != number


def test_strangers_get_their_turn():
    class Stranger:
        __radd__ = __rpow__ = __eq__ = __gt__ = lambda self, other: "mine"

    x = Interval(1)
    assert [x + Stranger(), x ** Stranger(), x == Stranger(), x < Stranger()] == ["mine"] * 4
    for other in ("1", None, 1j, (1, 2)):
        with pytest.raises(TypeError):
            x + other


def test_sets():
    assert Interval(0, 2) & Interval(1, 3) == Interval(1, 2)
    assert (Interval(0, 1) & 2).is_empty
    assert 3 | Interval(0, 1) == Interval(0, 3)
    assert EMPTY | Interval(1) == Interval(1) | EMPTY == Interval(1)
    assert abs(Interval(-3, 2)) == Interval(0, 3)
    assert -Interval(-3, 2) == +Interval(-2, 3)
    assert 1 / Interval(0, 1) == Interval(1, INF)


def test_membership_is_exact():
    assert Fraction(1, 10) in Interval("0.1") and "0.1" in Interval("0.1")
    assert Fraction(1, 10) not in Interval(0.1)
    assert 2**53 + 1 not in Interval(0, 2**53)
    assert 10**400 in Interval(0, INF)
    assert Interval(1, 2) in Interval(1, 3) and Interval(0, 2) not in Interval(1, 3)
    assert EMPTY in EMPTY and EMPTY in Interval(1) and 0 not in EMPTY


@pytest.mark.parametrize(
    ("x", "mid", "width", "mag", "mig"),
    [
        (Interval(-3, 1), -1, 4, 3, 0),
        (Interval(-3, -1), -2, 2, 3, 1),
        (Interval(-1e-30, 1), 0.5, 1.0000000000000002, 1, 0),
        (Interval(1, 1.0000000000000002), 1, 2.0**-52, 1.0000000000000002, 1),
        (Interval(5e-324), 5e-324, 0, 5e-324, 5e-324),
        (Interval(LARGEST), LARGEST, 0, LARGEST, LARGEST),
        (Interval(-LARGEST, LARGEST), 0, INF, LARGEST, 0),
        (Interval(1, INF), LARGEST, INF, INF, 1),
        (Interval(-INF, 1), -LARGEST, INF, INF, 0),
        (Interval.entire(), 0, INF, INF, 0),
    ],
)
def test_measures(x, mid, width, mag, mig):
    assert bits([x.mid, x.width, x.mag, x.mig]) == bits([mid, width, mag, mig])


def test_the_empty_set_has_no_measures():
    assert bits([*EMPTY, EMPTY.mid, EMPTY.width, EMPTY.mag, EMPTY.mig]) == bits([math.nan] * 6)
    assert EMPTY.is_empty is True and Interval(0).is_empty is False


def test_equal_things_hash_alike():
    for a, b in [(Interval(-0.0), Interval(1) - 1), (EMPTY, Interval(1) & 2), (Interval(3), 3), (Interval(0.5), 0.5)]:
        assert a == b and b == a and (a != b) is False and hash(a) == hash(b)
    assert len({Interval(0, 1), Interval(0, 1), Interval(0, 2), EMPTY}) == 3
    assert Interval("0.1") != Fraction(1, 10) and Interval(0, 1) != 0 and Interval(0) != EMPTY


@pytest.mark.parametrize("other", [Interval(0.5), 0.5, 2, np.float64(2), Fraction(1, 2)])
@pytest.mark.parametrize("comparison", [operator.lt, operator.le, operator.gt, operator.ge, min, max])
def test_there_is_no_order(comparison, other):
    with pytest.raises(TypeError):
        comparison(Interval(0, 1), other)
    with pytest.raises(TypeError):
        comparison(other, Interval(0, 1))


@pytest.mark.parametrize("conversion", [bool, float, int, round, math.sin, math.floor])
def test_there_is_no_single_value(conversion):
    with pytest.raises(TypeError):
        conversion(Interval(1))


@pytest.mark.parametrize("two", [2, 2.0, Fraction(4, 2), Decimal("2.00"), np.int8(2), np.float32(2)])
def test_a_constant_integer_exponent_allows_any_base(two):
    assert Interval(-3, -1) ** two == Interval(1, 9)


def test_any_other_exponent_needs_a_positive_base():
    assert (Interval(-3, -1) ** Interval(2)).is_empty
    assert (Interval(-3, -1) ** (2 + Fraction(1, 10**30))).is_empty
    assert (Interval(-3, -1) ** Decimal("2.000000000000000000000001")).is_empty
    assert ((-2) ** Interval(2)).is_empty
    assert Interval(0, 2) in Interval(-1, 4) ** 0.5 in Interval(0, 2.000001)
    assert Interval(2, 8) in 2 ** Interval(1, 3) in Interval(1.999999, 8.000001)


def test_a_fraction_as_base_is_not_rounded_first():
    base = 1 + Fraction(1, 10**17)
    assert base**1000 in base ** Interval(1000)


def test_zero_and_negative_exponents():
    assert Interval(-1, 1) ** 0 == Interval(0) ** 0 == Interval(1)
    assert Interval(-2, -1) ** -3 == Interval(-1, -0.125)
    assert (EMPTY**0).is_empty and (Interval(0) ** -1).is_empty


@pytest.mark.parametrize("even", [2**53, 2**53 + 2, 2**80, 10**400])
def test_huge_exponents_keep_their_parity(even):
    assert 1 in Interval(-1) ** even in Interval(0.5, 2)
    assert -1 in Interval(-1) ** (even + 1) in Interval(-2, -0.5)
    assert -1 in Interval(-1) ** -(even + 1) in Interval(-2, -0.5)
    assert Interval(-2, 2) ** (even + 1) == Interval.entire()
    assert Interval(-5e-324, 0) in Interval(-0.5) ** (even + 1) in Interval(-1e-300, 0)
    assert (Interval(0) ** -even).is_empty


def test_an_exponent_too_long_to_write_out():
    assert 1 in Interval(-1) ** Decimal("1e999999999") in Interval(0.5, 2)
    assert (Interval(-1) ** Decimal("1e-999999999")).is_empty


@pytest.mark.parametrize("name", ["sqrt", "exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "sign", "floor"])
def test_numpy_functions(name):
    assert getattr(np, name)(Interval(0.25, 0.5)) == apply(name, (0.25, 0.5))


@pytest.mark.parametrize("name", ["sin", "cos", "tan", "sinh", "cosh", "tanh"])
def test_numpy_inverse_functions(name):
    assert getattr(np, "arc" + name)(Interval(0.25, 1.5)) == apply("a" + name, (0.25, 1.5))


def test_numpy_operators():
    x = Interval(-1, 2)
    assert np.square(x) == np.power(x, np.int64(2)) == Interval(0, 4)
    assert np.minimum(x, 1) == Interval(-1, 1) and np.maximum(np.float32(1), x) == Interval(1, 2)
    assert np.abs(x) == Interval(0, 2) and np.reciprocal(Interval(2, 4)) == Interval(0.25, 0.5)
    assert math.pi / 2 in np.arctan2(Interval(1), 0)
    assert list(np.array([1, 2**53 + 1]) * Interval(1)) == [Interval(1), Interval(2**53 + 1)]
    assert np.array([x, x]).sum() == Interval(-2, 4)
    with pytest.raises(TypeError):
        np.isnan(x)


@pytest.mark.parametrize("x", SAMPLES)
def test_copies_have_the_same_bits(x):
    copies = [pickle.loads(pickle.dumps(x, protocol)) for protocol in range(pickle.HIGHEST_PROTOCOL + 1)]
    copies += [copy.copy(x), copy.deepcopy(x), Interval(x), eval(repr(x), {"Interval": Interval})]
    assert {bits(other) for other in copies} == {bits(x)}


def test_a_stored_pickle_of_format_1():
    stored = bytes.fromhex(
        "8002636f67636f72652e5f696e74657276616c5f747970650a5f756e7069636b6c650a71004b01635f636f646563730a656e636f64650a71015812000000555555555555c3953f565555555555c3953f710258060000006c6174696e3171038671045271054a7ad8b0238771065271072e"
    )
    assert pickle.loads(stored) == Interval(1) / 3


def test_damaged_and_newer_pickles_are_refused():
    restore, (version, data, checksum) = Interval(1, 2).__reduce__()
    with pytest.raises(ValueError, match="newer"):
        restore(version + 1, "some", "other", "fields")
    for fields in [
        (0, data, checksum),
        (version, b"\1" + data[1:], checksum),
        (version, data[:8], checksum),
        (version,),
    ]:
        with pytest.raises(ValueError, match="damaged"):
            restore(*fields)
    for ends in [(2, 1), (math.nan, 1), (INF, INF)]:
        forged = struct.pack("<dd", *ends)
        with pytest.raises(ValueError):
            restore(version, forged, zlib.crc32(forged))
