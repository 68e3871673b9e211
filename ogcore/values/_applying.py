"""An operation on whatever a user passes to og.sin and its kin, and on arrays of Interval objects."""

from functools import partialmethod
from typing import Any

import numpy as np

from ogcore.operations._table import spelled
from ogcore.values import _interval_type
from ogcore.values._array import UFUNCS, IntervalArray, is_operand, stored_in
from ogcore.values._array_functions import elementwise
from ogcore.values._ends import plain_array
from ogcore.values._interval_type import Interval
from ogcore.values._object_arrays import add_methods, divert
from ogcore.values._ufunc_names import known_name

_SCALARS = frozenset([Interval, float, np.float64, int, str])
_ROWS = spelled("scipy") | spelled("numpy")


def apply(name: str, *operands: Any) -> Any:
    """An operation of the table. It gives an IntervalArray for one, an array of objects for one, else an Interval.

    A tuple, or two plain numbers in a list or an array, are the ends of one interval. Beside an array of intervals,
    an array of numbers is taken element by element.
    """
    if name != "chi" and _SCALARS.issuperset(map(type, operands)):
        return _interval_type.apply(name, *operands)
    on_arrays = any(map(_holds_intervals, operands))
    given = [x if on_arrays and isinstance(x, IntervalArray | np.ndarray) else _one_interval(x) for x in operands]
    result = elementwise(name, *given)
    return result if any(isinstance(x, IntervalArray) for x in operands) else _as_objects(result)


def _holds_intervals(operand: Any) -> bool:
    if isinstance(operand, np.ndarray) and operand.dtype == object:
        return not operand.size or any(type(item) is Interval for item in np.asarray(operand).flat)
    return isinstance(operand, IntervalArray)


def _one_interval(operand: Any) -> Interval:
    if isinstance(operand, list) and any(type(item) is Interval for item in operand):
        raise TypeError(
            "a list with an Interval in it could be an array of intervals, or the two ends of one interval: "
            "write og.IntervalArray([a, b]) or np.array([a, b]) for the first, and og.Interval(a, b) for the second"
        )
    if isinstance(operand, list | np.ndarray) and plain_array(operand).shape not in ((), (2,)):
        raise ValueError(
            f"an interval has 2 bounds, not the shape {plain_array(operand).shape}: "
            "for an interval around each number, pass og.IntervalArray(numbers)"
        )
    return operand if type(operand) is Interval else Interval(operand)


def _as_objects(result: Any) -> Any:
    return np.asarray(result) if isinstance(result, IntervalArray) else result


def _ufunc_on_intervals(_self: Interval, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
    """Interval.__array_ufunc__. With arrays among the operands, the result is an array of objects."""
    name = known_name(ufunc)
    row = _ROWS.get(name)
    if row and row.name != "pow" and method == "__call__" and not options and _SCALARS.issuperset(map(type, inputs)):
        return _interval_type.apply(row.name, *inputs)
    if name != ufunc.__name__ and all(map(is_operand, inputs)):
        raise TypeError(f"{name} does not take intervals")
    function = UFUNCS.get((name, method))
    (out,) = options.pop("out", [None])
    if function is None or method != "__call__" or options or not all(map(is_operand, inputs)):
        return NotImplemented
    if any(isinstance(item, IntervalArray) for item in inputs):
        return NotImplemented
    result = function(*inputs)
    if out is not None:
        return stored_in(out, result)
    return np.asarray(result)[()] if isinstance(result, IntervalArray) else result


def _method(self: Interval, name: str, *others: Any) -> Any:
    return _interval_type.apply(name, self, *others)


# On an array of objects, np.sin calls the method `sin` of each.
_METHODS = {spelling: row.name for spelling, row in spelled("numpy").items() if row.doc or spelling == "fabs"}
add_methods(
    Interval,
    {
        **{spelling: partialmethod(_method, name) for spelling, name in _METHODS.items()},
        "conjugate": Interval.__pos__,
        "__array_ufunc__": _ufunc_on_intervals,
    },
)
for _ufunc in (np.square, np.sign, np.floor, np.ceil, np.minimum, np.maximum):
    divert(_ufunc, _ufunc)  # on the objects themselves, it finds their __array_ufunc__
