"""og.diff."""

from typing import Any

import numpy as np

from ogcore.expression._arrays import adopted
from ogcore.expression._derivative import derivatives
from ogcore.expression._expr import postorder
from ogcore.expression._operands import filled, objects
from ogcore.model._sources import Symbols, name_of, resolve_many


def diff(expr: Any, variable: Any) -> Any:
    """The derivative of an expression by a variable, as an Expr. It means something where `expr` is differentiable.

    Either may be an array or a list. The axes of the expressions then come first, as in a Jacobian.

    >>> x = variables("x", shape=2)
    >>> diff(x[0] * sin(x[1]), x[1])
    x[0]*cos(x[1])
    >>> diff([x @ x, x[0]], x).shape
    (2, 2)
    """
    symbols: Symbols = {}
    roots, by = resolve_many(expr, None, symbols)[0], objects(variable)
    shape = objects(expr).shape
    if np.prod(shape) != len(roots):  # as from a VectorFunction
        shape = (len(roots),)
    nodes = postorder(*roots)
    columns = [derivatives(roots, nodes, name_of(item, symbols)) for item in by.flat]
    return adopted(filled((column[i] for i in range(len(roots)) for column in columns), shape + by.shape))
