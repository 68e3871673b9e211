"""A traced function is defined wherever NumPy's is.

So 0**0 is 1, a whole exponent allows a negative base, and arctan2 is 0 at the origin.
"""

from collections.abc import Collection, Mapping, Sequence

from ogcore.expression._expr import Expr, as_expr, build, postorder, rebuild, select
from ogcore.expression._graph import constant_value
from ogcore.expression._operands import ONE, ZERO
from ogcore.operations._table import STEPS
from ogcore.values._interval_type import Interval

ENTIRE, UNDEFINED = Interval("[entire]"), as_expr(Interval.empty())


def on_numpys_domains(
    roots: Sequence[Expr], sides: Mapping[str, Interval], parameters: Collection[str]
) -> dict[int, Expr]:
    """The nodes that change, by the ids of the old ones. They are right for variables within their `sides`.

    An exponent with no unknown and no step in it is left alone: an interval means `pow`, and a parameter folds later.
    """
    new: dict[int, Expr] = {}
    varying: set[int] = set()
    enclosures = _Enclosures(sides, bool(parameters))
    for node in postorder(*roots):
        keys = [*map(id, node.args)]
        if not varying.isdisjoint(keys) or node.op in STEPS or (node.op == "variable" and node.value not in parameters):
            varying.add(id(node))
        made = node if new.keys().isdisjoint(keys) else rebuild(node, map(new.get, keys, node.args))
        if hasattr(node, "is_numpys") and (made.op == "atan2" or (made.op == "pow" and keys[1] in varying)):
            made = (_angle if made.op == "atan2" else _power)(made, *map(enclosures.of, made.args))
        if made is not node:
            new[id(node)] = made
    return new


def _angle(angle: Expr, heights: Interval, widths: Interval) -> Expr:
    y, x = angle.args
    return select(abs(x) + abs(y) <= 0, ZERO, angle) if 0 in heights and 0 in widths else angle


def _power(power: Expr, bases: Interval, exponents: Interval) -> Expr:
    """Only the cases that can occur are added."""
    base, exponent = power.args
    if 0 in bases and 0 in exponents:
        power = select(abs(base) + abs(exponent) <= 0, ONE, power)
    if not bases.lo < 0:
        return power
    size = build("pow", -base, exponent)
    signed = select(_fraction(exponent / 2) <= 0, size, -size)
    return select(base >= 0, power, select(_fraction(exponent) <= 0, signed, UNDEFINED))


def _fraction(x: Expr) -> Expr:
    return x - build("floor", x)


class _Enclosures:
    """Natural enclosures of nodes, each found once."""

    def __init__(self, sides: Mapping[str, Interval], has_parameters: bool) -> None:
        self._sides, self._has_parameters = sides, has_parameters
        self._found: dict[int, tuple[Expr, Expr]] = {}  # a node, and its enclosure as a constant

    def of(self, root: Expr) -> Interval:
        stack = [root]
        while stack:
            node = stack.pop()
            if waiting := [operand for operand in node.args if id(operand) not in self._found]:
                stack += [node, *waiting]
            elif id(node) not in self._found:
                self._found[id(node)] = node, Expr("constant", (), self._enclosure(node))
        enclosure: Interval = self._found[id(root)][1].value
        return enclosure

    def _enclosure(self, node: Expr) -> Interval:
        if node.op == "variable":
            return self._sides.get(node.value, ENTIRE)
        if node.op == "pow" and self._has_parameters:  # it may fold to an integer power, of either sign
            return ENTIRE
        operands = tuple(self._found[id(operand)][1] for operand in node.args)
        return constant_value(Expr(node.op, operands, node.value))[0]
