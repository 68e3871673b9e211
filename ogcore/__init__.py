"""Rigorous interval enclosures by occurrence grouping, and a solver built on them."""

from ogcore import _compiled  # noqa: F401  (first, to explain an import of uncompiled sources)
from ogcore._errors import Interrupted, ParseError
from ogcore._include import get_include
from ogcore.contractors._acid import ACID
from ogcore.contractors._box_consistency import BoxConsistency
from ogcore.contractors._contractor import Contractor
from ogcore.contractors._hc4 import HC4
from ogcore.contractors._mohc import Mohc
from ogcore.contractors._newton import Newton
from ogcore.contractors._three_bcid import ThreeBCID
from ogcore.enclosure._grouping import Grouping, occurrence_grouping
from ogcore.enclosure._methods import METHODS
from ogcore.enclosure._range import Range
from ogcore.expression._expr import Expr, variables
from ogcore.expression._math import (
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
from ogcore.model._function import Function
from ogcore.model._system import System, read
from ogcore.search import ExecutorError, Result, solve
from ogcore.values._interval_type import Interval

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
