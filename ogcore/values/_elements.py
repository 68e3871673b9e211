"""The elements of an array of variables, such as "x[0]" and "A[1,2]", and the sides that one name gives them all."""

import re
from collections.abc import Iterable, Sequence
from itertools import chain, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ogcore.values._array import IntervalArray
from ogcore.values._interval_type import Interval
from ogcore.values._numbers import refuse_known

Shape = tuple[int, ...]

_ELEMENT = re.compile(r"(.+)\[((?:0|[1-9][0-9]{0,8})(?:,(?:0|[1-9][0-9]{0,8}))*)\]")


def element_names(name: str, shape: Shape) -> list[str]:
    """In the order of the rows."""
    return [f"{name}[{','.join(index)}]" for index in product(*(map(str, range(length)) for length in shape))]


def split_element(name: str) -> tuple[str, Shape] | None:
    """The name of the array and the index, if this names an element."""
    match = _ELEMENT.fullmatch(name) if name.endswith("]") else None
    return None if match is None else (match[1], tuple(map(int, match[2].split(","))))


def arrays_among(names: Iterable[str]) -> dict[str, dict[Shape, str]]:
    """For each array that has elements among the names, those by their indices."""
    arrays: dict[str, dict[Shape, str]] = {}
    for name in names:
        if element := split_element(name):
            arrays.setdefault(element[0], {})[element[1]] = name
    return {name: found for name, found in arrays.items() if len(set(map(len, found))) == 1}


def extent(indices: Iterable[Shape]) -> Shape:
    """The least shape that has all these indices."""
    return tuple(max(along) + 1 for along in zip(*indices, strict=True))


def sides_in(value: Any, dimensions: int | None = None) -> NDArray[Any] | None:
    """The sides in an array of them, each as it was given. None if the value is one side, as any flat pair is.

    A last axis of length 2 holds lower and upper bounds, unless the array must have that many `dimensions`.
    """
    if hasattr(value, "lb") and hasattr(value, "ub"):  # SciPy's Bounds
        lo, hi = np.broadcast_arrays(_nested(value.lb), _nested(value.ub))
        return _paired(np.stack([lo, hi], axis=-1))
    if not isinstance(value, list | tuple | np.ndarray | IntervalArray):
        return None
    array = _nested(value)
    if not array.ndim:
        return None
    if array.shape[-1] != 2 or isinstance(value, IntervalArray) or any(map(_is_nested, array.flat)):
        return array
    if isinstance(value, np.ndarray) and array.size and all(type(item) is Interval for item in array.flat):
        return array
    return None if array.ndim == 1 else array if array.ndim == dimensions else _paired(array)


def _is_nested(item: object) -> bool:
    return isinstance(item, list | tuple) or (isinstance(item, np.ndarray | IntervalArray) and item.ndim > 0)


def _nested(value: Any) -> NDArray[Any]:
    """An array of objects, as deep as the value is regular. np.array would round, drop masks and unpack Intervals."""
    if isinstance(value, np.ndarray):
        refuse_known(value)
        if value.dtype.kind not in "biufOU":
            raise TypeError(f"bounds must be real numbers, not {value.dtype}")
    if isinstance(value, np.ndarray | IntervalArray):
        return np.fromiter(np.asarray(value).flat, object, value.size).reshape(value.shape)
    if not _is_nested(value):
        return np.fromiter([value], object).reshape(())
    if set(map(type, value)) in ({tuple}, {list}) and set(map(len, value)) == {2}:  # pairs, as most bounds are
        ends = list(chain.from_iterable(value))
        if {int, float}.issuperset(map(type, ends)):
            return np.fromiter(ends, object, len(ends)).reshape(-1, 2)
    if len(value) and all(map(_is_nested, value)):
        rows = [_nested(item) for item in value]
        if len({row.shape for row in rows}) == 1:
            return np.stack(rows)
    return np.fromiter(value, object, len(value))


def _paired(array: NDArray[Any]) -> NDArray[Any]:
    return np.fromiter(map(tuple, array.reshape(-1, 2)), object, array.size // 2).reshape(array.shape[:-1])


def spread(sides: dict[Any, Any], variables: Sequence[str]) -> dict[Any, Any]:
    """The sides, with each element of an array in place of the array's name. An element's own side comes first."""
    others = set(sides).difference(variables)
    if not others:
        return sides
    arrays = arrays_among(variables)
    given = others.intersection(arrays)
    result = {key: side for key, side in sides.items() if key not in given}
    for name in given:
        side, shape = sides[name], extent(arrays[name])
        array = sides_in(side, len(shape))
        if array is None and shape == (2,) and type(side) is list and all(type(end) is Interval for end in side):
            raise TypeError(
                f"a list of two Intervals for {name!r} could be one for each element, or the ends of one for both: "
                "write og.IntervalArray([a, b]) for the first, and a tuple for the second"
            )
        if array is not None and (array.ndim != len(shape) or any(np.less(array.shape, shape))):
            raise ValueError(f"the array {name!r} has shape {shape}, but its intervals have shape {array.shape}")
        for index, element in arrays[name].items():
            result.setdefault(element, side if array is None else array[index])
    return result
