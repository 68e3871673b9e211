"""The exceptions of the public API, and the message for a missing extra."""

import importlib
from types import ModuleType
from typing import Any


class ParseError(ValueError):
    """Text that cannot be read as a formula or a system. `line` and `column` count from 1."""

    __module__ = "ogcore"

    def __init__(self, message: str, line: int = 1, column: int = 1) -> None:
        super().__init__(message)
        self.line = line
        self.column = column


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `solve` or `range`. `result` is the answer so far: incomplete, but true."""

    __module__ = "ogcore"

    def __init__(self, result: Any = None) -> None:
        super().__init__()
        self.result = result


def require(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            f"this needs {module.partition('.')[0]}, which is not installed. "
            f'In the ogcore-interval checkout, run: pip install ".[{extra}]"',
            name=error.name,
        ) from error
