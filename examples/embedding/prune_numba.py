"""A branch-and-prune loop in Numba. It drops each box on which an enclosure by `og` excludes 0."""

import numba
import numpy as np
from numpy.typing import ArrayLike, NDArray

import ogcore as og
from ogcore.capi import MODE_SIZE, OG, api, handle

# Numba calls a ctypes function that a global name holds, but cannot look one up in a struct.
enter, leave, enclose = api.enter, api.leave, api.enclose


@numba.njit(nogil=True)
def search(
    f: int, box: NDArray[np.float64], precision: float, scratch: NDArray[np.uint8], value: NDArray[np.float64]
) -> tuple[int, list[NDArray[np.float64]]]:
    """A negative status, or 0, and the boxes that were kept."""
    stack, kept = [box], [box][:0]
    while stack:
        box = stack.pop()
        status = enclose(f, OG, box.ctypes, value.ctypes, scratch.ctypes, scratch.size)
        if status < 0:
            return status, kept
        if not value[0] <= 0 <= value[1]:  # as for an empty enclosure, which is two NaNs
            continue
        widest = np.argmax(box[:, 1] - box[:, 0])
        lo, hi = box[widest]
        middle = 0.5 * (lo + hi)
        if hi - lo <= precision or not lo < middle < hi:
            kept.append(box)
        else:
            other = box.copy()
            box[widest, 1] = other[widest, 0] = middle
            stack.append(other)
            stack.append(box)
    return 0, kept


@numba.njit(nogil=True)
def search_in_one_mode(
    f: int, box: NDArray[np.float64], precision: float, scratch: NDArray[np.uint8], saved: NDArray[np.uint8]
) -> tuple[int, list[NDArray[np.float64]]]:
    enter(saved.ctypes)
    outcome = search(f, box, precision, scratch, np.empty(2))
    leave(saved.ctypes)
    return outcome


def zeros(function: og.Function, box: ArrayLike, precision: float) -> NDArray[np.float64]:
    """Boxes no wider than `precision` that together cover every zero of the function in a bounded box."""
    f, shape = handle(function), (len(function.variables), 2)
    scratch, saved = np.empty(api.function_scratch(f), np.uint8), np.empty(MODE_SIZE, np.uint8)
    status, kept = search_in_one_mode(f, np.array(box, float, order="C").reshape(shape), precision, scratch, saved)
    if status < 0:
        raise ValueError(api.status_text(status).decode())
    return np.reshape(kept, (-1, *shape))
