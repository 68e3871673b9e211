"""Arrays of intervals at their barest, a pair (lo, hi) of float64 arrays: made from what users give, and checked.

Both have the same shape and strides, so that NumPy makes views or copies of both alike. An empty interval is two NaN,
and there is one NaN and no -0, so equal intervals have equal bits.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ogcore.machine._rounding import default_mode
from ogcore.values._interval_type import Interval
from ogcore.values._numbers import refuse_known

Bounds: TypeAlias = NDArray[np.float64]
Ends: TypeAlias = tuple[Bounds, Bounds]


def plain_array(value: Any) -> NDArray[Any]:
    """An array of real numbers, text or objects. A list keeps its objects, as NumPy would round a large int."""
    refuse_known(value)
    if isinstance(value, list | tuple):
        for item in value:
            if isinstance(item, list | tuple | np.ndarray):
                plain_array(item)  # for what it refuses, which a nested array would hide
    array = np.asarray(value) if hasattr(value, "__array__") else np.array(value, dtype=object)
    refuse_known(array)
    if array.dtype.kind not in "biufOU":
        raise TypeError(f"bounds must be real numbers, not {array.dtype}")
    return array


def neighbours(array: NDArray[Any]) -> Ends:
    """The doubles at or just below, and at or just above, each of an array of numbers. They may be the array itself."""
    with default_mode(), np.errstate(all="ignore"):
        near = array.astype(np.float64, copy=False)
        if array.dtype.itemsize < 8 or (array.dtype.kind == "f" and array.dtype.itemsize == 8):
            return near, near
        if array.dtype.kind == "f":
            too_high, too_low = near > array, near < array
        else:  # NumPy would compare a double with a 64-bit integer as two doubles
            large = np.asarray(np.abs(near) >= 2.0**53)
            too_high, too_low = np.zeros_like(large), np.zeros_like(large)
            rounded, exact = near[large].astype(object), array[large].astype(object)
            too_high[large], too_low[large] = rounded > exact, rounded < exact
        return np.where(too_high, np.nextafter(near, -np.inf), near), np.where(
            too_low, np.nextafter(near, np.inf), near
        )


def enclosing(values: Any) -> Ends:
    """New arrays in which each number, text or Interval is one interval."""
    array = _numeric_if_exact(plain_array(values))
    if array.dtype.kind in "OU":
        return _of_intervals(array.shape, array.ravel().tolist())
    return _checked(*neighbours(array))


def between(lo: Any, hi: Any) -> Ends:
    """New arrays of the lower bounds rounded down and the upper ones rounded up, broadcast together."""
    lows, highs = (_numeric_if_exact(plain_array(ends)) for ends in (lo, hi))
    try:
        lows, highs = np.broadcast_arrays(lows, highs)
    except ValueError:
        raise ValueError(f"the shapes of the bounds, {lows.shape} and {highs.shape}, do not broadcast") from None
    if lows.dtype.kind in "OU" or highs.dtype.kind in "OU":
        return _of_intervals(lows.shape, lows.ravel().tolist(), highs.ravel().tolist())
    return _checked(neighbours(lows)[0], neighbours(highs)[1])


def _numeric_if_exact(array: NDArray[Any]) -> NDArray[Any]:
    if array.dtype == object and set(map(type, array.flat)) <= {float, np.float64}:
        return array.astype(np.float64)
    return array


def _checked(lo: Bounds, hi: Bounds) -> Ends:
    with default_mode():
        valid = (lo <= hi) & (lo < np.inf) & (hi > -np.inf)
        if not valid.all():
            place = int(np.argmin(valid))
            _interval(lo.shape, place, lo.flat[place], hi.flat[place])  # raises, with the place and the cause
        return np.asarray(np.add(lo, 0.0, order="C")), np.asarray(np.add(hi, 0.0, order="C"))


def _of_intervals(shape: tuple[int, ...], *columns: list[Any]) -> Ends:
    intervals = [_interval(shape, place, *ends) for place, ends in enumerate(zip(*columns, strict=True))]
    return np.array([x.lo for x in intervals]).reshape(shape), np.array([x.hi for x in intervals]).reshape(shape)


def _interval(shape: tuple[int, ...], place: int, *ends: Any) -> Interval:
    try:
        if type(ends[0]) is Interval and len(ends) == 1:
            return ends[0]
        if isinstance(ends[0], list | tuple) or getattr(ends[0], "ndim", 0) > 0:
            raise ValueError("it is a sequence, so the rows differ in shape")
        return Interval(*ends)
    except (TypeError, ValueError) as error:
        index = ", ".join(map(str, np.unravel_index(place, shape)))
        raise placed(error, f"element [{index}]") if shape else error from None


def placed(error: Exception, place: str) -> Exception:
    """The error, with its place in front."""
    return (TypeError if isinstance(error, TypeError) else ValueError)(f"{place}: {error}")
