"""Calling a Function or a VectorFunction: on intervals or arrays it encloses, and on expressions it composes."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ogcore.expression._arrays import adopted
from ogcore.expression._expr import substituted
from ogcore.expression._operands import filled, has_expressions, objects, values
from ogcore.formats.source import nearest
from ogcore.values._array import IntervalArray, from_bounds
from ogcore.values._boxes import as_interval
from ogcore.values._elements import arrays_among, extent
from ogcore.values._ends import placed
from ogcore.values._interval_type import Interval


def call(function: Any, positional: Sequence[Any], named: dict[str, Any], method: Any) -> Any:
    """The arguments are broadcast. The outputs of a VectorFunction make a last axis."""
    names = function.variables
    arguments = _arguments(names, positional, named)
    if has_expressions(arguments):
        return _composed(function, [values(_one(argument)) for argument in arguments])
    for place, name in enumerate(names):
        try:
            arguments[place] = _intervals(arguments[place])
        except (TypeError, ValueError) as error:
            raise placed(error, f"variable {name!r}") from None
    if all(type(argument) is Interval and not argument.is_empty for argument in arguments):
        return function.enclose(arguments, method)
    shape = _shape([getattr(argument, "shape", ()) for argument in arguments])
    boxes = np.empty((*shape, len(names), 2))
    for place, argument in enumerate(arguments):
        boxes[..., place, 0], boxes[..., place, 1] = argument.lo, argument.hi
    boxes = boxes.reshape(-1, len(names), 2)
    is_empty = np.zeros(shape, bool)
    for argument in arguments:
        is_empty |= argument.is_empty
    boxes[is_empty.ravel()] = 0
    bounds = function.enclose_many(boxes, method)
    bounds[is_empty.ravel()] = np.nan
    result = from_bounds(bounds.reshape(shape + bounds.shape[1:]))
    return result if result.shape else result[()]


def _arguments(names: tuple[str, ...], positional: Sequence[Any], named: dict[str, Any]) -> list[Any]:
    """One for each variable. An array of variables may be given whole, along the last axes of one argument."""
    arrays = {name: found for name, found in arrays_among(names).items() if name not in names}
    array_of = {element: name for name, found in arrays.items() for element in found.values()}
    groups = list(dict.fromkeys(array_of.get(name, name) for name in names))
    one_by_one = len(positional) > len(groups) or (len(positional) == len(names) and not _is_array(positional[:1]))
    if len(positional) > len(names):
        raise TypeError(f"the function has {len(names)} variable{'s' * (len(names) != 1)}, not {len(positional)}")
    given: dict[str, Any] = {}
    for name, value in [*zip(names if one_by_one else groups, positional, strict=False), *named.items()]:
        parts = _elements(name, value, arrays[name]) if name in arrays else {name: value}
        if twice := given.keys() & parts.keys():
            raise TypeError(f"the variable {min(twice)!r} is given twice")
        given |= parts
    if unknown := given.keys() - set(names):
        raise TypeError(f"unknown variable {min(unknown)!r}{nearest(min(unknown), groups)}")
    if missing := [name for name in names if name not in given]:
        raise TypeError(f"no value is given for {', '.join(map(repr, missing[:8]))}")
    return [given[name] for name in names]


def _is_array(first: Sequence[Any]) -> bool:
    return any(isinstance(value, list) or getattr(value, "shape", ()) for value in first)


def _elements(name: str, value: Any, elements: dict[tuple[int, ...], str]) -> dict[str, Any]:
    if not _is_array([value]):
        if isinstance(value, tuple):
            raise TypeError(f"a tuple for the array {name!r} could be one interval or its elements: give an array")
        return dict.fromkeys(elements.values(), value)
    array: Any = objects(value) if isinstance(value, list) else value
    shape = extent(elements)
    last = array.shape[-len(shape) :]
    is_whole = len(elements) == np.prod(shape)
    if len(last) != len(shape) or (last != shape if is_whole else any(np.less(last, shape))):
        raise ValueError(f"the array {name!r} has shape {shape}, which is not how the shape {array.shape} ends")
    return {element: array[(..., *index)] for index, element in elements.items()}


def _one(argument: Any) -> Any:
    """Text and pairs are one interval, as in a box. Other lists, and all arrays, are taken element by element."""
    if isinstance(argument, list) and len(argument) == 2 and any(type(item) is Interval for item in argument):
        raise TypeError(
            "a list of two Intervals could be an array, or the ends of one interval: write og.IntervalArray([a, b]) "
            "for the first, and og.Interval(a, b) for the second"
        )
    is_pair = isinstance(argument, tuple) or (isinstance(argument, list) and objects(argument).shape == (2,))
    return (
        as_interval(argument) if isinstance(argument, str) or (is_pair and not has_expressions(argument)) else argument
    )


def _intervals(argument: Any) -> Interval | IntervalArray:
    argument = _one(argument)
    if isinstance(argument, IntervalArray):
        return argument if argument.shape else argument[()]
    if isinstance(argument, list | np.ndarray):
        return _intervals(IntervalArray(argument))
    return as_interval(argument)


def _shape(shapes: list[tuple[int, ...]]) -> tuple[int, ...]:
    distinct = list(dict.fromkeys(shapes))
    try:
        return np.broadcast_shapes(*distinct)
    except ValueError:
        raise ValueError(f"the shapes {', '.join(map(str, distinct))} cannot be broadcast together") from None


def _composed(function: Any, arguments: list[Any]) -> Any:
    is_vector = hasattr(function, "exprs")
    roots = function.exprs if is_vector else [function.expr]
    shape = _shape([argument.shape for argument in arguments])
    points = zip(*(np.broadcast_to(argument, shape).flat for argument in arguments), strict=True)
    made = (expr for point in points for expr in substituted(roots, dict(zip(function.variables, point, strict=True))))
    return adopted(filled(made, (*shape, len(roots)) if is_vector else shape))
