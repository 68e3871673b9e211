"""Expressions and constraints: what every way in produces, and what a tape is compiled from.

Nothing is rewritten except constants. `x*0` and `x^0` keep their operand, which may be undefined, and `1/0` stays a
quotient, whose enclosure is empty.
"""

from __future__ import annotations

import math
import numbers
import operator
import re
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from functools import partial, partialmethod
from typing import Any, NoReturn, TypeAlias

import numpy as np

from ogcore import _stored
from ogcore.expression._graph import constant_value
from ogcore.expression._render import PI, render
from ogcore.expression._walk import postorder
from ogcore.machine._rounding import default_mode
from ogcore.values._interval_type import Interval
from ogcore.values._numbers import unrounded_base

__all__ = ["Constraint", "Expr", "postorder", "render", "variables"]

Rational: TypeAlias = int | Fraction
Operand: TypeAlias = "Expr | Interval | int | float | Fraction | Decimal | np.integer[Any] | np.floating[Any]"

# A folded rational with a longer numerator or denominator is replaced by its enclosure.
MAX_RATIONAL_BITS = 8192

ONE_ARGUMENT = [
    *("abs", "sqrt", "exp", "log", "sin", "cos", "tan", "asin", "acos", "atan"),
    *("sinh", "cosh", "tanh", "asinh", "acosh", "atanh", "sign", "floor", "ceil"),
]
ARITY = {
    **dict.fromkeys([*ONE_ARGUMENT, "neg", "integer_power"], 1),
    **dict.fromkeys(["add", "sub", "mul", "div", "pow", "minimum", "maximum", "atan2"], 2),
    "chi": 3,
}
RELATIONS = ("==", "<=", "<", ">=", ">", "integer")


def _operators(op: str) -> tuple[Callable[[Expr, Operand], Expr], Callable[[Expr, Operand], Expr]]:
    """The method for a binary operator, and its reflection."""

    def forward(self: Expr, other: Any) -> Any:
        if type(other) is not Expr and (other := coerce(other)) is None:
            return NotImplemented
        if op != "pow" and (self.known is None or other.known is None):
            return Expr(op, (self, other))
        return build(op, self, other)

    def reflected(self: Expr, other: Any) -> Any:
        other = coerce(unrounded_base(other, depth=2) if op == "pow" and type(other) is float else other)
        if other is None:
            return NotImplemented
        return Expr(op, (other, self)) if self.known is None else build(op, other, self)

    return forward, reflected


def _comparison(relation: str) -> Callable[[Expr, Any], Any]:
    def compare(self: Expr, other: Any) -> Any:
        other = coerce(other)
        return NotImplemented if other is None else relate(self, relation, other)

    return compare


