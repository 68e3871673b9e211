"""The dtype, the order in memory and the class that a result has on floats, found by making the call on numbers.

They matter later: to arithmetic on masks, to a store into integers, to whether `ravel` gives a view, and to `*`.
"""

from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from ogcore.expression._dtypes import FLOAT, dtype_of
from ogcore.expression._expr import Constraint, Expr
from ogcore.expression._operands import array_dtype, cast_all, has_expressions, objects
from ogcore.expression._refusals import refusal
from ogcore.values._array import IntervalArray
from ogcore.values._interval_type import Interval

GOLDEN = (5**0.5 - 1) / 2


def are_in_rows(operands: Iterable[Any]) -> bool:
    """Whether none is an np.matrix, and none has its elements in another order than row by row."""
    return all(map(_is_in_rows, operands))


def _is_in_rows(operand: Any) -> bool:
    if isinstance(operand, np.ndarray):
        return not isinstance(operand, np.matrix) and (len(operand.shape) < 2 or operand.flags.c_contiguous)
    return not isinstance(operand, list | tuple) or are_in_rows(operand)


def are_floats(operands: Iterable[Any]) -> bool:
    """Whether no expression among them stands for a mask or an integer."""
    return all(map(_is_float, operands))


def _is_float(operand: Any) -> bool:
    if isinstance(operand, np.ndarray):
        return operand.dtype.kind != "O" or array_dtype(operand) == FLOAT
    if isinstance(operand, list | tuple):
        return are_floats(operand)
    return not isinstance(operand, Expr | Constraint) or dtype_of(operand) == FLOAT


def on_numbers(function: Callable[..., Any], arguments: Iterable[Any], options: Mapping[str, Any]) -> Any:
    """What the function gives on numbers of the same kinds. None if that is a view, which needs no model, or fails."""
    arguments = [*map(_shadow, arguments)]
    options = {name: _shadow(value) for name, value in options.items()}
    try:
        with np.errstate(all="ignore"):
            result = function(*arguments, **options)
    except Exception:
        if any(isinstance(argument, np.matrix) for argument in arguments):
            raise refusal("this call cannot be traced on an np.matrix: make it an array by np.asarray") from None
        return None
    parts = _arrays(result if isinstance(result, list | tuple) else [result])
    is_view = any(np.may_share_memory(part, argument) for part in parts for argument in _arrays(arguments))
    return None if is_view and not isinstance(result, np.matrix) else result


def _arrays(items: Iterable[Any]) -> list[Any]:
    return [item for item in items if isinstance(item, np.ndarray)]


def _shadow(value: Any) -> Any:
    if isinstance(value, Expr | Constraint):
        return dtype_of(value).type(1)
    if isinstance(value, Interval | Fraction | Decimal):
        return 1.0
    if type(value) in (list, tuple):
        return type(value)(map(_shadow, value))
    if isinstance(value, IntervalArray):
        return np.ones(value.shape)
    if not isinstance(value, np.ndarray):
        return value
    if value.dtype.kind != "O":
        return value.copy("K")
    numbers = np.empty_like(np.asarray(value), array_dtype(value))
    numbers[...] = 1 + np.arange(value.size).reshape(value.shape) ** 2 * GOLDEN % 1  # so that a matrix is regular
    return numbers.view(np.matrix) if isinstance(value, np.matrix) else numbers


def conformed(result: Any, model: Any, is_whole: bool) -> Any:
    """The result in the form of its model. With `is_whole`, it is known to be whole if the model holds integers."""
    if isinstance(model, list | tuple) and type(result) is type(model) and len(result) == len(model):
        return type(result)(map(partial(conformed, is_whole=is_whole), result, model))
    if not isinstance(model, np.ndarray | np.generic) or model.dtype.kind not in "biuf":
        return result
    if not (has_expressions(result) or (isinstance(result, np.ndarray) and result.dtype.kind == "O")):
        return result
    array = cast_all(objects(result), model.dtype, is_whole)
    if array.size != model.size:
        raise refusal(f"on floats this call gives the shape {model.shape}, which cannot be traced")
    if model.ndim > 1 and not (model.flags.c_contiguous and array.flags.c_contiguous):
        laid_out = np.empty_like(np.asarray(model), object)
        laid_out[...] = array.reshape(model.shape)
        array = laid_out
    return array.reshape(model.shape).view(np.matrix) if isinstance(model, np.matrix) else array
