"""How a formula depends on the variables of a derivative, and which of its kinks and jumps can meet at one point."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import TypeAlias

from ogcore.expression._expr import Expr
from ogcore.expression._operands import is_total
from ogcore.expression.derivatives.harmless import MOST_ROOTS, Corners, at_poles
from ogcore.expression.derivatives.singular import (
    ANY_SIGN,
    IRREGULAR,
    JUMPS,
    POSITIVE,
    STEEP_AT,
    Location,
    location,
    may_be_steep,
    signs_of,
)

Source: TypeAlias = str | Expr


class Survey:
    """A node is active if it depends on one of the variables. It is irregular if it may not be smooth in them.

    The source of an active node is the variable, or else the nearest node, through which alone it depends on them.
    A node that is its own source is a junction.
    """

    def __init__(self, roots: Sequence[Expr], nodes: Sequence[Expr], names: Collection[str]) -> None:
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
        self.harmless: set[Expr] = set()  # no longer among those: where one is not smooth, neither are its roots
        if self.irregular and len(roots) <= MOST_ROOTS:
            self._find_harmless(roots)
        self.straight: set[Expr] = set()  # sums of several sources, and their multiples
        self.located: dict[Expr, Location] = {}
        self.lone: set[Expr] = set()  # where one of these is not smooth, no other of the same variables can fail too
        self.two_sided: set[Expr] = set()  # for these, it will do to look to the right of their variable
        if self.irregular:
            self._find_straight()
            self._find_lone()
            self._find_two_sided()

    def _deciding(self, node: Expr) -> list[Expr]:
        op, sign = node.op, self.signs[node.args[0]]
        if op in STEEP_AT:
            matters = may_be_steep(node, sign) or (op == "pow" and sign == ANY_SIGN)
        else:
            matters = op in ("minimum", "maximum", "floor", "ceil") or sign != POSITIVE
            matters &= not (op in ("hypot", "atan2") and self.signs[node.args[1]] == POSITIVE)
        operands = node.args if op in ("minimum", "maximum", "hypot") else node.args[:1]
        return [operand for operand in operands if matters and operand in self.source]

    def _find_harmless(self, roots: Sequence[Expr]) -> None:
        active = list(self.source)
        self.harmless = at_poles(roots, active, self.irregular)
        rest = self.irregular.keys() - self.harmless
        if rest and all(node.op not in JUMPS for node in rest):
            corners = Corners(active, self.signs)
            if all(map(corners.bend, rest)) and corners.agree(roots, rest):
                self.harmless |= rest
        for node in self.harmless:
            del self.irregular[node]

    def _find_straight(self) -> None:
        for node, source in self.source.items():
            active = [operand for operand in node.args if operand in self.source]
            is_linear = node.op in ("add", "sub", "neg") or (
                node.op in ("mul", "div") and len(active) == 1 and (node.op == "mul" or active[0] is node.args[0])
            )
            if is_linear and (source is node or self.straight.issuperset(active)):
                self.straight.add(node)

    def _find_lone(self) -> None:
        self.located = {node: found for node in self.irregular if (found := location(node)) is not None}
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
        nowhere: set[Expr] = set()  # a part that does not depend on the variables may leave these undefined
        for node in self.source:
            if any(x in nowhere if x in self.source else not is_total(x) for x in node.args):
                nowhere.add(node)
        under_end: set[Expr] = set()
        exposed: set[Expr] = set()
        for node, source in reversed(self.source.items()):
            may_end = node.op in STEEP_AT or (node.op == "chi" and node in nowhere)
            if node in under_end or (may_end and node in self.irregular):
                under_end.update(node.args)
            if node in exposed or not (isinstance(source, str) or node in self.straight):
                exposed.update(node.args)
        one_sided = {node.value for node in under_end if node.op == "variable"}
        for node in self.irregular:
            source = self.source[node]
            if isinstance(source, str) and source not in one_sided and (node.op not in JUMPS or node not in exposed):
                self.two_sided.add(node)
