"""Rigorous interval enclosures by occurrence grouping, and a solver built on them."""

from ogcore import _compiled  # noqa: F401  (first, to explain an import of uncompiled sources)
from ogcore._errors import Interrupted, ParseError
from ogcore._expr import Expr, variables
from ogcore._function import Function
from ogcore._grouping import Grouping, occurrence_grouping
from ogcore._interval_type import Interval
from ogcore._math import (
    acos,
    acosh,
    asin,
    asinh,
    atan,
    atan2,
    atanh,
    ceil,
    chi,
    cos,
    cosh,
    exp,
    floor,
    log,
    maximum,
    minimum,
    pi,
    sign,
    sin,
    sinh,
    sqrt,
    tan,
    tanh,
)
from ogcore._methods import METHODS
from ogcore._range import Range
from ogcore._system import System, read

__all__ = [
    "Expr",
    "Function",
    "Grouping",
    "Interrupted",
    "Interval",
    "METHODS",
    "ParseError",
    "Range",
    "System",
    "acos",
    "acosh",
    "asin",
    "asinh",
    "atan",
    "atan2",
    "atanh",
    "ceil",
    "chi",
    "cos",
    "cosh",
    "exp",
    "floor",
    "log",
    "maximum",
    "minimum",
    "occurrence_grouping",
    "pi",
    "read",
    "sign",
    "sin",
    "sinh",
    "sqrt",
    "tan",
    "tanh",
    "variables",
]
