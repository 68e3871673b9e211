from ogcore.contractors._contractor import Contractor
from ogcore.contractors._problem import Problem
from ogcore.model._system import System

class Newton(Contractor):
    def __init__(self, system: System | Problem, *, max_width: float = ..., hansen: bool = True) -> None: ...

class NewtonFirst(Newton):
    def __init__(self, inner: Contractor) -> None: ...
