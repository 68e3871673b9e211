"""The conditions under which text is read."""

import sys
import warnings
from collections.abc import Callable
from typing import TypeVar

from ogcore._errors import ParseError
from ogcore.machine._collector import collector_paused
from ogcore.machine._rounding import default_mode

T = TypeVar("T")

LARGE = 100_000


def guarded(read: Callable[[], tuple[T, list[str]]], name: str, pause_collector: bool) -> T:
    """Call `read` in the default rounding mode, and then give its warnings."""
    try:
        with collector_paused(pause_collector), default_mode():
            result, doubts = read()
    except MemoryError:
        pass  # the traceback holds what was built until this block is left
    else:
        for doubt in doubts:
            warnings.warn(doubt, UserWarning, stacklevel=_first_level_outside())
        return result
    raise ParseError(f"{name} needs more memory than the limit of this process allows")


def _first_level_outside() -> int:
    """The stack level, seen from the caller, of the user's own code."""
    level, frame = 1, sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("ogcore."):
        level, frame = level + 1, frame.f_back
    return level
