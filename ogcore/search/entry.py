"""`solve`: from its arguments to a crew and an account, and from the account to a result."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from time import perf_counter
from typing import TYPE_CHECKING, Any

from ogcore._errors import Interrupted
from ogcore.machine._deadline import Deadline, OutOfTime
from ogcore.machine._rounding import default_mode
from ogcore.machine._threads import worker_count
from ogcore.model._system import System
from ogcore.search.account import Account
from ogcore.search.arguments import ONE_WORKER, Limits, check_types, checked_limits, tracing_deadline
from ogcore.search.borders import Borders
from ogcore.search.checkpoint import Checkpoint
from ogcore.search.coordinator import coordinate
from ogcore.search.local import Caller, Threads
from ogcore.search.modes import CallersMode
from ogcore.search.precision import checked_precision
from ogcore.search.problem import Problem
from ogcore.search.record import Record
from ogcore.search.result import Result
from ogcore.search.searchers import make_searcher
from ogcore.search.signals import SignalGuard
from ogcore.search.unbounded import Bounder
from ogcore.search.units import Crew, ExecutorError

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from ogcore.search.files import Path

SMALL = 2000  # variables. With more, a head start on the caller's thread may end within its first node, in vain.


def solve(
    system: System,
    strategy: Any = "auto",
    precision: float | Mapping[Any, float] | None = None,
    timeout: float | None = None,
    max_solutions: int | None = None,
    workers: int = ONE_WORKER,
    executor: Executor | None = None,
    progress: bool = False,
    checkpoint: Path | None = None,
    *,
    max_boxes: int | None = None,
) -> Result:
    """Find every solution of a system in its box, and prove what can be proved about each.

    strategy: "auto", "paper", "paper-no-og", "hc4", or a list of contractors and Python callables.
    precision: a side narrower than this is not split. A mapping gives it for some variables. By default there is no
        such width, so that units do not matter: a side is split until rounding errors hide the difference, and a curve
        or a region is refined evenly to some 20,000 boxes, or up to `max_boxes` if that is given.
    timeout, max_solutions: stop after so many seconds or certified solutions. The rest is left in `pending`.
    max_boxes: stop once so many boxes are stored. The default is 1,000,000 // n for n variables, and at least 1,000.
    workers: the number of threads, or -1 for every CPU. With an executor, how many of its workers to keep fed;
        by default, all.
    executor: a `concurrent.futures.Executor` to search on, such as a Dask client's `get_executor()`.
    progress: show a progress bar on standard error.
    checkpoint: a file in which the state of the search is kept. If it exists, the search resumes from it.

    Ctrl-C raises `Interrupted`, whose `result` is the answer so far.

    >>> solve(System("x^2 = 2", {"x": (-4, 4)})).solutions.mean(axis=2).round(6).tolist()
    [[-1.414214], [1.414214]]
    """
    began, mode = perf_counter(), CallersMode()
    with default_mode():
        if not isinstance(system, System):
            raise TypeError(f"solve takes a System, as made by System(...) or read(path), not {type(system).__name__}")
        check_types(executor, progress, checkpoint)
        widths = checked_precision(precision, system.variables)
        limits = checked_limits(timeout, max_solutions, max_boxes, len(system.variables))
        count = worker_count(workers)
        strategy = list(strategy) if isinstance(strategy, list | Iterator) else strategy
        domain = system._domain.with_intervals_whole()
        domain.check_order(system.variables)
        problem = Problem(system.variables, domain, widths, system.constraints)
        start = Record.unsearched(problem)
        if system._objective_expr is not None:
            warnings.warn("the objective is not optimised: solve only looks at the constraints", stacklevel=2)
        keeper = None
        try:  # nothing would be lost yet, so Ctrl-C breaks in
            if checkpoint is not None:
                with tracing_deadline(timeout, began):  # a digest is slow, so it is not left for the last write
                    keeper, _ = Checkpoint(checkpoint, problem), problem.digest
                start = keeper.earlier or start
                widths = start.problem.precision
            with Deadline(began + limits.timeout):
                searcher = make_searcher(system, strategy, widths)
                if executor is not None:
                    from ogcore.search.remote import Job, Remote

                    job = Job(system, strategy, widths)
        except OutOfTime:
            answer = start._replace(seconds=start.seconds + perf_counter() - began)
            answer = answer.stopped("timeout" if len(start.pending) else "complete", limits.max_solutions)
            if keeper is not None and keeper.earlier is None:
                keeper.write_last(answer)
            return Result(answer)
        except KeyboardInterrupt:
            raise Interrupted(Result(start._replace(reason="interrupted") if len(start.pending) else start)) from None
        guard = SignalGuard(work_to_save=checkpoint is not None)
        with guard:
            crew: Crew
            if executor is not None:
                fed = None if workers is ONE_WORKER or workers == -1 else count
                crew = Remote(executor, job, fed, mode)
            elif count == 1 and not isinstance(strategy, str):
                crew = Caller(searcher, guard, mode)
                if keeper is not None:
                    keeper.hurry()
            else:
                head_start = isinstance(strategy, str) and len(system.variables) <= SMALL
                crew = Threads(searcher, count, head_start, mode)
            account = Account(start, searcher, limits, began, Bounder(system), Borders(system, domain))
            result, failure = _search(account, crew, limits, guard, keeper, progress)
        _raise_if_failed(guard.caught or failure, result)
        for boxes in (result.solutions, result.undecided, result.inner):
            system._compare_at(boxes)
        if result.reason == "max_boxes" and max_boxes is None:
            warnings.warn(
                f"the search stopped at the limit of {boxes_at_limit(result)} stored boxes. The solutions may form a "
                "curve or a region: choose a coarser precision, or raise max_boxes",
                stacklevel=2,
            )
        return result


def boxes_at_limit(result: Result) -> int:
    """The default limit that a search has reached. With very many variables, memory sets a lower one."""
    limits = checked_limits(None, None, None, len(result.variables))
    return min(limits.max_boxes, limits.max_held or limits.max_boxes)


def _search(
    account: Account, crew: Crew, limits: Limits, guard: SignalGuard, keeper: Checkpoint | None, progress: bool
) -> tuple[Result, BaseException | None]:
    """The answer, and the exception that ended the search, if one did. Either way the checkpoint has been written."""
    observers: list[Callable[[], None]] = [] if keeper is None else [partial(keeper.observe, account)]
    failure = bar = None
    if progress:
        from ogcore.search.progress import Progress

        bar = Progress(account)
        observers.append(bar.observe)
    try:
        reason = coordinate(account, crew, limits, guard, observers)
    except BaseException as error:
        failure = error
        reason = "interrupted" if guard.caught or isinstance(error, KeyboardInterrupt) else "error"
    answer = account.record(reason, limits.max_solutions)
    if keeper is not None:
        keeper.finish(account, answer)
    if bar is not None:
        bar.close(len(answer.solutions))
    return Result(answer), failure


def _raise_if_failed(failure: BaseException | None, result: Result) -> None:
    if isinstance(failure, KeyboardInterrupt):
        raise Interrupted(result) from None
    if isinstance(failure, ExecutorError):
        failure.result = result
    if failure is not None:
        raise failure
