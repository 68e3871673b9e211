from ogcore._system import System
from ogcore.solver._contractor import Contractor
from ogcore.solver._problem import Problem

class Newton(Contractor):
    def __init__(self, system: System | Problem, *, max_width: float = 5e8, hansen: bool = True) -> None: ...
