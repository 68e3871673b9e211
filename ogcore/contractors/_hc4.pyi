from ogcore.contractors._contractor import Contractor
from ogcore.contractors._problem import Problem
from ogcore.model._system import System

class HC4(Contractor):
    def __init__(self, system: System | Problem, *, ratio: float = 0.01) -> None: ...
