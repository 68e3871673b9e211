"""Vectors and matrices of expressions. They exist only while a file is read: a system holds scalars."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import TypeAlias

from ogcore.expression._expr import Expr, build

Shape: TypeAlias = tuple[int, int]
SCALAR: Shape = (1, 1)


@dataclass(frozen=True, eq=False, slots=True)
class Array:
    """At least two components, row by row."""

    rows: int
    columns: int
    items: list[Expr]


Value: TypeAlias = Expr | Array


def shaped(shape: Shape, items: list[Expr]) -> Value:
    return items[0] if shape == SCALAR else Array(*shape, items)


def shape_of(value: Value) -> Shape:
    return (value.rows, value.columns) if isinstance(value, Array) else SCALAR


def items_of(value: Value) -> list[Expr]:
    return value.items if isinstance(value, Array) else [value]


def described(shape: Shape) -> str:
    rows, columns = shape
    if columns == 1:
        return "a scalar" if rows == 1 else f"a column of {rows}"
    return f"a row of {columns}" if rows == 1 else f"a {rows} by {columns} matrix"


def component_names(name: str, dimensions: Sequence[int]) -> list[str]:
    """As the file itself would write them, counting from 1: x, or x(1), or A(1,1)."""
    if len(dimensions) == 2:
        return [f"{name}({i + 1},{j + 1})" for i in range(dimensions[0]) for j in range(dimensions[1])]
    return [f"{name}({i + 1})" for i in range(dimensions[0])] if dimensions else [name]


def selected(value: Value, rows: range, columns: range) -> Value:
    items, width = items_of(value), shape_of(value)[1]
    return shaped((len(rows), len(columns)), [items[i * width + j] for i in rows for j in columns])


def transposed(value: Value) -> Value:
    (rows, columns), items = shape_of(value), items_of(value)
    return shaped((columns, rows), [item for j in range(columns) for item in items[j::columns]])


def stacked(blocks: Sequence[Value]) -> Value:
    """Blocks of one width, one below the other."""
    items = [item for block in blocks for item in items_of(block)]
    width = shape_of(blocks[0])[1]
    return shaped((len(items) // width, width), items)


def side_by_side(blocks: Sequence[Value]) -> Value:
    """Blocks of one height."""
    return transposed(stacked([transposed(block) for block in blocks]))


def product(left: Value, right: Value) -> Value:
    """The matrix product. The width of `left` is the height of `right`."""
    (rows, inner), columns = shape_of(left), shape_of(right)[1]
    a, b = items_of(left), items_of(right)
    items = [
        reduce(partial(build, "add"), map(partial(build, "mul"), a[i * inner : (i + 1) * inner], b[j::columns]))
        for i in range(rows)
        for j in range(columns)
    ]
    return shaped((rows, columns), items)
