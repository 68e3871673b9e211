"""`copysign` and `arctan2` tell -0.0 from 0.0, which the real numbers do not.

A constant has its sign, and so has a multiple such as -2*x. Any other formula that is zero only in places, as x*y is,
counts as +0 there. One that may be -0.0 on a whole region, as 0*x is, is refused.
"""

import math
from typing import NamedTuple

from ogcore.expression._expr import PI_CONSTANT, Expr, build, rational, select
from ogcore.expression._notes import NOTES, Notes, is_tracing
from ogcore.expression._refusals import refusal

_NEVER_NEGATIVE = ("abs", "exp", "exp2", "hypot", "sigmoid", "sign", "cos", "cosh", "acos", "erfc")


class Zeros(NamedTuple):
    """What a node may be on a whole region."""

    node: Expr
    constant: bool
    zero: bool
    negative_zero: bool


def copysign(x: Expr, y: Expr) -> Expr:
    if _is_negative_zero(y, "copysign"):
        return -abs(x)
    return select(y <= 0 if _is_negated(y) else y < 0, -abs(x), abs(x))


def arctan2(y: Expr, x: Expr) -> Expr:
    is_negated = not _is_negative_zero(y, "arctan2") and _is_negated(y)
    angle = build("atan2", (y.args[0] if y.op == "neg" else -y) if is_negated else y, x)
    angle.is_numpys = True
    may_meet = (notes := NOTES.get()) is not None and _found(y, notes).zero  # on a whole region, at the origin
    if _is_negative_zero(x, "arctan2") if may_meet else _is_written_negative(x):
        angle = select(y == 0, PI_CONSTANT, angle)
    return -angle if is_negated or _is_written_negative(y) else angle


def rest(x: Expr, y: Expr, quotient: Expr, signed: Expr) -> Expr:
    """What a whole quotient leaves of x. On floats, even a rest of zero has the sign of `signed`."""
    node = x - y * quotient
    if (notes := NOTES.get()) is not None:
        top, bottom = _found(x, notes), _found(y, notes)
        is_flat = x is y or top.zero or (top.constant and bottom.constant)
        notes.zeros[id(node)] = Zeros(node, is_flat, is_flat, is_flat and not _is_positive(_found(signed, notes)))
    return node


def _is_negative_zero(operand: Expr, name: str) -> bool:
    if _is_written_negative(operand):
        return True
    if (notes := NOTES.get()) is None:
        return False
    notes.signed.append(operand)
    if _found(operand, notes).negative_zero:
        raise refusal(f"np.{name} tells -0.0 from 0.0, and this operand may be either on a whole region: add 0.0 to it")
    return False


def _is_negated(node: Expr) -> bool:
    """Whether, in a trace, it is a negative multiple of another formula, and so -0.0 where that is 0."""
    is_negated = False
    while node.op in ("neg", "mul", "div") and is_tracing():
        *others, inner = sorted(node.args, key=lambda operand: operand.known is None)
        if (factor := rational(others[0]) if others else -1) is None:
            break
        node, is_negated = inner, is_negated ^ (factor < 0)
    return is_negated


def _found(root: Expr, notes: Notes) -> Zeros:
    stack = [root]
    while stack:
        if id(node := stack.pop()) in notes.zeros:
            continue
        op, operands = notes.unfolded[id(node)][1:] if id(node) in notes.unfolded else (node.op, node.args)
        if waiting := [item for item in operands if id(item) not in notes.zeros]:
            stack += [node, *waiting]
        else:
            notes.zeros[id(node)] = _zeros(node, op, [notes.zeros[id(item)] for item in operands])
    found: Zeros = notes.zeros[id(root)]
    return found


def _is_written_negative(node: Expr) -> bool:
    return isinstance(node.known, float) and rational(node) == 0 and math.copysign(1, node.known) < 0


def _zeros(node: Expr, op: str, operands: list[Zeros]) -> Zeros:
    if not operands:
        return Zeros(node, op == "constant", rational(node) == 0, _is_written_negative(node))
    first, last = operands[0], operands[-1]
    constant = all(item.constant for item in operands) or (op in ("sub", "div") and first.node is last.node)
    if op in ("chi", "minimum", "maximum"):
        branches = operands[-2:]
        constant, zero = any(item.constant for item in branches), any(item.zero for item in branches)
        negative = any(item.negative_zero for item in branches)
    elif op in ("mul", "div"):
        zero = first.zero or last.zero
        constant |= zero
        negative = any(a.negative_zero or (a.zero and not _is_positive(b)) for a, b in ((first, last), (last, first)))
    elif op in ("add", "sub"):
        zero, negative = constant, first.negative_zero and (last.negative_zero if op == "add" else last.zero)
    elif op in ("floor", "ceil"):
        constant, zero, negative = True, True, op == "ceil" or first.negative_zero
    elif op == "sign":
        constant, zero, negative = True, first.zero, False
    elif op == "neg":
        zero = negative = first.zero
    else:
        zero, negative = constant, first.negative_zero and op not in _NEVER_NEGATIVE
    is_possible = rational(node) in (0, None)
    return Zeros(node, constant, zero and is_possible, negative and is_possible)


def _is_positive(factor: Zeros) -> bool:
    value = rational(factor.node)
    return value is not None and value >= 0 and not factor.negative_zero
