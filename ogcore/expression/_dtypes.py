"""Masks and integers. An array of expressions has the dtype object, so its elements say what it would have on floats.

| element                          | dtype on floats |
|----------------------------------|-----------------|
| Constraint, bool                 | bool            |
| Typed, Indicator                 | their own       |
| any other Expr, any other number | float64         |

All the elements of one array agree, since whatever makes an array or stores into one casts them.
"""

from typing import Any, TypeAlias

import numpy as np

from ogcore.expression._expr import Constraint, Expr, _through, build, number, select

DType: TypeAlias = np.dtype[Any]
BOOL, INT, FLOAT = np.dtype(bool), np.dtype(int), np.dtype(float)


def _on_itself(ufunc: np.ufunc) -> Any:
    return lambda self: ufunc(self)


class Typed(Expr):
    """An expression that on floats is no double. As a bool it is 0 or 1. A formula holds only `plain`."""

    __slots__ = ("plain", "numpy_type")

    def __init__(self, plain: Expr, dtype: DType) -> None:
        super().__init__(plain.op, plain.args, plain.value, plain.known)
        self.plain, self.numpy_type = plain, dtype

    __add__, __radd__ = _through(np.add)
    __sub__, __rsub__ = _through(np.subtract)
    __mul__, __rmul__ = _through(np.multiply)
    __truediv__, __rtruediv__ = _through(np.divide)
    __pow__, __rpow__ = _through(np.power)
    __and__, __rand__ = _through(np.bitwise_and)
    __or__, __ror__ = _through(np.bitwise_or)
    __xor__, __rxor__ = _through(np.bitwise_xor)
    __neg__, __abs__, __invert__ = map(_on_itself, (np.negative, np.absolute, np.invert))


class Indicator(Constraint):
    """A condition in an array of numbers: 1 or 0 in arithmetic, and still a constraint to a System."""

    __slots__ = ("condition", "numpy_type")

    def __init__(self, condition: Constraint, dtype: DType) -> None:
        super().__init__(condition.expr, condition.relation)
        self.condition, self.numpy_type = condition, dtype


def dtype_of(item: Any) -> DType:
    """Of an element."""
    if isinstance(item, Typed | Indicator):
        return item.numpy_type
    return BOOL if isinstance(item, Constraint | bool | np.bool_) else FLOAT


def untyped(item: Any) -> Any:
    return item.plain if type(item) is Typed else item.condition if type(item) is Indicator else item


def truncated(x: Expr) -> Expr:
    return select(x < 0, build("ceil", x), build("floor", x))


def wrapped(value: Expr, dtype: DType) -> Expr:
    """An integer as a narrow or unsigned type holds it. Those of 64 bits with a sign are taken not to overflow."""
    if dtype.kind == "i" and dtype.itemsize == 8:
        return value
    period = number(1 << 8 * dtype.itemsize)
    return value - period * build("floor", (value - int(np.iinfo(dtype).min)) / period)
