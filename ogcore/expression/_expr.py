"""Expressions and constraints: what every way in produces, and what a tape is compiled from.

Nothing is rewritten except constants. `x*0` and `x^0` keep their operand, which may be undefined, and `1/0` stays a
quotient, whose enclosure is empty.
"""

from __future__ import annotations

import hashlib
import math
import numbers
import operator
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from types import FrameType
from typing import Any, ClassVar, NoReturn, TypeAlias

import numpy as np

from ogcore import _stored
from ogcore.expression._graph import constant_value
from ogcore.expression._hashing import Hashed
from ogcore.expression._notes import NOTES, is_tracing, note_precision
from ogcore.expression._refusals import BRANCHING, NOT_A_NUMBER, refusal
from ogcore.expression._render import PI, render
from ogcore.expression._walk import postorder
from ogcore.machine._collector import untrack
from ogcore.machine._rounding import default_mode
from ogcore.operations._table import OPERATIONS
from ogcore.values._array import IntervalArray
from ogcore.values._interval_type import Interval
from ogcore.values._numbers import COMPLEX, refuse_known, unrounded_base

__all__ = ["Constraint", "Expr", "postorder", "render"]

Rational: TypeAlias = int | Fraction
Operand: TypeAlias = "Expr | Interval | int | float | Fraction | Decimal | np.integer[Any] | np.floating[Any]"

# A folded rational with a longer numerator or denominator is replaced by its enclosure.
MAX_RATIONAL_BITS = 8192

ARITY = {name: operation.arity for name, operation in OPERATIONS.items()}
ONE_ARGUMENT = [name for name, operation in OPERATIONS.items() if operation.arity == 1 and name in operation.text]
RELATIONS = ("==", "<=", "<", ">=", ">", "integer")


def _is_special_array(array: object) -> bool:
    """Whether it is an array whose reflected operators would not come back to an expression."""
    return isinstance(array, IntervalArray) or (isinstance(array, np.ndarray) and hasattr(array, "mask"))


def _operators(op: str) -> tuple[Callable[[Expr, Operand], Expr], Callable[[Expr, Operand], Expr]]:
    """The method for a binary operator, and its reflection."""
    ufunc = getattr(np, OPERATIONS[op].numpy[0])

    def forward(self: Expr, given: Any) -> Any:
        other = given if type(given) is Expr else coerce(given)
        if other is None:
            return ufunc(self, given) if _is_special_array(given) else NotImplemented
        if op != "pow" and (self.known is None or other.known is None):
            return Expr(op, (self, other))
        return power(self, other) if op == "pow" else build(op, self, other)

    def reflected(self: Expr, given: Any) -> Any:
        other = coerce(unrounded_base(given, depth=2) if op == "pow" and type(given) is float else given)
        if other is None:
            return ufunc(given, self) if _is_special_array(given) else NotImplemented
        if op == "pow":
            return power(other, self)
        return Expr(op, (other, self)) if self.known is None else build(op, other, self)

    return forward, reflected


def _through(ufunc: np.ufunc) -> tuple[Callable[[Any, Any], Any], Callable[[Any, Any], Any]]:
    """The method for an operator that does what a ufunc does, and its reflection."""
    return (lambda self, other: ufunc(self, other)), (lambda self, other: ufunc(other, self))


def _comparison(relation: str, ufunc: np.ufunc) -> Callable[[Expr, Any], Any]:
    def compare(self: Expr, given: Any) -> Any:
        other = coerce(given)
        if other is None:
            is_array = _is_special_array(given) or (isinstance(given, list | tuple | Constraint) and is_tracing())
            return ufunc(self, given) if is_array else NotImplemented
        return relate(self, relation, other)

    return compare


class _Symbolic(Hashed):
    """What NumPy asks of expressions and constraints. _arrays.py, which builds on both, provides the two methods."""

    __slots__ = ()
    __array_ufunc__: ClassVar[Callable[..., Any]]
    __array_function__: ClassVar[Callable[..., Any]]

    @property
    def _data(self) -> NoReturn:
        """The operators of a masked array leave nothing to the other operand, and ask it only for this."""
        frame: FrameType | None = sys._getframe(1)
        while frame is not None and frame.f_globals.get("__name__") == "numpy.ma.core":
            for value in frame.f_locals.values():
                if isinstance(value, np.ma.MaskedArray):
                    refuse_known(value)
            frame = frame.f_back
        raise AttributeError("_data")


