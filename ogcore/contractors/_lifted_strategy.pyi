from collections.abc import Callable

from ogcore.contractors._contractor import Contractor
from ogcore.contractors._problem import Problem

class LiftedStrategy(Contractor):
    def __init__(self, problem: Problem, tick: Callable[[], None] | None = None) -> None: ...
    @property
    def faithful(self) -> bool: ...
