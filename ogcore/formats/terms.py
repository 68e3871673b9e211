"""Arithmetic on SymPy's values, which may be infinite on the way to a real result: 1/(1 + 1/x) is 0 at x = 0.

An expression is kept as written. Beside it goes a test for its poles, and a negative power of it takes its value at a
pole from that test. So on a box without such a pole, the enclosure is that of the plain formula.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial, reduce
from typing import NamedTuple

from ogcore.expression._expr import PI_CONSTANT, Expr, build, rational
from ogcore.formats.powers import ONE, ZERO, power_of_any_base
from ogcore.values._interval_type import Interval

UNDEFINED = ONE / ZERO
# A test for poles also fires where SymPy has no value, as for 1/x + 1/y at the origin. So the value at a pole is this:
# 0, but never proved to exist. Such a point is kept, and no certificate rests on it.
PERHAPS_ZERO = ZERO * build("sqrt", build("sin", PI_CONSTANT))

ANY_SIGN, NONNEGATIVE, POSITIVE = range(3)


class Parts(NamedTuple):
    """A complex value: its real part, imaginary part and modulus."""

    real: Expr
    imaginary: Expr
    size: Expr


@dataclass(frozen=True, slots=True)
class Term:
    """What is known of one node of SymPy's."""

    value: Expr  # undefined where the node is infinite, or where it or an operand is not real
    pole: Expr | None = None  # at most 0 where the node is infinite, and positive where it is finite
    sign: int = ANY_SIGN  # of `value`
    parts: Parts | None = None  # None if the node is real wherever it is finite, or if only real values are asked for
    inverse: "Term | None" = None  # its reciprocal, if that is known as a function that is defined at the poles

    @property
    def size(self) -> Expr:
        return self.parts.size if self.parts else self.value if self.sign else abs(self.value)


def constant(value: Expr) -> Term:
    least = enclosure(value)
    return Term(value, sign=ANY_SIGN if least is None or least.lo < 0 else POSITIVE if least.lo > 0 else NONNEGATIVE)


def enclosure(expr: Expr) -> Interval | None:
    """That of a constant which surely exists."""
    known = expr.known
    return known if known is None or isinstance(known, Interval) else Interval(known)


def may_be_whole(expr: Expr) -> bool:
    known = enclosure(expr)
    return known is None or known.mag == math.inf or math.ceil(known.lo) <= known.hi


def choose(test: Expr, low: Expr, high: Expr) -> Expr:
    """chi, or one branch if the test is a constant."""
    known = enclosure(test)
    if known is not None and (known.hi <= 0 or known.lo > 0):
        return low if known.hi <= 0 else high
    return build("chi", test, low, high)


def pole_where(test: Expr) -> Expr | None:
    """A test as a term's `pole`."""
    known = enclosure(test)
    return None if known is not None and known.lo > 0 else test


def any_pole(poles: Sequence[Expr | None]) -> Expr | None:
    found = [pole for pole in poles if pole is not None]
    return reduce(partial(build, "minimum"), found) if found else None


def total(terms: Sequence[Term]) -> Term:
    values, signs = [term.value for term in terms], [term.sign for term in terms]
    value = reduce(lambda left, right: left - right.args[0] if right.op == "neg" else left + right, values)
    return Term(value, any_pole([term.pole for term in terms]), max(signs) if all(signs) else ANY_SIGN)


def product(terms: Sequence[Term]) -> Term:
    """SymPy holds -x as -1*x, and x/y as x*y^-1, which rounds twice."""
    negative = rational(terms[0].value) == -1
    above: list[Expr] = []
    below: list[Expr] = []
    for term in terms[negative:]:
        factor = term.value
        if factor.op == "div" and rational(factor.args[0]) == 1:
            below.append(factor.args[1])
        else:
            above.append(factor)
    value = reduce(partial(build, "div"), below, reduce(partial(build, "mul"), above or [ONE]))
    pole = any_pole([term.pole for term in terms])
    return Term(-value if negative else value, pole, min(term.sign for term in terms))


def power(base: Term, exponent: Expr) -> Term:
    """0^0 is 1, a negative base allows a whole exponent, and an infinite base gives what 0 gives under -exponent."""
    exact, known = rational(exponent), enclosure(exponent)
    if isinstance(exact, int) and exact < 0 and base.inverse and not base.parts:
        inverse = power(base.inverse, -exponent)
        return replace(inverse, inverse=base) if exact == -1 else inverse
    is_positive = base.sign == POSITIVE and not base.parts
    if exact is None and base.sign != POSITIVE and may_be_whole(exponent):
        value = power_of_any_base(base.value, exponent)
    else:
        value = _plain_power(base.value, exponent)
    rises = known is not None and known.lo > 0
    pole = None if is_positive or rises else pole_where(choose(-exponent, ONE, base.size))
    if base.pole is not None:
        pole = base.pole if rises else choose(base.pole, choose(exponent, ONE, ZERO), ONE if pole is None else pole)
    is_even = isinstance(exact, int) and exact % 2 == 0
    sign = base.sign or (NONNEGATIVE if is_even or isinstance(exact, Fraction) else ANY_SIGN)
    patch = at_poles(base, exponent)
    return Term(patch(value, ONE), pole, sign if base.pole is None else min(sign, NONNEGATIVE))


def at_poles(base: Term, exponent: Expr) -> Callable[[Expr, Expr], Expr]:
    """What completes a part of base^exponent at the poles of the base, given that part of 1."""

    def patch(part: Expr, of_one: Expr) -> Expr:
        known = enclosure(exponent)
        if base.pole is None or (known is not None and known.lo > 0):
            return part
        return choose(base.pole, choose(exponent, PERHAPS_ZERO + choose(-exponent, of_one, ZERO), UNDEFINED), part)

    return patch


def _plain_power(base: Expr, exponent: Expr) -> Expr:
    exact = rational(exponent)
    if exact in (Fraction(1, 2), Fraction(-1, 2)):
        base, exact = build("sqrt", base), 1 if exact > 0 else -1
    return base if exact == 1 else 1 / base if exact == -1 else base**exponent
