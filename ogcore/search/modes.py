"""The caller's floating-point mode, for code of the caller's that a search runs, and for threads that it starts."""

from collections.abc import Iterator
from contextlib import contextmanager

from ogcore.machine._rounding import default_mode


class CallersMode:
    """The rounding direction and the flags of the thread that makes it, at that moment. Any thread may use it."""

    def __init__(self) -> None:
        self._saved = default_mode()
        with self._saved:  # leaving it again later sets what it saved here
            pass

    @contextmanager
    def restored(self) -> Iterator[None]:
        with default_mode():  # which puts this thread's own mode back
            self._saved.__exit__()
            yield
