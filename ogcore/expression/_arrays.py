"""Arrays of expressions, and the two protocols by which NumPy hands over any call that has an expression in it."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ogcore.expression import _array_functions, _ufuncs
from ogcore.expression._dtypes import BOOL, FLOAT, INT
from ogcore.expression._expr import Expr, _Symbolic
from ogcore.expression._matrices import matmul
from ogcore.expression._notes import is_tracing
from ogcore.expression._operands import array_dtype, cast, cast_all, has_expressions, is_sparse, objects
from ogcore.expression._piecewise import piecewise
from ogcore.expression._refusals import NOT_A_NUMBER, refusal
from ogcore.expression._shadows import are_floats, are_in_rows, conformed, on_numbers
from ogcore.values._array import IntervalArray
from ogcore.values._interval_type import Interval
from ogcore.values._numbers import refuse_known

MASK_HINT = "a condition on the unknowns cannot pick elements. For y[mask] = f(x[mask]), write np.where(mask, f(x), y)"


def adopted(result: Any) -> Any:
    """A plain array of objects as an ExprArray, or as its one item if it has no dimensions."""
    if type(result) is np.ndarray and result.dtype.kind == "O":
        return result.view(ExprArray) if result.ndim else result[()]
    if type(result) in (list, tuple):
        return type(result)(map(adopted, result))
    return result


def _finished(result: Any, out: Any, casting: Any = None) -> Any:
    """`casting` is that of an elementwise call. Any other computes in the dtype of `out`."""
    if out is None:
        return adopted(result)
    if not (isinstance(out, np.ndarray) and out.dtype.kind == "O"):
        raise refusal(NOT_A_NUMBER)
    result, dtype = objects(result), array_dtype(out)
    is_cast = dtype.kind == "f" or np.can_cast(array_dtype(result), dtype, casting or "same_kind")
    if not is_cast and casting is None:
        raise refusal(f"out= is an array of {dtype}, which cannot hold this result: make it one of floats")
    np.asarray(out)[...] = cast_all(result, dtype) if is_cast else result  # else floats would raise
    return out


def is_foreign(operand: object) -> bool:
    """Whether it has its own ideas about ufuncs, as arrays with units or labels have."""
    hook = getattr(type(operand), "__array_ufunc__", np.ndarray.__array_ufunc__)
    return hook is not np.ndarray.__array_ufunc__ and not isinstance(operand, _OURS)


def array_ufunc(self: object, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
    if method == "__call__" and not options and _PLAIN.issuperset(map(type, inputs)) and ufunc in _BY_UFUNC:
        function, operand = _BY_UFUNC[ufunc]
        return function(*map(operand, inputs))
    if any(map(is_foreign, inputs)):
        return NotImplemented
    out = options.get("out", (None,))[0]
    if method == "__call__" and options.keys() <= {"out"} and ufunc is np.matmul:
        result = matmul(*inputs)
    elif method == "__call__" and options.keys() <= {"out"} and ufunc is getattr(np, "vecdot", None):
        result = np.sum(np.multiply(*inputs), axis=-1)
    else:
        result = _ufuncs.run(ufunc, method, inputs, options)
    if method != "at" and ("order" in options or _needs_model(inputs) or not are_in_rows([result])):
        others = {name: value for name, value in options.items() if name != "out"}
        if method != "reduce":
            others.pop("where", None)
        if "where" not in options or out is None:
            result = conformed(result, on_numbers(getattr(ufunc, method), inputs, others), True)
        elif array_dtype(out).kind != "f":
            result = cast_all(objects(result), array_dtype(out))
    return _finished(result, out, options.get("casting", "same_kind") if method == "__call__" else None)


def _needs_model(inputs: Sequence[Any]) -> bool:
    """A float among the operands of a ufunc makes the result one. Single values outside a trace are not NumPy's."""
    if any(type(item) is Expr or (isinstance(item, ExprArray) and array_dtype(item) == FLOAT) for item in inputs):
        return not are_in_rows(inputs)
    return is_tracing() or any(isinstance(item, np.ndarray | list | tuple) for item in inputs)


