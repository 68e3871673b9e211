"""The state of a search: what is decided, what waits, and what is out with a worker."""

from __future__ import annotations

from collections.abc import Iterator
from time import perf_counter
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from ogcore._known import assert_covers, assert_inner
from ogcore.branching._outcome import ASIDE, Outcome
from ogcore.machine._deadline import Deadline, OutOfTime
from ogcore.search._components import components, hulls
from ogcore.search.arguments import Limits
from ogcore.search.borders import Borders
from ogcore.search.ledger import distinct, in_order, outside
from ogcore.search.record import NO_SHARE, Record
from ogcore.search.refinement import Refinement
from ogcore.search.spots import FAR, Shape, merge_spots
from ogcore.search.unbounded import Bounder
from ogcore.search.units import Depths, Unit
from ogcore.values._boxes import Bounds

if TYPE_CHECKING:
    from ogcore.branching._search import Searcher

Part = TypeVar("Part", Bounds, Depths)

LARGEST_UNIT = 4096  # boxes
LARGEST_LOAD = 1 << 20  # sides in a unit, all of which are copied there and back
QUICK_MERGE = 100_000  # sides of undecided boxes. An unfinished search does not wait for more to be merged.
FEW_TAILS = 4  # unbounded boxes among the undecided, each of which gets a second look
RESERVE = 3  # boxes held back for each other worker


