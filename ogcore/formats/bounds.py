"""Sides of a box that are written as constant expressions, ours or SymPy's, or as a SymPy interval."""

from typing import Any

from ogcore.expression._expr import Expr
from ogcore.expression._graph import constant_value
from ogcore.values._boxes import SIDE_READERS


def converted(value: Any) -> Any:
    """An Expr, a pair or an infinity for what is SymPy's, and anything else as it is."""
    if any(kind.__module__ == "sympy.core.basic" for kind in type(value).__mro__):
        from ogcore.formats.sympy import from_sympy

        if getattr(value, "is_Interval", False):
            return value.start, value.end
        if type(value).__name__ == "Tuple":
            return tuple(value)
        if type(value).__name__ in ("Infinity", "NegativeInfinity"):
            return float(value)
        return from_sympy(value)
    return value


def read_side(value: Any) -> Any:
    """The same, with its enclosure in place of an Expr. An open end counts as closed."""
    value = converted(value)
    if not isinstance(value, Expr):
        return value
    enclosure, exists = constant_value(value)
    if not exists:
        raise ValueError(f"the bound {value!r:.60} may not be a real number")
    return enclosure


SIDE_READERS.append(read_side)