def array_function(self: object, function: Any, types: Any, arguments: Any, options: Mapping[str, Any], /) -> Any:
    if not all(issubclass(kind, (np.ndarray, *_OURS)) for kind in types):
        return NotImplemented
    if function in FUNCTIONS:
        return call_ours(function, FUNCTIONS[function], arguments, options)
    if not hasattr(function, "_implementation"):  # reached by like=
        return adopted(function(*arguments, **options))
    return _call_numpys(function, [*map(_for_numpy, arguments)], {k: _for_numpy(v) for k, v in options.items()})


def call_ours(function: Any, ours: Callable[..., Any], arguments: Sequence[Any], options: Mapping[str, Any]) -> Any:
    """`ours` in the place of `function`, with a result of the same kind."""
    options = dict(options)
    out = options.pop("out", None)
    result = ours(*arguments, **options)
    given = [*arguments, *options.values()]
    is_plain = function not in _CHOOSING and function is not np.count_nonzero and len(getattr(result, "shape", ())) < 2
    if function not in _WITHOUT_MODEL and not (is_plain and are_floats(given) and are_in_rows(given)):
        result = conformed(result, on_numbers(function, arguments, options), True)
    if out is None and function is not np.real and (function in _CHOOSING or function in _WITHOUT_MODEL):
        return _as_array(result)
    return _finished(result, out)


def _as_array(result: Any) -> Any:
    """As `adopted`, but in a trace an array of no dimensions stays one, since it can be written to."""
    is_kept = type(result) is np.ndarray and result.dtype.kind == "O" and is_tracing()
    return result.view(ExprArray) if is_kept else adopted(result)


def _call_numpys(function: Any, arguments: list[Any], options: dict[str, Any]) -> Any:
    """NumPy's own code, which works on objects or fails."""
    given = [*arguments, *options.values()]
    if function in _STORING and arguments and isinstance(target := arguments[0], ExprArray):
        dtype = array_dtype(target)
        function._implementation(*arguments, **options)
        np.asarray(target)[...] = cast_all(np.asarray(target), dtype)
        return None
    is_single = all(isinstance(item, _Symbolic) for item in arguments[:1])  # floats may then give no array
    is_plain = are_floats(given) and are_in_rows(given) and not is_single
    if is_plain or "out" in options or any(map(_is_routine, given)):
        return _as_array(function._implementation(*arguments, **options))
    model = on_numbers(function, arguments, options)
    if getattr(model, "dtype", None) == BOOL:
        arguments, options = [*map(_counted, arguments)], {name: _counted(value) for name, value in options.items()}
    result = conformed(function._implementation(*arguments, **options), model, False)
    return adopted(result) if isinstance(model, np.generic) else _as_array(result)


def _is_routine(argument: Any) -> bool:
    return callable(argument) and not isinstance(argument, type)


def _counted(argument: Any) -> Any:
    """Masks as integers, on which NumPy's arithmetic can be done. A cast to bool then makes their sum an `or`."""
    if type(argument) in (list, tuple):
        return type(argument)(map(_counted, argument))
    if has_expressions(argument) and array_dtype(argument) == BOOL:
        return adopted(cast_all(objects(argument), INT))
    return argument


def _for_numpy(argument: Any) -> Any:
    if type(argument) in (list, tuple):
        return type(argument)(map(_for_numpy, argument))
    if isinstance(argument, np.ndarray):
        refuse_known(argument)
    return adopted(objects(argument)) if isinstance(argument, IntervalArray) else argument


def _method(function: Callable[..., Any]) -> Any:
    return lambda self, *arguments, **options: function(self, *arguments, **options)