class Account:
    """The boxes here cover every solution at every moment.

    A box is always entered in its new place before it leaves the old one, so even an exception from a signal handler
    can at worst leave it in both.
    """

    def __init__(
        self, start: Record, searcher: Searcher, limits: Limits, began: float, bounder: Bounder, borders: Borders
    ) -> None:
        self._bounder, self._borders, self._timeout = bounder, borders, limits.timeout
        self._problem = problem = start.problem
        self._bounds: Bounds | None = problem.box  # of all solutions; None if there is none
        self.has_tails = len(start.pending) > 0 and bool(np.isinf(problem.box).any())  # that have not been looked at
        self._same_solution = searcher.same_solution
        self._shape = Shape(searcher.free, searcher.isolated, searcher.thick)
        self._refinement = Refinement(
            problem.box, problem.precision, self._shape, limits.max_boxes, limits.max_held is None
        )
        self._began = began
        self._start = start
        self._solutions = start.solutions  # all different
        self._reported: list[Bounds] = []  # certified, but not yet compared with the others
        self._reported_count = 0
        self._inner = [start.inner]
        self._undecided = [start.undecided]
        self._others_count = len(start.inner) + len(start.undecided)
        self._waiting = start.pending[:0], start.depths[:0]  # by rising depth, so the largest come first
        self._aside: list[Bounds] = []
        self._aside_count = 0
        self.grain: Bounds | None = None  # set from the first round on, when only boxes that were set aside are left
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
        """How many boxes are decided, or are part of the picture of a set."""
        decided = len(self._solutions) + self._reported_count + self._others_count
        return decided + self._aside_count + (0 if self.grain is None else self.waiting)

    @property
    def held(self) -> int:
        """How many boxes of any kind take up memory."""
        return self.stored + (self.waiting if self.grain is None else 0)

    @property
    def unfinished(self) -> bool:
        return bool(self.waiting or self.out or self._aside_count)

    def cut_tails(self) -> None:
        """Bound the solutions in an unbounded domain as far as possible, and drop what lies beyond."""
        self._bounds, self.has_tails = self._bounder.bound(self._problem.box, self._timeout - self.elapsed), False
        self._waiting = self._clipped(*self._waiting)
        self._aside = [self._clipped(boxes, np.zeros(len(boxes), np.int32))[0] for boxes in self._aside]
        self._aside_count = sum(map(len, self._aside))
        self._clip_undecided()

    def review_tails(self) -> None:
        """At the end. A tail that the search has narrowed down may be decided, though the whole domain was not."""
        if self._start.reason == "complete" or not any(map(len, self._undecided)):
            return
        if self.has_tails and any(np.abs(boxes).max(initial=0) > FAR for boxes in self._undecided):
            self.cut_tails()
        self._clip_undecided()
        boxes = _joined(self._undecided)
        far = np.isinf(boxes).any(axis=(1, 2))
        if self._shape.isolated and np.count_nonzero(far) <= FEW_TAILS:
            tails = [self._bounder.bound(box, self._timeout - self.elapsed) for box in boxes[far]]
            self._replace_undecided(np.concatenate([boxes[~far], *(box[None] for box in tails if box is not None)]))

    def _clip_undecided(self) -> None:
        boxes = _joined(self._undecided)
        self._replace_undecided(self._clipped(boxes, np.zeros(len(boxes), np.int32))[0])

    def begin_round(self) -> None:
        """Take up some of the boxes that were set aside. No others may be waiting or out."""
        aside = _joined(self._aside)
        undecided, chosen, kept, self.grain = self._refinement.plan(aside)
        assert_covers("round of refinement", self._problem.variables, aside, undecided, chosen, kept)
        self._undecided.append(undecided)
        self._others_count += len(undecided)
        self._waiting = chosen, np.zeros(len(chosen), np.int32)
        self._aside, self._aside_count = [kept], len(kept)

    def solution_count(self, exact_from: int) -> int:
        """The number of different solutions. One below `exact_from` may count some twice, which is cheaper."""
        if len(self._solutions) + self._reported_count >= exact_from:
            self._settle()
        return len(self._solutions) + self._reported_count

    def share_done(self) -> float:
        """The share of the search tree that is closed, if each split halves the work."""
        if self.grain is not None:
            return 1.0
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
        largest = min(LARGEST_UNIT, LARGEST_LOAD // boxes.shape[1] + 1)
        kept = max(min(RESERVE * (workers - 1), (len(boxes) - hands + 1) // 2), len(boxes) - hands * largest)
        for first in range(kept, kept + hands):
            yield boxes[first::hands].copy(), depths[first::hands].copy(), workers > 1 and kept == 0
        self._waiting = boxes[:kept], depths[:kept]

    def book(self, unit: Unit, outcome: Outcome) -> None:
        """Replace a unit's boxes by its outcome. A unit that returns twice counts once."""
        if unit not in self.out:
            return
        variables = self._problem.variables
        assert_covers("unit of work", variables, unit.boxes, *outcome[:4])
        solutions, doubtful, late = self._sifted(outcome.solutions)
        assert_covers("roots on a border", variables, outcome.solutions, solutions, doubtful, late)
        for shelf, boxes in (
            (self._reported, solutions),
            (self._inner, outcome.inner),
            (self._undecided, outcome.undecided),
            (self._undecided, doubtful),
        ):
            if len(boxes):
                shelf.append(boxes)
        self._reported_count += len(solutions)
        self._others_count += len(outcome.inner) + len(outcome.undecided) + len(doubtful)
        self._put_back(*self._clipped(outcome.pending, outcome.depths))
        self._put_back(late, np.full(len(late), NO_SHARE, np.int32))
        self.nodes += outcome.nodes
        self.og_calls += outcome.og_calls
        self.out.remove(unit)

    def record(self, reason: str, max_solutions: int | None = None) -> Record:
        """The answer so far. Units that are out count as pending, and so do solutions beyond `max_solutions`."""
        self._settle()
        problem = self._problem
        stacks = [self._waiting, *((unit.boxes, unit.depths) for unit in self.out)]
        pending = _joined([stack[0] for stack in stacks] + self._aside)
        depths = np.full(len(pending), ASIDE, np.int32)
        if self.grain is None:
            depths[: len(pending) - self._aside_count] = _joined([stack[1] for stack in stacks])
        solutions, inner, undecided = self._solutions, _joined(self._inner), _joined(self._undecided)
        if len(pending) == 0 or undecided[..., 0].size + pending[..., 0].size // 8 <= QUICK_MERGE:
            if self._shape.thick:
                undecided = outside(undecided, solutions)
            undecided = merge_spots(undecided, pending, problem.box, problem.precision, self._shape)
        inner, undecided = self._borders.clip(inner, undecided)
        if len(pending) == 0:  # what an unfinished search has found varies anyway, and Ctrl-C should not wait
            inner, undecided = _sorted(_joined_on_a_line(inner, problem.box)), _sorted(undecided)
        effort = self.nodes, self.og_calls, self._start.seconds + self.elapsed
        record = Record(problem, solutions, inner, undecided, pending, depths, reason, *effort)
        assert_inner("inner box", problem.variables, inner)
        assert_covers("result of solve", problem.variables, problem.box, solutions, inner, undecided, pending)
        record = record.stopped(reason, max_solutions)
        return record._replace(solutions=in_order(record.solutions))

    def _sifted(self, certified: Bounds) -> tuple[Bounds, Bounds, Bounds]:
        """As Borders.sift, and then the boxes on a border for which time has run out."""
        try:
            with Deadline(self._began + self._timeout):
                return *self._borders.sift(certified), certified[:0]
        except OutOfTime:
            late = self._borders.touches(certified)
            return certified[~late], certified[:0], certified[late]

    def _clipped(self, boxes: Bounds, depths: Depths) -> tuple[Bounds, Depths]:
        if self._bounds is self._problem.box:
            return boxes, depths
        if self._bounds is None:
            return boxes[:0], depths[:0]
        lows, highs = np.maximum(boxes[..., 0], self._bounds[:, 0]), np.minimum(boxes[..., 1], self._bounds[:, 1])
        left = (lows <= highs).all(axis=1)
        return np.stack([lows, highs], axis=2)[left], depths[left]

    def _replace_undecided(self, boxes: Bounds) -> None:
        self._others_count += len(boxes) - sum(map(len, self._undecided))
        self._undecided = [boxes]

    def _put_back(self, boxes: Bounds, depths: Depths) -> None:
        if len(boxes) and depths.max() >= ASIDE:
            aside = depths >= ASIDE
            self._aside.append(boxes[aside])
            self._aside_count += len(self._aside[-1])
            boxes, depths = boxes[~aside], depths[~aside]
        if len(boxes) == 0:
            return
        if len(boxes) + self.waiting > 1:
            boxes, depths = np.concatenate([self._waiting[0], boxes]), np.concatenate([self._waiting[1], depths])
            order = depths.argsort(kind="stable")
            boxes, depths = boxes[order], depths[order]
        self._waiting = boxes, depths

    def _settle(self) -> None:
        if self._reported:
            certified = np.concatenate([self._solutions, *self._reported])
            solutions, doubtful = distinct(certified, self._same_solution)
            assert_covers("roots found twice", self._problem.variables, certified, solutions, doubtful)
            if len(doubtful):
                self._undecided.append(doubtful)
                self._others_count += len(doubtful)
            self._solutions = solutions
            self._reported, self._reported_count = [], 0


def _joined(parts: list[Part]) -> Part:
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def _joined_on_a_line(inner: Bounds, domain: Bounds) -> Bounds:
    """With only one variable that is not fixed, the hull of boxes that touch is their union."""
    if len(inner) < 2 or np.count_nonzero(domain[:, 0] < domain[:, 1]) != 1:
        return inner
    return hulls(inner, *components(inner))


def _sorted(boxes: Bounds) -> Bounds:
    if len(boxes) < 2:
        return boxes
    lows = boxes[..., 0]
    return boxes[np.lexsort([np.zeros(len(lows)), *lows[:, (lows != lows[0]).any(axis=0)].T[::-1]])]
