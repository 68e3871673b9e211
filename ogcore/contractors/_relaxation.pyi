from ogcore._system import System
from ogcore.solver._contractor import Contractor
from ogcore.solver._problem import Problem

class Relaxation(Contractor):
    def __init__(self, system: System | Problem) -> None: ...
