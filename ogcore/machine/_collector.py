"""Keeping the garbage collector out of the way while many expressions are built."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused(wanted: bool) -> Iterator[None]:
    """Expressions have no cycles, so the collector finds nothing in them, but it doubles the time to build many."""
    paused = wanted and gc.isenabled()
    if paused:
        gc.disable()
    try:
        yield
    finally:
        if paused:
            gc.enable()
