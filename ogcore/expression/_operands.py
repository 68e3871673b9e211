"""Operands of any kind and shape as plain arrays of expressions, converted exactly or refused."""

import sys
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import repeat
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ogcore.expression._dtypes import BOOL, FLOAT, INT, DType, Indicator, Typed, dtype_of, truncated, untyped, wrapped
from ogcore.expression._expr import ARITY, Constraint, Expr, coerce, number, select
from ogcore.expression._graph import constant_value
from ogcore.expression._notes import note_precision
from ogcore.expression._refusals import refusal
from ogcore.machine._deadline import spend
from ogcore.machine._rounding import default_mode
from ogcore.values._array import IntervalArray
from ogcore.values._interval_type import Interval
from ogcore.values._numbers import COMPLEX, refuse_known

Objects: TypeAlias = NDArray[Any]  # a plain ndarray of dtype object

ZERO, ONE = number(0), number(1)
TRUE, FALSE = Constraint(ZERO, "<="), Constraint(ONE, "<=")
_NUMBERS = frozenset([int, float, np.float64, type(None)])


def has_expressions(value: object) -> bool:
    """Whether it is an expression or a constraint, or an array or a list with one in it."""
    if isinstance(value, np.ndarray):
        if value.dtype.kind != "O":
            return False
        known = getattr(value, "holds_expressions", None)
        return _any_has_expressions(np.asarray(value).ravel().tolist()) if known is None else bool(known)
    if isinstance(value, list | tuple):
        return _any_has_expressions(value)
    return isinstance(value, Expr | Constraint)


def _any_has_expressions(items: Sequence[Any]) -> bool:
    return not _NUMBERS.issuperset(map(type, items)) and any(map(has_expressions, items))


def is_sparse(value: object) -> bool:
    """Found without importing SciPy."""
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and sparse.issparse(value)


def filled(items: Iterable[Any], shape: tuple[int, ...]) -> Objects:
    """The clock of set-up is heard here, since every operation on an array of expressions ends so."""
    array = np.fromiter(items, object).reshape(shape)
    spend(array.size)
    return array


def objects(value: Any) -> Objects:
    """The elements as they are, each with its exact value. It may be a view of `value`."""
    if isinstance(value, IntervalArray):
        return filled((value[index] for index in np.ndindex(value.shape)), value.shape)
    if isinstance(value, list | tuple | range):
        # Not by np.array, which would round a long int beside a float, drop masks and make Intervals pairs.
        if not any(isinstance(item, list | tuple | range | np.ndarray | IntervalArray) for item in value):
            return filled(value, (len(value),))
        rows = [objects(item) for item in value]
        if len(shapes := {row.shape for row in rows}) > 1:
            raise ValueError(f"the rows of an array must have one shape, not {' and '.join(map(str, sorted(shapes)))}")
        return np.stack(rows)
    if is_sparse(value):
        raise refusal("a sparse matrix can multiply unknowns, as in A @ x. For anything else, write A.toarray()")
    if not isinstance(value, np.ndarray):
        return filled([value], ())
    if value.dtype.kind not in "biufO":
        raise refusal(COMPLEX if value.dtype.kind == "c" else f"an array of {value.dtype} holds no real numbers")
    refuse_known(value)
    note_precision(value.dtype)
    with default_mode():  # widening a subnormal float32 depends on the flags
        return np.asarray(value, dtype=object)


def each(function: Callable[..., Any], *arrays: Objects) -> Objects:
    """The function of the elements, broadcast."""
    shapes = {array.shape for array in arrays}
    if len(shapes) == 1:
        return filled(map(function, *(array.flat for array in arrays)), *shapes)
    if len(shapes) == 2 and () in shapes:
        return filled(map(function, *(a.flat if a.shape else repeat(a[()]) for a in arrays)), max(shapes))
    shape = np.broadcast_shapes(*(array.shape for array in arrays))
    return filled(map(function, *(np.broadcast_to(array, shape).flat for array in arrays)), shape)


def values(operand: Any) -> Objects:
    """An array of Exprs."""
    return each(as_value, objects(operand))


def conditions(operand: Any) -> Objects:
    """An array of Constraints."""
    return each(as_condition, objects(operand))


