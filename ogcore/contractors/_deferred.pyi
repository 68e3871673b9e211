from collections.abc import Callable

from ogcore.contractors._contractor import Contractor
from ogcore.contractors._problem import Problem

class Deferred(Contractor):
    def __init__(self, system: Problem, make: Callable[[Callable[[], None]], Contractor]) -> None: ...
