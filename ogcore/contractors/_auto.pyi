from collections.abc import Callable

from ogcore.contractors._contractor import Contractor
from ogcore.contractors._problem import Problem

class WhileUnbounded(Contractor):
    def __init__(self, inner: Contractor) -> None: ...

class WhilePaying(Contractor):
    def __init__(self, inner: Contractor, enough: float, longest_pause: int) -> None: ...

class Deferred(Contractor):
    def __init__(self, system: Problem, make: Callable[[Callable[[], None]], Contractor]) -> None: ...
