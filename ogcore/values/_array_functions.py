"""NumPy's ufuncs and functions on arrays of intervals. What is not here raises TypeError."""

import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ogcore.machine._rounding import default_mode
from ogcore.operations._table import spelled
from ogcore.values import _kernel_calls as kernels
from ogcore.values._array import FUNCTIONS, UFUNCS, IntervalArray, ends_of, same_bits, wrap
from ogcore.values._ends import Ends, plain_array
from ogcore.values._interval_type import Interval
from ogcore.values._kernel_calls import common_shape, on_both
from ogcore.values._numbers import is_number, parity, refuse_known


def _array(value: Any) -> IntervalArray:
    return wrap(ends_of(value))


def _result(ends: Ends) -> Any:
    """As in NumPy, a result without axes is a scalar."""
    return wrap(ends) if ends[0].ndim else wrap(ends)[()]


def elementwise(name: str, *operands: Any) -> Any:
    """Any operation of the table."""
    if name == "pow":
        return _power(*operands)
    if name == "chi":
        side, nothing = wrap(kernels.each("sign", ends_of(operands[0]))), Interval.empty()  # never subnormal
        return _where(side.lo <= 0, operands[1], nothing) | _where(side.hi > 0, operands[2], nothing)
    return _result(kernels.each(name, *map(ends_of, operands)))


def _on_objects(function: Callable[[Any, Any], Any], first: Any, second: Any) -> Any:
    """NumPy's own loops over objects are deaf to Ctrl-C, unless they call Python code."""
    return np.frompyfunc(lambda a, b: function(a, b), 2, 1)(first, second)


def _power(base: Any, exponent: Any) -> Any:
    """A number with an integer value allows any base. The kernels take one such exponent at a time."""
    if is_number(exponent):
        ends, odd = ends_of(exponent), parity(exponent)
        return _result(
            kernels.each("pow" if odd is None else "odd_power" if odd else "even_power", ends_of(base), ends)
        )
    result = _result(kernels.each("pow", ends_of(base), ends_of(exponent)))
    if isinstance(exponent, Interval | IntervalArray):
        return result
    bases, exponents = _broadcast_to(base, np.shape(result)), np.broadcast_to(plain_array(exponent), np.shape(result))
    if exponents.dtype.kind in "OU":
        return _result(ends_of(_on_objects(pow, np.asarray(bases), exponents)))
    with default_mode():
        whole = np.unique(exponents[exponents % 1 == 0])
        places = [exponents == n for n in whole]
    for n, chosen in zip(whole, places, strict=True):
        result[chosen] = _power(bases[chosen], n)
    return result


def _equal(first: Any, second: Any) -> Any:
    """Equality of sets. A number equals only the interval that holds it and nothing else."""
    if all(isinstance(operand, Interval | IntervalArray) for operand in (first, second)):
        return same_bits(ends_of(first), ends_of(second))[()]
    return np.asarray(_on_objects(operator.eq, plain_array(first), plain_array(second)), bool)[()]


def _reduce(name: str, neutral: int | None, x: Any, axis: Any = None, *, keepdims: bool = False) -> Any:
    x = _array(x)
    kept = list(range(x.ndim))
    axes = kept if axis is None else [_axis(x, one) for one in np.atleast_1d(axis)]
    kept = [one for one in kept if one not in axes]
    count = math.prod(x.shape[one] for one in axes)
    shape = [1 if one in axes else size for one, size in enumerate(x.shape) if keepdims or one in kept]
    if count:
        return _result(kernels.fold(name, ends_of(x.transpose(axes + kept).reshape(count, *shape))))
    if neutral is None:
        raise ValueError(f"there is no {name} of no elements")
    return _result(ends_of(np.full(shape, neutral)))


def _axis(x: IntervalArray, axis: Any) -> int:
    if not -x.ndim <= axis < x.ndim:
        raise np.exceptions.AxisError(axis, x.ndim)
    return range(x.ndim)[int(axis)]


def _accumulate(name: str, x: Any, axis: int | None = None) -> Any:
    x = _array(x).reshape(-1) if axis is None else _array(x).swapaxes(0, axis)
    return wrap(kernels.fold(name, ends_of(x), running=True) if len(x) else ends_of(x.copy())).swapaxes(0, axis or 0)


