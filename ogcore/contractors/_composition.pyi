from collections.abc import Iterable
from typing import Any

from ogcore._system import System
from ogcore.solver._contractor import Contractor
from ogcore.solver._problem import Problem

class Sequence(Contractor):
    def __init__(self, system: System | Problem, steps: Iterable[Any]) -> None: ...
