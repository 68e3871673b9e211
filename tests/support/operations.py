"""The operations on og.Interval by name, on the pairs of floats that the oracles use."""

import operator

import ogcore as og
from ogcore.expression._calls import one_argument, two_arguments
from ogcore.operations._table import OPERATIONS
from support.mpfr import bounds_of

OPERATORS = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "neg": operator.neg,
    "abs": abs,
    "recip": lambda x: 1 / x,
    "sqr": lambda x: x**2,
    "pow": operator.pow,
    "integer_power": operator.pow,
    "intersection": operator.and_,
    "hull": operator.or_,
}


def function_named(name):
    """The public function, or its like for an internal operation."""
    row = OPERATIONS[name]
    return getattr(og, name) if row.doc or name == "chi" else (one_argument, two_arguments)[row.arity - 1](name, "")


def enclose(name, *operands):
    """An operand is a pair, None for the empty interval, or an int exponent."""
    function = OPERATORS.get(name) or function_named(name)
    return bounds_of(function(*map(_operand, operands)))


def _operand(value):
    if value is None:
        return og.Interval.empty()
    return value if isinstance(value, int) else og.Interval(*value)
