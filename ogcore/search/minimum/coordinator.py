"""The loop of every minimisation: deal units, book their findings, and stop at the end, at a limit or on a signal."""

from collections.abc import Callable, Sequence
from typing import Any

from ogcore.search.coordinator import POLL
from ogcore.search.minimum.account import MOST_STUCK, Account
from ogcore.search.signals import SignalGuard


def coordinate(
    account: Account, crew: Any, timeout: float, guard: SignalGuard, observers: Sequence[Callable[[], None]]
) -> str:
    """Search until there is a reason to stop, and return it. However this ends, the crew has been recalled."""
    try:
        while (reason := _reason_to_stop(account, timeout, guard)) is None:
            left = max(0.0, timeout - account.elapsed)
            for unit, scarce in account.deal(crew.capacity - len(account.out), crew.capacity):
                unit.seconds, unit.deadline = min(crew.budget(account.elapsed, scarce), left), left
                crew.start(unit)
            for observe in observers:  # after dealing, so that the workers do not wait for them
                observe()
            if account.out and (report := crew.receive(min(POLL, max(0.0, timeout - account.elapsed)))) is not None:
                account.book(*report)
        return reason
    finally:
        for report in crew.recall():
            account.book(*report)


def _reason_to_stop(account: Account, timeout: float, guard: SignalGuard) -> str | None:
    if guard.caught is not None:
        return "interrupted"
    if not account.waiting and not account.out:
        return "complete"
    if account.stuck >= MOST_STUCK:
        return "precision"
    return "timeout" if account.elapsed >= timeout else None
