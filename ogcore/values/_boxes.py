"""Boxes in any accepted form, checked and turned into float64 arrays with bounds rounded outward."""

import difflib
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ogcore.machine._rounding import default_mode
from ogcore.values._array import IntervalArray
from ogcore.values._elements import spread
from ogcore.values._ends import Bounds as Bounds
from ogcore.values._ends import neighbours, placed, plain_array
from ogcore.values._interval_type import Interval, first_invalid
from ogcore.values._numbers import quoted

# Each makes ours of a side or a bound that a later layer knows, such as SymPy's, and returns all else as it is.
SIDE_READERS: list[Callable[[Any], Any]] = []


def as_interval(value: Any) -> Interval:
    """A side of a box: an Interval, a number, text, or a pair in which None stands for no bound."""
    if type(value) is Interval:
        return value
    value = _known(value)
    is_pair = isinstance(value, tuple | list) or (isinstance(value, np.ndarray) and value.ndim == 1)
    if not is_pair or len(value) != 2:
        return Interval(value)
    lo, hi = value
    return Interval(-math.inf if lo is None else _known(lo), math.inf if hi is None else _known(hi))


def _known(value: Any) -> Any:
    if type(value) not in (float, int, tuple, list):
        for read in SIDE_READERS:
            value = read(value)
    return value


def as_box(box: Any, variables: Sequence[str]) -> Bounds:
    """A new (n, 2) array from a mapping by name, or from a sequence or array in the order of `variables`."""
    if isinstance(box, Mapping):
        return _from_sides(_sides_by_name(box, variables), variables)
    if isinstance(box, IntervalArray):
        return _from_intervals(box, (len(variables),), variables)
    if isinstance(box, Sequence) and not isinstance(box, str | bytes | bytearray):
        return _from_sides(box, variables)
    if not hasattr(box, "__array__"):
        raise TypeError(f"a box is a mapping from names to intervals, a sequence or an array, not {type(box).__name__}")
    array = plain_array(box)
    if array.ndim == 1 and len(array) == len(variables):
        return _from_sides(list(array), variables)
    if array.shape != (len(variables), 2):
        raise ValueError(f"a box for {_listed(variables)} has shape ({len(variables)}, 2), not {array.shape}")
    if array.dtype.kind in "OU":
        return _from_sides(list(array), variables)
    bounds = _round_outward(array)
    if first_invalid(bounds) >= 0:
        return _from_sides(list(array), variables)  # raises, with the name and the cause
    return bounds.copy() if bounds is array else bounds


def given_sides(box: Any, variables: Sequence[str]) -> list[Any]:
    """The sides of a box that `as_box` has read, in order, and each as it was given."""
    if isinstance(box, Mapping):
        return _sides_by_name(box, variables)
    return list(box if isinstance(box, Sequence | IntervalArray) else plain_array(box))


def as_boxes(boxes: Any, variables: Sequence[str], first_row: int = 0) -> Bounds:
    """An (N, n, 2) array: the caller's own if it is C-contiguous float64. Messages count rows from `first_row`."""
    if isinstance(boxes, IntervalArray):
        return _from_intervals(boxes, (*boxes.shape[:1], len(variables)), variables)
    # A list never goes through np.array, which would round a large int to the nearest double.
    if isinstance(boxes, Sequence) and not isinstance(boxes, str | bytes | bytearray):
        return _from_rows(boxes, variables, first_row)
    if not hasattr(boxes, "__array__"):
        raise TypeError(f"boxes must be an (N, n, 2) array or a sequence of boxes, not {type(boxes).__name__}")
    array = plain_array(boxes)
    if array.dtype.kind in "OU" and array.ndim > 0:
        return _from_rows(list(array), variables, first_row)
    if array.shape[1:] != (len(variables), 2):
        raise ValueError(f"boxes for {_listed(variables)} have shape (N, {len(variables)}, 2), not {array.shape}")
    bounds = _round_outward(array)
    if (side := first_invalid(bounds)) >= 0:
        row = side // len(variables)
        _from_rows([array[row]], variables, first_row + row)  # raises, with the place and the cause
    return bounds


def _round_outward(array: NDArray[Any]) -> Bounds:
    """Pairs that are no interval stay so, even where rounding would have made them one."""
    if array.dtype == np.float64 and array.flags.c_contiguous and array.flags.aligned:
        return array
    below, above = neighbours(array)
    bounds = np.require(below, requirements=["C", "A"])
    if above is not below:
        bounds[..., 1] = above[..., 1]
        with default_mode():
            bounds[..., 0][array[..., 0] > array[..., 1]] = np.nan
    return bounds


def _from_intervals(array: IntervalArray, shape: tuple[int, ...], variables: Sequence[str]) -> Bounds:
    if array.shape != shape:
        raise ValueError(f"an IntervalArray for {_listed(variables)} has shape {shape} here, not {array.shape}")
    if array.is_empty.any():
        raise ValueError(f"variable {variables[np.nonzero(array.is_empty)[-1][0]]!r}: the interval is empty")
    return np.stack([array.lo, array.hi], axis=-1)


def _from_rows(rows: Sequence[Any], variables: Sequence[str], first_row: int) -> Bounds:
    bounds = np.empty((len(rows), len(variables), 2))
    for i, row in enumerate(rows):
        try:
            bounds[i] = as_box(row, variables)
        except (TypeError, ValueError) as error:
            raise placed(error, f"row {first_row + i}") from None
    return bounds


def _from_sides(sides: Sequence[Any], variables: Sequence[str]) -> Bounds:
    if len(sides) != len(variables):
        hint = "; for one interval, write [(lo, hi)]" if (len(variables), len(sides)) == (1, 2) else ""
        raise ValueError(f"a box for {_listed(variables)} has length {len(variables)}, not {len(sides)}{hint}")
    ends: list[float] = []
    for name, side in zip(variables, sides, strict=True):
        try:
            interval = as_interval(side)
        except (TypeError, ValueError) as error:
            raise placed(error, f"variable {name!r}") from None
        if interval.is_empty:
            raise ValueError(f"variable {name!r}: the interval is empty")
        ends += interval.lo, interval.hi
    return np.array(ends, np.float64).reshape(-1, 2)


def _sides_by_name(box: Mapping[Any, Any], variables: Sequence[str]) -> list[Any]:
    sides = {_name_of(key): side for key, side in box.items()}
    if len(sides) != len(box):
        raise ValueError("the box gives a variable twice")
    sides = spread(sides, variables)
    missing = [name for name in variables if name not in sides]
    if len(sides) + len(missing) > len(variables):
        known = set(variables)
        unknown = next(key for key in sides if key not in known)
        nearest = difflib.get_close_matches(str(unknown), missing[:1000], 1)
        hint = f"did you mean {nearest[0]!r}?" if nearest else f"the box is for {_listed(variables)}"
        raise ValueError(f"unknown variable {quoted(unknown)}: {hint}")
    if missing:
        raise ValueError(f"the box has no interval for {_listed(missing)}")
    return [sides[name] for name in variables]


def _name_of(key: Any) -> Any:
    """A variable, ours or SymPy's, may stand for its name."""
    if getattr(key, "op", None) == "variable":
        return key.value
    return key.name if getattr(key, "is_Symbol", False) else key


def _listed(names: Sequence[str]) -> str:
    shown = ", ".join(map(repr, names[:8])) or "no variables"
    return shown if len(names) <= 8 else f"{shown} and {len(names) - 8} more"
