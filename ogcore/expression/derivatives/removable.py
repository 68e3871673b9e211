"""Formulas that are smoother than their operations, written so that it shows.

Each new form equals the old one wherever that is defined. They are sinc, exprel and xlogy as NumPy, SciPy, SymPy and
users spell them, powers of a square root, distances in the plane, and the ramps of interp. Every pattern looks at a
bounded number of nodes.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ogcore.expression._expr import Expr, build, postorder, power, rational, rebuild
from ogcore.expression._operands import is_total
from ogcore.expression.derivatives.rules import ZERO
from ogcore.expression.derivatives.singular import is_square, signs_of

LARGEST = 40  # nodes of a pattern


class Line(NamedTuple):
    """A broken line in u: `so_far` up to `end`, and `height` from there on."""

    u: Expr
    end: Expr
    so_far: Expr
    height: Expr


def without_removable(roots: Sequence[Expr], nodes: list[Expr]) -> tuple[Sequence[Expr], list[Expr]]:
    """The new roots and their post-order, from the old ones."""
    if not any(node.op in ("chi", "sqrt", "pow", "minimum") for node in nodes):
        return roots, nodes
    signs = signs_of(nodes)
    new: dict[Expr, Expr] = {}
    lines: dict[Expr, Line] = {}
    for old in nodes:
        node = old if new.keys().isdisjoint(old.args) else _remade(old, [new.get(x, x) for x in old.args])
        if node.op == "chi" and node.args[0].op == "abs":
            node = _filled_gap(node)
        elif node.op == "add" and (line := _line(node, lines.get(old.args[0]))) is not None:
            lines[old] = line
            node = build("chi", line.u - line.end, line.so_far, line.height) if line.so_far.op == "chi" else node
        elif node.op == "sqrt" or (node.op == "pow" and rational(node.args[1]) == Fraction(1, 2)):
            u = node.args[0]
            if u.op == "add" and all(map(is_square, u.args)):  # its slopes are bounded, and no square underflows
                node = build("hypot", *(square.args[0] for square in u.args))
        elif node.op == "mul":
            for u, root in (node.args, node.args[::-1]):
                if root.op == "sqrt" and _same(root.args[0], u):
                    node = u ** Fraction(3, 2)
        elif old.op == "integer_power" and old.value > 1 and old.args[0].op == "sqrt":
            (u,) = old.args[0].args
            if old.value % 2 or signs[u]:  # the domain stays
                node = new.get(u, u) ** Fraction(old.value, 2)
        if node is not old:
            new[old] = node
    if not new:
        return roots, nodes
    roots = [new.get(root, root) for root in roots]
    return roots, postorder(*roots)


def _remade(node: Expr, operands: list[Expr]) -> Expr:
    """A trace must take note of a new power."""
    return power(*operands) if node.op == "pow" else rebuild(node, operands)


def _line(node: Expr, before: Line | None) -> Line | None:
    """For a sum that ends in a ramp, k*(minimum(maximum(u, a), b) - a). One choice does for two ramps that meet."""
    rest, ramp = node.args
    if ramp.op != "mul" or ramp.args[0].known is None or ramp.args[1].op != "sub":
        return None
    k, (clipped, a) = ramp.args[0], ramp.args[1].args
    if clipped.op != "minimum" or clipped.args[0].op != "maximum":
        return None
    (u, start), b = clipped.args[0].args, clipped.args[1]
    if start is not a or (rational(b - a) or 0) <= 0:
        return None
    if before is None or before.u is not u or before.end is not a:
        return Line(u, b, rest + k * (clipped.args[0] - a), rest + k * (b - a))
    return Line(u, b, build("chi", u - a, before.so_far, before.height + k * (u - a)), before.height + k * (b - a))


def _filled_gap(node: Expr) -> Expr:
    """For the choice of one value where u is 0, and of another elsewhere."""
    test, at_zero, elsewhere = node.args
    (u,) = test.args
    if rational(at_zero) == 0 and elsewhere.op == "mul":
        for factor, other in (elsewhere.args, elsewhere.args[::-1]):
            if _same(factor, u) and is_total(other):
                return elsewhere
            if _same(factor, u) and other.op in ("log", "log1p") and is_total(other.args[0]):
                return build("chi", other.args[0] if other.op == "log" else 1 + other.args[0], node, elsewhere)

    # Each node above u, without its 0/0, and the same with 0 for u.
    smooth: dict[Expr, Expr] = {}
    limits: dict[Expr, Expr] = {}
    stack = [elsewhere]
    for _ in range(2 * LARGEST):
        part = stack.pop()
        if (is_u := _same(part, u)) or not part.args:
            smooth[part], limits[part] = part, ZERO if is_u else part
        elif waiting := [operand for operand in part.args if operand not in smooth]:
            stack += [part, *waiting]
        else:
            operands = [smooth[operand] for operand in part.args]
            is_kept = all(new is old for new, old in zip(operands, part.args, strict=True))
            smooth[part] = part if is_kept else _remade(part, operands)
            # A power keeps an exponent that varies: at a whole one it would fold to a power with a larger domain.
            keeps = part.op == "pow" and part.args[1].known is None
            limits[part] = part if keeps else rebuild(part, [limits[operand] for operand in part.args])
            if part.op == "div" and (found := _quotient(*part.args)) is not None:
                smooth[part], limits[part] = (_form(*found, values) for values in (smooth, limits))
        if not stack:
            if _same(limits[elsewhere], at_zero):
                return smooth[elsewhere]
            return node if smooth[elsewhere] is elsewhere else build("chi", test, at_zero, smooth[elsewhere])
    return node


def _quotient(above: Expr, below: Expr) -> tuple[str, Expr, Expr | None, bool] | None:
    """As k*op(a) or its reciprocal: the operation, a, k unless it is 1, and whether it is the reciprocal."""
    for top, bottom, is_inverse in ((above, below, False), (below, above, True)):
        if top.op in ("sin", "expm1"):
            op, a = "sinc" if top.op == "sin" else "exprel", top.args[0]
        elif top.op == "sub" and top.args[0].op == "exp" and rational(top.args[1]) == 1:
            op, a = "exprel", top.args[0].args[0]
        else:
            continue
        if _same(a, bottom):
            return op, a, None, is_inverse
        for k, rest in (a.args, a.args[::-1]) if a.op == "mul" else ():
            if _same(rest, bottom):
                return op, a, k, is_inverse
    return None


def _form(op: str, a: Expr, k: Expr | None, is_inverse: bool, values: dict[Expr, Expr]) -> Expr:
    form = build(op, values.get(a, a), ZERO)
    form = form if k is None else values.get(k, k) * form
    return 1 / form if is_inverse else form


def _same(first: Expr, second: Expr) -> bool:
    """True only if they are one formula. Two interval constants may stand for different numbers."""
    pairs = [(first, second)]
    for _ in range(LARGEST):
        a, b = pairs.pop()
        if a is not b:
            if a.op != b.op or a.value != b.value:
                return False
            if a.op == "constant" and (rational(a) is None or rational(a) != rational(b)):
                return False
            pairs += zip(a.args, b.args, strict=True)
        if not pairs:
            return True
    return False
