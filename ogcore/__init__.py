"""Rigorous interval enclosures by occurrence grouping, and a solver built on them."""

from ogcore import _compiled  # noqa: F401  (first, to explain an import of uncompiled sources)
from ogcore._errors import Interrupted, ParseError
from ogcore._former_paths import keep_resolving as _keep_resolving
from ogcore._include import get_include
from ogcore.contractors import _pickles  # noqa: F401  (it registers the stored forms)
from ogcore.contractors._acid import ACID
from ogcore.contractors._box_consistency import BoxConsistency
from ogcore.contractors._contractor import Contractor
from ogcore.contractors._hc4 import HC4
from ogcore.contractors._mohc import Mohc
from ogcore.contractors._newton import Newton
from ogcore.contractors._three_bcid import ThreeBCID
from ogcore.enclosure._grouping import Grouping, occurrence_grouping
from ogcore.enclosure._method_codes import METHODS
from ogcore.enclosure._range import Range
from ogcore.expression import _math
from ogcore.expression._expr import Constraint, Expr
from ogcore.expression._math import *  # noqa: F403
from ogcore.expression._variables import variables
from ogcore.formats import bounds as _bounds  # noqa: F401  (it lets a box hold constant expressions)
from ogcore.machine._publishing import publish as _publish
from ogcore.model._differentiation import diff
from ogcore.model._function import Function
from ogcore.model._system import System, read
from ogcore.model._vector_function import VectorFunction
from ogcore.search import ExecutorError, Result, solve
from ogcore.search.minimum import Optimum, maximize, minimize
from ogcore.search.roots import roots
from ogcore.values._array import IntervalArray
from ogcore.values._interval_type import Interval

__all__ = [
    "ACID",
    "BoxConsistency",
    "Constraint",
    "Contractor",
    "ExecutorError",
    "Expr",
    "Function",
    "Grouping",
    "HC4",
    "Interrupted",
    "Interval",
    "IntervalArray",
    "METHODS",
    "Mohc",
    "Newton",
    "Optimum",
    "ParseError",
    "Range",
    "Result",
    "System",
    "ThreeBCID",
    "VectorFunction",
    "diff",
    "get_include",
    "maximize",
    "minimize",
    "occurrence_grouping",
    "read",
    "roots",
    "solve",
    "variables",
]
__all__ += _math.__all__

for _name in __all__:
    _publish(globals()[_name])
_keep_resolving(globals())