class Expr(_Symbolic):
    """An immutable formula, built from `variables` with operators and functions. A comparison gives a constraint.

    >>> x, y = variables("x y")
    >>> x**2 - 2*x*y
    x^2 - 2*x*y
    """

    __module__ = "ogcore"
    __slots__ = ("op", "args", "value", "known", "array_shape", "is_total", "is_numpys", "origin")
    # These are unset on most nodes.
    origin: str  # a hash of a constant's exact value, if that was too long to keep
    array_shape: tuple[int, ...]  # of the array that a variable was made as an element of
    is_numpys: bool  # set if Python code wrote it, so that a trace is to define it wherever NumPy does
    is_total: bool  # whether the node is defined everywhere, once that has been asked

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
        untrack(self, args)

    __add__, __radd__ = _operators("add")
    __sub__, __rsub__ = _operators("sub")
    __mul__, __rmul__ = _operators("mul")
    __truediv__, __rtruediv__ = _operators("div")
    __pow__, __rpow__ = _operators("pow")
    __mod__, __rmod__ = _through(np.remainder)
    __floordiv__, __rfloordiv__ = _through(np.floor_divide)
    __eq__ = _comparison("==", np.equal)
    __le__ = _comparison("<=", np.less_equal)
    __lt__ = _comparison("<", np.less)
    __ge__ = _comparison(">=", np.greater_equal)
    __gt__ = _comparison(">", np.greater)
    __hash__ = Hashed.__hash__

    def __ne__(self, other: object) -> Any:
        equal = self.__eq__(other)
        if equal is NotImplemented:
            return NotImplemented
        if is_tracing():
            return ~equal
        raise TypeError("!= gives no constraint: use ==, <=, <, >= or >. As a condition, write ~(a == b)")

    def __neg__(self) -> Expr:
        return build("neg", self)

    def __pos__(self) -> Expr:
        return self

    def __abs__(self) -> Expr:
        return build("abs", self)

    abs = __abs__

    def __floor__(self) -> Expr:
        return build("floor", self)

    def __ceil__(self) -> Expr:
        return build("ceil", self)

    def __bool__(self) -> NoReturn:
        raise refusal(f"an expression has no truth value. {BRANCHING}")

    def __float__(self) -> NoReturn:
        raise refusal(NOT_A_NUMBER)

    def __int__(self) -> NoReturn:
        raise refusal("an expression is not an integer. Use np.floor, np.ceil or np.trunc, and np.interp for a table")

    def __round__(self, digits: int | None = None) -> NoReturn:
        raise refusal("an expression cannot be rounded to even. Write np.floor(x + 0.5)")

    # For code that was written for NumPy's scalars.
    item = sum = __pos__
    real = T = property(__pos__)

    def __iter__(self) -> Iterator[Expr]:
        # So that `x = variables("x")` and `(x,) = variables("x")` both work.
        if self.op != "variable" or (self.value.endswith("]") and is_tracing()):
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


class Constraint(_Symbolic):
    """`expr` compared with 0 by `relation`, one of "==", "<=", "<", ">=", ">"; or "integer", if it must be one.

    It is also a condition: &, | and ~ combine conditions, `where` chooses by one, and in arithmetic it is 1 or 0.
    """

    __module__ = "ogcore"
    __slots__ = ("expr", "relation")

    def __init__(self, expr: Expr, relation: str) -> None:
        if relation not in RELATIONS:
            raise ValueError(f"unknown relation {relation!r}: choose from {', '.join(RELATIONS)}")
        self.expr = as_expr(expr)
        self.relation = relation

    __and__, __rand__ = _through(np.bitwise_and)
    __or__, __ror__ = _through(np.bitwise_or)
    __xor__, __rxor__ = _through(np.bitwise_xor)
    __add__, __radd__ = _through(np.add)
    __sub__, __rsub__ = _through(np.subtract)
    __mul__, __rmul__ = _through(np.multiply)
    __truediv__, __rtruediv__ = _through(np.divide)
    __hash__ = Hashed.__hash__

    def __invert__(self) -> Constraint:
        test, holds_if_low = _as_test(self)
        return Constraint(test, ">" if holds_if_low else "<=")

    def __eq__(self: Any, other: Any) -> Any:
        return np.equal(self, other) if is_tracing() else NotImplemented

    def __ne__(self: Any, other: Any) -> Any:
        return np.not_equal(self, other) if is_tracing() else NotImplemented

    def __bool__(self) -> NoReturn:
        raise refusal(f"a comparison of expressions is a constraint, and has no truth value. {BRANCHING}")

    def __float__(self) -> NoReturn:
        raise refusal("a constraint is not a number. Write np.where(condition, 1, 0)")

    __int__ = __float__

    def __reduce__(self) -> tuple[Any, ...]:
        return _stored.reduce("constraint", self)

    def __repr__(self) -> str:
        body, where, definitions = render(self.expr).partition(" where ")
        return (f"integer({body})" if self.relation == "integer" else f"{body} {self.relation} 0") + where + definitions


