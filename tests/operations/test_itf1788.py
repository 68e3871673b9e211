"""Every forward vector of ITF1788."""

import pytest

from support import itf1788, mpfr
from support.operations import enclose

TIGHTEST = [
    *("add", "sub", "mul", "div", "neg", "recip", "sqr", "sqrt", "abs"),
    *("min", "max", "sign", "floor", "ceil", "intersection", "convexHull"),
]
ELEMENTARY = [
    *("exp", "log", "pow", "pown", "sin", "cos", "tan", "asin", "acos", "atan", "atan2"),
    *("sinh", "cosh", "tanh", "asinh", "acosh", "atanh"),
]
OUR_NAMES = {"min": "minimum", "max": "maximum", "convexHull": "hull", "pown": "integer_power"}


def test_no_forward_operation_is_left_out():
    assert {name for name in itf1788.operations() if "Rev" not in name} == {*TIGHTEST, *ELEMENTARY}


@pytest.mark.parametrize("operation", TIGHTEST)
def test_tightest(operation):
    for operands, expected in itf1788.vectors(operation):
        assert enclose(OUR_NAMES.get(operation, operation), *operands) == expected, operands


@pytest.mark.parametrize("operation", ELEMENTARY)
def test_contained_and_close(operation):
    name = OUR_NAMES.get(operation, operation)
    for operands, expected in itf1788.vectors(operation):
        assert mpfr.excess(enclose(name, *operands), expected) <= mpfr.allowed_excess(name, *operands), operands


@pytest.mark.parametrize("operation", ELEMENTARY)
def test_the_oracle_of_the_other_tests_agrees(operation):
    for operands, expected in itf1788.vectors(operation):
        assert mpfr.tightest(OUR_NAMES.get(operation, operation), *operands) == expected, operands
