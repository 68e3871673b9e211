"""og.IntervalArray. `_array_functions` has what NumPy's functions do with one."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from ogcore import _stored
from ogcore.machine._rounding import default_mode
from ogcore.values._ends import Bounds, Ends, between, enclosing, plain_array
from ogcore.values._interval_type import Interval, from_ends
from ogcore.values._kernel_calls import common_shape, each, on_both
from ogcore.values._numbers import is_number, unrounded_base
from ogcore.values._ufunc_names import known_name

# By a ufunc's name and the method that is called, and by NumPy's other functions. `_array_functions` fills them.
UFUNCS: dict[tuple[str, str], Callable[..., Any]] = {}
FUNCTIONS: dict[Callable[..., Any], Callable[..., Any]] = {}

_NOT_GIVEN: Any = object()


def _operators(ufunc: np.ufunc) -> tuple[Any, Any, Any]:
    """The methods of a binary operator: forward, reflected and in place."""

    def forward(self: IntervalArray, other: Any) -> Any:
        return self.__array_ufunc__(ufunc, "__call__", self, other)

    def reflected(self: IntervalArray, other: Any) -> Any:
        if ufunc is np.power and type(other) is float:
            other = unrounded_base(other, depth=2)
        return self.__array_ufunc__(ufunc, "__call__", other, self)

    def in_place(self: IntervalArray, other: Any) -> Any:
        return self.__array_ufunc__(ufunc, "__call__", self, other, out=(self,))

    return forward, reflected, in_place


def _method(function: Any) -> Any:
    def method(self: IntervalArray, *arguments: Any, **options: Any) -> Any:
        return FUNCTIONS[function](self, *arguments, **options)

    method.__doc__ = f"As numpy.{function.__name__}."
    return method


class IntervalArray:
    """An array of intervals, held as two float64 arrays, with NumPy's broadcasting, indexing and functions.

    `lo` and `hi` are broadcast together and rounded outward. With one argument, each number, text or Interval in it
    is one interval. Every operation gives the bits that it gives on each Interval.

    >>> import numpy as np
    >>> X = IntervalArray([0, 1], [1, 4])
    >>> print(np.sqrt(X) + 1, X @ [2, -1])
    [[1, 2] [2, 3]] [-4, 1]
    """

    __slots__ = ("_ends", "__weakref__")
    __hash__ = None  # type: ignore[assignment]

    def __init__(self, lo: Any, hi: Any = _NOT_GIVEN) -> None:
        if hi is not _NOT_GIVEN:
            self._ends: Ends = between(lo, hi)
        else:
            self._ends = on_both(lo._ends, np.array) if isinstance(lo, IntervalArray) else enclosing(lo)

    @property
    def lo(self) -> Bounds:
        """The lower bounds, as a read-only view. They are NaN where an interval is empty, as are the next five."""
        return _read_only(self._ends[0])

    @property
    def hi(self) -> Bounds:
        """The upper bounds, as a read-only view."""
        return _read_only(self._ends[1])

    @property
    def mid(self) -> Bounds:
        """The double nearest each centre: 0 for the whole line, and the largest double in size for a half-line."""
        lo, hi = self._ends
        with default_mode(), np.errstate(all="ignore"):
            total = lo + hi
            far = np.clip(0.5 * lo + 0.5 * hi, -sys.float_info.max, sys.float_info.max)
            return np.asarray(np.where(lo == -hi, 0.0, np.where(np.isfinite(total), 0.5 * total, far)) + 0.0)

    @property
    def width(self) -> Bounds:
        """hi - lo, rounded up."""
        return each("width", self._ends)[1]

    @property
    def mag(self) -> Bounds:
        """The largest absolute values."""
        return each("abs", self._ends)[1]

    @property
    def mig(self) -> Bounds:
        """The smallest absolute values."""
        return each("abs", self._ends)[0]

    @property
    def is_empty(self) -> NDArray[np.bool_]:
        """For each element, whether it is the empty set."""
        return np.asarray(np.isnan(self._ends[0]))

    @property
    def shape(self) -> tuple[int, ...]:
        return self._ends[0].shape

    @property
    def ndim(self) -> int:
        return self._ends[0].ndim

    @property
    def size(self) -> int:
        return self._ends[0].size

    @property
    def T(self) -> IntervalArray:
        return self.transpose()

    def reshape(self, *shape: Any, order: Any = "C") -> IntervalArray:
        return wrap(on_both(self._ends, lambda end: end.reshape(*shape, order=order)))

    def transpose(self, *axes: Any) -> IntervalArray:
        return wrap(on_both(self._ends, lambda end: end.transpose(*axes)))

    def flatten(self, order: Any = "C") -> IntervalArray:
        return wrap(on_both(self._ends, lambda end: end.flatten(order)))

    def copy(self) -> IntervalArray:
        return IntervalArray(self)

    def tolist(self) -> Any:
        """Nested lists of Intervals."""
        return self.__array__().tolist()

    ravel, squeeze, swapaxes, diagonal = map(_method, (np.ravel, np.squeeze, np.swapaxes, np.diagonal))
    sum, prod, cumsum, cumprod, mean = map(_method, (np.sum, np.prod, np.cumsum, np.cumprod, np.mean))
    min, max, dot, clip, trace, var, std = map(_method, (np.min, np.max, np.dot, np.clip, np.trace, np.var, np.std))

    __add__, __radd__, __iadd__ = _operators(np.add)
    __sub__, __rsub__, __isub__ = _operators(np.subtract)
    __mul__, __rmul__, __imul__ = _operators(np.multiply)
    __truediv__, __rtruediv__, __itruediv__ = _operators(np.divide)
    __pow__, __rpow__, __ipow__ = _operators(np.power)
    __matmul__, __rmatmul__, __imatmul__ = _operators(np.matmul)
    __and__, __rand__, __iand__ = _operators(np.bitwise_and)
    __or__, __ror__, __ior__ = _operators(np.bitwise_or)
    __eq__ = _operators(np.equal)[0]
    __ne__ = _operators(np.not_equal)[0]

    def __lt__(self, other: object) -> NoReturn:
        raise TypeError("intervals have no order: compare .lo and .hi, or use og.minimum and og.maximum")

    __le__ = __gt__ = __ge__ = __lt__

    def __neg__(self) -> IntervalArray:
        return wrap(each("neg", self._ends))

    def __abs__(self) -> IntervalArray:
        return wrap(each("abs", self._ends))

    __pos__ = __copy__ = copy

    def __bool__(self) -> NoReturn:
        raise TypeError("an IntervalArray is neither true nor false: use .is_empty, or compare .lo and .hi")

    def __float__(self) -> NoReturn:
        raise TypeError("an IntervalArray is not one float: use .lo, .hi or .mid, and np.sin in place of math.sin")

    def __len__(self) -> int:
        return len(self._ends[0])

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self)))

    def __contains__(self, item: Any) -> bool:
        """As for a box: whether each element of `item`, after broadcasting, lies in its interval."""
        inner = ends_of(item)
        return bool(same_bits(each("intersection", self._ends, inner), inner).all())

    def __getitem__(self, index: Any) -> Any:
        lo, hi = self._ends[0][index], self._ends[1][index]
        return wrap((lo, hi)) if isinstance(lo, np.ndarray) else from_ends(lo, hi)

    def __setitem__(self, index: Any, value: Any) -> None:
        # Both are copied first, since a value that is a view may be overwritten by the first assignment.
        lo, hi = on_both(ends_of(value), np.array)
        self._ends[0][index] = lo
        self._ends[1][index] = hi

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[np.object_]:
        if dtype is not None and np.dtype(dtype) != object:
            raise TypeError(f"an IntervalArray is no array of {np.dtype(dtype)}: use .lo, .hi or .mid")
        if copy is False:
            raise ValueError("an IntervalArray becomes an array of Interval objects only by copying")
        # A generator hears Ctrl-C, which map does not.
        intervals = (from_ends(lo, hi) for lo, hi in zip(*(end.ravel().data for end in self._ends), strict=True))
        return np.fromiter(intervals, object, self.size).reshape(self.shape)

    @property
    def _data(self) -> NoReturn:
        """What the operators of a masked array ask for, in place of leaving the work to ours."""
        raise ValueError("a masked array does not mix with intervals: fill it, or leave those elements out")

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if not all(map(is_operand, inputs)):
            return NotImplemented
        name = known_name(ufunc)
        function = UFUNCS.get((name, method))
        if function is None:
            suffix = "" if method == "__call__" or name != ufunc.__name__ else f".{method}"
            raise TypeError(f"{name}{suffix} does not take intervals")
        (out,) = options.pop("out", [None])
        if method == "__call__" and options:
            raise TypeError(f"{ufunc.__name__} takes no {min(options)}= on intervals")
        result = function(*inputs, **options)
        return result if out is None else stored_in(out, result)

    def __array_function__(self, function: Any, kinds: Any, arguments: Any, options: Any) -> Any:
        if any(
            hasattr(kind, "holds_expressions") or not issubclass(kind, IntervalArray | np.ndarray) for kind in kinds
        ):
            return NotImplemented
        if function not in FUNCTIONS:
            raise TypeError(f"{function.__module__}.{function.__name__} does not take an IntervalArray")
        return FUNCTIONS[function](*arguments, **options)

    def __reduce__(self) -> _stored.Reduced:
        return _stored.reduce("interval_array", self)

    def __str__(self) -> str:
        return self._text(str, " ", "")

    def __repr__(self) -> str:
        if not self.size:
            return f"IntervalArray([]).reshape({self.shape})"
        return f"IntervalArray({self._text(repr, ', ', 'IntervalArray(')})"

    def __format__(self, spec: str) -> str:
        return self._text(lambda x: format(x, spec), " ", "")

    def _text(self, show: Callable[[Interval], str], separator: str, prefix: str) -> str:
        """NumPy lays out the places, so that a large array is cut short as its own are."""
        lo, hi = self._ends
        formatter: Any = {"int": lambda place: show(from_ends(lo.item(place), hi.item(place)))}
        places = np.arange(self.size).reshape(self.shape)
        return np.array2string(places, separator=separator, prefix=prefix, formatter=formatter)


def _read_only(array: Bounds) -> Bounds:
    view = array.view()
    view.flags.writeable = False
    return view


def wrap(ends: Ends) -> IntervalArray:
    """Around arrays that are known to be valid, without a copy."""
    array = IntervalArray.__new__(IntervalArray)
    array._ends = ends
    return array


def from_bounds(bounds: Bounds) -> IntervalArray:
    """From what a kernel stored: an array of shape (..., 2)."""
    return wrap((bounds[..., 0].copy(), bounds[..., 1].copy()))


def is_operand(value: object) -> bool:
    """Whether arrays of intervals compute with it, or say why not. Expressions have their own operators."""
    if isinstance(value, np.ndarray) and value.dtype == object:
        return all(map(is_operand, np.asarray(value).flat))
    return isinstance(value, IntervalArray | Interval | np.ndarray | list | tuple | complex) or is_number(value)


def ends_of(value: Any) -> Ends:
    """An operand's intervals. Those of an IntervalArray are not copied."""
    if isinstance(value, IntervalArray):
        return value._ends
    if type(value) in (Interval, float, int):
        lo, hi = value if type(value) is Interval else Interval(value)
        return np.array(lo), np.array(hi)
    return enclosing(value)


def same_bits(first: Ends, second: Ends) -> NDArray[np.bool_]:
    """Comparing the doubles themselves would depend on the caller's flags."""
    common_shape(first[0].shape, second[0].shape)
    (a, b), (c, d) = (on_both(ends, lambda end: end.view(np.int64)) for ends in (first, second))
    return np.asarray((a == c) & (b == d))


def stored_in(out: Any, result: Any) -> Any:
    """For the `out` of a ufunc."""
    if isinstance(out, IntervalArray) or plain_array(out).dtype == object or isinstance(result, np.ndarray):
        if common_shape(out.shape, np.shape(result)) != out.shape:
            raise ValueError(f"a result of shape {np.shape(result)} does not fit in an array of shape {out.shape}")
        out[...] = result
        return out
    raise TypeError(f"intervals do not fit in an array of {out.dtype}: write a = a + x for a += x, and so on")
