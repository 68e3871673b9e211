"""Variables by name, one by one or as arrays."""

import operator
import re
from collections.abc import Iterable, Sequence
from typing import Any

from ogcore.expression._arrays import ExprArray
from ogcore.expression._expr import Expr, variable
from ogcore.expression._operands import filled
from ogcore.values._elements import element_names


def variables(names: str | Iterable[str], shape: int | Sequence[int] | None = None) -> Any:
    """Variables by name. Text with one name gives that variable; several names, or a list, give a tuple.

    With `shape`, each name gives a NumPy array of variables, whose comparisons are arrays of constraints.

    >>> x, y = variables("x y")
    >>> t = variables("t")
    >>> u = variables(f"u{i}" for i in range(10))
    >>> v = variables("v", shape=3)
    >>> v @ v
    v[0]^2 + v[1]^2 + v[2]^2
    """
    listed = split_names(names) if isinstance(names, str) else list(names)
    if isinstance(names, str) and not listed:
        raise ValueError('no variable is named: write, for example, variables("x y")')
    made: tuple[Any, ...] = tuple(map(variable, listed))
    if shape is not None and (lengths := _checked(shape)):
        made = tuple(_array(name, lengths) for name in listed)
    return made[0] if isinstance(names, str) and len(made) == 1 else made


def split_names(text: str) -> list[str]:
    """Names between spaces or commas. The comma of a component such as A(1,2) or A[0,1] is part of its name."""
    return re.findall(r"(?:\([^()]*\)|\[[0-9,]*\]|[^\s,])+", text)


def array_of(names: Iterable[str], shape: tuple[int, ...]) -> ExprArray:
    """A new array of the variables of these names."""
    return filled((Expr("variable", (), name) for name in names), shape).view(ExprArray)


def _array(name: str, shape: tuple[int, ...]) -> ExprArray:
    array = array_of(element_names(name, shape), shape)
    for element in array.flat:
        element.array_shape = shape
    return array


def _checked(shape: Any) -> tuple[int, ...]:
    try:
        lengths = tuple(map(operator.index, shape if isinstance(shape, Iterable) else [shape]))
    except TypeError:
        raise TypeError(f"a shape is an integer or a tuple of integers, not {shape!r:.60}") from None
    if any(length < 0 for length in lengths):
        raise ValueError(f"a shape cannot be negative, as {lengths} is")
    return lengths
