from ogcore._system import System
from ogcore.solver._contractor import Contractor
from ogcore.solver._problem import Problem

class BoxConsistency(Contractor):
    def __init__(
        self, system: System | Problem, method: str = "og", *, epsilon: float = 0.001, ratio: float = 0.01
    ) -> None: ...
