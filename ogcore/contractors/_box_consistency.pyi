from ogcore.contractors._contractor import Contractor
from ogcore.contractors._problem import Problem
from ogcore.model._system import System

class BoxConsistency(Contractor):
    def __init__(
        self, system: System | Problem, method: str = "og", *, epsilon: float = 0.001, ratio: float = 0.01
    ) -> None: ...
