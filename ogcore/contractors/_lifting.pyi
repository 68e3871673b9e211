from collections.abc import Callable

from ogcore.contractors._algebra import Algebra
from ogcore.model._system import System

def lift(
    system: System, tick: Callable[[], None] | None = None, least_terms: int = 2, least_factors: int = 2
) -> Algebra: ...
def sharing_constraints(system: System) -> list[int]: ...
