from ogcore.expression._expr import Expr

class Tape:
    def __init__(
        self,
        expr: Expr | tuple[Expr, ...],
        places: dict[str, int],
        merged: bool = False,
        parameters: dict[str, int] | None = None,
        sources: list[Expr | None] | None = None,
    ) -> None: ...
    def for_natural(self) -> Tape: ...
    def __len__(self) -> int: ...
