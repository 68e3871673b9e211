from collections.abc import Sequence

from ogcore.expression._expr import Constraint, Expr
from ogcore.values._boxes import Bounds

class Goal:
    def __init__(
        self,
        names: Sequence[str],
        box: Bounds,
        inner: Bounds,
        objective: Expr,
        constraints: Sequence[Constraint],
        equality_tol: float,
    ) -> None: ...
