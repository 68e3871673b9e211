"""The mathematical functions. On an Expr each builds a node; on intervals and numbers it gives an enclosure."""

from decimal import Decimal
from fractions import Fraction
from typing import Any, Protocol, TypeAlias, overload

from ogcore.expression._expr import Expr, as_expr, build
from ogcore.expression._render import PI
from ogcore.values._interval_type import Interval, apply

Value: TypeAlias = Interval | float | Fraction | Decimal | str

pi = PI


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


def _one_argument(name: str, doc: str) -> OneArgument:
    def function(x: Any, /) -> Any:
        return build(name, x) if isinstance(x, Expr) else apply(name, x)

    published: OneArgument = _published(function, name, doc)
    return published


def _two_arguments(name: str, doc: str) -> TwoArguments:
    def function(x: Any, y: Any, /) -> Any:
        if isinstance(x, Expr) or isinstance(y, Expr):
            return build(name, _operand(x), _operand(y))
        return apply(name, x, y)

    published: TwoArguments = _published(function, name, doc)
    return published


sqrt = _one_argument("sqrt", "The square root, defined on [0, inf).")
exp = _one_argument("exp", "The exponential.")
log = _one_argument("log", "The natural logarithm, defined on (0, inf).")
sin = _one_argument("sin", "The sine.")
cos = _one_argument("cos", "The cosine.")
tan = _one_argument("tan", "The tangent, undefined at odd multiples of pi/2.")
asin = _one_argument("asin", "The inverse sine, from [-1, 1] to [-pi/2, pi/2].")
acos = _one_argument("acos", "The inverse cosine, from [-1, 1] to [0, pi].")
atan = _one_argument("atan", "The inverse tangent, with values in (-pi/2, pi/2).")
sinh = _one_argument("sinh", "The hyperbolic sine.")
cosh = _one_argument("cosh", "The hyperbolic cosine.")
tanh = _one_argument("tanh", "The hyperbolic tangent.")
asinh = _one_argument("asinh", "The inverse hyperbolic sine.")
acosh = _one_argument("acosh", "The inverse hyperbolic cosine, defined on [1, inf).")
atanh = _one_argument("atanh", "The inverse hyperbolic tangent, defined on (-1, 1).")
sign = _one_argument("sign", "-1, 0 or 1.")
floor = _one_argument("floor", "The greatest integer that is not above x.")
ceil = _one_argument("ceil", "The least integer that is not below x.")
minimum = _two_arguments("minimum", "The smaller of x and y.")
maximum = _two_arguments("maximum", "The larger of x and y.")
atan2 = _two_arguments("atan2", "atan2(b, a) is the angle of the point (a, b), in (-pi, pi], undefined at the origin.")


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
