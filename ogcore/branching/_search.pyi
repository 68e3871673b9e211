from collections.abc import Iterable, Sequence
from typing import Any, final

import numpy as np
from numpy.typing import NDArray

from ogcore.branching._outcome import Outcome as Outcome
from ogcore.model._system import System
from ogcore.values._boxes import Bounds

@final
class Searcher:
    def __init__(self, system: System, strategy: str | Iterable[Any], precision: float | Bounds | None) -> None: ...
    @property
    def free(self) -> int: ...
    @property
    def isolated(self) -> bool: ...
    @property
    def thick(self) -> bool: ...
    def copy(self) -> Searcher: ...
    def stop(self) -> None: ...
    def run(
        self,
        boxes: Bounds,
        depths: NDArray[np.int32] | Sequence[int],
        seconds: float,
        deadline: float = ...,
        max_solutions: int | None = None,
        max_boxes: int | None = None,
        grain: Bounds | None = None,
    ) -> Outcome: ...
    def same_solution(self, first: Bounds, second: Bounds) -> bool: ...
    def record(self, capacity: int) -> None: ...
    def recorded(self) -> tuple[NDArray[np.intp], Bounds]: ...
