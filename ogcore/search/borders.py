"""What a search has proved in the outer box, reduced to what holds within the bounds as they were meant."""

import math
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ogcore.expression._closed_forms import is_surely_zero
from ogcore.expression._expr import PI_CONSTANT, as_expr, substituted
from ogcore.expression._walk import postorder, variable_names
from ogcore.formats.domain import Domain, End
from ogcore.formats.terms import enclosure
from ogcore.machine._deadline import spend
from ogcore.model._function import Function
from ogcore.model._system import System
from ogcore.values._boxes import Bounds
from ogcore.values._interval_type import Interval

MOST_SIDES = 1_000_000  # of the slivers along all the faces. Beyond it one box covers them.
NONE, SEVERAL = -1, -2  # in place of a variable


class Borders:
    """The caller must be in the default mode."""

    def __init__(self, system: System, domain: Domain) -> None:
        self._system, self._domain = system, domain
        self._loose: list[bool] = []  # the variables for which `_equations` were last sorted
        self._equations: dict[int, list[int]] = {}

    def touches(self, boxes: Bounds) -> NDArray[np.bool_]:
        """Whether each box reaches beyond the inner domain."""
        return np.asarray(self._beyond(boxes).any(axis=(1, 2)))

    def sift(self, solutions: Bounds) -> tuple[Bounds, Bounds]:
        """Of certified boxes, those whose solution is within the bounds, and those whose solution may be.

        It may raise OutOfTime.
        """
        if not self._domain.ends or not self._beyond(solutions).any():
            return solutions, solutions[:0]
        solutions = self._without_excluded(solutions)
        beyond = self._beyond(solutions)
        inside, doubtful = ~self.touches(solutions), np.zeros(len(solutions), bool)
        for i in np.flatnonzero(~inside).tolist():
            places = [place for place in np.flatnonzero(beyond[i]).tolist() if place in self._domain.ends]
            self._sort_equations((beyond[i].any(axis=1) | (solutions[i, :, 0] < solutions[i, :, 1])).tolist())
            verdicts = {self._keeps_to(solutions[i], place) for place in places}
            inside[i], doubtful[i] = verdicts <= {True}, None in verdicts and False not in verdicts
        return solutions[inside], solutions[doubtful]

    def clip(self, inner: Bounds, undecided: Bounds) -> tuple[Bounds, Bounds]:
        """Inner boxes cut back to the inner domain, and the undecided ones with more that cover what was cut off.

        A side of the domain that holds no double cannot be cut back. A box that has all of it stays as it is there.
        """
        if not self._domain.ends or not len(inner) + len(undecided):
            return inner, undecided
        inner, undecided, outer = self._without_excluded(inner), self._without_excluded(undecided), self._domain.outer
        has_no_double = self._domain.inner[:, :1] == math.inf
        kept = np.where(has_no_double, outer, self._domain.inner)
        clipped = np.stack([np.maximum(inner[..., 0], kept[:, 0]), np.minimum(inner[..., 1], kept[:, 1])], axis=2)
        stays = (clipped[..., 0] <= clipped[..., 1]).all(axis=1) & ~(has_no_double & (inner != outer)).any(axis=(1, 2))
        lost, inner, clipped = inner[~stays], inner[stays], clipped[stays]
        is_cut = inner != clipped
        faces = np.argwhere(is_cut.any(axis=0)).tolist()
        if len(faces) * len(outer) > MOST_SIDES:
            return clipped, np.concatenate([undecided, lost, _hull(inner[is_cut.any(axis=(1, 2))])[None]])
        slivers = np.empty((len(faces), *outer.shape))
        for sliver, (variable, end) in zip(slivers, faces, strict=True):
            sliver[:] = _hull(inner[is_cut[:, variable, end]])
            sliver[variable, 1 - end] = kept[variable, end]
        return clipped, np.concatenate([undecided, lost, slivers])

    def _without_excluded(self, boxes: Bounds) -> Bounds:
        """All but those with a side that is just the double beyond a bound."""
        at_end = (boxes[..., ::-1] == self._domain.outer) & self._excluded
        return boxes.compress(~at_end.any(axis=(1, 2)), axis=0)

    @cached_property
    def _excluded(self) -> NDArray[np.bool_]:
        excluded = np.zeros(self._domain.outer.shape, bool)
        excluded.flat[list(filter(self._domain.excludes, self._domain.ends))] = True
        return excluded

    def _beyond(self, boxes: Bounds) -> NDArray[np.bool_]:
        inner = self._domain.inner
        return np.stack([boxes[..., 0] < inner[:, 0], boxes[..., 1] > inner[:, 1]], axis=2)

    def _keeps_to(self, box: Bounds, place: int) -> bool | None:
        """Whether the solution in the box is on the inner side of one bound. None if that cannot be told."""
        end, (variable, is_upper) = self._domain.ends[place], divmod(place, 2)
        multiple = _multiple_of_pi(end)
        for equation in self._equations.get(variable, ()):
            if (side := self._side_of_zero(equation, box, variable, end)) is not None:
                return not end.is_open if side == 0 else (side < 0) == is_upper
            if multiple is not None and self._side_of_zero(equation, box, variable, multiple) == 0:
                return True
        return None

    def _side_of_zero(self, equation: int, box: Bounds, variable: int, end: End) -> int | None:
        """The sign of z - b, for the solution's coordinate z and the bound b, or None.

        Let the equation's other variables be points of the box, which makes it g(x) = 0. If g is continuous from z to
        b with all its slopes in S, then -g(b) = g(z) - g(b) = s (z - b) for some s in S. So the signs of S and of g(b)
        decide. An enclosure of g(b) seldom has a sign, but g(b) is exact if it is rational or has a closed form.
        """
        expr, own = self._system.constraints[equation].expr, self._system.variables[variable]
        spend(200 + 10 * len(postorder(expr)))
        sides = {name: Interval(*box[self._places[name]]) for name in variable_names([expr])}
        if any(side.lo != side.hi for name, side in sides.items() if name != own):
            return None
        g = substituted([expr], {name: as_expr(side.lo) for name, side in sides.items() if name != own})[0]
        if own not in variable_names([g]):
            return None
        function, reach = Function(g, [own]), [sides[own] | end.enclosure]
        slopes = function.gradient(reach)[0]
        at_end = substituted([g], {own: end.value})[0]
        value = enclosure(at_end)
        if value is None or not function.is_continuous(reach) or not slopes.mig > 0:
            return None
        if is_surely_zero(at_end):
            return 0
        return None if 0 in value else -1 if (value.lo > 0) == (slopes.lo > 0) else 1

    @cached_property
    def _places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self._system.variables)}

    def _sort_equations(self, loose: list[bool]) -> None:
        """File each equation under the one loose variable that it holds. One pass serves all, whatever they share."""
        if loose == self._loose:
            return
        roots = {i: each.expr for i, each in enumerate(self._system.constraints) if each.relation == "=="}
        held: dict[int, int] = {}
        for node in postorder(*roots.values()):
            spend(1)
            if node.op == "variable":
                held[id(node)] = place if loose[place := self._places[node.value]] else NONE
            else:
                found = {held[id(operand)] for operand in node.args} - {NONE}
                held[id(node)] = SEVERAL if len(found) > 1 else found.pop() if found else NONE
        self._loose, self._equations = loose, {}
        for index, root in roots.items():
            self._equations.setdefault(held[id(root)], []).append(index)


def _multiple_of_pi(end: End) -> End | None:
    """The simple multiple that an Interval such as 2*og.pi would stand for.

    A pair of Intervals is their hull, and a certified box lies in that. So a solution at such an end may be certified
    in any case. But since the end may stand for a number, it is only if the end is what arithmetic on og.pi makes of
    that multiple. og.pi + 1e-20 holds pi too, but is wider.
    """
    if end.value.known is not None or not end.enclosure.mag < 1e9:
        return None
    factor, pi = Fraction(end.enclosure.mid / math.pi).limit_denominator(12), PI_CONSTANT.value
    spellings = pi * factor, pi * factor.numerator / factor.denominator, pi / factor.denominator * factor.numerator
    return End(PI_CONSTANT * factor) if end.enclosure in spellings else None


def _hull(boxes: Bounds) -> Bounds:
    return np.stack([boxes[..., 0].min(axis=0), boxes[..., 1].max(axis=0)], axis=1)
