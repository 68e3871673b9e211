"""Printed bounds lie outside the true ones."""

import math
import random
import struct
import sys
from fractions import Fraction

import pytest

from ogcore import Interval


def doubles():
    rng = random.Random(3)
    patterns = [struct.unpack("<d", rng.randbytes(8))[0] for _ in range(300)]
    edges = [0.0, 5e-324, 2.0**-1022, sys.float_info.max, 0.1, 1e23, 9.9999999, 2.0**53, 1e16, 0.0001]
    return (
        [a for a in patterns if math.isfinite(a)]
        + [rng.uniform(-9, 9) for _ in range(300)]
        + edges
        + [-a for a in edges]
    )


def test_str_is_outward_and_reads_back_to_the_same_doubles():
    for a in doubles():
        lo, hi = str(Interval(a))[1:-1].split(", ")
        assert Fraction(lo) <= a <= Fraction(hi)
        assert float(lo) == a == float(hi)


@pytest.mark.parametrize("spec", [".0f", ".3f", "f", ".0e", ".5E", ".1g", "+.17g", ".4"])
def test_formats_are_outward_and_one_bound_is_pythons_own(spec):
    for a in doubles():
        lo, hi = map(Fraction, format(Interval(a), spec)[1:-1].split(", "))
        assert lo <= a <= hi
        assert Fraction(format(a, spec)) in (lo, hi)


@pytest.mark.parametrize(
    ("x", "spec", "text"),
    [
        (Interval(-20, 16.125), "", "[-20, 16.125]"),
        (Interval("0.1"), "", "[0.09999999999999999, 0.10000000000000001]"),
        (Interval(-0.0, 1e22), "", "[0, 1e+22]"),
        (Interval.entire(), ".2f", "[-inf, inf]"),
        (Interval.empty(), ">9.2f", "  [empty]"),
        (Interval(1) / 3, ".3f", "[0.333, 0.334]"),
        (Interval(-1e-9), ".2f", "[-0.01, 0.00]"),
        (Interval(0, 9.999), ".2e", "[0.00e+00, 1.00e+01]"),
        (Interval(-1, 12345), "*^+19.2g", "**[-1, +1.3e+04]***"),
    ],
)
def test_text(x, spec, text):
    assert format(x, spec) == text


def test_repr():
    assert repr(Interval(-20, 16.125)) == "Interval(-20.0, 16.125)"


@pytest.mark.parametrize("spec", ["d", "08.2f", ".2%", "."])
def test_other_formats_are_refused(spec):
    with pytest.raises(ValueError, match="cannot format"):
        format(Interval(1), spec)
