"""A unit of work is some pending boxes and a budget. A crew runs units and hands back their outcomes."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ogcore.values._boxes import Bounds

if TYPE_CHECKING:
    from ogcore.branching._search import Outcome, Searcher

Depths = NDArray[np.int32]


class ExecutorError(RuntimeError):
    """A unit of work kept failing on the executor. `result` is the answer so far, with that unit's boxes pending."""

    __module__ = "ogcore"

    result: Any


@dataclass(eq=False, slots=True)
class Unit:
    """`boxes` is a stack: the last is searched first. Both times count from the start of the run."""

    boxes: Bounds
    depths: Depths
    seconds: float  # checked between nodes
    deadline: float  # cuts a node short
    max_solutions: int | None
    max_boxes: int
    grain: Bounds | None = None  # set in a round of even refinement

    def run(self, searcher: Searcher, deadline: float = float("inf")) -> Outcome:
        deadline = min(deadline, self.deadline)
        limits = self.seconds, deadline, self.max_solutions, self.max_boxes
        return searcher.run(self.boxes, self.depths, *limits, self.grain)


class Crew(ABC):
    """Only the coordinator's thread calls these methods."""

    capacity: int = 1  # how many units should be out at a time

    @abstractmethod
    def budget(self, elapsed: float, scarce: bool) -> float:
        """Seconds for the next unit. When boxes are `scarce`, others may be waiting for what it leaves."""

    @abstractmethod
    def start(self, unit: Unit) -> None:
        """Have the unit run."""

    @abstractmethod
    def receive(self, wait: float) -> tuple[Unit, Outcome] | None:
        """The next outcome, if one comes in `wait` seconds. Raises what ended a unit for good."""

    @abstractmethod
    def recall(self) -> list[tuple[Unit, Outcome]]:
        """End all work within a fraction of a second, and give the outcomes that were still to be had."""
