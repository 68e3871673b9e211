"""Where each operation is not smooth: its poles, its infinite slopes, and the signs that rule both out."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TypeAlias

from ogcore.expression._expr import Expr, build, rational
from ogcore.expression.derivatives.flags import ALWAYS, NEVER, Slope, all_of, flag, negated, pick, vanishes, whole_line
from ogcore.expression.derivatives.rules import ONE, ZERO, chain_rule

ANY_SIGN, NONNEGATIVE, POSITIVE = range(3)

# The values of the first operand at which an operation is defined, and its slope may be infinite.
STEEP_AT = {"sqrt": [0], "cbrt": [0], "xlogx": [0], "pow": [0], "asin": [-1, 1], "acos": [-1, 1], "acosh": [1]}
KINKS = frozenset(["abs", "minimum", "maximum"])
JUMPS = frozenset(["chi", "sign", "floor", "ceil", "atan2"])
IRREGULAR = KINKS | JUMPS | {"hypot", *STEEP_AT}
DEEPEST = 16  # operations between a variable and a tie that is located

Location: TypeAlias = tuple[str, list[Fraction]]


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
    if op in ("abs", "sqrt", "hypot") or (op == "mul" and is_square(node)):
        return max(NONNEGATIVE, *signs)
    if op == "pow" and node.args[1].known is None:  # a trace extends it to negative bases
        return signs[0]
    if op == "pow" or (op == "integer_power" and node.value % 2 == 0):
        return max(NONNEGATIVE, signs[0])
    if op == "maximum" or (op == "add" and all(signs)):
        return max(signs)
    if op in ("mul", "div", "minimum", "integer_power", "cbrt"):
        return min(signs)
    return min(signs[1:]) if op == "chi" else ANY_SIGN


def is_square(node: Expr) -> bool:
    """Of its first operand."""
    return (node.op == "integer_power" and node.value == 2) or (node.op == "mul" and node.args[0] is node.args[1])


def may_be_steep(node: Expr, sign: int) -> bool:
    """`sign` is that of the first operand."""
    if node.op not in STEEP_AT or (sign == POSITIVE and STEEP_AT[node.op] == [0]):
        return False
    return node.op != "pow" or _has_steep_exponent(node.args[1]) is not NEVER


def _has_steep_exponent(exponent: Expr) -> Expr:
    return NEVER if flag(exponent) is ALWAYS else negated(1 - exponent)


def partial_derivative(node: Expr, place: int, sign: int | None) -> Slope | None:
    """That of an operation without branches by one operand, or None for 0.

    `sign` is that of the first operand, or None if the usual rule will do.
    """
    value = chain_rule(node, [ONE if k == place else None for k in range(len(node.args))])
    if value is None or sign is None:
        return None if value is None else Slope(value)
    x, y = node.args[0], node.args[-1]
    if node.op == "hypot" and sign != POSITIVE and vanishes(x) is not NEVER and vanishes(y) is not NEVER:
        return Slope(pick(node, build("cos", whole_line() + node), value))  # of any angle, and not folded to [-1, 1]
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


def location(node: Expr) -> Location | None:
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
