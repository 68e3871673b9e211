"""Checks on the arguments of `solve`."""

import math
import operator
from decimal import Decimal
from numbers import Real
from typing import Any

from ogcore.search.coordinator import Limits

STORED_INTERVALS = 1_000_000  # 16 MB
FEWEST_BOXES = 1000
LARGEST_COUNT = 2**31 - 1  # what compiled code can take on any platform


def default_max_boxes(variable_count: int) -> int:
    return max(STORED_INTERVALS // variable_count, FEWEST_BOXES)


def checked_precision(precision: Any) -> float:
    value = _real("precision", precision)
    if not 0 < value < math.inf:
        raise ValueError(f"precision must be positive and finite, not {value}")
    return value


def checked_limits(timeout: Any, max_solutions: Any, max_boxes: Any, variable_count: int) -> Limits:
    seconds = math.inf if timeout is None else _real("timeout", timeout)
    if not seconds >= 0:
        raise ValueError(f"timeout must be at least 0 seconds, not {seconds}")
    return Limits(
        seconds,
        None if max_solutions is None else _count("max_solutions", max_solutions),
        default_max_boxes(variable_count) if max_boxes is None else _count("max_boxes", max_boxes),
    )


def _real(name: str, value: Any) -> float:
    if type(value) is float:
        return value
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    try:
        return float(value)
    except OverflowError:
        return -math.inf if value < 0 else math.inf


def _count(name: str, value: Any) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    if operator.index(value) < 1:
        raise ValueError(f"{name} must be at least 1, not {value}")
    return min(operator.index(value), LARGEST_COUNT)
