"""Expressions as quotients of polynomials with rational coefficients, exactly.

Whatever is not arithmetic on rationals, such as sin(x), pi or an interval constant, is an *atom*: one more
indeterminate, numbered after the variables. Wherever an expression is defined, its denominator is not 0, and it equals
its quotient at the values of the variables and the atoms.
"""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from ogcore.expression._expr import PI_CONSTANT, Expr, Rational, as_expr, rational, variable
from ogcore.expression._walk import postorder

Monomial: TypeAlias = tuple[tuple[int, int], ...]  # (indeterminate, exponent), in rising order
Polynomial: TypeAlias = dict[Monomial, Rational]
Quotient: TypeAlias = tuple[Polynomial, Polynomial]

LONGEST_NUMBER = 20_000  # bits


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

    def allow(self, steps: int) -> None:
        self._steps = steps

    def spend(self, steps: int) -> None:
        self._steps -= steps
        if self._steps < 0:
            raise TooLong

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
                a, c, b = self.product(a, d), self.product(c, b), self.product(b, d)
            self.spend(len(c))
            for monomial, coefficient in c.items():
                accumulate(a, monomial, coefficient if node.op == "add" else -coefficient)
            return a, b
        if node.op == "mul":
            return self.product(a, c), self.product(b, d)
        if node.op == "div" and c:
            if list(c) == [()]:
                return self.product(self.product(a, d), {(): 1 / Fraction(c[()])}), b
            return self.product(a, d), self.product(b, c)
        if node.op == "integer_power" and a:
            top, bottom = self._power(a, abs(node.value)), self._power(b, abs(node.value))
            return (top, bottom) if node.value >= 0 else (bottom, top)
        return self._atom(node, shape)

    def _power(self, base: Polynomial, exponent: int) -> Polynomial:
        result: Polynomial = {(): 1}
        for digit in f"{exponent:b}":
            result = self.product(result, result)
            if digit == "1":
                result = self.product(result, base)
        return result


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
