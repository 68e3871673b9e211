"""The loop of every solve: deal units, book their outcomes, and stop at the end, at a limit or on a signal."""

from collections.abc import Callable, Sequence

from ogcore.search.account import Account
from ogcore.search.arguments import Limits
from ogcore.search.signals import SignalGuard
from ogcore.search.units import Crew, Unit

POLL = 0.05  # seconds between looks at the signals
TAILS_WAIT = 0.2  # seconds, within which most searches of an unbounded domain end without help


def coordinate(
    account: Account, crew: Crew, limits: Limits, guard: SignalGuard, observers: Sequence[Callable[[], None]]
) -> str:
    """Search until there is a reason to stop, and return it. However this ends, the crew has been recalled."""
    try:
        while (reason := _reason_to_stop(account, limits, guard)) is None:
            is_idle = not account.waiting and not account.out
            if account.has_tails and (is_idle or account.elapsed >= TAILS_WAIT):
                account.cut_tails()
                continue
            if is_idle:
                account.begin_round()
                continue
            _deal(account, crew, limits, guard)
            for observe in observers:  # after dealing, so that the workers do not wait for them
                observe()
            report = crew.receive(min(POLL, max(0.0, limits.timeout - account.elapsed)))
            if report is not None:
                account.book(*report)
        if reason == "complete":
            account.review_tails()
        return reason
    finally:
        for report in crew.recall():
            account.book(*report)


def _reason_to_stop(account: Account, limits: Limits, guard: SignalGuard) -> str | None:
    if guard.caught is not None:
        return "interrupted"
    if not account.unfinished:
        return "complete"
    if limits.max_solutions is not None and account.solution_count(limits.max_solutions) >= limits.max_solutions:
        return "max_solutions"
    if account.stored >= limits.max_boxes or (limits.max_held is not None and account.held >= limits.max_held):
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
        seconds = min(crew.budget(account.elapsed, scarce), left)
        units.append(Unit(boxes, depths, seconds, left, wanted, room, account.grain))
        account.out.add(units[-1])
    for unit in units:
        if guard.caught is None:
            crew.start(unit)
