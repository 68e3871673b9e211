"""Arguments that SciPy reads in another way than we do. Our reading was released, so it stays, and warns."""

import math
import sys
import warnings
from types import FrameType
from typing import Any

import numpy as np

from ogcore.values._numbers import is_number, quoted


def warn_of_ambiguity(message: str) -> None:
    """The warning points at the line that called ogcore."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "ogcore":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def warn_of_bounds(bounds: Any, count: int, is_traced: bool) -> None:
    """For bounds that have been read for `count` unknowns. A traced function does not say how many it has."""
    if hasattr(bounds, "lb"):
        if count == 1 and is_traced:
            warn_of_ambiguity(
                "Bounds with one lower and one upper bound are read as those of one unknown, and not, as SciPy does, "
                "as the same bounds for every unknown. For n unknowns write [(lo, hi)] * n, and for one [(lo, hi)]"
            )
    elif _is_array(bounds) and (message := _as_starting_point(bounds, count) or _as_two_arrays(bounds, count)):
        warn_of_ambiguity(message)


def warn_of_args(args: Any) -> None:
    if isinstance(args, list):
        warn_of_ambiguity(
            "a list as args is passed whole, as one argument, and not as one argument for each of its items. "
            "For the first write args=(items,), and for the second args=tuple(items)"
        )


def _is_array(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0


def _as_starting_point(bounds: Any, count: int) -> str | None:
    if not all(is_number(item) and abs(item) != math.inf for item in bounds):
        return None
    if len(bounds) == count:
        return (
            f"the bounds {_shown(bounds)} are read as fixing {'the one' if count == 1 else 'each'} unknown at that "
            "value, and not as SciPy's starting point. The search is global: give a pair (lo, hi) for each unknown"
        )
    if isinstance(bounds, tuple):
        return None
    return (
        f"{_shown(bounds)} is read as the bounds of one unknown, and not as SciPy's starting point for two. "
        "For one unknown write a tuple (lo, hi), and for two [(lo, hi), (lo, hi)]"
    )


def _as_two_arrays(bounds: Any, count: int) -> str | None:
    """(lower, upper), as curve_fit and least_squares take them. Those allow a number for either."""
    if len(bounds) != 2 or count != 2:
        return None
    first, second = bounds
    rows = [list(side) if _is_array(side) else [side, side] for side in (first, second)]
    if not all(len(row) == 2 and all(map(is_number, row)) for row in rows):
        return None
    if not all(lo < hi for lo, hi in zip(*rows, strict=True)):
        return None
    kinds = type(bounds), type(first), type(second)
    if kinds in ((tuple, tuple, tuple), (list, list, list), (np.ndarray,) * 3):  # as pairs are often written
        looks_so = any(lo == hi for lo, hi in rows)
    else:
        looks_so = isinstance(bounds, tuple) or kinds == (list, np.ndarray, np.ndarray)
    if not looks_so:
        return None
    return (
        f"the bounds {_shown(rows[0])} and {_shown(rows[1])} are read as a pair (lo, hi) for each of two unknowns, and "
        "not as the lower and the upper bounds of both, as curve_fit takes them. For the first write a list of tuples, "
        "and for the second scipy.optimize.Bounds(lower, upper)"
    )


def _shown(numbers: Any) -> str:
    items = list(numbers)
    return f"[{', '.join(map(quoted, items[:4]))}{', ...' * (len(items) > 4)}]"
