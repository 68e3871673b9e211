from collections.abc import Iterable
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ogcore.expression._expr import Expr

class State(IntEnum):
    ENCLOSED = 0
    UNDEFINED = 1
    ABSORBED = 2
    UNKNOWN = 3

class PointForm:
    strangers: list[Expr]
    has_own: bool
    has_parameters: bool
    may_be_narrower: bool
    def __init__(
        self,
        items: Iterable[Any],
        places: dict[str, int],
        own: list[Expr],
        error: float,
        tiny: float,
        has_parameters: bool,
        unfolded: dict[int, Expr] | None = None,
        slack: dict[int, float] | None = None,
    ) -> None: ...
    def __len__(self) -> int: ...
    def enclose(
        self, coordinates: NDArray[np.float64]
    ) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.uint8]]: ...
    def clears(self, coordinates: NDArray[np.float64], result: Any) -> bool: ...
