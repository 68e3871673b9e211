"""Conditions inside a derivative, and slopes that carry some.

A flag is an expression that is at most 0 where it holds. Of two flags, the second need be defined only where the first
does not decide. What is known beforehand folds away, so a smooth formula gets no flag at all.
"""

from typing import NamedTuple

from ogcore.expression._expr import Expr, build
from ogcore.expression.derivatives.rules import ONE, ZERO
from ogcore.values._interval_type import Interval

ALWAYS, NEVER = ZERO, ONE


def either_sign() -> Expr:
    """As a test it takes both branches. Each is a new constant, since it need not be the same number as another."""
    return Expr("constant", (), Interval(-1, 1))


def is_whole_line(expr: Expr) -> bool:
    return expr.op == "constant" and expr.value == Interval.entire()


def flag(test: Expr) -> Expr:
    if test.known is None or test is ALWAYS or test is NEVER:
        return test
    sign = build("sign", test).known
    return test if sign is None or isinstance(sign, Interval) else ALWAYS if sign <= 0 else NEVER


def vanishes(expr: Expr) -> Expr:
    return flag(expr if expr.op in ("abs", "sqrt", "hypot") else abs(expr))


def pick(test: Expr, low: Expr, high: Expr) -> Expr:
    """chi, or one branch if that is all that it can be."""
    test = flag(test)
    if low is high or test is ALWAYS:
        return low
    if test is NEVER:
        return high
    if test.op == "chi" and test.args[1] is NEVER and test.args[2] is ALWAYS:
        return Expr("chi", (test.args[0], high, low))
    return Expr("chi", (test, low, high))


def negated(test: Expr) -> Expr:
    return pick(test, NEVER, ALWAYS)


def any_of(first: Expr, second: Expr) -> Expr:
    return first if second is NEVER or second is first else pick(first, ALWAYS, second)


def all_of(first: Expr, second: Expr) -> Expr:
    return first if second is ALWAYS or second is first else pick(first, second, NEVER)


class Slope(NamedTuple):
    """A sum over paths of products of partial derivatives.

    Where `steep` holds, one of those is infinite, as for sqrt at 0, and `weight` is its coefficient in the sum. Unless
    that is 0, the function has no derivative there. If it is 0, or if two are infinite at once, it may have any.
    """

    value: Expr
    steep: Expr = NEVER
    weight: Expr = ZERO
    doubt: Expr = NEVER  # where `value` says nothing

    @property
    def is_plain(self) -> bool:
        return self.steep is NEVER and self.doubt is NEVER

    def plus(self, other: "Slope") -> "Slope":
        value, doubt = self.value + other.value, any_of(self.doubt, other.doubt)
        if self.steep is other.steep:
            return Slope(value, self.steep, ZERO if self.steep is NEVER else self.weight + other.weight, doubt)
        return self._joined(other, value, self.weight, other.weight, doubt)

    def times(self, other: "Slope") -> "Slope":
        value, doubt = _product(self.value, other.value), any_of(self.doubt, other.doubt)
        if self.steep is NEVER and other.steep is NEVER:
            return Slope(value, NEVER, ZERO, doubt)
        return self._joined(other, value, _product(self.weight, other.value), _product(self.value, other.weight), doubt)

    def _joined(self, other: "Slope", value: Expr, own: Expr, others: Expr, doubt: Expr) -> "Slope":
        weight = own if other.steep is NEVER else pick(self.steep, own, others)
        return Slope(value, any_of(self.steep, other.steep), weight, any_of(doubt, all_of(self.steep, other.steep)))

    def doubted(self, where: Expr) -> "Slope":
        return self if where is NEVER else self._replace(doubt=any_of(where, self.doubt))

    def unless(self, test: Expr) -> "Slope":
        """0 where the flag holds. It need not be defined there."""
        return self if test is NEVER else branches(test, FLAT, self)

    def expression(self) -> Expr:
        doubt = self.doubt if self.steep is NEVER else any_of(self.doubt, all_of(self.steep, vanishes(self.weight)))
        return self.value if doubt is NEVER else pick(doubt, Expr("constant", (), Interval.entire()), self.value)


FLAT, UNIT = Slope(ZERO), Slope(ONE)


def branches(test: Expr, low: Slope, high: Slope) -> Slope:
    if NEVER is low.steep or NEVER is high.steep:
        weight = high.weight if low.steep is NEVER else low.weight
    else:
        weight = pick(test, low.weight, high.weight)
    value = pick(test, low.value, high.value)
    return Slope(value, pick(test, low.steep, high.steep), weight, pick(test, low.doubt, high.doubt))


def _product(left: Expr, right: Expr) -> Expr:
    return left if right is ONE else right if left is ONE else left * right
