from ogcore.model._system import System

MOST_UNKNOWNS: int

class Problem:
    def __init__(self, system: System) -> None: ...
    @property
    def system(self) -> System: ...
