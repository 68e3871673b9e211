"""One Pyomo constraint as a contractor on its own variables."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ogcore.contractors._mohc import Mohc
from ogcore.expression._expr import Constraint, Expr
from ogcore.interop._pyomo_expressions import INFINITY, MINUS_INFINITY, Converter, local_names
from ogcore.interop._pyomo_operations import constant, fixed_value, relational
from ogcore.interop._pyomo_variables import Side
from ogcore.model._function import Function, functions_of
from ogcore.model._system import assemble
from ogcore.values._interval_type import Interval

_WHOLE_LINE = np.array([[-math.inf, math.inf]])


class Row:
    """A constraint, with its `free` and `fixed` Pyomo variables. A box has one side for each free one."""

    __slots__ = ("source", "free", "fixed", "unknown", "_tolerance", "_parts", "_functions", "_exact", "_relaxed")

    def __init__(self, source: Any, feasibility_tol: float) -> None:
        converter = Converter()
        self._parts = _parts(source.expr, converter)
        self.source, self.free, self.fixed = source, converter.free, converter.fixed
        self.unknown = converter.unknown
        self._tolerance = feasibility_tol
        self._exact = self._contractor(_joined(self._parts))
        self._relaxed: Mohc | None = None
        self._functions: tuple[Function, ...] | None = None

    def contract(self, box: Sequence[Side], relaxed: bool) -> list[list[float]] | None:
        """What is left of the box, or None. With `relaxed`, the constraint may be missed by the tolerance."""
        contractor = self._exact
        if relaxed:
            if self._relaxed is None:
                slack = constant(Interval(-self._tolerance, self._tolerance))
                parts = [Constraint(part.expr + slack, part.relation) for part in contractor.system.constraints]
                self._relaxed = self._contractor(parts)
            contractor = self._relaxed
        left = contractor.contract(box)
        return None if left is None else left.tolist()

    def holds_where_defined(self, box: Sequence[Side]) -> bool:
        """True only if no point of the box misses the constraint by more than the tolerance."""
        if self._functions is None:
            self._functions = functions_of([part.expr for part in self._parts], local_names(len(box)))
        for function, part in zip(self._functions, self._parts, strict=True):
            excess = function.enclose(box)
            if not (excess.mag if part.relation == "==" else excess.hi) <= self._tolerance:
                return False
        return True

    def is_defined(self, box: Sequence[Side]) -> bool:
        """True only if the constraint is proved defined on the whole box."""
        return all(function.is_continuous(box) for function in self._exact.system.functions)

    def _contractor(self, parts: list[Constraint]) -> Mohc:
        count = len(self.free)
        return Mohc(assemble(local_names(count), _WHOLE_LINE.repeat(count, 0), parts, None))


def _parts(relation: Any, converter: Converter) -> list[Constraint]:
    """Differences that must be 0, or at most 0. A ranged constraint has two."""
    sides = [None if side is None else converter.convert(side) for side in relation.args]
    is_equation = isinstance(relation, relational.EqualityExpression)
    parts = []
    for left, right in pairwise(sides):
        if left is None or right is None or (not is_equation and (left is MINUS_INFINITY or right is INFINITY)):
            continue
        is_impossible = left is INFINITY or left is MINUS_INFINITY or right is INFINITY or right is MINUS_INFINITY
        difference = INFINITY if is_impossible else Expr("sub", (left, right))
        parts.append(Constraint(difference, "==" if is_equation else "<="))
    return parts


def _joined(parts: list[Constraint]) -> list[Constraint]:
    """lo <= body <= hi as body - [lo, hi] = 0, if the limits are fixed. One at a time, they cannot cut off a pole."""
    if len(parts) < 2 or any(part.expr is INFINITY for part in parts):
        return parts
    (below, body), (_, above) = (part.expr.args for part in parts)
    lo, hi = fixed_value(below), fixed_value(above)
    if lo is None or hi is None or not lo.lo <= hi.hi:
        return parts
    return [Constraint(Expr("sub", (body, constant(Interval(lo.lo, hi.hi)))), "==")]
