"""Expressions as quotients of polynomials with rational coefficients, exactly.

Whatever is not arithmetic on rationals, such as sin(x), pi or an interval constant, is an *atom*: one more
indeterminate, numbered after the variables. Wherever an expression is defined, its denominator is not 0, and it equals
its quotient at the values of the variables and the atoms. A coefficient that grows long becomes an atom too, which is
known by its enclosure.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from ogcore.expression._expr import PI_CONSTANT, Expr, Rational, as_expr, rational, real, variable
from ogcore.expression._walk import postorder
from ogcore.machine._deadline import spend
from ogcore.values._interval_type import Interval

Monomial: TypeAlias = tuple[tuple[int, int], ...]  # (indeterminate, exponent), in rising order
Polynomial: TypeAlias = dict[Monomial, Rational]
Quotient: TypeAlias = tuple[Polynomial, Polynomial]

MOST_EXACT_BITS = 4000  # of a coefficient of a quotient
LONGEST_NUMBER = 20_000  # bits, in what is derived from those


class TooLong(Exception):
    """The expansion has used up its steps."""


class Expansion:
    """Expands expressions in the same variables. Atoms that are written alike get one number."""

    def __init__(self, variables: Sequence[str], steps: int) -> None:
        self.variables = variables
        self.atoms: list[Expr] = []
        self._steps = steps
        self._places = {name: place for place, name in enumerate(variables)}
        self._shapes: dict[Any, int] = {}
        self._atom_of: dict[int, int] = {}  # by shape
        self._enclosures: dict[int, Interval] = {}  # of the atoms that stand for coefficients

    def allow(self, steps: int) -> None:
        self._steps = steps

    def spend(self, steps: int) -> None:
        self._steps -= steps
        if self._steps < 0:
            raise TooLong
        spend(steps)

    def quotient(self, expr: Expr) -> Quotient:
        self.spend(1)
        nodes = postorder(expr)
        self.spend(len(nodes))
        readers = Counter(id(operand) for node in nodes for operand in node.args)
        shapes: dict[int, int] = {}
        made: dict[int, Quotient] = {}

        def take(node: Expr) -> Quotient:
            """The last reader gets the original, so that a long sum grows in place."""
            readers[id(node)] -= 1
            if not node.args:
                return self._leaf(node, shapes[id(node)])
            if readers[id(node)] <= 0:
                return made.pop(id(node))
            top, bottom = made[id(node)]
            self.spend(len(top))
            return dict(top), bottom

        for node in nodes:
            shapes[id(node)] = shape = self._shape(node, shapes)
            if node.args:
                made[id(node)] = self._combine(node, [take(operand) for operand in node.args], shape)
        return take(expr)

    def product(self, left: Polynomial, right: Polynomial) -> Polynomial:
        self.spend(len(left) * len(right))
        result: Polynomial = {}
        for first, a in left.items():
            self.spend(len(first) * len(right) // 8)
            for second, b in right.items():
                exponents = dict(first)
                for place, exponent in second:
                    exponents[place] = exponents.get(place, 0) + exponent
                accumulate(result, tuple(sorted(exponents.items())), a * b)
        return result

    def expression(self, polynomial: Polynomial) -> Expr:
        total = as_expr(polynomial.get((), 0))
        for monomial, coefficient in polynomial.items():
            term = as_expr(coefficient)
            for place, exponent in monomial:
                atom = place - len(self.variables)
                factor = self.atoms[atom] if atom >= 0 else variable(self.variables[place])
                term = term * (factor if exponent == 1 else factor**exponent)
            total = total + term if monomial else total
        return total

    def _shape(self, node: Expr, shapes: dict[int, int]) -> int:
        """A number that two nodes share only if they surely have the same value."""
        key: Any = node.op, node.value, *(shapes[id(operand)] for operand in node.args)
        if any(map(_is_vague, (node, *node.args))):
            key = object()
        elif node.op == "constant":
            key = (rational(node),)
        return self._shapes.setdefault(key, len(self._shapes))

    def _leaf(self, node: Expr, shape: int) -> Quotient:
        if node.op == "variable":
            return {((self._places[node.value], 1),): 1}, {(): 1}
        if (exact := rational(node)) is not None:
            return ({(): exact} if exact else {}), {(): 1}
        return self._atom(node, -1 - len(self.atoms) if _is_vague(node) else shape)

    def _atom(self, node: Expr, shape: int) -> Quotient:
        if shape not in self._atom_of:
            self._atom_of[shape] = len(self.variables) + len(self.atoms)
            self.atoms.append(node)
        return {((self._atom_of[shape], 1),): 1}, {(): 1}

    def _combine(self, node: Expr, operands: list[Quotient], shape: int) -> Quotient:
        (a, b), (c, d) = operands[0], operands[-1]
        if node.op == "neg":
            return self.product(a, {(): -1}), b
        if node.op in ("add", "sub"):
            if b != d:
                a, c, b = self._times(a, d), self._times(c, b), self._times(b, d)
            self.spend(len(c))
            for monomial, coefficient in c.items():
                accumulate(a, monomial, coefficient if node.op == "add" else -coefficient)
            return self._capped(a, c), b
        if node.op == "mul":
            return self._times(a, c), self._times(b, d)
        if node.op == "div" and c:
            if list(c) == [()]:
                return self._times(self._times(a, d), {(): 1 / Fraction(c[()])}), b
            return self._times(a, d), self._times(b, c)
        if node.op == "integer_power" and a:
            top, bottom = self._power(a, abs(node.value)), self._power(b, abs(node.value))
            return (top, bottom) if node.value >= 0 else (bottom, top)
        return self._atom(node, shape)

    def _power(self, base: Polynomial, exponent: int) -> Polynomial:
        result: Polynomial = {(): 1}
        for digit in f"{exponent:b}":
            result = self._times(result, result)
            if digit == "1":
                result = self._times(result, base)
        return result

    def _times(self, left: Polynomial, right: Polynomial) -> Polynomial:
        result = self.product(left, right)
        return self._capped(result, result)

    def _capped(self, polynomial: Polynomial, changed: Iterable[Monomial]) -> Polynomial:
        """In place. The new atom takes in the terms that differ only by earlier ones, so that they do not pile up."""
        lengths = {monomial: _bits(polynomial[monomial]) for monomial in changed if monomial in polynomial}
        self.spend(sum(length // 1000 for length in lengths.values()))
        totals = {self._varying(monomial): Interval(0) for monomial in lengths if lengths[monomial] > MOST_EXACT_BITS}
        if not totals:
            return polynomial
        self.spend(len(polynomial))
        for monomial in list(polynomial):
            if (varying := self._varying(monomial)) in totals:
                powers = (self._enclosures[place] ** power for place, power in monomial if place in self._enclosures)
                totals[varying] += math.prod(powers, start=Interval(polynomial.pop(monomial)))
        for varying, total in totals.items():
            place = len(self.variables) + len(self.atoms)
            self.atoms.append(real(total))
            self._enclosures[place], polynomial[(*varying, (place, 1))] = total, 1
        return polynomial

    def _varying(self, monomial: Monomial) -> Monomial:
        return tuple(factor for factor in monomial if factor[0] not in self._enclosures)


def _bits(value: Rational) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _is_vague(node: Expr) -> bool:
    """Whether it is a constant known only by an interval. Each occurrence of one may stand for another value.

    A compound node that is used twice has one value.
    """
    return node.op == "constant" and node is not PI_CONSTANT and rational(node) is None


def accumulate(polynomial: Polynomial, monomial: Monomial, coefficient: Rational) -> None:
    total = polynomial.get(monomial, 0) + coefficient
    if total.numerator.bit_length() + total.denominator.bit_length() > LONGEST_NUMBER:
        raise TooLong
    if total:
        polynomial[monomial] = total
    else:
        polynomial.pop(monomial, None)


def signed_numerator(expansion: Expansion, expr: Expr, is_equation: bool) -> Polynomial:
    """A polynomial that is 0 where the expression is. For an inequality it also has the same sign."""
    top, bottom = expansion.quotient(expr)
    return top if is_equation or bottom == {(): 1} else expansion.product(top, bottom)
