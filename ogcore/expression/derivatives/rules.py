"""The usual rules of differentiation, which hold where each operation is smooth.

They go forward from the operands, so that the derivative of `chi` is a `chi` of derivatives and the branch that
is not taken still need not be defined. None stands for a derivative that is 0 because the variable does not occur.
"""

from collections.abc import Sequence
from functools import partial
from types import SimpleNamespace

from ogcore.expression._expr import PI_CONSTANT, Expr, as_expr, build, integer_power, number
from ogcore.operations._table import OPERATIONS

ZERO, ONE = number(0), number(1)
# The most operations that one rule makes, which is that of atan2.
NODES_PER_RULE = 7


def _call(op: str, *operands: object) -> Expr:
    return build(op, *map(as_expr, operands))


# What the formulas of the table are written in.
_FUNCTIONS = SimpleNamespace(pi=PI_CONSTANT, **{name: partial(_call, name) for name in OPERATIONS})


def by_usual_rules(roots: Sequence[Expr], nodes: Sequence[Expr], name: str) -> list[Expr]:
    """The `diff` of Minibex: each root by the variable `name`. `nodes` is the post-order of the roots."""
    found: dict[int, Expr | None] = {}
    for node in nodes:
        if node.op == "variable" and node.value == name:
            found[id(node)] = ONE
        elif any(found.get(id(operand)) is not None for operand in node.args):
            found[id(node)] = chain_rule(node, [found.get(id(operand)) for operand in node.args])
    return [or_zero(found.get(id(root))) for root in roots]


def chain_rule(node: Expr, slopes: list[Expr | None]) -> Expr | None:
    """The derivative of a node from those of its operands."""
    op, x, y = node.op, node.args[0], node.args[-1]
    dx, dy = slopes[0], slopes[-1]
    if formulas := OPERATIONS[op].slopes:
        total = None
        for formula, slope in zip(formulas, slopes, strict=False):
            if slope is not None:
                total = _plus(total, _times(formula(_FUNCTIONS, *node.args, node), slope))
        return total
    if op in ("sign", "floor", "ceil"):
        return None
    if op == "neg":
        return _minus(None, dx)
    if op == "add":
        return _plus(dx, dy)
    if op == "sub":
        return _minus(dx, dy)
    if op == "mul":
        return _plus(_times(y, dx), _times(x, dy))
    if op == "div":
        return or_zero(_minus(dx, _times(node, dy))) / y
    if op == "integer_power":
        n: int = node.value
        return None if n == 0 else dx if n == 1 else _times(n * (x if n == 2 else integer_power(x, n - 1)), dx)
    if op == "pow":
        return _plus(_times(y * x ** (y - 1), dx), _times(node * build("log", x), dy))
    if op == "atan2":
        return or_zero(_minus(_times(y, dx), _times(x, dy))) / (x**2 + y**2)
    if op == "chi":
        return build("chi", x, or_zero(slopes[1]), or_zero(dy))
    return build("chi", {"minimum": x - y, "maximum": y - x}[op], or_zero(dx), or_zero(dy))


def or_zero(slope: Expr | None) -> Expr:
    return ZERO if slope is None else slope


def _times(factor: Expr, slope: Expr | None) -> Expr | None:
    return None if slope is None else factor if slope is ONE else factor * slope


def _plus(left: Expr | None, right: Expr | None) -> Expr | None:
    return left if right is None else right if left is None else left + right


def _minus(left: Expr | None, right: Expr | None) -> Expr | None:
    return left if right is None else -right if left is None else left - right
