"""The bounds of Pyomo variables: read, narrowed on our side, and written back."""

import math
from typing import Any, TypeAlias

from ogcore._errors import require
from ogcore.interop._pyomo_expressions import Converter
from ogcore.interop._pyomo_operations import fixed_value
from ogcore.values._interval_type import Interval

Infeasible: Any = require("pyomo.common.errors", "pyomo").InfeasibleConstraintException

Side: TypeAlias = tuple[float, float]
# As Pyomo gives them, with None for an infinite bound.
Bounds: TypeAlias = tuple[float | None, float | None]

_PLAIN = (float, int, type(None))


def as_bounds(lo: float, hi: float) -> Bounds:
    return None if lo == -math.inf else lo, None if hi == math.inf else hi


class Variable:
    """A variable that is not fixed. `side` starts as the doubles around its declared bounds, and only shrinks."""

    __slots__ = ("var", "declared", "side", "is_integer")

    def __init__(self, var: Any, feasibility_tol: float) -> None:
        self.var = var
        self.is_integer: bool = var.is_integer()
        self.declared = lo, hi = _declared_bounds(var)
        if lo > hi:
            if lo - hi > feasibility_tol:
                raise Infeasible(f"the lower bound of {var.name!r}, {lo}, is above its upper bound, {hi}")
            lo, hi = hi, lo
        enclosure = Interval(lo, hi)
        self.side: Side = (enclosure.lo, enclosure.hi)

    def round_inward(self, lo: float, hi: float, integer_tol: float) -> Side | None:
        """Whole bounds for a part of `side`, or None. One that passes an integer by `integer_tol` or less keeps it."""
        slack = min(integer_tol, 1.0)
        if lo > -math.inf:
            lo = float(max(math.ceil(lo - slack), math.floor(lo)))
        if hi < math.inf:
            hi = float(min(math.floor(hi + slack), math.ceil(hi)))
        if lo > hi:
            return None
        least, most = self.side
        return min(max(lo, least), most), max(min(hi, most), least)

    def write(self) -> Bounds:
        """Give `side` to the Pyomo variable, without loosening a declared bound that is not a double."""
        lo, hi = self.side
        if self.is_integer:
            lo, hi = (int(end) if end.is_integer() else end for end in self.side)
        bounds = as_bounds(max(self.declared[0], lo), min(self.declared[1], hi))
        if bounds[0] is not None:
            self.var.setlb(bounds[0])
        if bounds[1] is not None:
            self.var.setub(bounds[1])
        return bounds


def _declared_bounds(var: Any) -> Side:
    lo, hi = var.bounds
    # Those are rounded to nearest where a bound is an expression. `lower` and `upper` give the expression, but slowly.
    if lo is not None and type(getattr(var, "_lb", var)) not in _PLAIN:
        lo = _enclosure(var.lower).lo
    if hi is not None and type(getattr(var, "_ub", var)) not in _PLAIN:
        hi = _enclosure(var.upper).hi
    return -math.inf if lo is None else lo, math.inf if hi is None else hi


def _enclosure(bound: Any) -> Interval:
    enclosure = fixed_value(Converter().convert(bound))
    return Interval.entire() if enclosure is None or enclosure.is_empty else enclosure
