"""Gradients and Jacobians. Each row is one reverse pass over the junctions, which `Forward` has left to do."""

from collections.abc import Collection, Iterator, Sequence
from functools import reduce
from typing import NamedTuple

from ogcore.expression._expr import Expr, postorder
from ogcore.expression.derivatives.flags import NEVER, UNIT, Slope, all_of, any_of, is_unknown, negated
from ogcore.expression.derivatives.forward import BRANCHING, Forward
from ogcore.expression.derivatives.removable import without_removable
from ogcore.expression.derivatives.survey import Source, Survey

# Up to so many variables, a formula that is not smooth gets a forward pass for each. That knows the branch at more
# ties, and encloses branches by their hull, where a reverse pass adds them up.
FEW = 8


class Edge(NamedTuple):
    target: Source
    slope: Slope
    unused: Expr = NEVER  # a flag: a branch that is not taken, or an operand of a power that is constant here
    still: Expr = NEVER  # a flag: the slope is 0 all around, which an infinite factor does not change


def jacobian(roots: Sequence[Expr], names: Collection[str]) -> list[dict[str, Expr]]:
    """For each root, its derivatives by the variables of these names. Those that are plainly 0 are left out."""
    roots, nodes = without_removable(roots, postorder(*roots))
    present = {node.value for node in nodes if node.op == "variable" and node.value in names}
    survey = Survey(roots, nodes, present)
    if len(present) > (FEW if survey.irregular or survey.harmless else 1):
        graph = _Graph(survey)
        if (orders := graph.orders(roots, len(present) * len(nodes))) is not None:
            return [graph.gradient(order) for order in orders]
    rows: list[dict[str, Expr]] = [{} for _ in roots]
    for name in present:
        forward = Forward(survey if len(present) == 1 else Survey(roots, nodes, [name]))
        for row, root in zip(rows, roots, strict=True):
            if (slope := forward.slope(root)) is not None:
                row[name] = slope.expression()
    return rows


class _Graph:
    """Edges lead from a junction to its operands, and from any other node straight to its source."""

    def __init__(self, survey: Survey) -> None:
        self._survey, self._forward = survey, Forward(survey)
        self._places = {node: place for place, node in enumerate(survey.source)}
        self._edges: dict[Expr, list[Edge]] = {}

    def orders(self, roots: Sequence[Expr], most: int) -> list[list[Expr]] | None:
        """The nodes under each root, users first. None if they are more than `most` in all."""
        orders = []
        for root in roots:
            order = [root] if root in self._places else []
            seen = set(order)
            for node in order:
                if node not in self._edges:
                    self._edges[node] = list(self._edges_from(node))
                for edge in self._edges[node]:
                    if not isinstance(edge.target, str) and edge.target not in seen:
                        seen.add(edge.target)
                        order.append(edge.target)
            most -= len(order)
            if most < 0:
                return None
            orders.append(sorted(order, key=self._places.__getitem__, reverse=True))
        return orders

    def gradient(self, order: list[Expr]) -> dict[str, Expr]:
        """A node's adjoint comes with a flag for where the node is unused. Neither need be defined there."""
        shares: dict[Source, list[tuple[Slope, Expr]]] = {root: [(UNIT, NEVER)] for root in order[:1]}
        for node in order:
            adjoint, unused = _total(shares.pop(node))
            for edge in self._edges[node]:
                skipped = any_of(unused, edge.unused)
                skipped = skipped if adjoint.steep is NEVER else any_of(skipped, edge.still)
                share = adjoint if edge.slope is UNIT else adjoint.times(edge.slope)
                shares.setdefault(edge.target, []).append((share, skipped))
        return {str(name): Slope.unless(*_total(found)).expression() for name, found in shares.items()}

    def _edges_from(self, node: Expr) -> Iterator[Edge]:
        survey, forward = self._survey, self._forward
        if (source := survey.source[node]) is not node:
            if (slope := forward.slope(node)) is not None:
                yield Edge(source, slope, still=forward.still(node))
            return
        lost = NEVER if node in survey.straight else forward.lost(node)
        if is_unknown(node) and node.args[2] in survey.source:
            yield Edge(node.args[2], UNIT.doubted(any_of(forward.tests[node], lost)))
            return
        if node.op in BRANCHING:
            test = forward.tests[node]
            for branch, unused in zip(node.args[-2:], (negated(test), test), strict=True):
                if branch in survey.source:
                    yield Edge(branch, UNIT.doubted(lost), unused)
            return
        for place, operand in enumerate(node.args):
            if operand not in survey.source:
                continue
            if node.op == "add":
                yield Edge(operand, UNIT)
            elif (slope := forward.partial(node, place)) is not None:
                yield Edge(operand, slope.doubted(lost), forward.still(operand) if node.op == "pow" else NEVER)


def _total(shares: list[tuple[Slope, Expr]]) -> tuple[Slope, Expr]:
    if len(shares) == 1:
        return shares[0]
    flags = [unused for _, unused in shares]
    if all(unused is flags[0] for unused in flags):
        return reduce(Slope.plus, (slope for slope, _ in shares)), flags[0]
    return reduce(Slope.plus, (slope.unless(unused) for slope, unused in shares)), reduce(all_of, flags)
