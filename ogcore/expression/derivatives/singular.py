"""Where each operation is not smooth: its poles, its infinite slopes, and the signs that rule both out."""

from collections.abc import Sequence

from ogcore.expression._expr import Expr, build
from ogcore.expression.derivatives.flags import (
    ALWAYS,
    NEVER,
    Slope,
    all_of,
    either_sign,
    flag,
    negated,
    pick,
    vanishes,
)
from ogcore.expression.derivatives.rules import ONE, ZERO, chain_rule

ANY_SIGN, NONNEGATIVE, POSITIVE = range(3)

# The values of the first operand at which an operation is defined, and its slope may be infinite.
STEEP_AT = {"sqrt": [0], "cbrt": [0], "xlogx": [0], "pow": [0], "asin": [-1, 1], "acos": [-1, 1], "acosh": [1]}


def signs_of(nodes: Sequence[Expr]) -> dict[Expr, int]:
    """What the form of each node says of its sign, wherever it is defined. `nodes` has operands first."""
    signs: dict[Expr, int] = {}
    for node in nodes:
        signs[node] = _sign(node, [signs[operand] for operand in node.args])
    return signs


def _sign(node: Expr, signs: list[int]) -> int:
    op = node.op
    if op == "constant":
        return POSITIVE if node.value.lo > 0 else NONNEGATIVE if node.value.lo >= 0 else ANY_SIGN
    if op in ("exp", "exp2", "cosh", "sigmoid", "erfc", "exprel"):
        return POSITIVE
    if op in ("abs", "sqrt", "hypot") or (op == "mul" and node.args[0] is node.args[1]):
        return max(NONNEGATIVE, *signs)
    if op == "pow" or (op == "integer_power" and node.value % 2 == 0):
        return max(NONNEGATIVE, signs[0])
    if op == "maximum" or (op == "add" and all(signs)):
        return max(signs)
    if op in ("mul", "div", "minimum", "integer_power", "cbrt"):
        return min(signs)
    return min(signs[1:]) if op == "chi" else ANY_SIGN


def may_be_steep(node: Expr, sign: int) -> bool:
    """`sign` is that of the first operand."""
    if node.op not in STEEP_AT or (sign == POSITIVE and STEEP_AT[node.op] == [0]):
        return False
    return node.op != "pow" or _has_steep_exponent(node.args[1]) is not NEVER


def _has_steep_exponent(exponent: Expr) -> Expr:
    return NEVER if flag(exponent) is ALWAYS else negated(1 - exponent)


def partial_derivative(node: Expr, place: int, sign: int) -> Slope | None:
    """That of an operation without branches by one operand, or None for 0. `sign` is that of the first operand."""
    value = chain_rule(node, [ONE if k == place else None for k in range(len(node.args))])
    if value is None:
        return None
    x, y = node.args[0], node.args[-1]
    if node.op == "hypot" and sign != POSITIVE and vanishes(x) is not NEVER and vanishes(y) is not NEVER:
        return Slope(pick(node, either_sign(), value))
    if node.op == "pow" and sign != POSITIVE:
        if place:  # 0^y is 0
            return Slope(pick(vanishes(x), ZERO, value))
        value = pick(all_of(vanishes(x), vanishes(y - 1)), ONE, value)  # 0^0 is undefined
    if not may_be_steep(node, sign):
        return Slope(value)
    if node.op == "pow":
        return Slope(value, all_of(vanishes(x), _has_steep_exponent(y)), ONE)
    if node.op in ("asin", "acos", "acosh"):
        return Slope(value, vanishes(abs(x) - 1), ONE)
    return Slope(value, vanishes(node if node.op == "sqrt" else x), ONE)


def pole(node: Expr) -> Expr:
    """A flag for the operands at which an operation is undefined, though it is defined at others arbitrarily near."""
    op, x, y = node.op, node.args[0], node.args[-1]
    if op == "div" or (op == "integer_power" and node.value < 0):
        return vanishes(y)
    if op in ("log", "log2", "log10"):
        return x
    if op == "log1p":
        return x + 1
    if op == "atanh":
        return 1 - abs(x)
    if op == "pow":
        return all_of(vanishes(x), flag(y))
    if op == "tan":
        return abs(build("cos", x))
    if op == "atan2":
        return all_of(vanishes(x), vanishes(y))
    return all_of(x, x - build("floor", x)) if op in ("gamma", "lgamma", "psi") else NEVER
