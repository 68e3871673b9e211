"""A crew on any `concurrent.futures.Executor`, which may lose a unit, fail it or run it twice."""

from __future__ import annotations

import itertools
import math
import os
import pickle
import threading
import warnings
from concurrent.futures import CancelledError, Executor, Future
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from queue import Empty, Queue
from time import perf_counter
from typing import TYPE_CHECKING, Any

from ogcore.branching._search import Searcher
from ogcore.machine._rounding import default_mode
from ogcore.machine._threads import worker_count
from ogcore.model._system import System
from ogcore.search.modes import CallersMode
from ogcore.search.precision import Precision
from ogcore.search.searchers import make_searcher
from ogcore.search.units import Crew, ExecutorError, Unit

if TYPE_CHECKING:
    from ogcore.branching._search import Outcome

SHORTEST = 0.02  # seconds; a few round trips on a cluster
LONGEST = 1.0  # a running task cannot be stopped, so this is also the work that an interruption throws away
CROWD = 32  # with more units out, budgets grow in proportion, so that the coordinator keeps up
LARGEST_STRETCH = 5
FIRST_PATIENCE = 2.0  # seconds past its budget at which a worker cuts a node short; it grows if nodes need longer
MOST_FAILURES = 8
GRACE = 0.2
SEARCHERS_KEPT = 4  # by each worker thread, for solves that share the executor

ENDS_KEPT = 64

_worker = threading.local()
_ends: dict[str, float] = {}  # by job: a time on this process's clock by which its timeout has passed


class Job:
    """What a worker needs to make its searcher. The system is pickled once, and unpickled once by each worker."""

    def __init__(self, system: System, strategy: Any, precision: Precision) -> None:
        self._name = os.urandom(16).hex()
        self._system = pickle.dumps(system)
        self._strategy = strategy  # left to the executor's own pickler, which may know how to send a lambda
        self._precision = precision

    def searcher(self) -> Searcher:
        kept: dict[str, Searcher] = vars(_worker).setdefault("searchers", {})
        if self._name not in kept:
            if len(kept) == SEARCHERS_KEPT:
                del kept[next(iter(kept))]
            kept[self._name] = self.make()
        return kept[self._name]

    def make(self) -> Searcher:
        return make_searcher(pickle.loads(self._system), self._strategy, self._precision)

    def time_left(self, when_sent: float) -> float:
        """How long the solve can still last, for a task that may have queued. Each task that this process has seen
        was sent before it began, and so bounds the end. No two machines' clocks are compared.
        """
        if len(_ends) > ENDS_KEPT:
            _ends.clear()
        now = perf_counter()
        _ends[self._name] = end = min(_ends.get(self._name, math.inf), now + when_sent)
        return max(0.0, end - now)


