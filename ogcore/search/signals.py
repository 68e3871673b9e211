"""Ctrl-C and SIGTERM, held back until the search is at a point where it can stop with its answer whole."""

import importlib
import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import Any

WATCHED = (signal.SIGINT, signal.SIGTERM)

# What `signal` wraps. Its wrappers try to turn each handler into an enum, which takes longer than a small solve.
_plain = importlib.import_module("_signal")


class SignalGuard:
    """Inside, the process's own handlers still run, but what they raise is kept in `caught`.

    A signal that would end the process at once is put off until the exit if there is `work_to_save`.
    Off the main thread this does nothing, since no handler runs there.
    """

    def __init__(self, work_to_save: bool) -> None:
        self.caught: BaseException | None = None
        self.raising = False  # set while the caller's own Python code may be running, which must be broken into
        self._work_to_save = work_to_save
        self._previous: dict[int, Any] = {}
        self._fatal: int | None = None
        self._process = os.getpid()

    @property
    def active(self) -> bool:
        return bool(self._previous)

    def __enter__(self) -> None:
        with suppress(ValueError):  # not the main thread
            for number in WATCHED:
                previous = _plain.getsignal(number)
                if callable(previous) or (previous == _plain.SIG_DFL and self._work_to_save):
                    self._previous[number] = previous
                    _plain.signal(number, self._handle)
            return
        self._previous.clear()

    def __exit__(self, *_exception: object) -> None:
        self._restore()
        if self._fatal is not None:
            signal.raise_signal(self._fatal)

    def _restore(self) -> None:
        for number, previous in reversed(self._previous.items()):
            if _plain.getsignal(number) == self._handle:
                _plain.signal(number, previous)

    def _handle(self, number: int, frame: FrameType | None) -> None:
        if os.getpid() != self._process:  # a process pool forked this worker during the solve
            self._restore()
            signal.raise_signal(number)
            return
        try:
            if not callable(self._previous[number]):
                self._fatal = number
                raise SystemExit(128 + number)
            self._previous[number](number, frame)
        except BaseException as error:
            self.caught = self.caught or error
            if self.raising:
                raise


@contextmanager
def on_arrival(action: Callable[[], None]) -> Iterator[None]:
    """Call `action` from another thread when a watched signal arrives. For the main thread only.

    Python's handlers wait until the main thread leaves compiled code, but the wake-up descriptor is written at once.
    """
    import socket

    reader, writer = socket.socketpair()
    writer.setblocking(False)
    previous = signal.set_wakeup_fd(writer.fileno(), warn_on_full_buffer=False)

    def listen() -> None:
        while numbers := reader.recv(64):
            if previous >= 0:  # an event loop learns of its signals this way
                with suppress(OSError):
                    os.write(previous, numbers)
            if any(number in WATCHED for number in numbers):
                action()

    listener = threading.Thread(target=listen, name="ogcore-signals", daemon=True)
    with reader, writer:
        try:
            listener.start()
            yield
        finally:
            signal.set_wakeup_fd(previous)
            writer.shutdown(socket.SHUT_WR)
            if listener.is_alive():
                listener.join()
