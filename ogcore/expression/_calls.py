"""What a public function does with its operands: on an Expr it builds a node, and on numbers it gives an enclosure."""

from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any, Protocol, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from ogcore.expression import _array_functions
from ogcore.expression._arrays import adopted
from ogcore.expression._expr import Expr, as_expr, build
from ogcore.expression._operands import each, has_expressions, objects, values
from ogcore.values._applying import apply
from ogcore.values._array import IntervalArray
from ogcore.values._interval_type import Interval
from ogcore.values._interval_type import apply as apply_to_scalars

Value: TypeAlias = Interval | float | Fraction | Decimal | str
Array: TypeAlias = IntervalArray | NDArray[Any]

_SCALARS = frozenset([Interval, float, int])
_SCALARS_AND_EXPR = _SCALARS | {Expr}


class OneArgument(Protocol):
    @overload
    def __call__(self, x: Expr, /) -> Expr: ...
    @overload
    def __call__(self, x: Value, /) -> Interval: ...
    @overload
    def __call__(self, x: IntervalArray, /) -> IntervalArray: ...
    @overload
    def __call__(self, x: NDArray[Any], /) -> Any: ...


class TwoArguments(Protocol):
    @overload
    def __call__(self, x: Expr, y: Expr | Value, /) -> Expr: ...
    @overload
    def __call__(self, x: Value, y: Expr, /) -> Expr: ...
    @overload
    def __call__(self, x: Value, y: Value, /) -> Interval: ...
    @overload
    def __call__(self, x: Expr | Value | Array, y: Expr | Value | Array, /) -> Any: ...


def _published(function: Any, name: str, doc: str) -> Any:
    function.__name__ = function.__qualname__ = name
    function.__module__ = "ogcore"
    function.__doc__ = doc + " Gives an Expr for an Expr, an Interval for intervals and numbers, and arrays for arrays."
    return function


def _operand(value: Any) -> Any:
    """One that stands beside an expression."""
    if isinstance(value, tuple | list) and len(value) == 2 and not has_expressions(value) and objects(value).ndim == 1:
        raise TypeError(
            "a pair beside an expression could be one interval or an array of two: write og.Interval(a, b) for the "
            "first, and np.array([a, b]) for the second"
        )
    return Interval(value) if isinstance(value, str) else value


def _call(name: str, *operands: Any) -> Any:
    kinds = set(map(type, operands))
    if Expr in kinds and kinds <= _SCALARS_AND_EXPR:
        return build(name, *map(as_expr, operands))
    if not has_expressions(operands):
        return apply(name, *operands)
    return adopted(each(partial(build, name), *(values(_operand(operand)) for operand in operands)))


def one_argument(name: str, doc: str) -> OneArgument:
    def function(x: Any, /) -> Any:
        if type(x) in _SCALARS:
            return apply_to_scalars(name, x)
        return build(name, x) if type(x) is Expr else _call(name, x)

    published: OneArgument = _published(function, name, doc)
    return published


def two_arguments(name: str, doc: str) -> TwoArguments:
    def function(x: Any, y: Any, /) -> Any:
        if type(x) in _SCALARS and type(y) in _SCALARS:
            return apply_to_scalars(name, x, y)
        return build(name, x, y) if type(x) is Expr and type(y) is Expr else _call(name, x, y)

    published: TwoArguments = _published(function, name, doc)
    return published


@overload
def chi(test: Value, low: Value, high: Value, /) -> Interval: ...
@overload
def chi(test: Expr | Value | Array, low: Expr | Value | Array, high: Expr | Value | Array, /) -> Any: ...
def chi(test: Any, low: Any, high: Any, /) -> Any:
    """`low` where test <= 0 and `high` elsewhere. The branch that is not taken need not be defined."""
    return _call("chi", test, low, high)


def where(condition: Any, a: Any, b: Any, /) -> Any:
    """`a` where the condition holds and `b` elsewhere. The one that is not taken need not be defined.

    The condition is a comparison of expressions, or several joined by &, | and ~; or a bool, or an array of either.

    >>> x = variables("x")
    >>> f = Function(where((x > 0) & (x < 1), log(x), 7))
    >>> f.enclose([(-1, 0)])
    Interval(7.0, 7.0)
    """
    if has_expressions((condition, a, b)):
        return adopted(_array_functions.where(condition, _operand(a), _operand(b)))
    if not all(isinstance(item, bool | np.bool_) for item in objects(condition).flat):
        raise TypeError("a condition is a comparison of expressions or a bool. To choose by an interval, use chi")
    test = np.where(condition, -1, 1)
    return apply("chi", IntervalArray(test) if test.ndim else int(test), a, b)
