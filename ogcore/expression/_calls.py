"""What a public function does with its operands: on an Expr it builds a node, and on numbers it gives an enclosure."""

from decimal import Decimal
from fractions import Fraction
from typing import Any, Protocol, TypeAlias, overload

from ogcore.expression._expr import Expr, as_expr, build
from ogcore.values._interval_type import Interval, apply

Value: TypeAlias = Interval | float | Fraction | Decimal | str


class OneArgument(Protocol):
    @overload
    def __call__(self, x: Expr, /) -> Expr: ...
    @overload
    def __call__(self, x: Value, /) -> Interval: ...


class TwoArguments(Protocol):
    @overload
    def __call__(self, x: Expr, y: Expr | Value, /) -> Expr: ...
    @overload
    def __call__(self, x: Value, y: Expr, /) -> Expr: ...
    @overload
    def __call__(self, x: Value, y: Value, /) -> Interval: ...


def _published(function: Any, name: str, doc: str) -> Any:
    function.__name__ = function.__qualname__ = name
    function.__module__ = "ogcore"
    function.__doc__ = doc + " Gives an Expr for an Expr, and an Interval for intervals and numbers."
    return function


def _operand(value: object) -> Expr:
    return as_expr(Interval(value) if isinstance(value, str) else value)


def one_argument(name: str, doc: str) -> OneArgument:
    def function(x: Any, /) -> Any:
        return build(name, x) if isinstance(x, Expr) else apply(name, x)

    published: OneArgument = _published(function, name, doc)
    return published


def two_arguments(name: str, doc: str) -> TwoArguments:
    def function(x: Any, y: Any, /) -> Any:
        if isinstance(x, Expr) or isinstance(y, Expr):
            return build(name, _operand(x), _operand(y))
        return apply(name, x, y)

    published: TwoArguments = _published(function, name, doc)
    return published


@overload
def chi(test: Value, low: Value, high: Value, /) -> Interval: ...
@overload
def chi(test: Expr | Value, low: Expr | Value, high: Expr | Value, /) -> Any: ...
def chi(test: Any, low: Any, high: Any, /) -> Any:
    """`low` where test <= 0 and `high` elsewhere. The branch that is not taken need not be defined."""
    if isinstance(test, Expr) or isinstance(low, Expr) or isinstance(high, Expr):
        return build("chi", _operand(test), _operand(low), _operand(high))
    test, low, high = (value if isinstance(value, Interval) else Interval(value) for value in (test, low, high))
    side = apply("sign", test)  # its bounds are never subnormal, so they compare rightly in any mode
    if side.is_empty:
        return side
    return low if side.hi <= 0 else high if side.lo > 0 else low | high


chi.__module__ = "ogcore"