class Conjunction(Constraint):
    """`first & second`. A System takes the two apart, since it can do more with each than with the whole."""

    __slots__ = ("parts",)

    def __init__(self, first: Constraint, second: Constraint) -> None:
        super().__init__(select(first, select(second, _HOLDS, _FAILS), _FAILS), "<=")
        self.parts = first, second


def select(condition: Constraint, if_true: Expr, if_false: Expr) -> Expr:
    """One of two expressions. It is undefined where the condition is, but the other one need not be defined."""
    test, holds_if_low = _as_test(condition)
    low, high = (if_true, if_false) if holds_if_low else (if_false, if_true)
    if (value := rational(test)) is not None:
        return low if value <= 0 else high
    return build("chi", test, low, high)


def either(first: Constraint, second: Constraint) -> Constraint:
    """`first | second`. As with &, the second need be defined only where the first does not decide."""
    return Constraint(select(first, _HOLDS, select(second, _HOLDS, _FAILS)), "<=")


def _as_test(condition: Constraint) -> tuple[Expr, bool]:
    """An expression t, and whether the condition is exactly t <= 0. If not, it is exactly t > 0."""
    expr, relation = condition.expr, condition.relation
    if relation == "==":
        return abs(expr), True
    if relation == "integer":
        return expr - build("floor", expr), True
    return (expr, relation == "<=") if relation in ("<=", ">") else (-expr, relation == ">=")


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


def _too_long(value: Rational | Decimal) -> Expr:
    constant = real(Interval(value))
    text = str(value) if isinstance(value, Decimal) else f"{value.numerator:x}/{value.denominator:x}"
    constant.origin = hashlib.sha256(text.encode()).hexdigest()
    return constant


def coerce(value: object) -> Expr | None:
    """An Expr, a number or an Interval as an Expr. None for anything else."""
    if isinstance(value, Expr):
        return value
    if type(value) is int or (type(value) is float and math.isfinite(value)):
        return Expr("constant", (), Interval(value), value)
    if isinstance(value, Interval):
        return PI_CONSTANT if value is PI else Expr("constant", (), value)
    if isinstance(value, np.ndarray | IntervalArray):
        refuse_known(value)
        return None if value.shape else coerce(value[()])
    if isinstance(value, np.timedelta64):  # NumPy counts it among the integers
        return None
    if isinstance(value, complex | np.complexfloating):
        raise refusal(COMPLEX)
    if isinstance(value, np.bool_):
        return number(int(value))
    if isinstance(value, numbers.Rational):
        return number(Fraction(int(value.numerator), int(value.denominator)))
    if not isinstance(value, float | np.floating | Decimal):
        return None
    if not (value.is_finite() if isinstance(value, Decimal) else np.isfinite(value)):
        raise ValueError(f"a constant must be a real number or an Interval, not {value}")
    if isinstance(value, float):
        return coerce(float(value))
    if isinstance(value, Decimal) and abs(value.adjusted()) > MAX_RATIONAL_BITS // 4:
        return _too_long(value)
    if isinstance(value, np.floating):
        note_precision(value.dtype)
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
            folded = _folded(_EXACT[op](*values))
            if op != "chi" and (notes := NOTES.get()) is not None:
                notes.unfolded[id(folded)] = folded, op, operands
            return folded
    return _enclosed(op, operands, None)


def power(base: Expr, exponent: Expr) -> Expr:
    """`base ** exponent`, as Python code writes it."""
    node = build("pow", base, exponent)
    if exponent.known is None:
        node.is_numpys = True
    return node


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


def substituted(roots: Sequence[Expr], values: Mapping[str, Expr]) -> list[Expr]:
    """The expressions with values in place of the variables of those names. What holds none of them is kept."""
    new: dict[int, Expr] = {}
    for node in postorder(*roots):
        if node.op == "variable":
            if node.value in values:
                new[id(node)] = values[node.value]
        elif not new.keys().isdisjoint(map(id, node.args)):
            new[id(node)] = rebuild(node, [new.get(id(operand), operand) for operand in node.args])
    return [new.get(id(root), root) for root in roots]


def _bits(value: Rational) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _folded(value: Rational) -> Expr:
    return number(value) if _bits(value) <= MAX_RATIONAL_BITS else _too_long(value)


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

_HOLDS, _FAILS = number(-1), number(1)
PI_CONSTANT = real(PI)
