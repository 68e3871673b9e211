from typing import Any, final

from ogcore.tape._tape import Tape

@final
class Extremum:
    def __init__(
        self,
        tape: Tape,
        variables: tuple[str, ...],
        box: Any,
        highest: bool,
        tolerance: float | None,
        memory: int,
        grouping: bool,
        form: Tape | None = None,
        inner: Any = None,
    ) -> None: ...
    @property
    def nodes(self) -> int: ...
    def advance(self, cuts: int) -> bool: ...
    def state(self) -> tuple[float, float, list[float] | None, bool]: ...
