from typing import Any

from ogcore._boxes import Bounds
from ogcore._system import System

class Contractor:
    @property
    def system(self) -> System: ...
    def contract(self, box: Any) -> Bounds | None: ...
    def _options(self) -> dict[str, Any]: ...
