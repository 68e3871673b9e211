"""Symbolic derivatives, for `diff`.

The rules go forward from the operands, so that the derivative of `chi` is a `chi` of derivatives and the branch that
is not taken still need not be defined. None stands for a derivative that is 0 because the variable does not occur.
"""

from collections.abc import Callable, Sequence

from ogcore.expression._expr import Expr, build, integer_power, number

ZERO, ONE = number(0), number(1)
# The most nodes that one rule makes, which is that of atan2.
NODES_PER_RULE = 7

# The derivative of y = f(x), from x and y.
SLOPES: dict[str, Callable[[Expr, Expr], Expr]] = {
    "abs": lambda x, y: build("sign", x),
    "sqrt": lambda x, y: 1 / (2 * y),
    "exp": lambda x, y: y,
    "log": lambda x, y: 1 / x,
    "sin": lambda x, y: build("cos", x),
    "cos": lambda x, y: -build("sin", x),
    "tan": lambda x, y: 1 + y**2,
    "asin": lambda x, y: 1 / build("sqrt", 1 - x**2),
    "acos": lambda x, y: -1 / build("sqrt", 1 - x**2),
    "atan": lambda x, y: 1 / (1 + x**2),
    "sinh": lambda x, y: build("cosh", x),
    "cosh": lambda x, y: build("sinh", x),
    "tanh": lambda x, y: 1 - y**2,
    "asinh": lambda x, y: 1 / build("sqrt", x**2 + 1),
    "acosh": lambda x, y: 1 / build("sqrt", x**2 - 1),
    "atanh": lambda x, y: 1 / (1 - x**2),
}


def derivatives(roots: Sequence[Expr], nodes: Sequence[Expr], name: str) -> list[Expr]:
    """The derivative of each root by the variable `name`. `nodes` is the post-order of the roots."""
    found: dict[int, Expr | None] = {}
    for node in nodes:
        if node.op == "variable" and node.value == name:
            found[id(node)] = ONE
        elif any(found.get(id(operand)) is not None for operand in node.args):
            found[id(node)] = _rule(node, [found.get(id(operand)) for operand in node.args])
    return [_or_zero(found.get(id(root))) for root in roots]


def _rule(node: Expr, slopes: list[Expr | None]) -> Expr | None:
    op, x, y = node.op, node.args[0], node.args[-1]
    dx, dy = slopes[0], slopes[-1]
    if op in SLOPES:
        return _times(SLOPES[op](x, node), dx)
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
        return _or_zero(_minus(dx, _times(node, dy))) / y
    if op == "integer_power":
        n: int = node.value
        return None if n == 0 else dx if n == 1 else _times(n * (x if n == 2 else integer_power(x, n - 1)), dx)
    if op == "pow":
        return _plus(_times(y * x ** (y - 1), dx), _times(node * build("log", x), dy))
    if op == "atan2":
        return _or_zero(_minus(_times(y, dx), _times(x, dy))) / (x**2 + y**2)
    if op == "chi":
        return build("chi", x, _or_zero(slopes[1]), _or_zero(dy))
    return build("chi", {"minimum": x - y, "maximum": y - x}[op], _or_zero(dx), _or_zero(dy))


def _or_zero(slope: Expr | None) -> Expr:
    return ZERO if slope is None else slope


def _times(factor: Expr, slope: Expr | None) -> Expr | None:
    return None if slope is None else factor if slope is ONE else factor * slope


def _plus(left: Expr | None, right: Expr | None) -> Expr | None:
    return left if right is None else right if left is None else left + right


def _minus(left: Expr | None, right: Expr | None) -> Expr | None:
    return left if right is None else -right if left is None else left - right
