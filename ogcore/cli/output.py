"""What the commands print, where it goes, and the exit statuses."""

import io
import json
import math
import os
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from enum import IntEnum
from typing import Any

from ogcore.values._printing import bound_text


class Status(IntEnum):
    DONE = 0
    FAILED = 1  # a cluster could not do the work
    BAD_INPUT = 2
    STOPPED_BY_LIMIT = 3
    INTERRUPTED = 130
    CLOSED_PIPE = 141  # as a shell reports any program that its reader has left
    TERMINATED = 143


def prepare_streams() -> None:
    """A character that the terminal's encoding lacks is spelled out."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def abandon_output() -> None:
    """Drop what a stream cannot take, or Python would try again at exit and print a complaint."""
    for stream in (sys.stdout, sys.stderr):
        try:
            if stream is not None:
                stream.flush()
        except OSError:
            with open(os.devnull, "w") as nowhere:
                os.dup2(nowhere.fileno(), stream.fileno())


def report(message: str) -> None:
    """Write to standard error, if there is one."""
    if sys.stderr is not None:
        with suppress(OSError):
            print(f"ogcore: {message}", file=sys.stderr, flush=True)


def show_warning(message: Warning | str, *_origin: Any, **_more: Any) -> None:
    report(f"warning: {' '.join(str(message).split())}")


def print_columns(rows: Sequence[Sequence[str]]) -> None:
    """Rows of equal length, aligned to the left."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def inward_text(lo: float, hi: float) -> str:
    """An inner interval stays true only if its bounds are rounded inward, and a point only with all its digits."""
    if math.isnan(lo):
        return "[empty]"
    digits = 800 if lo == hi else None
    return f"[{bound_text(lo, True, digits)}, {bound_text(hi, False, digits)}]"


def print_json(document: Any) -> None:
    print(json.dumps(document, allow_nan=False))


def json_number(value: float) -> float | str:
    """Strict JSON has no infinity."""
    return str(float(value)) if math.isinf(value) else float(value)


def json_interval(bounds: Iterable[float]) -> list[float | str] | None:
    """[lo, hi] from an Interval or a row of a box, and None if it is empty."""
    lo, hi = bounds
    return None if math.isnan(lo) else [json_number(lo), json_number(hi)]


def json_box(box: Iterable[Iterable[float]]) -> list[list[float | str] | None]:
    return [json_interval(side) for side in box]