def _mean(x: Any, axis: Any = None, *, keepdims: bool = False, ddof: int = 0) -> Any:
    total = np.sum(x, axis, keepdims=keepdims)
    count = Interval(x.size // max(np.size(total), 1)) - ddof
    if count.lo <= 0:
        raise ValueError("there are too few elements to take a mean")
    return total / count


def _variance(x: Any, axis: Any = None, *, ddof: int = 0, keepdims: bool = False) -> Any:
    return _mean((x - _mean(x, axis, keepdims=True)) ** 2, axis, keepdims=keepdims, ddof=ddof)


def _matmul(left: Any, right: Any) -> Any:
    left, right = _array(left), _array(right)
    if not left.ndim or not right.ndim or left.shape[-1] != right.shape[-min(2, right.ndim)]:
        raise ValueError(f"the shapes {left.shape} and {right.shape} do not fit in a matrix product")
    a, b = left[None] if left.ndim == 1 else left, right[:, None] if right.ndim == 1 else right
    stack = common_shape(a.shape[:-2], b.shape[:-2])
    a, b = _broadcast_to(a, stack + a.shape[-2:]), _broadcast_to(b, stack + b.shape[-2:])
    product = IntervalArray(np.zeros((*stack, a.shape[-2], b.shape[-1])))
    for index in np.ndindex(stack):
        product[index] = wrap(kernels.multiply(ends_of(a[index]), ends_of(b[index])))
    return _result(ends_of(product[..., 0 if left.ndim == 1 else slice(None), 0 if right.ndim == 1 else slice(None)]))


def _dot(a: Any, b: Any) -> Any:
    a, b = _array(a), _array(b)
    if b.ndim > 2:
        raise TypeError("dot takes intervals only with a second operand of at most two axes: use @")
    return _matmul(a, b) if a.ndim and b.ndim else a * b


def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    of_vectors = x.ndim == 1 if axis is None else np.ndim(axis) == 0
    if ord is None or ord == (2 if of_vectors else "fro"):
        return elementwise("sqrt", np.sum(x**2, axis, keepdims=keepdims))
    if of_vectors and ord in (1, math.inf):
        return (np.sum if ord == 1 else np.max)(abs(x), axis, keepdims=keepdims)
    if x.ndim == 2 and axis is None and not keepdims and ord in (1, math.inf):
        return abs(x).sum(0 if ord == 1 else 1).max()
    raise TypeError(f"the norm of order {ord!r} does not take these intervals")


def _where(condition: Any, x: Any, y: Any) -> Any:
    refuse_known(condition)
    if np.asarray(condition).dtype.kind not in "biu":
        raise TypeError("the condition of where must be true or false, not an interval: compare .lo or .hi, or use chi")
    (a, b), (c, d) = ends_of(x), ends_of(y)
    return _result((np.where(condition, a, c), np.where(condition, b, d)))


def _clip(x: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    for name, limits, open_end in (("maximum", (a_min, min), -math.inf), ("minimum", (a_max, max), math.inf)):
        for limit in limits:
            if limit is not None and not (isinstance(limit, float) and limit == open_end):
                x = elementwise(name, x, limit)
    return +x


def _differences(x: Any, n: int = 1, axis: int = -1) -> Any:
    if n < 0:
        raise ValueError(f"the order of a difference cannot be {n}")
    x = x.swapaxes(0, axis)
    for _ in range(n):
        x = x[1:] - x[:-1]
    return x.swapaxes(0, axis)


def _polyval(coefficients: Any, x: Any) -> Any:
    x = _array(x)
    total = _filled(x, 0)
    for coefficient in _array(coefficients):
        total = total * x + coefficient
    return total


def _filled(like: Any, fill_value: Any, dtype: Any = None, *, shape: Any = None) -> IntervalArray:
    if dtype is not None and np.dtype(dtype) != object:
        raise TypeError(f"an IntervalArray has no dtype, such as {np.dtype(dtype)}: leave it out")
    return IntervalArray(_broadcast_to(fill_value, like.shape if shape is None else shape))


def _rearranging(function: Callable[..., Any], operands: int = 1, listed: bool = False) -> Callable[..., Any]:
    """A function that only moves elements, or fills in zeros, does the same to the lower and the upper bounds.

    Its first `operands` arguments are arrays or, if `listed`, lists of arrays.
    """

    before_out = {np.concatenate: 2, np.stack: 2, np.take: 3}.get(function, math.inf)  # arguments

    def rearranged(*arguments: Any, **options: Any) -> Any:
        others = [*arguments[operands:], *options.values()]
        misplaced = any(isinstance(other, IntervalArray | Interval) for other in others)
        if misplaced or not operands <= len(arguments) <= before_out or {"out", "dtype"} & set(options):
            raise TypeError(f"{function.__name__} does not take intervals with these arguments")
        given = [
            list(zip(*map(ends_of, operand), strict=True)) if listed else ends_of(operand)
            for operand in arguments[:operands]
        ]
        lo, hi = (function(*(ends[side] for ends in given), *arguments[operands:], **options) for side in (0, 1))
        if isinstance(lo, list | tuple):
            return type(lo)(map(wrap, zip(lo, hi, strict=True)))
        return wrap((lo, hi)) if isinstance(lo, np.ndarray) else _result(on_both((lo, hi), np.asarray))

    return rearranged


_broadcast_to = _rearranging(np.broadcast_to)

_CALLS: dict[str, Callable[..., Any]] = {
    **{name: partial(elementwise, row.name) for name, row in (spelled("scipy") | spelled("numpy")).items()},
    "bitwise_and": partial(elementwise, "intersection"),
    "bitwise_or": partial(elementwise, "hull"),
    "positive": IntervalArray,
    "conjugate": IntervalArray,
    "square": lambda x: _power(x, 2),
    "reciprocal": partial(elementwise, "div", 1),
    "equal": _equal,
    "not_equal": lambda first, second: ~_equal(first, second),
    "matmul": _matmul,
}
UFUNCS.update({(name, "__call__"): function for name, function in _CALLS.items()})


def _along_first_axis(function: Callable[..., Any], x: Any, axis: Any = 0, dtype: None = None, **options: Any) -> Any:
    """As the methods of a ufunc are called."""
    if dtype is not None:
        raise TypeError("an IntervalArray has no dtype: leave it out")
    return function(x, axis, **options)


for _ufunc, _name, _neutral, _totals, _running in (
    ("add", "add", 0, [np.sum], [np.cumsum]),
    ("multiply", "mul", 1, [np.prod], [np.cumprod]),
    ("minimum", "minimum", None, [np.min, np.amin], []),
    ("maximum", "maximum", None, [np.max, np.amax], []),
    ("bitwise_and", "intersection", None, [], []),
    ("bitwise_or", "hull", None, [], []),
):
    UFUNCS[_ufunc, "reduce"] = partial(_along_first_axis, partial(_reduce, _name, _neutral))
    UFUNCS[_ufunc, "accumulate"] = partial(_along_first_axis, partial(_accumulate, _name))
    FUNCTIONS.update(dict.fromkeys(_totals, partial(_reduce, _name, _neutral)))
    FUNCTIONS.update(dict.fromkeys(_running, partial(_accumulate, _name)))

for _name in [
    "reshape",
    "ravel",
    "transpose",
    "swapaxes",
    "moveaxis",
    "squeeze",
    "expand_dims",
    "broadcast_to",
    "flip",
    "fliplr",
    "flipud",
    "roll",
    "tile",
    "repeat",
    "take",
    "take_along_axis",
    "delete",
    "diag",
    "diagonal",
    "triu",
    "tril",
    "copy",
    "split",
    "array_split",
    "hsplit",
    "vsplit",
]:
    FUNCTIONS[getattr(np, _name)] = _rearranging(getattr(np, _name))
for _name in ["concatenate", "stack", "vstack", "hstack", "dstack", "column_stack"]:
    FUNCTIONS[getattr(np, _name)] = _rearranging(getattr(np, _name), listed=True)


def _on_all(function: Callable[..., Any], *arrays: Any) -> Any:
    return _rearranging(function, len(arrays))(*arrays)


_OTHERS: dict[Any, Any] = {
    **{one: partial(_on_all, one) for one in (np.atleast_1d, np.atleast_2d, np.broadcast_arrays)},
    np.append: _rearranging(np.append, 2),
    np.shape: lambda x: x.shape,
    np.ndim: lambda x: x.ndim,
    np.size: lambda x, axis=None: np.size(x.lo, axis),
    np.zeros_like: lambda x, *dtype, **options: _filled(x, 0, *dtype, **options),
    np.empty_like: lambda x, *dtype, **options: _filled(x, 0, *dtype, **options),
    np.ones_like: lambda x, *dtype, **options: _filled(x, 1, *dtype, **options),
    np.full_like: _filled,
    np.array_equal: lambda a, b: _array(a).shape == _array(b).shape and bool(np.all(_equal(a, b))),
    np.mean: _mean,
    np.var: _variance,
    np.std: lambda *arguments, **options: elementwise("sqrt", _variance(*arguments, **options)),
    np.dot: _dot,
    np.inner: lambda a, b: _dot(a, _array(b).T if _array(a).ndim else b),
    np.outer: lambda a, b: _array(a).reshape(-1, 1) * _array(b).reshape(1, -1),
    np.trace: lambda x, *arguments, **options: x.diagonal(*arguments, **options).sum(-1),
    np.linalg.norm: _norm,
    np.where: _where,
    np.clip: _clip,
    np.diff: _differences,
    np.polyval: _polyval,
}
FUNCTIONS.update(_OTHERS)
