"""Crews in this process: threads, or the caller's thread alone."""

from __future__ import annotations

import threading
from contextlib import ExitStack
from queue import Empty, Queue, SimpleQueue
from time import perf_counter
from typing import TYPE_CHECKING

from ogcore.search.modes import CallersMode
from ogcore.search.signals import SignalGuard, on_arrival
from ogcore.search.units import Crew, Unit

if TYPE_CHECKING:
    from ogcore.branching._search import Outcome, Searcher

SHORTEST = 0.002  # seconds; far above the cost of handing a unit to a thread
LONGEST = 0.1
FIRST_DEADLINE = 0.3  # for so long the caller's thread may be deaf to signals
GRACE = 0.3  # for a thread to come back once it is stopped; only a slow Python contractor needs longer


class Threads(Crew):
    """Threads search while the caller's thread stays free for signals. They start only when a first unit, run on the
    caller's thread, has not finished the search; without `head_start` there is no such unit.

    Python contractors run in `mode` on every thread.
    """

    def __init__(self, searcher: Searcher, workers: int, head_start: bool, mode: CallersMode | None = None) -> None:
        self._mode = mode or CallersMode()
        self.capacity = 1 if head_start else workers
        self._workers = workers
        self._head_start = head_start
        self._searcher = searcher
        self._members: list[tuple[threading.Thread, Searcher]] = []
        self._busy = 0
        self._units: SimpleQueue[Unit | None] = SimpleQueue()
        # A SimpleQueue would wait without end if a signal's handler returned after the timeout.
        self._reports: Queue[tuple[Unit, Outcome | BaseException]] = Queue()

    def budget(self, elapsed: float, scarce: bool) -> float:
        if self._workers == 1:
            return LONGEST
        # A thread that runs dry waits for at most one unit, which stays a small part of the time so far.
        return SHORTEST if scarce else min(max(elapsed / 16, SHORTEST), LONGEST)

    def start(self, unit: Unit) -> None:
        self._busy += 1
        if self._head_start:
            self._head_start, self.capacity = False, self._workers
            self._reports.put((unit, unit.run(self._searcher, FIRST_DEADLINE)))
            return
        if self._busy > len(self._members):
            searcher = self._searcher.copy() if self._members else self._searcher  # which keeps what it has learned
            thread = threading.Thread(target=self._work, args=(searcher,), name="ogcore-search", daemon=True)
            thread.start()
            self._members.append((thread, searcher))
        self._units.put(unit)

    def receive(self, wait: float) -> tuple[Unit, Outcome] | None:
        try:
            unit, outcome = self._reports.get(timeout=wait)
        except Empty:
            return None
        self._busy -= 1
        if isinstance(outcome, BaseException):
            raise outcome
        return unit, outcome

    def recall(self) -> list[tuple[Unit, Outcome]]:
        for _, searcher in self._members:
            searcher.stop()
            self._units.put(None)
        end = perf_counter() + GRACE
        for thread, _ in self._members:
            thread.join(max(0.0, end - perf_counter()))
        reports = [self._reports.get() for _ in range(self._reports.qsize())]
        return [(unit, outcome) for unit, outcome in reports if not isinstance(outcome, BaseException)]

    def _work(self, searcher: Searcher) -> None:
        with self._mode.restored():
            while (unit := self._units.get()) is not None:
                try:
                    self._reports.put((unit, unit.run(searcher)))
                except BaseException as error:
                    self._reports.put((unit, error))


class Caller(Crew):
    """The caller's thread does all the work, so that a Python contractor runs where, and as, its author expects."""

    def __init__(self, searcher: Searcher, guard: SignalGuard, mode: CallersMode) -> None:
        self._original = searcher
        self._searcher: Searcher | None = searcher
        self._guard = guard
        self._mode = mode
        self._unit: Unit | None = None
        self._listening: ExitStack | None = None

    def budget(self, elapsed: float, scarce: bool) -> float:
        return LONGEST

    def start(self, unit: Unit) -> None:
        self._unit = unit

    def receive(self, wait: float) -> tuple[Unit, Outcome] | None:
        if self._listening is None and self._guard.active:
            self._listening = ExitStack()
            self._listening.enter_context(on_arrival(self._cut_short))
        self._searcher = searcher = self._searcher or self._original.copy()
        if self._unit is None or self._guard.caught is not None:
            return None
        unit, self._unit = self._unit, None
        with self._mode.restored():
            try:
                self._guard.raising = True
                return unit, unit.run(searcher)
            finally:
                self._guard.raising = False

    def recall(self) -> list[tuple[Unit, Outcome]]:
        if self._listening is not None:
            self._listening.close()
        return []

    def _cut_short(self) -> None:
        """A stopped searcher stays so. If the signal's handler lets the search go on, it does so with a new one."""
        searcher, self._searcher = self._searcher, None
        if searcher is not None:
            searcher.stop()
