"""Operations on bare arrays of intervals: shapes are brought into line here, and the widest kernel does the rest."""

import math
from collections.abc import Callable
from functools import cache
from types import ModuleType

import numpy as np

from ogcore.machine._forks import imported
from ogcore.machine._instruction_sets import usable_lanes
from ogcore.operations._operations import OPCODES
from ogcore.values._elementwise import OPCODES_OF_ARRAYS
from ogcore.values._ends import Bounds, Ends

KERNELS = {1: "_elementwise", 4: "_elementwise_avx2", 8: "_elementwise_avx512"}
CODES = OPCODES | OPCODES_OF_ARRAYS


@cache
def _module(lanes: int) -> ModuleType:
    return imported(f"{__package__}.{KERNELS[lanes]}")


def _kernels(count: int) -> ModuleType:
    lanes = usable_lanes()
    return _module(lanes if count >= lanes else 1)


def on_both(ends: Ends, rearrange: Callable[[Bounds], Bounds]) -> Ends:
    return rearrange(ends[0]), rearrange(ends[1])


def _packed(ends: Ends) -> Ends:
    return on_both(ends, lambda end: end if end.flags.carray else np.require(end, requirements=["C", "A"]))


def _blank(shape: tuple[int, ...]) -> Ends:
    block = np.empty((2, *shape))
    return block[0, ...], block[1, ...]


def common_shape(*shapes: tuple[int, ...]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        raise ValueError(f"the shapes {' and '.join(map(str, shapes))} do not broadcast together") from None


def each(name: str, first: Ends, second: Ends | None = None) -> Ends:
    """An operation on each element, or on each pair of them after broadcasting."""
    shape = first[0].shape
    if second is not None and second[0].shape != shape:
        shape = common_shape(shape, second[0].shape)

    def ready(ends: Ends) -> Ends:
        whole = ends[0].size == 1 or ends[0].shape == shape
        return _packed(ends if whole else on_both(ends, lambda end: np.broadcast_to(end, shape)))

    out = _blank(shape)
    if out[0].size:
        first = ready(first)
        _kernels(out[0].size).each(CODES[name], first, first if second is None else ready(second), out)
    return out


def fold(name: str, terms: Ends, running: bool = False) -> Ends:
    """Combine along the first axis, which is not empty, from its start. With `running`, keep every partial result."""
    rows, *rest = terms[0].shape
    out, count = _blank((rows, *rest) if running else tuple(rest)), math.prod(rest)
    if count:
        _kernels(count).fold(CODES[name], _packed(on_both(terms, lambda end: end.reshape(rows, count))), out, running)
    return out


def multiply(left: Ends, right: Ends) -> Ends:
    """The product of two matrices that fit."""
    rows, columns = left[0].shape[0], right[0].shape[1]
    if columns < min(rows, usable_lanes()):  # lanes run along the rows of the result, so make those the long ones
        return on_both(multiply(on_both(right, np.transpose), on_both(left, np.transpose)), np.transpose)
    out = _blank((rows, columns))
    if not left[0].size:
        out[0][...] = out[1][...] = 0.0
    elif columns:
        _kernels(columns).multiply(_packed(left), _packed(right), out)
    return out
