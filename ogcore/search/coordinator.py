"""The loop of every solve: deal units, book their outcomes, and stop at the end, at a limit or on a signal."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ogcore.search.account import Account
from ogcore.search.signals import SignalGuard
from ogcore.search.units import Crew, Unit

POLL = 0.05  # seconds between looks at the signals


class Limits(NamedTuple):
    timeout: float
    max_solutions: int | None
    max_boxes: int


def coordinate(
    account: Account, crew: Crew, limits: Limits, guard: SignalGuard, observers: Sequence[Callable[[], None]]
) -> str:
    """Search until there is a reason to stop, and return it. However this ends, the crew has been recalled."""
    try:
        while (reason := _reason_to_stop(account, limits, guard)) is None:
            _deal(account, crew, limits, guard)
            for observe in observers:  # after dealing, so that the workers do not wait for them
                observe()
            report = crew.receive(min(POLL, max(0.0, limits.timeout - account.elapsed)))
            if report is not None:
                account.book(*report)
        return reason
    finally:
        for report in crew.recall():
            account.book(*report)


def _reason_to_stop(account: Account, limits: Limits, guard: SignalGuard) -> str | None:
    if guard.caught is not None:
        return "interrupted"
    if not account.waiting and not account.out:
        return "complete"
    if limits.max_solutions is not None and account.solution_count(limits.max_solutions) >= limits.max_solutions:
        return "max_solutions"
    if account.stored >= limits.max_boxes:
        return "max_boxes"
    return "timeout" if account.elapsed >= limits.timeout else None


def _deal(account: Account, crew: Crew, limits: Limits, guard: SignalGuard) -> None:
    workers, wanted = crew.capacity, limits.max_solutions
    if wanted is not None:
        wanted -= account.solution_count(wanted)
    room = max(1, (limits.max_boxes - account.stored) // workers)
    left = max(0.0, limits.timeout - account.elapsed)
    units = []
    for boxes, depths, scarce in account.deal(workers - len(account.out), workers):
        units.append(Unit(boxes, depths, min(crew.budget(account.elapsed, scarce), left), left, wanted, room))
        account.out.add(units[-1])
    for unit in units:
        if guard.caught is None:
            crew.start(unit)
