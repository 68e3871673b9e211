from collections.abc import Callable, Iterable, Sequence
from types import TracebackType
from typing import Any, Self

from ogcore.expression._expr import Expr
from ogcore.values._boxes import Bounds

class LostPoint(AssertionError):
    step: str

class Planted:
    steps: set[str]
    def __init__(
        self,
        variables: Iterable[str],
        points: Iterable[Iterable[Any]] = (),
        *,
        optima: Iterable[Iterable[Any]] = (),
        outsiders: Iterable[Iterable[Any]] = (),
        patience: int = 0,
    ) -> None: ...
    def __enter__(self) -> Self: ...
    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None: ...

def assert_covers(
    step: str, variables: Sequence[str], before: Bounds, *after: Bounds | None, places: Any = None
) -> None: ...
def assert_parts(
    step: str, variables: Sequence[str], box: Bounds, names: Iterable[str], sides: Bounds, enclose: Callable[[Any], Any]
) -> None: ...
def assert_inner(step: str, variables: Sequence[str], boxes: Bounds) -> None: ...
def assert_within(step: str, variables: Sequence[str], expr: Expr, lo: float, hi: float) -> None: ...
