"""Conditions inside a derivative, and slopes that carry some.

A flag is an expression that is at most 0 where it holds. Of two flags, the second need be defined only where the first
does not decide. What is known beforehand folds away, so a smooth formula gets no flag at all.
"""

from typing import NamedTuple

from ogcore.expression._expr import Expr, build
from ogcore.expression.derivatives.rules import ONE, ZERO
from ogcore.values._interval_type import Interval

ALWAYS, NEVER = ZERO, ONE


def whole_line() -> Expr:
    """Each is new, since it need not be the same number as another. A bounded one would make all roots thick."""
    return Expr("constant", (), Interval.entire())


def either_sign() -> Expr:
    """As a test it takes both branches. Negated, so that it is not read as a derivative of which nothing is known."""
    return -whole_line()


def is_unknown(node: Expr) -> bool:
    """Whether it is a derivative that says nothing where its test holds."""
    return node.op == "chi" and node.args[1].op == "constant" and node.args[1].value == Interval.entire()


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
    faint: Expr = NEVER  # where `steep` holds: that the weight is 0, and `value` says nothing
    doubt: Expr = NEVER  # where `value` says nothing

    @property
    def is_plain(self) -> bool:
        return self.steep is NEVER and self.doubt is NEVER

    def plus(self, other: "Slope") -> "Slope":
        value, doubt = self.value + other.value, any_of(self.doubt, other.doubt)
        if self.steep is other.steep is not NEVER:
            weight = self.weight + other.weight
            return Slope(value, self.steep, weight, vanishes(weight), doubt)
        return self._joined(other, value, doubt)

    def times(self, other: "Slope") -> "Slope":
        value, doubt = _product(self.value, other.value), any_of(self.doubt, other.doubt)
        return self._scaled(other.value)._joined(other._scaled(self.value), value, doubt)

    def _scaled(self, factor: Expr) -> "Slope":
        if self.steep is NEVER:
            return self
        return self._replace(weight=_product(self.weight, factor), faint=any_of(self.faint, vanishes(factor)))

    def _joined(self, other: "Slope", value: Expr, doubt: Expr) -> "Slope":
        if self.steep is NEVER or other.steep is NEVER:
            steep = other if self.steep is NEVER else self
            return Slope(value, steep.steep, steep.weight, steep.faint, doubt)
        weight, faint = pick(self.steep, self.weight, other.weight), pick(self.steep, self.faint, other.faint)
        doubt = any_of(doubt, all_of(self.steep, other.steep))
        return Slope(value, any_of(self.steep, other.steep), weight, faint, doubt)

    def doubted(self, where: Expr) -> "Slope":
        return self if where is NEVER else self._replace(doubt=any_of(where, self.doubt))

    def unless(self, test: Expr) -> "Slope":
        """0 where the flag holds. It need not be defined there."""
        return self if test is NEVER else branches(test, FLAT, self)

    def expression(self) -> Expr:
        doubt = any_of(self.doubt, all_of(self.steep, self.faint))
        return self.value if doubt is NEVER else pick(doubt, whole_line(), self.value)


FLAT, UNIT = Slope(ZERO), Slope(ONE)


def branches(test: Expr, low: Slope, high: Slope) -> Slope:
    if low.steep is NEVER:
        low = low._replace(weight=high.weight, faint=high.faint)
    elif high.steep is NEVER:
        high = high._replace(weight=low.weight, faint=low.faint)
    return Slope(*(pick(test, *parts) for parts in zip(low, high, strict=True)))


def _product(left: Expr, right: Expr) -> Expr:
    return left if right is ONE else right if left is ONE else left * right
