"""The Horner form of a polynomial: expanded, with its coefficients exact or enclosed, then nested."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import TypeAlias

from ogcore.expression._expr import Expr, as_expr, rational, variable
from ogcore.expression._graph import constant_value
from ogcore.expression._walk import postorder
from ogcore.values._interval_type import Interval

Coefficient: TypeAlias = int | Fraction | Interval
Monomial: TypeAlias = tuple[tuple[int, int], ...]  # (place of a variable, exponent), by place
Polynomial: TypeAlias = dict[Monomial, Coefficient]

MOST_TERMS = 10_000
MOST_STEPS = 1_000_000  # terms and factors written, over the whole expansion
MOST_EXACT_BITS = 2200  # a longer coefficient is replaced by its enclosure


def horner_form(expr: Expr, variables: Sequence[str]) -> Expr:
    """An expression equal to `expr` wherever that is defined, with the first variable outermost.

    ValueError unless `expr` is a polynomial as written: `sqrt(x) - sqrt(x)` and `0/x` are not.
    """
    return _nested(_Expansion(variables).of(expr), variables)


class _Expansion:
    def __init__(self, variables: Sequence[str]) -> None:
        self.places = {name: place for place, name in enumerate(variables)}
        self.steps = 0
        self.polynomials: dict[int, Polynomial] = {}  # by id, for the nodes that depend on a variable
        self.readers: Counter[int] = Counter()
        self.defined_nowhere = False

    def of(self, expr: Expr) -> Polynomial:
        nodes = postorder(expr)
        varying: set[int] = set()
        for node in nodes:
            self.readers.update(map(id, node.args))
            if node.op == "variable" or any(id(operand) in varying for operand in node.args):
                _check_polynomial(node, varying)
                varying.add(id(node))
        for node in nodes:
            if id(node) in varying:
                self.polynomials[id(node)] = self.expand(node)
        result = self.take(expr)
        return {(): Interval.empty()} if self.defined_nowhere else result

    def expand(self, node: Expr) -> Polynomial:
        if node.op == "variable":
            return {((self.places[node.value], 1),): 1}
        left = self.take(node.args[0])
        if node.op == "neg":
            return self.product(left, {(): -1})
        if node.op == "integer_power":
            return self.power(left, node.value)
        if node.op == "div":
            divisor = self.constant(node.args[1])
            exact = not isinstance(divisor, Interval) and divisor != 0
            inverse = Fraction(1) / divisor if exact else Interval(1) / divisor
            self.defined_nowhere |= isinstance(inverse, Interval) and inverse.is_empty
            return self.product(left, {(): inverse})
        right = self.take(node.args[1])
        if node.op == "mul":
            return self.product(left, right)
        return self.sum(left, self.product(right, {(): -1}) if node.op == "sub" else right)

    def take(self, node: Expr) -> Polynomial:
        """The node's polynomial, to be changed freely: only its last reader gets the original."""
        if id(node) not in self.polynomials:
            return {(): self.constant(node)}
        self.readers[id(node)] -= 1
        if self.readers[id(node)] <= 0:
            return self.polynomials.pop(id(node))
        self.spend(len(self.polynomials[id(node)]))
        return dict(self.polynomials[id(node)])

    def constant(self, node: Expr) -> Coefficient:
        if (exact := rational(node)) is not None:
            return exact
        enclosure = constant_value(node)[0]
        self.defined_nowhere |= enclosure.is_empty
        return enclosure

    def sum(self, left: Polynomial, right: Polynomial) -> Polynomial:
        if len(left) < len(right):
            left, right = right, left
        self.spend(len(right))
        for monomial, coefficient in right.items():
            _accumulate(left, monomial, coefficient)
        return left

    def product(self, left: Polynomial, right: Polynomial) -> Polynomial:
        self.spend(len(left) * (len(right) + sum(map(len, right))) + len(right) * sum(map(len, left)))
        result: Polynomial = {}
        for first, a in left.items():
            for second, b in right.items():
                _accumulate(result, _times(first, second), a * b)
        return result

    def power(self, base: Polynomial, exponent: int) -> Polynomial:
        result: Polynomial = {(): 1}
        for digit in f"{exponent:b}":
            result = self.product(result, result)
            if digit == "1":
                result = self.product(result, base)
        return result

    def spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > MOST_STEPS:
            raise ValueError(f"horner does not apply: expanding the polynomial takes over {MOST_STEPS:,} steps")


def _check_polynomial(node: Expr, varying: set[int]) -> None:
    if node.op == "div" and id(node.args[1]) in varying:
        fault = "divides by a variable"
    elif node.op == "integer_power" and node.value < 0:
        fault = "has a negative power of a variable"
    elif node.op == "pow":
        fault = "has a power whose exponent is not a constant integer"
    elif node.op not in ("variable", "add", "sub", "neg", "mul", "div", "integer_power"):
        fault = f"applies {node.op} to a variable"
    else:
        return
    raise ValueError(f"horner applies only to polynomials, and this function {fault}")


def _times(first: Monomial, second: Monomial) -> Monomial:
    if not first or not second:
        return first or second
    exponents = dict(first)
    for place, exponent in second:
        exponents[place] = exponents.get(place, 0) + exponent
    return tuple(sorted(exponents.items()))


def _accumulate(polynomial: Polynomial, monomial: Monomial, coefficient: Coefficient) -> None:
    """Only exact numbers cancel: an enclosure minus itself stays as a term."""
    total = polynomial[monomial] + coefficient if monomial in polynomial else coefficient
    if not isinstance(total, Interval):
        if total == 0:
            polynomial.pop(monomial, None)
            return
        if max(total.numerator.bit_length(), total.denominator.bit_length()) > MOST_EXACT_BITS:
            total = Interval(total)
    polynomial[monomial] = total
    if len(polynomial) > MOST_TERMS:
        raise ValueError(f"horner does not apply: the polynomial expands to over {MOST_TERMS:,} terms")


def _nested(polynomial: Polynomial, variables: Sequence[str]) -> Expr:
    """From the last variable to the first, fold the terms that differ only in its exponent into one."""
    factors = {monomial: as_expr(coefficient) for monomial, coefficient in polynomial.items()}
    ending_in: defaultdict[int, defaultdict[Monomial, list[int]]] = defaultdict(lambda: defaultdict(list))

    def file(monomial: Monomial) -> None:
        if monomial:
            place, exponent = monomial[-1]
            ending_in[place][monomial[:-1]].append(exponent)

    for monomial in factors:
        file(monomial)
    for place in sorted({place for monomial in factors for place, _ in monomial}, reverse=True):
        x = variable(variables[place])
        for start, exponents in ending_in.pop(place).items():
            exponents.sort(reverse=True)
            folded = None
            for exponent, following in zip(exponents, [*exponents[1:], 0], strict=True):
                factor, gap = factors.pop((*start, (place, exponent))), exponent - following
                folded = (factor if folded is None else folded + factor) * (x if gap == 1 else x**gap)
            assert folded is not None
            if start in factors:
                factors[start] = folded + factors[start]
            else:
                factors[start] = folded
                file(start)
    return factors.get((), as_expr(0))
