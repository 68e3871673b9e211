from ogcore._system import System
from ogcore.solver._contractor import Contractor
from ogcore.solver._problem import Problem

class HC4(Contractor):
    def __init__(self, system: System | Problem, *, ratio: float = 0.01) -> None: ...