def as_value(item: Any) -> Expr:
    """A condition counts as 1 or 0."""
    if type(item) is Expr:
        return item
    if type(item) is Typed:
        return item.plain
    if isinstance(item, Constraint):
        return select(item, ONE, ZERO)
    if isinstance(item, np.ndarray) and item.size == 1:  # stored in an element, as an array of floats allows
        return as_value(objects(item).flat[0])
    expr = coerce(item)
    if expr is None:
        unset = ". Was an element of an empty array never set?" if item is None else ""
        raise refusal(f"expected an expression, a number or an Interval, not {type(item).__name__}{unset}")
    return expr


def as_condition(item: Any) -> Constraint:
    """A number counts as true unless it is 0."""
    if isinstance(item, Constraint):
        return item.condition if type(item) is Indicator else item
    if isinstance(item, bool | np.bool_):
        return TRUE if item else FALSE
    return Constraint(item.plain, ">") if dtype_of(item) == BOOL else ~Constraint(as_value(item), "==")


def is_condition(item: object) -> bool:
    return isinstance(item, Constraint) or dtype_of(item) == BOOL


def has_one_dtype(operand: Any) -> bool:
    """Whether it is an array of expressions that keeps its elements in agreement."""
    return getattr(type(operand), "holds_expressions", None) is True


def array_dtype(operand: Any) -> DType:
    """The dtype that NumPy would find for it on floats."""
    if isinstance(operand, np.ndarray) and operand.dtype.kind != "O":
        return np.dtype(operand.dtype)
    if has_one_dtype(operand):
        return dtype_of(operand.flat[0]) if operand.size else FLOAT
    is_given = not isinstance(operand, np.ndarray)  # else an int may be the zero with which it was made
    found: set[DType] = set()
    for item in objects(operand).flat:
        is_integer = is_given and isinstance(item, int | np.integer) and not isinstance(item, bool)
        found.add(getattr(item, "dtype", INT) if is_integer else dtype_of(item))
        if FLOAT in found:
            break
    return np.result_type(*found) if found else FLOAT


def cast(item: Any, dtype: DType, is_whole: bool = False) -> Any:
    """An element as an array of this dtype holds it. With `is_whole`, it is known to need no truncation."""
    if item is None or (own := dtype_of(item)) == dtype:
        return np.bool_(item) if type(item) is bool else item
    item = untyped(item)
    if isinstance(item, Constraint):
        return item if dtype == BOOL else Indicator(item, dtype)
    if dtype.kind == "f":
        if isinstance(item, Expr):
            return item if dtype == FLOAT else Typed(item, dtype)
        return float(item) if isinstance(item, bool | np.bool_) else item
    if dtype == BOOL:
        return Typed(as_value(as_condition(item)), BOOL) if isinstance(item, Expr | Interval) else np.bool_(item)
    value = as_value(item) if is_whole or own.kind != "f" else truncated(as_value(item))
    return Typed(value if np.can_cast(own, dtype) else wrapped(value, dtype), dtype)


def cast_all(array: Objects, dtype: DType, is_whole: bool = False) -> Objects:
    """The array itself, if it needs no cast."""
    if dtype == FLOAT and {Expr, float, int}.issuperset(map(type, array.flat)):
        return array
    note_precision(dtype)
    return each(lambda item: cast(item, dtype, is_whole), array)


def is_total(expr: Expr) -> bool:
    """True only if the expression is defined everywhere. Each node is looked at once in its life."""
    stack = [expr]
    while stack:
        node = stack.pop()
        if hasattr(node, "is_total"):
            continue
        waiting = [operand for operand in node.args if not hasattr(operand, "is_total")]
        if waiting:
            stack += [node, *waiting]
        else:
            node.is_total = node.known is not None or (all(arg.is_total for arg in node.args) and _takes_all(node))
    return expr.is_total


def _takes_all(node: Expr) -> bool:
    """Whether the node is defined wherever its operands are."""
    if not node.args:
        return node.op == "variable" or not node.value.is_empty
    if node.op == "integer_power":
        return bool(node.value >= 0)
    if node.op in ("div", "pow"):
        constant = node.args[node.op == "div"]
        return constant.known is not None and _exists(node.op, [a if a is constant else None for a in node.args])
    return _is_defined_everywhere(node.op)


@cache
def _is_defined_everywhere(op: str) -> bool:
    return _exists(op, [None] * ARITY[op])


def _exists(op: str, operands: list[Expr | None]) -> bool:
    """Whether the operation is proved defined, with None for any real number."""
    anything = Expr("constant", (), Interval("[entire]"))
    return constant_value(Expr(op, tuple(anything if operand is None else operand for operand in operands)))[1]
