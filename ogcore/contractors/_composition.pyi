from collections.abc import Iterable
from typing import Any

from ogcore.contractors._contractor import Contractor
from ogcore.contractors._problem import Problem
from ogcore.model._system import System

def as_step(system: System | Problem, step: Any) -> Contractor: ...

class Sequence(Contractor):
    def __init__(self, system: System | Problem, steps: Iterable[Any]) -> None: ...
