"""Jumps that lie between a bound as it was meant and its outward rounding, or on an open end.

floor(x) is 1 at the double above 0.99999999999999999999, and no splitting parts that double from the domain. So near
each such bound, a step function is clamped to the values that it takes within the bounds. That changes nothing there.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ogcore.expression._closed_forms import with_exact_values
from ogcore.expression._expr import Expr, as_expr, build, postorder, rational, rebuild, variable
from ogcore.formats.domain import Domain
from ogcore.machine._deadline import spend
from ogcore.model._function import Function
from ogcore.operations._table import STEPS
from ogcore.values._interval_type import Interval

REACH = 2**-30  # of the size of a bound. Further in, enclosures tell the sides of a jump apart.
MOST_WORK = 3000  # nodes of the steps' operands, counted for each bound at which they are examined


class Limit(NamedTuple):
    """The least or the greatest value of a step function in a region."""

    value: float
    is_sharper: bool  # than the outer box allows
    corner: tuple[int, ...]  # places of the bounds at which it may be reached, unless the doubles beside them do


class Jumps:
    """`roots` equal those that were given, within the bounds. `corners` are where a value may be hidden from doubles.

    The caller must be in the default mode.
    """

    def __init__(self, roots: Sequence[Expr], variables: Sequence[str], domain: Domain) -> None:
        self.roots = list(roots)
        self.corners: dict[tuple[int, ...], None] = {}
        self._variables, self._domain, self._work = variables, domain, 0
        self._ends = {place: end for place, end in domain.ends.items() if end.value.known is not None}
        if not self._ends:
            return
        nodes = postorder(*roots)
        if not any(node.op in STEPS for node in nodes):
            return
        self._places = {name: place for place, name in enumerate(variables)}
        new: dict[int, Expr] = {}
        for node in nodes:
            spend(1)
            made = node
            if not new.keys().isdisjoint(map(id, node.args)):
                made = rebuild(node, [new.get(id(operand), operand) for operand in node.args])
            if made.op in STEPS and self._work < MOST_WORK:
                made = self._clamped(made)
            if made is not node:
                new[id(node)] = made
        self.roots = [new.get(id(root), root) for root in roots]

    def _clamped(self, node: Expr) -> Expr:
        """chi counts as a step, since it chooses by the sign of its first operand."""
        operand, op = node.args[0], "sign" if node.op == "chi" else node.op
        below = postorder(operand)
        names = sorted({leaf.value for leaf in below if leaf.op == "variable"})
        places = [place for name in names for k in (0, 1) if (place := 2 * self._places[name] + k) in self._ends]
        self._work += len(below) + len(places) * (len(below) + 10)
        if not places or self._work > MOST_WORK:
            return node
        function = Function(operand, names)
        step = plain = build(op, operand) if node.op == "chi" else node
        whole = {name: Interval(*self._domain.outer[self._places[name]]) for name in names}
        for place in places:
            spend(10 * len(below))
            name, near = self._variables[place // 2], self._near(place)
            region = whole | {name: near}
            if not function.is_continuous(region):
                continue
            least, most = (self._limit(op, function, region, way, node.op == "chi") for way in (1, -1))
            self.corners.update(dict.fromkeys(limit.corner for limit in (least, most) if place in limit.corner))
            if least.is_sharper or most.is_sharper:
                beyond = near.lo - variable(name) if place % 2 else variable(name) - near.hi
                clamped = _between(step, least, most)
                step = clamped if near == whole[name] else build("chi", beyond, clamped, step)
        if step is plain:
            return node
        return build("chi", step, *node.args[1:]) if node.op == "chi" else step

    def _near(self, place: int) -> Interval:
        """The part of the outer side from this end of it to a little within the bound."""
        side, end = Interval(*self._domain.outer[place // 2]), self._ends[place].enclosure
        around = end + Interval(-REACH, REACH) * max(end.mig, REACH)
        return side & (Interval(around.lo, math.inf) if place % 2 else Interval(-math.inf, around.hi))

    def _limit(self, op: str, function: Function, region: dict[str, Interval], way: int, is_test: bool) -> Limit:
        """The least value if `way` is 1, and the greatest if it is -1. The function g is continuous on the region.

        Move each variable in which way*g is monotonic to the bound at which that is least. It does not rise on the way,
        and it falls if a slope is not 0 and its bound is open. So the exact value there says on which side of a jump g
        is, at all points of the region that are within the bounds.
        """
        sides, corner, is_strict = dict(region), {}, False
        for name, slope in zip(region, function.gradient(region), strict=True):
            rise, side = way * slope, region[name]
            if not (rise.lo >= 0 or rise.hi <= 0):
                continue
            place, edge = (2 * self._places[name], side.lo) if rise.lo >= 0 else (2 * self._places[name] + 1, side.hi)
            if math.isinf(edge):
                continue
            sides[name] = Interval(edge)
            if edge == self._domain.outer.flat[place] and (end := self._domain.end(place)).value.known is not None:
                sides[name] |= end.enclosure & side
                corner[name], is_strict = place, is_strict or (end.is_open and rise.mig > 0)
        found = way * function.enclose(sides)
        if not abs(found.lo) < 2**52:
            return Limit(-way * math.inf, False, ())
        rounded = _step(op, way * Fraction(found.lo))
        jump = 0 if op == "sign" else math.ceil(found.lo)
        if self._ends.keys().isdisjoint(corner.values()) or jump not in found:
            return Limit(rounded, False, ())
        values = {name: as_expr(side.lo) for name, side in sides.items() if side.lo == side.hi}
        values |= {name: self._domain.end(place).value for name, place in corner.items()}
        (excess,) = with_exact_values([way * function.expr - jump], values)
        exact = rational(excess)
        least = Function(excess, list(region)).enclose(region).lo if exact is None else exact
        value = rounded
        if least >= 0:
            value = _step(op, way * (jump + Fraction(least > 0 or is_strict, 2)))
        is_sharper = (value > 0) != (rounded > 0) if is_test else value != rounded
        doubles = {name: self._domain.inner.flat[place] for name, place in corner.items()}
        if all(map(math.isfinite, doubles.values())):
            beside = function.enclose(sides | doubles)
            if beside.mag < math.inf and all(_step(op, Fraction(end)) == value for end in beside):
                return Limit(value, is_sharper, ())
        return Limit(value, is_sharper, tuple(corner.values()))


def _between(step: Expr, least: Limit, most: Limit) -> Expr:
    if least.value == most.value:
        return as_expr(least.value)
    step = build("maximum", step, as_expr(least.value)) if least.is_sharper else step
    return build("minimum", step, as_expr(most.value)) if most.is_sharper else step


def _step(op: str, x: Fraction) -> int:
    return math.floor(x) if op == "floor" else math.ceil(x) if op == "ceil" else (x > 0) - (x < 0)
