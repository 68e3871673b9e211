"""`minimize` and `maximize`: from their arguments to a crew and an account, and from the account to an Optimum."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from time import perf_counter
from typing import TYPE_CHECKING, Any

from ogcore._errors import Interrupted
from ogcore._known import assert_within
from ogcore.machine._deadline import Deadline, OutOfTime
from ogcore.machine._rounding import default_mode
from ogcore.machine._threads import worker_count
from ogcore.search.arguments import (
    ONE_WORKER,
    check_types,
    checked_timeout,
    count_of,
    real_number,
    time_left,
    tracing_deadline,
)
from ogcore.search.checkpoint import Checkpoint
from ogcore.search.local import Threads
from ogcore.search.minimum import record
from ogcore.search.minimum.account import Account
from ogcore.search.minimum.coordinator import coordinate
from ogcore.search.minimum.faces import points_on_faces
from ogcore.search.minimum.optimum import Optimum
from ogcore.search.minimum.parts import Partwise
from ogcore.search.minimum.statement import Untraced, stated
from ogcore.search.minimum.task import Settings, Task, minimized
from ogcore.search.modes import CallersMode
from ogcore.search.problem import UNTRACED, Problem
from ogcore.search.signals import SignalGuard
from ogcore.search.units import ExecutorError

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from ogcore.search.files import Path

WAITING_BYTES = 48_000_000  # of boxes, by default


def minimize(
    fun: Any,
    bounds: Any = None,
    args: Any = (),
    constraints: Any = (),
    rtol: float = 1e-6,
    atol: float = 1e-12,
    equality_tol: float | None = None,
    timeout: float | None = None,
    workers: int = ONE_WORKER,
    executor: Executor | None = None,
    progress: bool = False,
    checkpoint: Path | None = None,
    *,
    integrality: Any = None,
    max_boxes: int | None = None,
    check: bool = True,
) -> Optimum:
    """Enclose the global minimum of a function, and find a feasible point that is proved to be that good.

    fun: a function `fun(x, *args)` of one array, as in SciPy; it is run on expressions, not on numbers. Or text, an
        Expr, a Function, a SymPy expression, or a System with an objective, which needs no bounds.
    bounds: a pair (lo, hi) for each variable, with None for no bound; a scipy.optimize.Bounds; or a mapping by name.
    constraints: anything that System takes, SciPy's dictionaries, LinearConstraint and NonlinearConstraint.
    integrality: for each variable, whether it is an integer.
    rtol, atol: stop once the enclosure is no wider than atol, or than rtol times its size.
    equality_tol: solve the problem in which each equation h = 0 is relaxed to |h| <= equality_tol.
    timeout, workers, executor, progress, checkpoint: as for `solve`. The timeout counts from this call.
    max_boxes: once so many boxes wait, the search goes on depth first. The default is as many as fill 48 MB.
    check: compare each callable with its trace on floats, at some points of the bounds and at that of the answer.

    Ctrl-C raises `Interrupted`, whose `result` is the answer so far.

    >>> r = minimize(lambda x: x[0] ** 4 - 2 * x[0] ** 2 + (x[1] - x[0]) ** 2, [(0, 3), (None, None)])
    >>> r.success, -1 in r.minimum, r.x.round(3).tolist()
    (True, True, [1.0, 1.0])
    """
    return _optimize(False, **locals())


def maximize(
    fun: Any,
    bounds: Any = None,
    args: Any = (),
    constraints: Any = (),
    rtol: float = 1e-6,
    atol: float = 1e-12,
    equality_tol: float | None = None,
    timeout: float | None = None,
    workers: int = ONE_WORKER,
    executor: Executor | None = None,
    progress: bool = False,
    checkpoint: Path | None = None,
    *,
    integrality: Any = None,
    max_boxes: int | None = None,
    check: bool = True,
) -> Optimum:
    """As `minimize`, for the global maximum. The answer has `maximum`, and `fun` is its lower end.

    >>> 0.25 in maximize("x * y", {"x": (0, 1), "y": (0, 1)}, constraints="x + y = 1").maximum
    True
    """
    return _optimize(True, **locals())


def _optimize(
    maximizing: bool,
    fun: Any,
    bounds: Any,
    args: Any,
    constraints: Any,
    rtol: float,
    atol: float,
    equality_tol: float | None,
    timeout: float | None,
    workers: int,
    executor: Executor | None,
    progress: bool,
    checkpoint: Path | None,
    integrality: Any,
    max_boxes: int | None,
    check: bool,
) -> Optimum:
    began, mode = perf_counter(), CallersMode()
    with default_mode():
        check_types(executor, progress, checkpoint)
        relaxed_by = 0.0 if equality_tol is None else _tolerance("equality_tol", equality_tol)
        settings = Settings(maximizing, _tolerance("rtol", rtol), _tolerance("atol", atol), relaxed_by)
        seconds, count = checked_timeout(timeout), worker_count(workers)
        room = None if max_boxes is None else count_of("max_boxes", max_boxes)
        try:
            system = stated(fun, bounds, args, constraints, integrality, check, tracing_deadline(seconds, began))
        except Untraced as late:  # any checkpoint is left as it is
            task = Task(Problem(late.unknowns.names, late.unknowns.domain, 1.0, UNTRACED), settings)
            return _unsearched(task)
        task = Task.of(system, settings)
        keeper = None
        if checkpoint is not None:
            try:
                with tracing_deadline(seconds, began):  # a digest is slow, so it is not left for the last write
                    keeper, _ = Checkpoint(checkpoint, task, record.read, record.write), task.problem.digest
            except OutOfTime:
                return _unsearched(task)
        left = time_left(seconds, began)
        account = Account(task, keeper.earlier if keeper else None, WAITING_BYTES, room)
        crew: Any
        try:
            with Deadline(began + seconds):
                if executor is None:
                    minimizer: Any = Partwise(system, settings)
                else:
                    from ogcore.search.minimum.remote import MinimumJob

                    job = MinimumJob(system, task)
                for value, box in points_on_faces(system, settings, began + seconds) if account.waiting else ():
                    account.offer(value, box)
        except OutOfTime:
            return _answer(account, "timeout", keeper)
        except KeyboardInterrupt:
            raise Interrupted(Optimum(account.record("interrupted"))) from None
        if executor is None:
            crew = Threads(minimizer, count, True, mode)
        else:
            from ogcore.search.remote import Remote

            fed = None if workers is ONE_WORKER or workers == -1 else count
            crew = Remote(executor, job, fed, mode)
        guard = SignalGuard(work_to_save=checkpoint is not None)
        with guard:
            optimum, failure = _search(account, crew, left, guard, keeper, progress, maximizing)
        objective = minimized(system, settings)
        assert_within("result of minimize", system.variables, objective, optimum._record.lower, math.inf)
        failure = guard.caught or failure
        if isinstance(failure, KeyboardInterrupt):
            raise Interrupted(optimum) from None
        if isinstance(failure, ExecutorError):
            failure.result = optimum
        if failure is not None:
            raise failure
        if check and optimum.box is not None:
            system._compare_at(optimum.box[None])
        return optimum


def _unsearched(task: Task) -> Optimum:
    return Optimum(record.Record.unsearched(task)._replace(reason="timeout"))


def _tolerance(name: str, value: Any) -> float:
    tolerance = real_number(name, value)
    if not 0 <= tolerance < math.inf:
        raise ValueError(f"{name} must be finite and at least 0, not {tolerance}")
    return tolerance + 0.0


def _search(
    account: Account,
    crew: Any,
    timeout: float,
    guard: SignalGuard,
    keeper: Checkpoint | None,
    progress: bool,
    maximizing: bool,
) -> tuple[Optimum, BaseException | None]:
    """The answer, and the exception that ended the search, if one did. Either way the checkpoint has been written."""
    observers: list[Callable[[], None]] = [] if keeper is None else [partial(keeper.observe, account)]
    failure = bar = None
    if progress:
        from ogcore.search.minimum.progress import Progress

        bar = Progress(account, maximizing)
        observers.append(bar.observe)
    try:
        reason = coordinate(account, crew, timeout, guard, observers)
    except BaseException as error:
        failure = error
        reason = "interrupted" if guard.caught or isinstance(error, KeyboardInterrupt) else "error"
    optimum = _answer(account, reason, keeper)
    if bar is not None:
        bar.close()
    return optimum, failure


def _answer(account: Account, reason: str, keeper: Checkpoint | None) -> Optimum:
    """The checkpoint is written too."""
    answer = account.record(reason)
    if keeper is not None and (keeper.earlier is None or len(keeper.earlier.waiting.bounds)):
        keeper.write_last(answer)
    return Optimum(answer)
