from collections.abc import Collection, Sequence

from ogcore.expression._expr import Expr

FEWEST_COPIES: int
LEAST_FACTOR: int
LIGHTEST: int

def has_many_copies(roots: Sequence[Expr]) -> bool: ...
def shared_parts(roots: Sequence[Expr]) -> list[Expr]: ...
def outermost_choices(root: Expr) -> list[Expr]: ...
def with_parts_named(
    roots: Sequence[Expr], parts: Sequence[Expr], taken: Collection[str]
) -> tuple[list[Expr], dict[str, Expr]]: ...
