"""og.diff."""

from typing import Any

import numpy as np

from ogcore.expression._arrays import adopted
from ogcore.expression._operands import ZERO, objects
from ogcore.expression.derivatives.reverse import jacobian
from ogcore.model._sources import Symbols, name_of, resolve_many


def diff(expr: Any, variable: Any, *, check: bool = True) -> Any:
    """The derivative of an expression by a variable, as an Expr.

    Wherever `expr` is differentiable it holds the true derivative, also where a branch changes. Where the formula does
    not show that value, it is an interval around it, at worst the whole line. Elsewhere it means nothing.

    Either may be an array or a list. The axes of the expressions then come first, as in a Jacobian. A callable is
    compared with its trace on floats, unless `check` is false.

    >>> x = variables("x", shape=2)
    >>> diff(x[0] * sin(x[1]), x[1])
    x[0]*cos(x[1])
    >>> diff([x @ x, x[0]], x).shape
    (2, 2)
    """
    symbols: Symbols = {}
    roots, by = resolve_many(expr, None, symbols, [] if check else None)[0], objects(variable)
    shape = objects(expr).shape
    if np.prod(shape) != len(roots):  # as from a VectorFunction
        shape = (len(roots),)
    columns: dict[str, list[int]] = {}
    for column, item in enumerate(by.flat):
        columns.setdefault(name_of(item, symbols), []).append(column)
    table = np.empty((len(roots), by.size), object)
    table.fill(ZERO)
    for row, derivatives in zip(table, jacobian(roots, columns), strict=True):
        for name, derivative in derivatives.items():
            for column in columns[name]:
                row[column] = derivative
    return adopted(table.reshape(shape + by.shape))
