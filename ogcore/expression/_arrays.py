"""Arrays of expressions, and the two protocols by which NumPy hands over any call that has an expression in it."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ogcore.expression import _array_functions, _ufuncs
from ogcore.expression._expr import Constraint, Expr, _Symbolic
from ogcore.expression._matrices import matmul
from ogcore.expression._operands import has_expressions, is_sparse, objects
from ogcore.expression._refusals import NOT_A_NUMBER, refusal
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


def _finished(result: Any, operands: Any, out: Any) -> Any:
    if out is not None:
        if not (isinstance(out, np.ndarray) and out.dtype.kind == "O"):
            raise refusal(NOT_A_NUMBER)
        np.asarray(out)[...] = result
        return out
    if isinstance(result, np.ndarray) and result.ndim in (1, 2) and any(isinstance(a, np.matrix) for a in operands):
        return np.atleast_2d(result).view(np.matrix)  # on which * and ** go on meaning what they did
    return adopted(result)


def _is_foreign(operand: object) -> bool:
    """Whether it has its own ideas about ufuncs, as arrays with units or labels have."""
    hook = getattr(type(operand), "__array_ufunc__", np.ndarray.__array_ufunc__)
    return hook is not np.ndarray.__array_ufunc__ and not isinstance(operand, _OURS)


def array_ufunc(self: object, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
    if method == "__call__" and not options and _PLAIN.issuperset(map(type, inputs)) and ufunc in _BY_UFUNC:
        function, operand = _BY_UFUNC[ufunc]
        return function(*map(operand, inputs))
    if any(map(_is_foreign, inputs)):
        return NotImplemented
    out = options.get("out", (None,))[0]
    if method == "__call__" and options.keys() <= {"out"}:
        if ufunc is np.matmul:
            return _finished(matmul(*inputs), inputs, out)
        if ufunc is getattr(np, "vecdot", None):
            return _finished(np.sum(np.multiply(*inputs), axis=-1), inputs, out)
    return _finished(_ufuncs.run(ufunc, method, inputs, options), inputs, out)


def array_function(self: object, function: Any, types: Any, arguments: Any, options: Mapping[str, Any], /) -> Any:
    if not all(issubclass(kind, (np.ndarray, *_OURS)) for kind in types):
        return NotImplemented
    if function in _array_functions.FUNCTIONS:
        options = dict(options)
        out = options.pop("out", None)
        result = _array_functions.FUNCTIONS[function](*arguments, **options)
        return _finished(result, arguments if function is np.dot else (), out)
    if not hasattr(function, "_implementation"):  # reached by like=
        return adopted(function(*arguments, **options))
    # NumPy's own code, which works on objects or fails.
    options = {name: _for_numpy(value) for name, value in options.items()}
    return adopted(function._implementation(*map(_for_numpy, arguments), **options))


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
        return adopted(matmul(self, other)) if is_sparse(other) else np.matmul(self, other)

    def __rmatmul__(self, other: Any) -> Any:
        return adopted(matmul(other, self)) if is_sparse(other) else np.matmul(other, self)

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
        if type(value) is not Expr and type(value) is not float:
            value = objects(value)
            value = value.flat[0] if value.size == 1 else value
        try:
            np.ndarray.__setitem__(self, index, value)
        except IndexError:
            if not has_expressions(index):
                raise
            if isinstance(value, np.ndarray) or getattr(index, "shape", None) != self.shape:
                raise refusal(MASK_HINT) from None
            self[...] = _array_functions.where(index, value, self)

    def clip(self, min: Any = None, max: Any = None, out: Any = None, **options: Any) -> Any:
        return np.clip(self, min, max, **options, **({} if out is None else {"out": out}))

    def astype(self, dtype: Any, *layout: Any, copy: bool = True, **options: Any) -> Any:  # type: ignore[override]
        if np.dtype(dtype).kind in "iu" and all(isinstance(item, Constraint) for item in self.flat):
            dtype = float
        return _array_functions.constructed(self, dtype, copy=copy).view(ExprArray)

    def sort(self, axis: int = -1) -> None:  # type: ignore[override]
        self[...] = _array_functions.sort(self, axis)


def _is_matrix(other: object) -> bool:
    """Whether * means the matrix product to it."""
    return isinstance(other, np.matrix) or (is_sparse(other) and sys.modules["scipy.sparse"].isspmatrix(other))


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
