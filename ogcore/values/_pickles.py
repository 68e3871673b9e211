"""The stored form of arrays of bounds: float64 pairs, bit for bit."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ogcore import _stored
from ogcore.values._array import IntervalArray, from_bounds
from ogcore.values._interval_type import first_invalid


def encode_bounds(bounds: NDArray[np.float64]) -> str:
    return bounds.astype(">f8").tobytes().hex()


def decode_bounds(text: str, shape: Sequence[int]) -> NDArray[np.float64]:
    """An array of this shape, which ends in 2 and may have a -1. Every pair is checked to be an interval."""
    bounds = np.frombuffer(bytes.fromhex(text), ">f8").astype(np.float64).reshape(shape)
    if first_invalid(bounds) >= 0:
        raise ValueError("a pair of bounds is not an interval")
    return bounds


def _encode_array(array: IntervalArray) -> dict[str, Any]:
    """Empty elements are listed by their places, and stored as [0, 0]."""
    bounds = np.stack([array.lo, array.hi], axis=-1)
    bounds[array.is_empty] = 0.0
    return {"shape": array.shape, "bounds": encode_bounds(bounds), "empty": np.flatnonzero(array.is_empty).tolist()}


def _decode_array(data: Any) -> IntervalArray:
    bounds = decode_bounds(data["bounds"], (*data["shape"], 2))
    bounds.reshape(-1, 2)[data["empty"]] = np.nan
    return from_bounds(bounds)


_stored.register("interval_array", _encode_array, _decode_array)
