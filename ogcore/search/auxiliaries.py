"""A search with an auxiliary variable for each large part that many constraints share.

The auxiliaries are never split, and each box is taken up with their whole domains. So a box loses nothing by leaving
them out, and limits, checkpoints, executors and results know nothing of them.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ogcore._known import assert_parts
from ogcore.branching._outcome import Outcome
from ogcore.expression._expr import Constraint, variable
from ogcore.expression._sharing import shared_parts, with_parts_named
from ogcore.model._system import System, assemble
from ogcore.model._vector_function import VectorFunction
from ogcore.values._boxes import Bounds

if TYPE_CHECKING:
    from ogcore.branching._search import Searcher

LARGEST_LOAD = 1 << 20  # sides in one run


class Extension(NamedTuple):
    """A system whose last variables are auxiliaries, and whose last constraints define them."""

    system: System
    sides: Bounds  # the domains of those

    @classmethod
    def of(cls, system: System) -> Extension | None:
        """None if the constraints have little in common."""
        roots = [constraint.expr for constraint in system.constraints]
        if not (parts := shared_parts(roots)):
            return None
        named, definitions = with_parts_named(roots, parts, system.variables)
        constraints = [Constraint(expr, old.relation) for expr, old in zip(named, system.constraints, strict=True)]
        constraints += [Constraint(expr - variable(name), "==") for name, expr in definitions.items()]
        enclose = partial(VectorFunction(parts, system.variables).enclose, method="natural")
        values = enclose(system.box)
        sides = _with_room(values.lo, values.hi)
        assert_parts("domains of auxiliaries", system.variables, system.box, definitions, sides, enclose)
        names, box = [*system.variables, *definitions], np.concatenate([system.box, sides])
        return cls(assemble(names, box, constraints, None), sides)

    def extended(self, boxes: Bounds) -> Bounds:
        """One box, or a stack of them."""
        return np.concatenate([boxes, np.broadcast_to(self.sides, (*boxes.shape[:-2], *self.sides.shape))], axis=-2)

    def projected(self, boxes: Bounds) -> Bounds:
        return boxes[..., : -len(self.sides), :].copy()


def _with_room(lows: Bounds, highs: Bounds) -> Bounds:
    """A certified box must lie within the domain, even if an auxiliary is at an end of its range there."""
    with np.errstate(all="ignore"):
        room = (highs - lows) + 1e-6 * np.maximum(-lows, highs) + 1e-100
        sides = np.stack([lows - room, highs + room], axis=1)
    return np.where(np.isnan(sides), [-math.inf, math.inf], sides)


class ExtendedSearcher:
    """It stands in for a Searcher of the system as it was written."""

    def __init__(self, inner: Searcher, extension: Extension) -> None:
        self._inner, self._extension = inner, extension
        self.free, self.isolated, self.thick, self.stop = inner.free, inner.isolated, inner.thick, inner.stop

    def copy(self) -> ExtendedSearcher:
        return ExtendedSearcher(self._inner.copy(), self._extension)

    def same_solution(self, first: Bounds, second: Bounds) -> bool:
        return self._inner.same_solution(self._extension.extended(first), self._extension.extended(second))

    def run(
        self,
        boxes: Bounds,
        depths: NDArray[np.int32] | Sequence[int],
        seconds: float,
        deadline: float = math.inf,
        max_solutions: int | None = None,
        max_boxes: int | None = None,
        grain: Bounds | None = None,
    ) -> Outcome:
        extension, depths = self._extension, np.asarray(depths, np.int32)
        if grain is not None:
            grain = np.concatenate([grain, np.ones_like(extension.sides)])
        left = max(0, len(boxes) - 1 - LARGEST_LOAD // len(extension.system.variables))
        limits = seconds, deadline, max_solutions, max_boxes
        outcome = self._inner.run(extension.extended(boxes[left:]), depths[left:], *limits, grain)
        solutions, inner, undecided, pending = map(extension.projected, outcome[:4])
        pending, depths = np.concatenate([boxes[:left], pending]), np.concatenate([depths[:left], outcome.depths])
        return Outcome(solutions, inner, undecided, pending, depths, outcome.nodes, outcome.og_calls)
