"""Rigorous interval enclosures by occurrence grouping, and a solver built on them."""

from ogcore import _compiled  # noqa: F401  (first, to explain an import of uncompiled sources)
from ogcore._errors import Interrupted, ParseError
from ogcore._expr import Expr, variables
from ogcore._function import Function
from ogcore._grouping import Grouping, occurrence_grouping
from ogcore._include import get_include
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
from ogcore.search import ExecutorError, Result, solve
from ogcore.solver._acid import ACID
from ogcore.solver._box_consistency import BoxConsistency
from ogcore.solver._contractor import Contractor
from ogcore.solver._hc4 import HC4
from ogcore.solver._mohc import Mohc
from ogcore.solver._newton import Newton
from ogcore.solver._three_bcid import ThreeBCID

__all__ = [
    "ACID",
    "BoxConsistency",
    "Contractor",
    "ExecutorError",
    "Expr",
    "Function",
    "Grouping",
    "HC4",
    "Interrupted",
    "Interval",
    "METHODS",
    "Mohc",
    "Newton",
    "ParseError",
    "Range",
    "Result",
    "System",
    "ThreeBCID",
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
    "get_include",
    "log",
    "maximum",
    "minimum",
    "occurrence_grouping",
    "pi",
    "read",
    "sign",
    "sin",
    "sinh",
    "solve",
    "sqrt",
    "tan",
    "tanh",
    "variables",
]
