"""An array that a traced function makes with dtype=object. It may be meant for unknowns, or for anything else."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ogcore.expression._arrays import ExprArray, array_function, array_ufunc
from ogcore.expression._operands import has_expressions, objects
from ogcore.values._array import IntervalArray


class ObjectArray(ExprArray):
    """It acts as a plain array of objects, until it meets an expression."""

    @property
    def holds_expressions(self) -> bool:  # type: ignore[override]
        return has_expressions(np.asarray(self))

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if has_expressions([*inputs, *options.values()]):
            return array_ufunc(self, ufunc, method, *inputs, **options)
        return _natively(getattr(ufunc, method), inputs, options)

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Mapping[str, Any], /) -> Any:
        if has_expressions([*arguments, *options.values()]):
            return array_function(self, function, types, arguments, options)
        return _natively(function, arguments, options)

    def __setitem__(self, index: Any, value: Any) -> None:
        """Nothing is cast, so its elements need not agree."""
        if has_expressions(index):
            return super().__setitem__(index, value)
        np.ndarray.__setitem__(self, index, objects(value) if isinstance(value, IntervalArray) else value)

    def astype(self, *arguments: Any, **options: Any) -> Any:
        if self.holds_expressions:
            return super().astype(*arguments, **options)
        return _natively(np.ndarray.astype, [self, *arguments], options)


def _natively(function: Any, arguments: Any, options: Mapping[str, Any]) -> Any:
    result = function(*map(_plain, arguments), **{name: _plain(value) for name, value in options.items()})
    return result.view(ObjectArray) if type(result) is np.ndarray and result.dtype.kind == "O" else result


def _plain(value: Any) -> Any:
    if type(value) in (list, tuple):
        return type(value)(map(_plain, value))
    return np.asarray(value) if type(value) is ObjectArray else value
