"""Pyomo constraints as contractors: each on its own variables, and together those that share a sub-expression."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ogcore.contractors._hc4 import HC4
from ogcore.contractors._lifting import sharing_constraints
from ogcore.contractors._mohc import Mohc
from ogcore.contractors._problem import Problem
from ogcore.expression._expr import Constraint, Expr
from ogcore.interop._pyomo_expressions import INFINITY, MINUS_INFINITY, Converter
from ogcore.interop._pyomo_operations import constant, fixed_value, relational
from ogcore.interop._pyomo_variables import Side
from ogcore.model._function import Function, functions_of
from ogcore.model._system import System, assemble
from ogcore.values._interval_type import Interval

_WHOLE_LINE = np.array([[-math.inf, math.inf]])


class Row:
    """A constraint, with its `free` and `fixed` Pyomo variables. A box has one side for each free one."""

    __slots__ = (
        *("source", "free", "names", "fixed", "unknown"),
        *("_tolerance", "_parts", "_functions", "_exact", "_relaxed"),
    )

    def __init__(self, source: Any, feasibility_tol: float, known: dict[int, Expr]) -> None:
        converter = Converter(known=known)
        self._parts = _parts(source.expr, converter)
        self.source, self.free, self.fixed = source, converter.free, converter.fixed
        self.names, self.unknown = tuple(converter.names), converter.unknown
        self._tolerance = feasibility_tol
        self._exact = self._contractor(_joined(self._parts))
        self._relaxed: Mohc | None = None
        self._functions: tuple[Function, ...] | None = None

    def constraints(self, relaxed: bool) -> Sequence[Constraint]:
        """With `relaxed`, each may be missed by the tolerance."""
        exact = self._exact.system.constraints
        if not relaxed:
            return exact
        slack = constant(Interval(-self._tolerance, self._tolerance))
        return [Constraint(part.expr + slack, part.relation) for part in exact]

    def contract(self, box: Sequence[Side], relaxed: bool) -> list[list[float]] | None:
        """What is left of the box, or None. With `relaxed`, the constraint may be missed by the tolerance."""
        if relaxed and self._relaxed is None:
            self._relaxed = self._contractor(self.constraints(relaxed))
        left = (self._relaxed if relaxed and self._relaxed else self._exact).contract(box)
        return None if left is None else left.tolist()

    def holds_where_defined(self, box: Sequence[Side]) -> bool:
        """True only if no point of the box misses the constraint by more than the tolerance."""
        if self._functions is None:
            self._functions = functions_of([part.expr for part in self._parts], self.names)
        for function, part in zip(self._functions, self._parts, strict=True):
            excess = function.enclose(box)
            if not (excess.mag if part.relation == "==" else excess.hi) <= self._tolerance:
                return False
        return True

    def is_defined(self, box: Sequence[Side]) -> bool:
        """True only if the constraint is proved defined on the whole box."""
        return all(function.is_continuous(box) for function in self._exact.system.functions)

    def _contractor(self, parts: Sequence[Constraint]) -> Mohc:
        """From a Problem, which spares it the search for shared sub-expressions: that is made once, for all rows."""
        return Mohc(Problem(_unbounded(self.names, parts)))


def shared_contractor(rows: Sequence[Row], relaxed: bool) -> HC4 | None:
    """For the rows that hold a sub-expression which occurs elsewhere too, so that a bound on it serves there."""
    parts = [(part, row) for row in rows if row.names for part in row.constraints(relaxed)]

    def system_of(chosen: Sequence[tuple[Constraint, Row]]) -> System:
        names = dict.fromkeys(name for _, row in chosen for name in row.names)
        return _unbounded(tuple(names), [part for part, _ in chosen])

    sharing = sharing_constraints(system_of(parts)) if parts else []
    return HC4(system_of([parts[index] for index in sharing])) if sharing else None


def _unbounded(names: tuple[str, ...], parts: Sequence[Constraint]) -> System:
    return assemble(names, _WHOLE_LINE.repeat(len(names), 0), parts, None)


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
