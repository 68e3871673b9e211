"""Expressions in which equal parts are one object, so that a rule can tell them by identity."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, TypeAlias

from ogcore.expression._expr import Expr, as_expr, build, integer_power, number, postorder, rational, rebuild
from ogcore.machine._deadline import spend
from ogcore.values._applying import apply
from ogcore.values._interval_type import Interval

# A product, as the exponent of each factor. An Expr hashes by identity.
Factors: TypeAlias = dict[Expr, Fraction]
# Given a node and the rewritten form of all that is below it, a form to stand in its place, or None.
Rule: TypeAlias = Callable[[Expr, dict[Expr, Expr]], Expr | None]

ONE = number(1)
MOST_FACTORS = 32


class Pool:
    """Two interval constants are never merged, since they may stand for different numbers."""

    def __init__(self, sides: Mapping[str, Interval]) -> None:
        self.sides = sides
        self._by_key: dict[Any, Expr] = {}
        self._sizes: dict[Expr, int] = {}
        self.enclose = Enclosures(sides)

    def share(self, root: Expr) -> Expr:
        """The pool's own node for an expression, which may be built on others of its own."""
        own: dict[Expr, Expr] = {}
        for node in above(root, self._sizes):
            spend(2)
            operands = tuple([own.get(operand, operand) for operand in node.args])
            if node.op == "constant":
                key: Any = id(node) if (value := rational(node)) is None else (value,)
            else:
                key = node.op, node.value, *map(id, operands)
            if key not in self._by_key:
                kept = all(new is old for new, old in zip(operands, node.args, strict=True))
                self._by_key[key] = made = node if kept else Expr(node.op, operands, node.value, node.known)
                self._sizes[made] = min(1 + sum(map(self._sizes.__getitem__, operands)), 1 << 30)
            own[node] = self._by_key[key]
        return own.get(root, root)

    def size(self, node: Expr) -> int:
        """How many nodes it would have as a tree. Each rule leaves alone what is large, and so takes linear time."""
        return self._sizes[node] if node.args else 1

    def rewrite(self, root: Expr, rule: Rule) -> Expr:
        """A rule sees each node as it was, so the outermost that it accepts decides."""
        new: dict[Expr, Expr] = {}
        for node in postorder(root):
            spend(4)
            form = rule(node, new) if node.args and node.known is None else None
            if form is None and any(new[operand] is not operand for operand in node.args):
                form = rebuild(node, map(new.__getitem__, node.args))
            new[node] = node if form is None else self.share(form)
        return new[root]


class Enclosures:
    """The natural enclosure of any node. A variable without a side is the whole line."""

    def __init__(self, sides: Mapping[str, Interval]) -> None:
        self._sides = sides
        self._found: dict[Expr, Interval] = {}

    def __call__(self, root: Expr) -> Interval:
        found = self._found
        for node in above(root, found):
            spend(1)
            if node.op == "variable":
                found[node] = self._sides.get(node.value, Interval.entire())
            elif node.op == "constant":
                found[node] = node.value
            elif node.op == "integer_power":
                found[node] = found[node.args[0]] ** node.value
            else:
                found[node] = apply(node.op, *map(found.__getitem__, node.args))
        return found[root]


def above(root: Expr, known: Any) -> list[Expr]:
    """As postorder, without the nodes that are in `known` and what lies below them."""
    order: list[Expr] = []
    seen: set[Expr] = set()
    stack = [(root, False)]
    while stack:
        node, ready = stack.pop()
        if ready:
            order.append(node)
        elif node not in known and node not in seen:
            seen.add(node)
            stack += [(node, True), *((operand, False) for operand in reversed(node.args))]
    return order


def terms_of(node: Expr, most: int) -> list[tuple[int, Expr]]:
    """A sum as signs and terms. A term may still be a sum, once `most` steps have been taken."""
    terms, stack = [], [(1, node)]
    while stack:
        sign, node = stack.pop()
        most -= 1
        if most > 0 and node.op in ("add", "sub", "neg"):
            stack.append((sign if node.op == "add" else -sign, node.args[-1]))
            stack += [(sign, operand) for operand in node.args[:-1]]
        else:
            terms.append((sign, node))
    return terms


def total(terms: list[tuple[int, Expr]]) -> Expr:
    (sign, result), *others = terms or [(1, number(0))]
    result = result if sign > 0 else -result
    for sign, term in others:
        result = result + term if sign > 0 else result - term
    return result


_MINUS_ONE = number(-1)


def factors_of(node: Expr) -> Factors:
    """A product as its factors, which is the same number wherever the node is defined."""
    factors: Factors = {}
    stack, steps = [(node, Fraction(1))], 0
    while stack:
        node, exponent = stack.pop()
        steps += 1
        if steps < MOST_FACTORS and node.op in ("mul", "div"):
            stack += [(node.args[1], exponent if node.op == "mul" else -exponent), (node.args[0], exponent)]
        elif steps < MOST_FACTORS and node.op == "neg":
            stack += [(node.args[0], exponent), (_MINUS_ONE, exponent)]
        elif steps < MOST_FACTORS and node.op == "integer_power" and abs(node.value) <= 64:
            stack.append((node.args[0], exponent * node.value))
        elif (inner := constant_exponent(node)) is not None:  # its base cannot be negative, so it is not taken apart
            multiply(factors, node.args[0], exponent * inner)
        else:
            multiply(factors, node, exponent)
    spend(4 * steps)
    return factors


def constant_exponent(node: Expr) -> Fraction | None:
    """Of a root, or of a power whose exponent is a fraction."""
    exponent = Fraction(1, 2) if node.op == "sqrt" else rational(node.args[1]) if node.op == "pow" else None
    return None if exponent is None else Fraction(exponent)


def multiply(factors: Factors, factor: Expr, exponent: Fraction) -> None:
    factors[factor] = factors.get(factor, 0) + exponent
    if not factors[factor]:
        del factors[factor]


def power(base: Expr, exponent: Fraction | int) -> Expr:
    if exponent in (0, 1):
        return base if exponent else ONE
    if exponent.denominator == 1:
        return integer_power(base, int(exponent))
    return build("sqrt", base) if exponent == Fraction(1, 2) else build("pow", base, number(exponent))


def times(first: Expr, second: Expr | Fraction | int) -> Expr:
    second = as_expr(second)
    return first if rational(second) == 1 else second if rational(first) == 1 else first * second


def product(factors: Factors, new: Mapping[Expr, Expr]) -> Expr:
    """With the rewritten form of each factor that has one."""
    top = bottom = ONE
    for factor, exponent in factors.items():
        if exponent > 0:
            top = times(top, power(new.get(factor, factor), exponent))
        else:
            bottom = times(bottom, power(new.get(factor, factor), -exponent))
    return top if bottom is ONE else top / bottom
