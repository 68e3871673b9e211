from collections.abc import Iterable
from typing import TypeVar

_N = TypeVar("_N")

def variables_in(roots: Iterable[_N]) -> dict[str, _N]: ...
