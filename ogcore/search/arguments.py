"""Checks on the arguments of `solve`."""

import math
import operator
import os
from decimal import Decimal
from numbers import Real
from time import perf_counter
from typing import Any, NamedTuple

from ogcore.machine._deadline import Deadline
from ogcore.machine._rounding import default_mode

STORED_INTERVALS = 1_000_000  # 16 MB
FEWEST_BOXES = 1000
HELD_INTERVALS = 16_000_000  # 256 MB, pending boxes included; a checkpoint takes several times that to write
LARGEST_COUNT = 2**31 - 1  # what compiled code can take on any platform
TIME_TO_TRACE = 1.0  # seconds, however short the timeout: only a trace tells which problem a checkpoint is for


class Limits(NamedTuple):
    timeout: float
    max_solutions: int | None
    max_boxes: int
    max_held: int | None = None  # boxes of any kind, unless the caller has chosen `max_boxes`


class _Default(int):
    """A number that the caller did not choose."""


ONE_WORKER = _Default(1)


class _Rest(float):
    """What is left of a timeout, of which so many seconds are `spent`."""

    spent: float


def check_types(executor: object, progress: object, checkpoint: object) -> None:
    if hasattr(executor, "get_executor"):
        raise TypeError("executor must be a concurrent.futures.Executor: pass the client's get_executor()")
    if executor is not None and (isinstance(executor, type) or not callable(getattr(executor, "submit", None))):
        raise TypeError(f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}")
    if progress not in (True, False):
        raise TypeError(f"progress must be True or False, not {type(progress).__name__}")
    if checkpoint is not None and not isinstance(checkpoint, str | bytes | os.PathLike):
        raise TypeError(f"checkpoint must be a path, not {type(checkpoint).__name__}")


def checked_timeout(timeout: Any) -> float:
    seconds = math.inf if timeout is None else real_number("timeout", timeout)
    if not seconds >= 0:
        raise ValueError(f"timeout must be at least 0 seconds, not {seconds}")
    return seconds


def time_left(timeout: Any, began: float) -> float:
    """Of a timeout that counts from `began`, a time of perf_counter."""
    with default_mode():
        spent = perf_counter() - began
        rest = _Rest(max(0.0, checked_timeout(timeout) - spent))
        rest.spent = spent
        return rest


def tracing_deadline(timeout: Any, began: float) -> Deadline:
    """It ends our own long work under a traced function, such as a product of matrices."""
    with default_mode():
        least = TIME_TO_TRACE - (timeout.spent if isinstance(timeout, _Rest) else 0.0)
        return Deadline(began + max(checked_timeout(timeout), least))


def default_max_boxes(variable_count: int) -> int:
    return max(STORED_INTERVALS // variable_count, FEWEST_BOXES)


def checked_limits(timeout: Any, max_solutions: Any, max_boxes: Any, variable_count: int) -> Limits:
    return Limits(
        checked_timeout(timeout),
        None if max_solutions is None else count_of("max_solutions", max_solutions),
        default_max_boxes(variable_count) if max_boxes is None else count_of("max_boxes", max_boxes),
        max(HELD_INTERVALS // variable_count, 16) if max_boxes is None else None,
    )


def real_number(name: str, value: Any) -> float:
    if type(value) is float:
        return value
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    try:
        return float(value)
    except OverflowError:
        return -math.inf if value < 0 else math.inf


def count_of(name: str, value: Any) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    if operator.index(value) < 1:
        raise ValueError(f"{name} must be at least 1, not {value}")
    return min(operator.index(value), LARGEST_COUNT)