class ExprArray(np.ndarray):
    """A NumPy array of expressions or constraints, and perhaps numbers, that acts as an array of floats would."""

    holds_expressions = True
    __array_priority__ = 1  # so that A.dot(x), which follows neither protocol, gives one of these
    _data = _Symbolic._data
    __array_ufunc__ = array_ufunc
    __array_function__: Any = array_function

    dot = _method(np.dot)
    conj = conjugate = _method(lambda self: self)
    mean, var, std = _method(np.mean), _method(np.var), _method(np.std)

    @property
    def ndim(self) -> int:
        # A sparse matrix of SciPy's follows neither protocol. It leaves a product to the other factor only if that is
        # an array of objects with no dimensions, and would fail on any other array of objects.
        asker = sys._getframe(1)
        if asker.f_code.co_name in ("_matmul_dispatch", "_mul_dispatch"):
            return 0 if asker.f_globals.get("__name__") == "scipy.sparse._base" else len(self.shape)
        return len(self.shape)

    def __matmul__(self, other: Any) -> Any:
        return _sparse_product(self, other) if is_sparse(other) else np.matmul(self, other)

    def __rmatmul__(self, other: Any) -> Any:
        return _sparse_product(other, self) if is_sparse(other) else np.matmul(other, self)

    def __mul__(self, other: Any) -> Any:
        return np.dot(self, other) if _is_matrix(other) else np.multiply(self, other)

    def __rmul__(self, other: Any) -> Any:
        return np.dot(other, self) if _is_matrix(other) else np.multiply(other, self)

    def __getitem__(self, index: Any) -> Any:
        try:
            return np.ndarray.__getitem__(self, index)
        except IndexError:
            if has_expressions(index):
                raise refusal(MASK_HINT) from None
            raise

    def __setitem__(self, index: Any, value: Any) -> None:
        dtype = array_dtype(self)
        if type(value) is Expr or type(value) is float:
            value = value if dtype is FLOAT else cast(value, dtype)
        else:
            value = cast_all(objects(value), dtype, array_dtype(value).kind != "f")
            value = value.flat[0] if value.size == 1 else value
        try:
            np.ndarray.__setitem__(self, index, value)
        except IndexError:
            if not has_expressions(index):
                raise
            if isinstance(value, np.ndarray) or getattr(index, "shape", None) != self.shape:
                raise refusal(MASK_HINT) from None
            np.asarray(self)[...] = cast_all(_array_functions.where(index, value, self), dtype, True)

    def fill(self, value: Any) -> None:
        self[...] = value

    def put(self, indices: Any, values: Any, mode: Any = "raise") -> None:
        np.ndarray.put(self, indices, cast_all(objects(values), array_dtype(self)), mode)

    def clip(self, min: Any = None, max: Any = None, out: Any = None, **options: Any) -> Any:
        return np.clip(self, min, max, **options, **({} if out is None else {"out": out}))

    def astype(self, dtype: Any, order: Any = "K", *_: Any, copy: bool = True, **__: Any) -> Any:  # type: ignore[override]
        return _array_functions.constructed(self, dtype, copy=copy, order=order).view(ExprArray)

    def sort(self, axis: int = -1) -> None:  # type: ignore[override]
        self[...] = _array_functions.sort(self, axis)


def _sparse_product(left: Any, right: Any) -> Any:
    dtype = np.result_type(*(factor.dtype if is_sparse(factor) else array_dtype(factor) for factor in (left, right)))
    return adopted(cast_all(matmul(left, right), dtype, True))


def _is_matrix(other: object) -> bool:
    """Whether * means the matrix product to it."""
    return isinstance(other, np.matrix) or (is_sparse(other) and sys.modules["scipy.sparse"].isspmatrix(other))


FUNCTIONS: dict[Any, Callable[..., Any]] = {**_array_functions.FUNCTIONS, np.piecewise: partial(piecewise, adopted)}
# These see to the kind of their result themselves.
_WITHOUT_MODEL = {np.piecewise, np.real, np.full_like, np.zeros_like, np.ones_like, np.empty_like}
# These may give integers, whatever they are given.
_CHOOSING = {np.where, np.select}
_STORING = {np.copyto, np.put, np.putmask, np.place, np.put_along_axis, np.fill_diagonal}

# The short way for a ufunc on single values, which is most calls in a loop over the unknowns.
_PLAIN = frozenset([Expr, float, np.float64, int])
_BY_UFUNC = {getattr(np, name): rule for name, rule in _ufuncs.NUMPY.items() if isinstance(getattr(np, name), np.ufunc)}
_OURS = (_Symbolic, ExprArray, Interval, IntervalArray)
_Symbolic.__array_ufunc__ = array_ufunc
_Symbolic.__array_function__ = array_function

# On a plain array of objects, np.sin calls the method `sin` of each.
for _ufunc in _BY_UFUNC:
    if _ufunc.nin == 1 or _ufunc in (np.arctan2, np.hypot):
        setattr(Expr, _ufunc.__name__, _method(_ufunc))
