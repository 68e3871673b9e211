"""The state of a search: what is decided, what waits, and what is out with a worker."""

from __future__ import annotations

from collections.abc import Iterator
from time import perf_counter
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from ogcore.search.ledger import SameSolution, distinct, in_order
from ogcore.search.problem import Problem
from ogcore.search.record import Record
from ogcore.search.spots import merge_spots
from ogcore.search.units import Depths, Unit
from ogcore.values._boxes import Bounds

if TYPE_CHECKING:
    from ogcore.branching._search import Outcome

Part = TypeVar("Part", Bounds, Depths)

LARGEST_UNIT = 4096  # boxes
RESERVE = 3  # boxes held back for each other worker
NO_SHARE = 2000  # the depth given to a certified box that goes back to pending: 2**-depth is 0


class Account:
    """The boxes here cover every solution at every moment.

    A box is always entered in its new place before it leaves the old one, so even an exception from a signal handler
    can at worst leave it in both.
    """

    def __init__(self, problem: Problem, same_solution: SameSolution, earlier: Record | None) -> None:
        self._problem = problem
        self._same_solution = same_solution
        self._began = perf_counter()
        self._start = start = earlier or Record.unsearched(problem)
        self._solutions = start.solutions  # all different
        self._reported: list[Bounds] = []  # certified, but not yet compared with the others
        self._reported_count = 0
        self._inner = [start.inner]
        self._undecided = [start.undecided]
        self._others_count = len(start.inner) + len(start.undecided)
        self._waiting = start.pending[:0], start.depths[:0]  # by rising depth, so the largest come first
        self._put_back(start.pending, start.depths)
        self.out: set[Unit] = set()
        self.nodes = start.nodes
        self.og_calls = start.og_calls

    @property
    def elapsed(self) -> float:
        """Seconds since this call began."""
        return perf_counter() - self._began

    @property
    def waiting(self) -> int:
        return len(self._waiting[1])

    @property
    def stored(self) -> int:
        """How many decided boxes are held."""
        return len(self._solutions) + self._reported_count + self._others_count

    def solution_count(self, exact_from: int) -> int:
        """The number of different solutions. One below `exact_from` may count some twice, which is cheaper."""
        if len(self._solutions) + self._reported_count >= exact_from:
            self._settle()
        return len(self._solutions) + self._reported_count

    def share_done(self) -> float:
        """The share of the search tree that is closed, if each split halves the work."""
        depths = np.concatenate([self._waiting[1], *(unit.depths for unit in self.out)])
        return max(0.0, 1.0 - float(np.exp2(-np.minimum(depths, 1000.0)).sum()))

    def deal(self, hands: int, workers: int) -> Iterator[tuple[Bounds, Depths, bool]]:
        """Stacks for at most `hands` idle workers, each with whether boxes are scarce. Put each in `out` at once.

        The deepest boxes go first, which keeps the number pending near that of a depth-first search. Some of the
        largest stay behind for whichever worker runs dry next.
        """
        boxes, depths = self._waiting
        hands = min(hands, len(boxes))
        if hands < 1:
            return
        kept = max(min(RESERVE * (workers - 1), (len(boxes) - hands + 1) // 2), len(boxes) - hands * LARGEST_UNIT)
        for first in range(kept, kept + hands):
            yield boxes[first::hands].copy(), depths[first::hands].copy(), workers > 1 and kept == 0
        self._waiting = boxes[:kept], depths[:kept]

    def book(self, unit: Unit, outcome: Outcome) -> None:
        """Replace a unit's boxes by its outcome. A unit that returns twice counts once."""
        if unit not in self.out:
            return
        for shelf, boxes in (
            (self._reported, outcome.solutions),
            (self._inner, outcome.inner),
            (self._undecided, outcome.undecided),
        ):
            if len(boxes):
                shelf.append(boxes)
        self._reported_count += len(outcome.solutions)
        self._others_count += len(outcome.inner) + len(outcome.undecided)
        self._put_back(outcome.pending, outcome.depths)
        self.nodes += outcome.nodes
        self.og_calls += outcome.og_calls
        self.out.remove(unit)

    def record(self, reason: str, max_solutions: int | None = None) -> Record:
        """The answer so far. Units that are out count as pending, and so do solutions beyond `max_solutions`."""
        self._settle()
        problem = self._problem
        stacks = [self._waiting, *((unit.boxes, unit.depths) for unit in self.out)]
        pending, depths = _joined([stack[0] for stack in stacks]), _joined([stack[1] for stack in stacks])
        undecided = merge_spots(_joined(self._undecided), pending, problem.box, problem.precision)
        solutions, inner = self._solutions, _joined(self._inner)
        if len(pending) == 0:  # what an unfinished search has found varies anyway, and Ctrl-C should not wait
            inner, undecided = _sorted(inner), _sorted(undecided)
        if max_solutions is not None and len(solutions) > max_solutions:
            solutions, surplus = solutions[:max_solutions], solutions[max_solutions:]
            pending = np.concatenate([pending, surplus])
            depths = np.concatenate([depths, np.full(len(surplus), NO_SHARE, np.int32)])
            reason = "max_solutions" if reason == "complete" else reason
        return Record(
            problem,
            in_order(solutions),
            inner,
            undecided,
            pending,
            depths,
            reason if len(pending) else "complete",
            self.nodes,
            self.og_calls,
            self._start.seconds + self.elapsed,
        )

    def _put_back(self, boxes: Bounds, depths: Depths) -> None:
        if len(boxes) == 0:
            return
        if len(boxes) + self.waiting > 1:
            boxes, depths = np.concatenate([self._waiting[0], boxes]), np.concatenate([self._waiting[1], depths])
            order = depths.argsort(kind="stable")
            boxes, depths = boxes[order], depths[order]
        self._waiting = boxes, depths

    def _settle(self) -> None:
        if self._reported:
            solutions, doubtful = distinct(np.concatenate([self._solutions, *self._reported]), self._same_solution)
            if len(doubtful):
                self._undecided.append(doubtful)
                self._others_count += len(doubtful)
            self._solutions = solutions
            self._reported, self._reported_count = [], 0


def _joined(parts: list[Part]) -> Part:
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def _sorted(boxes: Bounds) -> Bounds:
    return boxes if len(boxes) < 2 else boxes[np.lexsort(boxes[..., 0].T[::-1])]
