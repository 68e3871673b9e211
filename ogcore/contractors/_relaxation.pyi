from ogcore.contractors._algebra import Algebra
from ogcore.contractors._contractor import Contractor
from ogcore.contractors._lifted import Lifted
from ogcore.contractors._problem import Problem
from ogcore.model._system import System

class Relaxation(Contractor):
    def __init__(
        self, system: System | Problem, algebra: Algebra | None = None, lifted: Lifted | None = None
    ) -> None: ...
