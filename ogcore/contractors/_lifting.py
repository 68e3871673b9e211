"""A whole system as one graph of atoms, in which equal nonlinear terms are one node.

Constant factors are pulled out of products, like terms are collected, and the factors of a product are sorted, so
that 2*x*y in one equation and -y*x in another share the atom x*y. Each rewriting is an identity wherever the original
is defined, so every solution of the system solves the lifted one. A constraint that cannot be lifted is left out.
"""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from ogcore.expression._expr import Constraint, Expr, postorder
from ogcore.values._interval_type import Interval

Monomial = tuple[tuple[int, int], ...]  # (atom, exponent), sorted; () is the number 1
Form = dict[Monomial, Interval]  # a sum of monomials with coefficients

ONE, ZERO = Interval(1), Interval(0)
LARGEST_EXPONENT = 1000
MOST_FACTORS = 100


class Atom(NamedTuple):
    """Atoms 0 to n - 1 are the variables and atom n is 1. An operand always comes before its atom."""

    op: str  # "variable", "constant", "sum", "integer_power", or an operation's name
    operands: tuple[int, ...] = ()
    value: Any = None  # a constant's enclosure, a sum's coefficients, or an exponent


class Lifted:
    """`rows` pairs the index of each lifted constraint with the atom that is its function."""

    def __init__(self, variables: Sequence[str], constraints: Sequence[Constraint]) -> None:
        self.atoms = [*(Atom("variable") for _ in variables), Atom("constant", (), ONE)]
        self.rows: list[tuple[int, int]] = []
        self._one = len(variables)
        self._places = {name: place for place, name in enumerate(variables)}
        self._known: dict[Atom, int] = {}
        for index, constraint in enumerate(constraints):
            if constraint.relation != "integer" and (form := self._lift(constraint.expr)) is not None:
                self.rows.append((index, self._sum(form)))

    def _lift(self, expr: Expr) -> Form | None:
        nodes = list(postorder(expr))
        if any(
            node.op == "chi" for node in nodes
        ):  # every atom must be defined at a solution, and a branch need not be
            return None
        uses = Counter([id(operand) for node in nodes for operand in node.args])
        forms: dict[int, Form] = {}
        form: Form
        for node in nodes:
            op = node.op
            if op == "variable":
                form = {((self._places[node.value], 1),): ONE}
            elif op == "constant":
                form = {(): node.value}
            elif isinstance(node.known, Interval):
                form = {(): node.known}
            elif op == "integer_power" and abs(node.value) > LARGEST_EXPONENT:
                return None
            else:
                # The left operand of a sum is extended in place, unless something else reads it too.
                first = forms[id(node.args[0])]
                form = self._combine(node, first if uses[id(node.args[0])] == 1 else dict(first), forms)
                if uses[id(node)] > 1 and len(form) > 1:
                    form = {((self._sum(form), 1),): ONE}
            forms[id(node)] = form
        return forms[id(expr)]

    def _combine(self, node: Expr, first: Form, forms: dict[int, Form]) -> Form:
        op = node.op
        second = forms[id(node.args[-1])]
        if op in ("add", "sub"):
            for monomial, coefficient in second.items():
                signed = coefficient if op == "add" else -coefficient
                first[monomial] = first[monomial] + signed if monomial in first else signed
            return first
        if op == "neg":
            return {monomial: -coefficient for monomial, coefficient in first.items()}
        if op == "mul":
            return self._product(first, second)
        if op == "div":
            return self._product(first, self._power(second, -1))
        if op == "integer_power":
            return self._power(first, node.value)
        operands = (self._atom(first), self._atom(second)) if len(node.args) == 2 else (self._atom(first),)
        return {((self._add(Atom(op, operands)), 1),): ONE}

    def _product(self, first: Form, second: Form) -> Form:
        for factor, other in ((first, second), (second, first)):
            if len(factor) == 1 and () in factor:
                return {monomial: factor[()] * coefficient for monomial, coefficient in other.items()}
        (left, a), (right, b) = self._term(first), self._term(second)
        exponents = dict(left)
        for atom, exponent in right:
            exponents[atom] = exponents.get(atom, 0) + exponent
        return {tuple(sorted([pair for pair in exponents.items() if pair[1]])): a * b}

    def _power(self, form: Form, n: int) -> Form:
        monomial, coefficient = self._term(form)
        return {tuple([(atom, exponent * n) for atom, exponent in monomial if n]): coefficient**n}

    def _term(self, form: Form) -> tuple[Monomial, Interval]:
        """The form as a single term, of modest size."""
        if len(form) == 1:
            ((monomial, coefficient),) = form.items()
            if len(monomial) < MOST_FACTORS and all(abs(exponent) <= LARGEST_EXPONENT for _, exponent in monomial):
                return monomial, coefficient
        return ((self._atom(form), 1),), ONE

    def _atom(self, form: Form) -> int:
        if len(form) == 1:
            ((monomial, coefficient),) = form.items()
            if not monomial:
                return self._add(Atom("constant", (), coefficient), _is_point(coefficient))
            if coefficient == ONE:
                return self._monomial(monomial)
        return self._sum(form)

    def _monomial(self, monomial: Monomial) -> int:
        product = self._one
        for atom, exponent in monomial:
            factor = atom
            if exponent != 1:  # beyond the small powers, the exponent is an operand, as on any tape
                extra = () if 1 < exponent <= 8 else (self._add(Atom("constant", (), Interval(exponent))),)
                factor = self._add(Atom("integer_power", (atom, *extra), exponent))
            product = factor if product == self._one else self._add(Atom("mul", (product, factor)))
        return product

    def _sum(self, form: Form) -> int:
        """Each coefficient of a sum is bounded and of one sign; any other becomes a factor of its term."""
        collected: dict[int, Interval] = {}
        for monomial, coefficient in form.items():
            atom = self._monomial(monomial)
            collected[atom] = collected[atom] + coefficient if atom in collected else coefficient
        terms = {}
        for atom, coefficient in collected.items():
            if coefficient.mig > 0 and coefficient.mag < float("inf"):
                terms[atom] = coefficient
            elif coefficient != ZERO:
                terms[self._add(Atom("mul", (self._add(Atom("constant", (), coefficient), False), atom)))] = ONE
        if not terms:
            return self._add(Atom("constant", (), ZERO))
        operands = tuple(sorted(terms))
        coefficients = tuple([terms[atom] for atom in operands])
        return self._add(Atom("sum", operands, coefficients), all(map(_is_point, coefficients)))

    def _add(self, atom: Atom, shareable: bool = True) -> int:
        """Two constants with one enclosure may still differ, so only an atom with exact ones is ever shared."""
        index = self._known.setdefault(atom, len(self.atoms)) if shareable else len(self.atoms)
        if index == len(self.atoms):
            self.atoms.append(atom)
        return index


def _is_point(x: Interval) -> bool:
    return x.lo == x.hi
