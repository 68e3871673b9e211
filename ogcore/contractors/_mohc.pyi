from ogcore.contractors._contractor import Contractor
from ogcore.contractors._problem import Problem
from ogcore.model._system import System

class Mohc(Contractor):
    def __init__(
        self,
        system: System | Problem,
        grouping: bool = True,
        *,
        epsilon: float = 0.1,
        tau: float | None = None,
        ratio: float = 0.01,
    ) -> None: ...