class Expr:
    """An immutable formula, built from `variables` with operators and functions. A comparison gives a constraint.

    >>> x, y = variables("x y")
    >>> x**2 - 2*x*y
    x^2 - 2*x*y
    """

    __module__ = "ogcore"
    __slots__ = ("op", "args", "value", "known")

    def __init__(
        self, op: str, args: tuple[Expr, ...], value: Any = None, known: Rational | float | Interval | None = None
    ) -> None:
        self.op = op
        self.args = args
        # The name of a variable, the enclosure of a constant, or the exponent of an integer power.
        self.value = value
        # Set if the node surely is one real number: that number if it is rational, else its enclosure.
        # None if it depends on a variable or on an Interval, or may be undefined.
        self.known = known

    __add__, __radd__ = _operators("add")
    __sub__, __rsub__ = _operators("sub")
    __mul__, __rmul__ = _operators("mul")
    __truediv__, __rtruediv__ = _operators("div")
    __pow__, __rpow__ = _operators("pow")
    __eq__ = _comparison("==")
    __le__ = _comparison("<=")
    __lt__ = _comparison("<")
    __ge__ = _comparison(">=")
    __gt__ = _comparison(">")
    __hash__ = object.__hash__

    def __ne__(self, other: object) -> Any:
        if coerce(other) is None:
            return NotImplemented
        raise TypeError("!= gives no constraint: use ==, <=, <, >= or >")

    def __neg__(self) -> Expr:
        return build("neg", self)

    def __pos__(self) -> Expr:
        return self

    def __abs__(self) -> Expr:
        return build("abs", self)

    def __floor__(self) -> Expr:
        return build("floor", self)

    def __ceil__(self) -> Expr:
        return build("ceil", self)

    def __bool__(self) -> NoReturn:
        raise TypeError("an expression has no truth value. To branch, use ogcore.chi, minimum or maximum")

    def __float__(self) -> NoReturn:
        raise TypeError("an expression is not a number. Use the functions of ogcore or numpy, not those of math")

    def __iter__(self) -> Iterator[Expr]:
        # So that `x = variables("x")` and `(x,) = variables("x")` both work.
        if self.op != "variable":
            raise TypeError("an expression is not iterable")
        return iter((self,))

    def __repr__(self) -> str:
        return render(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return _stored.reduce("expr", self)

    def __copy__(self) -> Expr:
        return self

    def __deepcopy__(self, memo: object) -> Expr:
        return self

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        function = _UFUNCS.get(ufunc.__name__)
        if function is None or method != "__call__" or options:
            return NotImplemented
        if any(isinstance(item, np.ndarray) and item.ndim for item in inputs):
            elementwise = np.frompyfunc(lambda *items: function(*map(as_expr, items)), len(inputs), 1)
            return elementwise(*(np.asarray(item, dtype=object) for item in inputs))
        operands = [coerce(item) for item in inputs]
        return NotImplemented if any(operand is None for operand in operands) else function(*operands)


class Constraint:
    """`expr` compared with 0 by `relation`, one of "==", "<=", "<", ">=", ">"; or "integer", if it must be one."""

    __module__ = "ogcore"
    __slots__ = ("expr", "relation")

    def __init__(self, expr: Expr, relation: str) -> None:
        if relation not in RELATIONS:
            raise ValueError(f"unknown relation {relation!r}: choose from {', '.join(RELATIONS)}")
        self.expr = as_expr(expr)
        self.relation = relation

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "a comparison of expressions is a constraint, and has no truth value. To branch, use ogcore.chi, "
            "minimum or maximum; write a <= x <= b as two constraints"
        )

    def __float__(self) -> NoReturn:
        raise TypeError("a constraint is not a number")

    def __reduce__(self) -> tuple[Any, ...]:
        return _stored.reduce("constraint", self)

    def __repr__(self) -> str:
        body, where, definitions = render(self.expr).partition(" where ")
        return (f"integer({body})" if self.relation == "integer" else f"{body} {self.relation} 0") + where + definitions


def variables(names: str | Iterable[str]) -> Any:
    """Variables by name. Text with one name gives that variable; several names, or a list, give a tuple.

    >>> x, y = variables("x y")
    >>> t = variables("t")
    >>> u = variables(f"u{i}" for i in range(10))
    """
    listed = split_names(names) if isinstance(names, str) else list(names)
    if isinstance(names, str) and not listed:
        raise ValueError('no variable is named: write, for example, variables("x y")')
    made = tuple(map(variable, listed))
    return made[0] if isinstance(names, str) and len(made) == 1 else made


variables.__module__ = "ogcore"


def split_names(text: str) -> list[str]:
    """Names between spaces or commas. The comma of a component such as A(1,2) is part of its name."""
    return re.findall(r"(?:\([^()]*\)|[^\s,])+", text)


def variable(name: str) -> Expr:
    """The variable of this name."""
    if not isinstance(name, str):
        raise TypeError(f"a variable's name must be text, not {type(name).__name__}")
    if not name:
        raise ValueError("a variable's name cannot be empty")
    return Expr("variable", (), str(name))


def number(value: Rational) -> Expr:
    """The constant with exactly this value."""
    numerator, denominator = value.numerator, value.denominator
    if denominator == 1:
        return Expr("constant", (), Interval(numerator), numerator)
    # The quotient of two doubles is just as tight, and much quicker.
    are_doubles = max(abs(numerator), denominator) <= 1 << 53
    return Expr("constant", (), Interval(numerator) / denominator if are_doubles else Interval(value), value)


def real(enclosure: Interval) -> Expr:
    """A constant that is one real number, known only by an enclosure."""
    return Expr("constant", (), enclosure, enclosure)


def coerce(value: object) -> Expr | None:
    """An Expr, a number or an Interval as an Expr. None for anything else."""
    if isinstance(value, Expr):
        return value
    if type(value) is int or (type(value) is float and math.isfinite(value)):
        return Expr("constant", (), Interval(value), value)
    if isinstance(value, Interval):
        return Expr("constant", (), value)
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return coerce(value[()])
    if isinstance(value, numbers.Rational):
        return number(Fraction(int(value.numerator), int(value.denominator)))
    if not isinstance(value, float | np.floating | Decimal):
        return None
    if not (value.is_finite() if isinstance(value, Decimal) else np.isfinite(value)):
        raise ValueError(f"a constant must be a real number or an Interval, not {value}")
    if isinstance(value, float):
        return coerce(float(value))
    if isinstance(value, Decimal) and abs(value.adjusted()) > MAX_RATIONAL_BITS // 4:
        return real(Interval(value))
    with default_mode():
        return number(Fraction(*value.as_integer_ratio()))


