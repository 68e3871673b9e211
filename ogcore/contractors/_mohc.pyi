from ogcore._system import System
from ogcore.solver._contractor import Contractor
from ogcore.solver._problem import Problem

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