class Attempt:
    """One submission. Its number makes it unlike any other, since Dask merges submissions with equal arguments."""

    def __init__(self, job: Job, number: int, unit: Unit, patience: float, mode: CallersMode | None) -> None:
        self.job, self.number, self.unit, self.patience, self.mode = job, number, unit, patience, mode

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process has a mode of its own."""
        return Attempt, (self.job, self.number, self.unit, self.patience, None)


def search_unit(attempt: Attempt) -> tuple[Outcome, float]:
    """The task that a worker runs: the outcome, and the seconds that it took."""
    began, unit = perf_counter(), attempt.unit
    attempt.job.time_left(unit.deadline)  # before the searcher is made, which takes time
    with default_mode():
        searcher = attempt.job.searcher()
    deadline = min(unit.seconds + attempt.patience, attempt.job.time_left(unit.deadline))
    with attempt.mode.restored() if attempt.mode else nullcontext():
        return unit.run(searcher, deadline), perf_counter() - began


@dataclass
class Errand:
    """The attempts at one unit that have not ended, with the time at which each was submitted."""

    attempts: dict[Future[Any], float] = field(default_factory=dict)
    failures: int = 0


class Remote(Crew):
    """With `workers` None, as many units are kept out as the executor turns out to run at once, and some more."""

    def __init__(self, executor: Executor, job: Job, workers: int | None, mode: CallersMode | None = None) -> None:
        self._mode = mode or CallersMode()
        self._is_pool = hasattr(executor, "_max_workers")  # one of the standard library's, which know their size
        size = workers or getattr(executor, "_max_workers", None)
        self._adapts = not isinstance(size, int)
        self.capacity = self._least = size if isinstance(size, int) else max(4, worker_count(-1))
        self._executor = executor
        self._job = job
        self._numbers = itertools.count()
        self._patience = FIRST_PATIENCE
        self._seconds = SHORTEST
        self._errands: dict[Unit, Errand] = {}
        self._ended: Queue[tuple[Unit, Future[Any]]] = Queue()  # no SimpleQueue, as in Threads
        self._needless: list[Future[Any]] = []  # attempts that another has overtaken
        self._next_review = 0.0
        self._round_trip = 0.0  # of the latest unit to come back
        self._warned = False

    def budget(self, elapsed: float, scarce: bool) -> float:
        stretch = min(max(self.capacity / CROWD, 1), LARGEST_STRETCH)
        self._seconds = min(max(elapsed / 8, SHORTEST), LONGEST * stretch)
        return SHORTEST if scarce else self._seconds

    def start(self, unit: Unit) -> None:
        self._errands[unit] = Errand()
        self._submit(unit)

    def receive(self, wait: float) -> tuple[Unit, Outcome] | None:
        self._repeat_overdue()
        try:
            unit, future = self._ended.get(timeout=wait)
        except Empty:
            return None
        errand = self._errands.get(unit)
        if errand is None or future not in errand.attempts:  # another attempt was first
            return None
        submitted = errand.attempts.pop(future)
        if (error := _failure(future)) is not None:
            errand.failures += 1
            if errand.failures >= MOST_FAILURES:
                raise ExecutorError(
                    f"a unit of work failed {errand.failures} times on the executor, and its boxes are still pending. "
                    f"The last failure was {type(error).__name__}: {error}"
                ) from error
            self._submit(unit)
            return None
        outcome, seconds = future.result()
        self._patience = max(self._patience, 2 * (seconds - unit.seconds))
        self._round_trip = perf_counter() - submitted
        self._adapt(self._round_trip - seconds)
        del self._errands[unit]
        self._withdraw(errand)
        return unit, outcome

    def recall(self) -> list[tuple[Unit, Outcome]]:
        outcomes = []
        end = perf_counter() + GRACE
        with suppress(Empty):
            while any(errand.attempts for errand in self._errands.values()):
                unit, future = self._ended.get(timeout=max(0.0, end - perf_counter()))
                if unit in self._errands:
                    self._errands[unit].attempts.pop(future, None)
                if _failure(future) is None:
                    outcomes.append((unit, future.result()[0]))
        left = [future for errand in self._errands.values() for future in errand.attempts]
        self._cancel([*left, *self._needless])
        return outcomes

    def _withdraw(self, errand: Errand) -> None:
        """Only a pool's tasks are cancelled in mid-search. Dask logs an error if one ends at that moment."""
        if self._is_pool:
            self._cancel(list(errand.attempts))
        else:
            self._needless += errand.attempts

    def _cancel(self, futures: list[Future[Any]]) -> None:
        """Dask waits for its scheduler, which may be gone, so that is left to a thread."""

        def cancel() -> None:
            for future in futures:
                with suppress(Exception):
                    future.cancel()

        if self._is_pool:
            cancel()
        elif not all(future.done() for future in futures):
            thread = threading.Thread(target=cancel, name="ogcore-cancel", daemon=True)
            thread.start()
            thread.join(GRACE / 2)

    def _submit(self, unit: Unit) -> None:
        errand, submitted = self._errands[unit], perf_counter()
        attempt = Attempt(self._job, next(self._numbers), unit, self._patience, self._mode)
        try:
            with self._mode.restored():  # a thread or a process that the executor starts now inherits it for good
                future = self._executor.submit(search_unit, attempt)
        except Exception as error:
            future = Future()
            future.set_exception(error)
        errand.attempts[future] = submitted
        future.add_done_callback(lambda ended: self._ended.put((unit, ended)))

    def _repeat_overdue(self) -> None:
        """A silent unit may be lost or only queued, so it is sent again, ever more rarely, and never given up."""
        now = perf_counter()
        if now < self._next_review or not self._ended.empty():
            return
        self._next_review = now + GRACE
        usual = max(self._patience + max(self._seconds, LONGEST), self._round_trip)
        for unit, errand in self._errands.items():
            if now - max(errand.attempts.values()) >= usual * 2 ** len(errand.attempts):
                if len(errand.attempts) > 1 and not self._warned:
                    self._warned = True
                    warnings.warn("the executor is not returning work; does it have workers?", stacklevel=5)
                self._submit(unit)

    def _adapt(self, queued: float) -> None:
        """A unit that hardly queued shows that the executor has room. Then the capacity doubles in each round."""
        if not self._adapts:
            return
        if queued < self._seconds / 2 and len(self._errands) >= self.capacity - 1:
            self.capacity += 1
        elif queued > self._seconds:
            self.capacity = max(self._least, self.capacity - 1)


def _failure(future: Future[Any]) -> BaseException | None:
    return CancelledError("the task was cancelled") if future.cancelled() else future.exception()
