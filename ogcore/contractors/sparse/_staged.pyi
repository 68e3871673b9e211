from ogcore.contractors._contractor import Contractor
from ogcore.contractors._problem import Problem
from ogcore.model._system import System

class Staged(Contractor):
    def __init__(self, system: System | Problem, general: Contractor) -> None: ...
