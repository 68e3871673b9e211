"""The functions of NumPy whose own code would compare expressions, round constants or make floats.

Those that only move elements about or do arithmetic need nothing here. Each of these returns a plain array or one item.
"""

from collections.abc import Callable
from functools import partial
from math import prod
from typing import Any

import numpy as np

from ogcore.expression import _matrices
from ogcore.expression._composites import interp, sinc
from ogcore.expression._dtypes import BOOL, FLOAT
from ogcore.expression._expr import Constraint, Expr, as_expr
from ogcore.expression._notes import NOTES
from ogcore.expression._operands import (
    Objects,
    array_dtype,
    as_value,
    cast,
    cast_all,
    conditions,
    each,
    has_expressions,
    has_one_dtype,
    objects,
    values,
)
from ogcore.expression._refusals import refusal
from ogcore.expression._ufuncs import NUMPY, check_dtype, choose, run


def _call(ufunc: np.ufunc, *operands: Any) -> Objects:
    result: Objects = run(ufunc, "__call__", operands, {})
    return result


def _reduce(ufunc: np.ufunc, a: Any, axis: Any = None, keepdims: bool = False, **options: Any) -> Objects:
    result: Objects = run(ufunc, "reduce", [a], {"axis": axis, "keepdims": keepdims, **options})
    return result


def _reduction(ufunc: np.ufunc) -> Callable[..., Objects]:
    return lambda a, axis=None, dtype=None, **options: _reduce(ufunc, a, axis, dtype=dtype, **options)


def _count(array: Objects, axis: Any) -> int:
    return array.size if axis is None else prod(array.shape[k] for k in np.atleast_1d(axis))


def mean(a: Any, axis: Any = None, dtype: Any = None, *, keepdims: bool = False) -> Objects:
    array = values(a)
    return _call(np.divide, _reduce(np.add, array, axis, keepdims, dtype=dtype), _count(array, axis))


def var(a: Any, axis: Any = None, dtype: Any = None, *, ddof: Any = 0, keepdims: bool = False) -> Objects:
    array = values(a)
    squares = _call(np.square, _call(np.subtract, array, mean(array, axis, dtype, keepdims=True)))
    return _call(np.divide, _reduce(np.add, squares, axis, keepdims), max(_count(array, axis) - ddof, 0))


def std(*arguments: Any, **options: Any) -> Objects:
    return _call(np.sqrt, var(*arguments, **options))


def _average(a: Any, axis: Any = None, weights: Any = None, *, keepdims: bool = False) -> Objects:
    if weights is None:
        return mean(a, axis, keepdims=keepdims)
    array, shares = values(a), values(weights)
    if shares.shape != array.shape:
        if axis is None or shares.shape != (array.shape[axis],):
            raise ValueError(f"weights of shape {shares.shape} do not fit an array of shape {array.shape}")
        shares = np.moveaxis(shares.reshape(-1, *[1] * (array.ndim - 1)), 0, axis)
    total = _reduce(np.add, _call(np.multiply, shares, array), axis, keepdims)
    return _call(np.divide, total, _reduce(np.add, shares, axis, keepdims))


def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Objects:
    array = values(x)
    axes = list(range(array.ndim)) if axis is None else np.atleast_1d(axis).tolist()
    if ord is None or (ord, len(axes)) in ((2, 1), ("fro", 2)):
        return _call(np.sqrt, _reduce(np.add, _call(np.square, array), axis, keepdims))
    sizes = _call(np.absolute, array)
    if len(axes) == 2 and ord in (1, np.inf):
        return _reduce(np.maximum, _reduce(np.add, sizes, axes[ord != 1], True), axis, keepdims)
    if len(axes) != 1 or isinstance(ord, str) or not (ord > 0 or ord == -np.inf):
        raise refusal(f"the norm of order {ord!r} over {len(axes)} axes is not supported on expressions")
    if ord in (1, np.inf, -np.inf):
        return _reduce(np.add if ord == 1 else np.maximum if ord > 0 else np.minimum, sizes, axis, keepdims)
    return _call(np.power, _reduce(np.add, _call(np.power, sizes, ord), axis, keepdims), 1 / as_expr(ord))


def dot(a: Any, b: Any) -> Objects:
    a, b = (factor if hasattr(factor, "shape") else objects(factor) for factor in (a, b))
    if not (a.shape and b.shape):
        return _call(np.multiply, a, b)
    return _matrices.matmul(a, b) if len(b.shape) <= 2 else np.dot(values(a), values(b))


def _inner(a: Any, b: Any) -> Objects:
    return np.inner(values(a), values(b)) if objects(b).ndim > 2 or not objects(a).ndim else dot(a, objects(b).T)


