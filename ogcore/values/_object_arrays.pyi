from collections.abc import Callable
from typing import Any

import numpy as np

def add_methods(kind: type, methods: dict[str, Any]) -> None: ...
def divert(ufunc: np.ufunc, function: Callable[..., Any]) -> None: ...
