"""How a formula depends on the variables of a derivative, and which of its kinks and jumps can meet at one point."""

from collections import Counter
from collections.abc import Collection, Sequence
from fractions import Fraction
from typing import TypeAlias

from ogcore.expression._expr import Expr, rational
from ogcore.expression._operands import is_total
from ogcore.expression.derivatives.singular import ANY_SIGN, POSITIVE, STEEP_AT, may_be_steep, signs_of

KINKS = frozenset(["abs", "minimum", "maximum"])
JUMPS = frozenset(["chi", "sign", "floor", "ceil", "atan2"])
IRREGULAR = KINKS | JUMPS | {"hypot", *STEEP_AT}
DEEPEST = 16  # operations between a variable and a tie that is located

Source: TypeAlias = str | Expr
Location: TypeAlias = tuple[str, list[Fraction]]


class Survey:
    """A node is active if it depends on one of the variables. It is irregular if it may not be smooth in them.

    The source of an active node is the variable, or else the nearest node, through which alone it depends on them.
    A node that is its own source is a junction.
    """

    def __init__(self, nodes: Sequence[Expr], names: Collection[str]) -> None:
        self.source: dict[Expr, Source] = {}  # operands first
        for node in nodes:
            if node.op == "variable":
                if node.value in names:
                    self.source[node] = node.value
            elif sources := {self.source[operand] for operand in node.args if operand in self.source}:
                self.source[node] = sources.pop() if len(sources) == 1 else node

        suspects = [node for node in self.source if node.op in IRREGULAR]
        self.signs = signs_of(nodes) if suspects else {}
        # With the operands that decide where each is not smooth.
        self.irregular = {node: deciding for node in suspects if (deciding := self._deciding(node))}
        self.straight: set[Expr] = set()  # sums of several sources, and their multiples
        self.located: dict[Expr, Location] = {}
        self.lone: set[Expr] = set()  # where one of these is not smooth, no other of the same variables can fail too
        self.two_sided: set[Expr] = set()  # for these, it will do to look to the right of their variable
        if self.irregular:
            self._find_straight()
            self._find_lone()
            self._find_two_sided()

    def first_sign(self, node: Expr) -> int:
        return self.signs.get(node.args[0], ANY_SIGN)

    def _deciding(self, node: Expr) -> list[Expr]:
        op, sign = node.op, self.first_sign(node)
        if op in STEEP_AT:
            matters = may_be_steep(node, sign) or (op == "pow" and sign == ANY_SIGN)
        else:
            matters = op in ("minimum", "maximum", "floor", "ceil") or sign != POSITIVE
            matters &= not (op in ("hypot", "atan2") and self.signs[node.args[1]] == POSITIVE)
        operands = node.args if op in ("minimum", "maximum", "hypot") else node.args[:1]
        return [operand for operand in operands if matters and operand in self.source]

    def _find_straight(self) -> None:
        for node, source in self.source.items():
            active = [operand for operand in node.args if operand in self.source]
            is_linear = node.op in ("add", "sub", "neg") or (
                node.op in ("mul", "div") and len(active) == 1 and (node.op == "mul" or active[0] is node.args[0])
            )
            if is_linear and (source is node or self.straight.issuperset(active)):
                self.straight.add(node)

    def _find_lone(self) -> None:
        self.located = {node: found for node in self.irregular if (found := _location(node)) is not None}
        ties = Counter((name, point) for name, points in self.located.values() for point in points)

        # Up to two of the other irregular nodes that each node, and then each variable, helps to decide.
        users: dict[Source, set[Expr]] = {}
        for node in reversed(self.source):
            above = users.get(node)
            targets: list[tuple[Source, Collection[Expr]]] = []
            if above:
                targets += [(operand, above) for operand in node.args] or [(node.value, above)]
            if node not in self.located:
                targets += [(operand, [node]) for operand in self.irregular.get(node, ())]
            for target, others in targets:
                if len(found_so_far := users.setdefault(target, set())) < 2:
                    found_so_far.update(others)

        with_located = {name for name, _ in ties}
        crowded: set[Expr] = set()
        for node in self.source:
            is_shared = not node.args and (node.value in with_located or len(users.get(node.value, ())) > 1)
            if is_shared or not crowded.isdisjoint(node.args):
                crowded.add(node)
        for node, deciding in self.irregular.items():
            if node in self.located:
                name, points = self.located[node]
                if name not in users and all(ties[name, point] == 1 for point in points):
                    self.lone.add(node)
            elif crowded.isdisjoint(deciding):
                self.lone.add(node)

    def _find_two_sided(self) -> None:
        """The domain may end beside a root or an undefined branch, with nothing to the right.

        And a jump's value to the right of one variable must not enter the derivative by another.
        """
        under_end: set[Expr] = set()
        exposed: set[Expr] = set()
        for node, source in reversed(self.source.items()):
            if node in under_end or (node in self.irregular and self._may_end_domain(node)):
                under_end.update(node.args)
            if node in exposed or not (isinstance(source, str) or node in self.straight):
                exposed.update(node.args)
        one_sided = {node.value for node in under_end if node.op == "variable"}
        for node in self.irregular:
            source = self.source[node]
            if isinstance(source, str) and source not in one_sided and (node.op in KINKS or node not in exposed):
                self.two_sided.add(node)

    def _may_end_domain(self, node: Expr) -> bool:
        if node.op == "chi":
            return any(branch not in self.source and not is_total(branch) for branch in node.args[1:])
        return node.op in STEEP_AT


def _location(node: Expr) -> Location | None:
    """One variable and all its values at which the node is not smooth, if the operands plainly show them."""
    inner, points = node.args[0], [Fraction(point) for point in STEEP_AT.get(node.op, [0])]
    if node.op in ("minimum", "maximum"):
        if (split := _beside_number(node)) is None:
            return None
        inner, points = split[0], [split[1]]
    elif node.op in ("floor", "ceil", "hypot", "atan2"):
        return None
    for _ in range(DEEPEST):
        op = inner.op
        if op == "variable":
            return inner.value, points
        if op in ("neg", "abs"):
            points = [-p for p in points] if op == "neg" else [*{q for p in points if p >= 0 for q in (p, -p)}]
            inner = inner.args[0]
            continue
        if len(inner.args) != 2 or (split := _beside_number(inner)) is None:
            return None
        (operand, c), is_first = split, split[0] is inner.args[0]
        if op == "add":
            points = [p - c for p in points]
        elif op == "sub":
            points = [p + c if is_first else c - p for p in points]
        elif c and (op == "mul" or (op == "div" and is_first)):
            points = [p / c if op == "mul" else p * c for p in points]
        elif op in ("minimum", "maximum") and c not in points:
            points = [p for p in points if (p < c) == (op == "minimum")]
        else:
            return None
        inner = operand
    return None


def _beside_number(node: Expr) -> tuple[Expr, Fraction] | None:
    """Of two operands, the other one and the one that is rational."""
    for other, operand in (node.args, node.args[::-1]):
        if (value := rational(operand)) is not None:
            return other, Fraction(value)
    return None