def _polyval(p: Any, x: Any) -> Objects:
    coefficients, points = values(p if hasattr(p, "shape") else list(p)), values(x)
    if not len(coefficients):
        return _call(np.multiply, 0, points)
    result = (
        _call(np.add, _call(np.multiply, 0, points), coefficients[0]) if len(coefficients) == 1 else coefficients[0]
    )
    for coefficient in coefficients[1:]:
        result = _call(np.add, _call(np.multiply, result, points), coefficient)
    return result


def where(condition: Any, *choices: Any) -> Objects:
    if len(choices) != 2:
        raise refusal("the places where a condition holds depend on the unknowns: write np.where(condition, a, b)")
    return each(choose, conditions(condition), *map(objects, choices))


def _select(condlist: Any, choicelist: Any, default: Any = 0) -> Objects:
    result = objects(default)
    for condition, choice in reversed(list(zip(condlist, choicelist, strict=True))):
        result = where(condition, choice, result)
    return result


def clip(a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Objects:
    lo, hi = min if a_min is None else a_min, max if a_max is None else a_max
    rule = NUMPY["clip"]
    operands = a, -np.inf if lo is None else lo, np.inf if hi is None else hi
    return each(rule.function, *(each(rule.operand, objects(operand)) for operand in operands))


def _linspace(start: Any, stop: Any, num: int = 50, endpoint: bool = True) -> Objects:
    steps = max(num - endpoint, 1)
    first, last = values(start), values(stop)
    rows = [each(lambda a, b, k=k: (a * (steps - k) + b * k) / steps, first, last) for k in range(num)]
    return objects(rows)


def _gradient(f: Any, spacing: Any = 1, *, edge_order: int = 1) -> Objects:
    y = values(f)
    if y.ndim != 1 or len(y) <= edge_order or objects(spacing).ndim or edge_order not in (1, 2):
        raise refusal("np.gradient is supported for a vector of expressions at one spacing")
    ends = [y[1] - y[0], y[-1] - y[-2]]
    if edge_order == 2:
        ends = [(4 * y[1] - 3 * y[0] - y[2]) / 2, (3 * y[-1] - 4 * y[-2] + y[-3]) / 2]
    return _call(np.divide, [ends[0], *(y[2:] - y[:-2]) / 2, ends[1]], spacing)


def _isclose(a: Any, b: Any, rtol: Any = 1e-5, atol: Any = 1e-8) -> Objects:
    return each(lambda p, q, r, t: abs(p - q) <= t + r * abs(q), *map(values, (a, b, rtol, atol)))


def sort(a: Any, axis: int | None = -1) -> Objects:
    """By a network of minima and maxima: rounds of exchanges between neighbours."""
    array = values(a).ravel() if axis is None else values(a)
    rows = np.moveaxis(array, axis or 0, 0)
    for turn in range(len(rows)):
        low, high = rows[turn % 2 : -1 : 2], rows[turn % 2 + 1 :: 2]
        low[...], high[...] = _call(np.minimum, low, high), _call(np.maximum, low, high)
    return array


def _median(a: Any, axis: int | None = None) -> Objects:
    rows = np.moveaxis(sort(a, axis), axis or 0, 0)
    return mean(rows[(len(rows) - 1) // 2 : len(rows) // 2 + 1], 0)


def _full_like(
    a: Any, fill_value: Any, dtype: Any = None, order: Any = "K", subok: Any = True, shape: Any = None
) -> Any:
    if dtype is not None and np.dtype(dtype).kind not in "fO" and not has_expressions(fill_value):
        return np.full_like(objects(a), 0 if fill_value is None else fill_value, dtype, order, shape=shape)  # indices
    kind = array_dtype(a) if dtype is None else FLOAT if np.dtype(dtype).kind == "O" else np.dtype(dtype)
    result = np.empty_like(objects(a), object, order, shape=shape)
    result[...] = cast_all(objects(0 if fill_value is None and kind.kind != "f" else fill_value), kind)
    return result


def _like(fill_value: Any) -> Callable[..., Any]:
    return lambda a, *arguments, **options: _full_like(a, fill_value, *arguments, **options)


def _joining(function: Callable[..., Objects]) -> Callable[..., Objects]:
    def join(arrays: Any, *arguments: Any, dtype: Any = None, **options: Any) -> Objects:
        check_dtype(dtype)
        return function([objects(array) for array in arrays], *arguments, **options)

    return join


def _vector_norm(x: Any, *, axis: Any = None, keepdims: bool = False, ord: Any = 2) -> Objects:
    """All the axes that it runs over make one vector."""
    array = values(x)
    axes = tuple(range(array.ndim)) if axis is None else tuple(np.atleast_1d(axis).tolist())
    moved = np.moveaxis(array, axes, range(-len(axes), 0))
    result = _norm(moved.reshape(*moved.shape[: array.ndim - len(axes)], _count(array, axes)), ord, -1)
    return np.expand_dims(result, axes) if keepdims else result


def _diff(a: Any, n: int = 1, axis: int = -1, prepend: Any = None, append: Any = None) -> Any:
    """Of masks, it is where they differ."""
    if n < 0 or not objects(a).ndim:
        raise ValueError("diff needs an order of at least 0, and an array of at least one dimension")
    if n == 0:
        return a
    parts = [part for part in (prepend, a, append) if part is not None]
    dtype = np.result_type(*map(array_dtype, parts))
    edge = np.moveaxis(objects(a), axis, 0).shape[1:]
    rows = np.concatenate(
        [np.moveaxis(part, axis, 0) if part.ndim else np.broadcast_to(part, (1, *edge)) for part in map(objects, parts)]
    )
    rows = values(rows)
    for _ in range(n):
        rows = _call(np.subtract, rows[1:], rows[:-1])
        rows = _call(np.absolute, rows) if dtype == BOOL else rows
    return np.moveaxis(rows, 0, axis)


def _solve(a: Any, b: Any) -> Objects:
    matrix = values(a)
    result = _matrices.solve(matrix, b)
    if (notes := NOTES.get()) is not None:
        notes.solved.append((matrix, objects(result).copy()))
    return result


def _determinant(a: Any) -> Expr:
    matrix = values(a)
    result = _matrices.determinant(matrix)
    if (notes := NOTES.get()) is not None:
        notes.determinants.append((matrix, result))
    return result


def _refused(message: str, *arguments: Any, **options: Any) -> None:
    raise refusal(message)


FUNCTIONS: dict[Any, Callable[..., Any]] = {
    np.sum: _reduction(np.add),
    np.prod: _reduction(np.multiply),
    np.all: _reduction(np.logical_and),
    np.any: _reduction(np.logical_or),
    **dict.fromkeys([np.min, np.amin], _reduction(np.minimum)),
    **dict.fromkeys([np.max, np.amax], _reduction(np.maximum)),
    np.ptp: lambda a, axis=None: _call(np.subtract, _reduce(np.maximum, a, axis), _reduce(np.minimum, a, axis)),
    np.count_nonzero: lambda a, axis=None, keepdims=False: _reduce(np.add, conditions(a), axis, keepdims),
    np.mean: mean,
    np.var: var,
    np.std: std,
    np.average: _average,
    np.median: _median,
    np.sort: sort,
    np.dot: dot,
    np.inner: _inner,
    np.vdot: lambda a, b: dot(objects(a).ravel(), objects(b).ravel()),
    np.linalg.norm: _norm,
    getattr(np.linalg, "vector_norm", None): _vector_norm,
    np.linalg.det: _determinant,
    np.linalg.solve: _solve,
    np.linalg.inv: lambda a: _solve(a, np.eye(len(a))),
    np.polyval: _polyval,
    np.where: where,
    np.select: _select,
    np.diff: _diff,
    np.clip: clip,
    np.interp: interp,
    np.sinc: lambda x: each(sinc, values(x)),
    np.linspace: _linspace,
    np.gradient: _gradient,
    np.isclose: _isclose,
    np.real: objects,
    np.imag: lambda a: _call(np.multiply, 0, a),
    np.full_like: _full_like,
    np.zeros_like: _like(0.0),
    np.ones_like: _like(1.0),
    np.empty_like: _like(None),
    **{join: _joining(join) for join in (np.concatenate, np.stack, np.hstack, np.vstack)},
    np.nan_to_num: partial(_refused, "np.nan_to_num cannot be traced: points where a formula is undefined are skipped"),
    **dict.fromkeys(
        [np.argmin, np.argmax, np.argsort, np.nonzero, np.searchsorted, np.unique, np.digitize, np.ix_],
        partial(_refused, "an index cannot depend on the unknowns: use np.where, np.min, np.max or np.interp"),
    ),
}


def constructed(value: Any, dtype: Any = None, *, copy: Any = None, ndmin: int = 0, order: Any = "K", **_: Any) -> Any:
    """What np.asarray would give, if expressions were floats."""
    own = array_dtype(value)
    check_dtype(dtype, "fOb" if own.kind == "f" else "fObiu")
    wanted = own if dtype is None else FLOAT if np.dtype(dtype).kind == "O" else np.dtype(dtype)
    array = objects(value)
    if dtype is not None and np.dtype(dtype).kind in "fiu" and any(isinstance(a, Constraint) for a in array.flat):
        array = each(lambda item: item if item is None else cast(as_value(item), wanted, True), array)
    if wanted != own or not has_one_dtype(value):
        array = cast_all(array, wanted, own.kind != "f")
    if isinstance(value, np.ndarray) and (wanted != own or not np.may_share_memory(array, np.asarray(value))):
        array, converted = np.empty_like(np.asarray(value), object), array
        array[...] = converted
    return np.array(array, object, copy=True, ndmin=ndmin, order=order or "K") if copy else _view(array, ndmin, order)


def _view(array: Objects, ndmin: int, order: Any) -> Objects:
    return np.asarray(array, order=order).reshape((1,) * (ndmin - array.ndim) + array.shape)
