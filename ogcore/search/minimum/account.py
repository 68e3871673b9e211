"""The state of a search for a minimum: the best point, the boxes that wait, and those that are out with a worker."""

import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from time import perf_counter

import numpy as np

from ogcore.branching.minimum._findings import Findings, Waiting
from ogcore.branching.minimum._minimizer import Minimizer
from ogcore.branching.minimum._queue import Queue
from ogcore.machine._rounding import default_mode
from ogcore.model._function import functions_of
from ogcore.search.minimum.infinities import cause_of_infinity
from ogcore.search.minimum.optimum import is_close_enough
from ogcore.search.minimum.record import Record
from ogcore.search.minimum.task import Task
from ogcore.values._boxes import Bounds

LARGEST_UNIT = 2048  # boxes
MOST_STUCK = 1000  # once so many boxes keep the gap open for good, a search is given up


@dataclass(eq=False, slots=True)
class Unit:
    """Some boxes and a budget, for a crew. Both times count from the start of the run."""

    waiting: Waiting
    value: float
    room: int
    deepest_first: bool
    seconds: float = 0.0  # checked between nodes
    deadline: float = math.inf  # cuts a node short

    def run(self, minimizer: Minimizer, deadline: float = math.inf) -> Findings:
        deadline = min(deadline, self.deadline)
        with default_mode():  # a worker may flush subnormals, which would move the point that it hands back
            return minimizer.run(self.waiting, self.value, self.seconds, deadline, self.room, self.deepest_first)


class Account:
    """At every moment, some box here has the infimum, or it is at least the floor.

    Once `max_boxes` wait, or by default as many as fill `memory` bytes, each in turn is searched to the end depth
    first, which needs next to no more room.
    """

    def __init__(self, task: Task, earlier: Record | None, memory: int, max_boxes: int | None = None) -> None:
        self._began = perf_counter()
        self._start = start = earlier or Record.unsearched(task)
        self._task = task
        self._max_boxes = max_boxes or max(memory // (16 * len(task.inner) + 64), 1)
        self._best_first, self._deepest_first = Queue(len(task.inner)), Queue(len(task.inner), True)
        self._best_first.put(*start.waiting)
        self.box, self._floor, self._least = start.box, start.floor, start.least
        self._cutoff = math.inf
        self.value, self.nodes = start.value, start.nodes
        self.stuck = 0  # boxes in this call that could be neither split nor discarded, and that keep the gap open
        self.out: set[Unit] = set()

    @property
    def elapsed(self) -> float:
        """Seconds since this call began."""
        return perf_counter() - self._began

    @property
    def waiting(self) -> int:
        return len(self._best_first) + len(self._deepest_first)

    @property
    def lower(self) -> float:
        """A lower bound of the infimum."""
        out = (float(unit.waiting.bounds.min()) for unit in self.out)
        return max(self._least, min(self._floor, self._best_first.least(), self._deepest_first.least(), *out))

    def deal(self, hands: int, workers: int) -> Iterator[tuple[Unit, bool]]:
        """Units for at most `hands` idle workers, each with whether boxes are scarce. They are put in `out`."""
        while hands > 0 and self.waiting:
            room = (self._max_boxes - len(self._best_first)) // workers
            deep = room < 1 or len(self._deepest_first) > 0
            queue = self._deepest_first or self._best_first
            share = min(-(-len(queue) // workers), LARGEST_UNIT) if deep == queue.deepest_first else 1
            waiting = Waiting(*queue.take(share, self._cutoff))
            if len(waiting.bounds):
                unit = Unit(waiting, self.value, 1 << 30 if deep else min(share + room, 1 << 30), deep)
                self.out.add(unit)
                hands -= 1
                yield unit, self.waiting < workers > 1

    def offer(self, value: float, box: Bounds | None) -> None:
        """Take a feasible point that has been proved, if it is the best."""
        if box is not None and value < self.value:
            self.value, self.box = value, box

    def book(self, unit: Unit, findings: Findings) -> None:
        """Replace a unit's boxes by its findings. A unit that returns twice counts once."""
        if unit not in self.out:
            return
        self.offer(findings.value, findings.box)
        self._cutoff = min(self._cutoff, findings.cutoff)
        self._floor = min(self._floor, findings.cutoff, findings.stuck_at)
        self._least = max(self._least, findings.least)
        self.stuck = self.stuck + findings.stuck if self._floor < self._cutoff else 0
        (self._deepest_first if unit.deepest_first else self._best_first).put(*findings.waiting)
        self.nodes += findings.nodes
        self.out.remove(unit)

    def record(self, reason: str) -> Record:
        """The answer so far. Units that are out count as waiting."""
        parts = [queue.contents(self._cutoff) for queue in (self._best_first, self._deepest_first) if len(queue)]
        parts += [unit.waiting for unit in self.out]
        if len(parts) > 1:
            boxes, bounds, depths = map(np.concatenate, zip(*parts, strict=True))
            parts = [(boxes, bounds, depths)]
        waiting = Waiting(*(parts[0] if parts else self._best_first.contents()))
        floor, seconds = min(self._floor, self.value), self._start.seconds + self.elapsed
        record = Record(self._task, self.value, self.box, floor, self._least, waiting, reason, self.nodes, seconds)
        if len(waiting.bounds) and reason != "precision":
            return record
        return record._replace(reason=self._verdict(record.lower, len(waiting.bounds) == 0))

    def _verdict(self, lower: float, finished: bool) -> str:
        if finished and lower == math.inf:
            return "infeasible"
        if finished and is_close_enough(lower, self.value, self._task.settings):
            return "complete"
        if lower > -math.inf:
            return "overflow" if lower == sys.float_info.max else "precision"
        problem = self._task.problem
        goal, *constraints = problem.constraints
        (objective,) = functions_of([-goal.expr if self._task.settings.maximizing else goal.expr], problem.variables)
        return cause_of_infinity(problem.variables, problem.box, objective, constraints, self.box)
