"""The stored form of arrays of bounds: float64 pairs, bit for bit."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ogcore.values._interval_type import first_invalid


def encode_bounds(bounds: NDArray[np.float64]) -> str:
    return bounds.astype(">f8").tobytes().hex()


def decode_bounds(text: str, shape: Sequence[int]) -> NDArray[np.float64]:
    """An array of this shape, which ends in 2 and may have a -1. Every pair is checked to be an interval."""
    bounds = np.frombuffer(bytes.fromhex(text), ">f8").astype(np.float64).reshape(shape)
    if first_invalid(bounds) >= 0:
        raise ValueError("a pair of bounds is not an interval")
    return bounds