def as_expr(value: object) -> Expr:
    """As `coerce`, but anything else is a TypeError."""
    expr = coerce(value)
    if expr is None:
        raise TypeError(f"expected an expression, a number or an Interval, not {type(value).__name__}")
    return expr


def rational(expr: Expr) -> Rational | None:
    """The exact value of a rational constant, as an int if it is whole. None for any other expression."""
    known = expr.known
    if isinstance(known, float):
        with default_mode():
            return int(known) if known.is_integer() else Fraction(known)
    return None if isinstance(known, Interval) else known


def relate(left: Expr, relation: str, right: Expr) -> Constraint:
    """The constraint that compares left - right with 0."""
    return Constraint(left if rational(right) == 0 else build("sub", left, right), relation)


def build(op: str, *operands: Expr) -> Expr:
    """The node for any operation of `ARITY` but "integer_power", which "pow" becomes when its exponent is whole."""
    if op == "pow":
        exponent = rational(operands[1])
        if isinstance(exponent, int):
            return integer_power(operands[0], exponent)
    for operand in operands:
        if operand.known is None:
            return Expr(op, operands)
    if op in _EXACT:
        values = [rational(operand) for operand in operands]
        if all(value is not None for value in values) and not (op == "div" and values[1] == 0):
            return _folded(_EXACT[op](*values))
    return _enclosed(op, operands, None)


def integer_power(base: Expr, exponent: int) -> Expr:
    """A power that allows a base of any sign."""
    if base.known is None:
        return Expr("integer_power", (base,), exponent)
    value = rational(base)
    if value is not None and (value or exponent >= 0) and (_bits(value) - 1) * abs(exponent) <= MAX_RATIONAL_BITS:
        return _folded(Fraction(value) ** exponent)
    return _enclosed("integer_power", (base,), exponent)


def rebuild(node: Expr, operands: Iterable[Expr]) -> Expr:
    """The operation of a compound node on other operands."""
    if node.op == "integer_power":
        (base,) = operands
        return integer_power(base, node.value)
    return build(node.op, *operands)


def _bits(value: Rational) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _folded(value: Rational) -> Expr:
    return number(value) if _bits(value) <= MAX_RATIONAL_BITS else real(Interval(value))


def _enclosed(op: str, operands: tuple[Expr, ...], value: int | None) -> Expr:
    """An operation on real numbers, which is rational after all if its enclosure is a point, as for sqrt(4)."""
    leaves = tuple(real(operand.known) if isinstance(operand.known, Interval) else operand for operand in operands)
    enclosure, exists = constant_value(Expr(op, leaves, value))
    with default_mode():
        if exists and enclosure.lo == enclosure.hi:
            return number(Fraction(enclosure.lo))
    return Expr(op, operands, value, enclosure if exists else None)


_EXACT: dict[str, Callable[..., Rational]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": Fraction,
    "neg": operator.neg,
    "abs": abs,
    "minimum": min,
    "maximum": max,
    "floor": math.floor,
    "ceil": math.ceil,
    "sign": lambda x: (x > 0) - (x < 0),
    "chi": lambda test, low, high: low if test <= 0 else high,
}

_UFUNCS: dict[str, Callable[..., Any]] = {
    **{re.sub("^a(?!bs)", "arc", op): partial(build, op) for op in [*ONE_ARGUMENT, "atan2", "minimum", "maximum"]},
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "float_power": operator.pow,
    "negative": operator.neg,
    "positive": operator.pos,
    "absolute": abs,
    "fabs": abs,
    "square": lambda x: x**2,
    "reciprocal": lambda x: 1 / x,
    "equal": operator.eq,
    "not_equal": operator.ne,
    "less_equal": operator.le,
    "less": operator.lt,
    "greater_equal": operator.ge,
    "greater": operator.gt,
}

# On an array of objects, np.sin calls the method `sin` of each.
for _name, _function in _UFUNCS.items():
    if _name.replace("arc", "a") in ONE_ARGUMENT:
        setattr(Expr, _name, partialmethod(lambda self, function: function(self), _function))

PI_CONSTANT = real(PI)
