from typing import Any

from ogcore.model._system import System
from ogcore.values._boxes import Bounds

class Contractor:
    @property
    def system(self) -> System: ...
    def contract(self, box: Any, timeout: float | None = None) -> Bounds | None: ...
    def _options(self) -> dict[str, Any]: ...
