from ogcore.branching.minimum._findings import Findings, Waiting
from ogcore.branching.minimum._goal import Goal
from ogcore.values._boxes import Bounds

class Minimizer:
    def __init__(self, goal: Goal, rtol: float, atol: float) -> None: ...
    def copy(self) -> Minimizer: ...
    def stop(self) -> None: ...
    def advise(self, least: float, x: Bounds | None) -> None: ...
    def run(
        self,
        waiting: Waiting,
        value: float,
        seconds: float,
        deadline: float = ...,
        room: int = ...,
        deepest_first: bool = ...,
    ) -> Findings: ...
