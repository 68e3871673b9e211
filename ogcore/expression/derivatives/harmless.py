"""Operations that need no care, since no function above them has a derivative where they are not smooth.

Both arguments are made for each root. A set of roots is the bits of an integer.
"""

from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

from ogcore.expression._expr import Expr, number, rational, rebuild
from ogcore.expression.derivatives.flags import NEVER, flag, vanishes
from ogcore.expression.derivatives.rules import ONE, ZERO, chain_rule
from ogcore.expression.derivatives.singular import IRREGULAR, JUMPS, POSITIVE, is_square, location

MOST_ROOTS = 4096  # beyond, the sets would take more memory than the formulas
MOST_COMPONENTS = 8  # that are kept of a norm

Place: TypeAlias = frozenset[tuple[str, Fraction]]

# Their slope is positive on all their domain.
RISING = ("add", "exp", "exp2", "expm1", "log", "log2", "log10", "log1p", "sigmoid", "atan", "tanh", "sinh", "asinh")
# These are 0 or undefined where their first operand is 0.
KEEP_ZERO = ("neg", "abs", "sqrt", "cbrt", "mul", "div")
# These are smooth where their first operand is not 0.
SINGULAR_AT_ZERO = ("abs", "sign", "chi", "atan2", "sqrt", "cbrt", "xlogx", "pow")


class Roots(dict[Expr, int]):
    """A set of roots for each node."""

    def __missing__(self, node: Expr) -> int:
        return 0

    def join(self, node: Expr, roots: int) -> None:
        if roots:
            self[node] = self[node] | roots if node in self else roots

    @classmethod
    def of(cls, roots: Sequence[Expr]) -> "Roots":
        found = cls()
        for place, root in enumerate(roots):
            found.join(root, 1 << place)
        return found


def at_poles(roots: Sequence[Expr], active: Sequence[Expr], irregular: Collection[Expr]) -> set[Expr]:
    """The irregular nodes that are smooth wherever their roots are defined, as a norm that is divided by."""
    within, needed, nonzero = Roots.of(roots), Roots.of(roots), Roots()
    for node in reversed(active):
        op, operands = node.op, node.args
        for place, operand in enumerate(operands):
            within.join(operand, within[node])
            if op != "chi" or not place:
                needed.join(operand, needed[node])
        exponent = node.value if op == "integer_power" else (rational(operands[1]) or 0) if op == "pow" else 0
        if op in ("div", "log", "log2", "log10") or exponent < 0:
            nonzero.join(operands[-1 if op == "div" else 0], needed[node])
        if op in KEEP_ZERO or exponent > 0:
            for operand in operands if op == "mul" else operands[:1]:
                nonzero.join(operand, nonzero[node])
    found: set[Expr] = set()
    jumping: set[Expr] = set()  # beside the point, such a node may be 0 after all
    for node in active:
        if not jumping.isdisjoint(node.args):
            jumping.add(node)
        elif node in irregular:
            deciding = node.args[0] if node.op in SINGULAR_AT_ZERO else node if node.op == "hypot" else None
            if deciding is not None and not within[node] & ~nonzero[deciding]:
                found.add(node)
            elif node.op in JUMPS:
                jumping.add(node)
    return found


class Corners:
    """A corner is a kink or a root whose operand passes its singular point at a rate that is not 0.

    Its slope to one side is then infinite, or differs from that to the other. The operand is affine; for a norm, one
    of its components is. Rates are taken along one line, which for a single variable is its axis.
    """

    def __init__(self, active: Sequence[Expr], signs: Mapping[Expr, int]) -> None:
        self._active, self._signs = active, signs
        self._rates: dict[Expr, Expr | None] = dict.fromkeys(active)  # None unless it is a constant
        steps: dict[str, Expr] = {}
        for node in active:
            if node.op == "variable":
                self._rates[node] = steps.setdefault(node.value, number(pow(7, len(steps), 1000003)))
            elif node.op in ("add", "sub", "neg", "mul", "div") and all(map(self._is_affine, node.args)):
                rate = chain_rule(node, [self._rates.get(operand) for operand in node.args])
                self._rates[node] = None if rate is None or rate.known is None else rate
        self._moving = {node for node, rate in self._rates.items() if rate is not None and vanishes(rate) is NEVER}
        self._bases: dict[Expr, list[Expr]] = {}  # the node is at least a multiple of the square of each
        for node in signs:
            if node.args and (bases := self._bases_of(node)):
                self._bases[node] = sorted(bases, key=self._moves)[-MOST_COMPONENTS:]

    def bend(self, node: Expr) -> int:
        """1 if the node is a corner that points down, as abs, -1 if it points up, and else 0."""
        op, x, y = node.op, node.args[0], node.args[-1]
        if op in ("minimum", "maximum"):
            first, last = (self._rates.get(operand, ZERO) for operand in node.args)
            is_corner = first is not None and last is not None and vanishes(first - last) is NEVER
        elif op in ("sqrt", "pow"):
            exponent = Fraction(1, 2) if op == "sqrt" else rational(y) or 0
            is_norm = any(map(self._moves, self._bases.get(x, ())))
            is_corner = 0 < 2 * exponent <= 1 if is_norm else 0 < exponent < 1 and self._moves(x)
        else:
            is_corner = op in ("abs", "hypot", "xlogx") and (self._moves(x) or self._moves(y))
        return 0 if not is_corner else -1 if op in ("minimum", "xlogx") else 1

    def agree(self, roots: Sequence[Expr], corners: Collection[Expr]) -> bool:
        """Whether none can cancel: those that may meet bend each root the same way, as in a sum of distances."""
        near, places = self._near(corners), self._places(corners)
        raised, lowered = Roots.of(roots), Roots()  # a root whose slope by the node may be 0 is in both
        bent: dict[Place | None, tuple[int, int]] = {}  # at each place, the roots that point down and up
        for node in reversed(self._active):
            rising, falling = raised.pop(node, 0), lowered.pop(node, 0)
            if node in near:
                corner, _, slope = near[node]
                bend = self.bend(corner) * ((flag(slope) is NEVER) - (flag(-slope) is NEVER))
                down, up = bent.get(place := places.get(corner), (0, 0))
                bent[place] = down | _along(bend, rising, falling), up | _along(-bend, rising, falling)
                trends = [(operand, 0) for operand in corner.args]
            else:
                trends = [(operand, self._trend(node, k)) for k, operand in enumerate(node.args)]
            for operand, trend in trends:
                raised.join(operand, _along(trend, rising, falling))
                lowered.join(operand, _along(-trend, rising, falling))
        return not any(down & up for down, up in bent.values())

    def _near(self, corners: Collection[Expr]) -> dict[Expr, tuple[Expr, Expr, Expr]]:
        """For each smooth function of one corner and numbers: the corner, and the value and the slope there."""
        near = {node: (node, node if node.op in ("minimum", "maximum") else ZERO, ONE) for node in corners}
        for node in self._active:
            found = [near.get(operand, (None, operand, None)) for operand in node.args]
            sources = {corner for corner, _, _ in found if corner is not None}
            if len(sources) == 1 and node.op not in IRREGULAR and all(x.known is not None for _, x, _ in found):
                operands = tuple(x for _, x, _ in found)
                value = rebuild(node, operands)
                slope = chain_rule(Expr(node.op, operands, node.value, value.known), [dx for _, _, dx in found])
                if value.known is not None and slope is not None:
                    near[node] = sources.pop(), value, slope
        return near

    def _is_affine(self, node: Expr) -> bool:
        return self._rates.get(node, ZERO) is not None

    def _moves(self, node: Expr) -> bool:
        return node in self._moving

    def _bases_of(self, node: Expr) -> list[Expr]:
        op, x, y = node.op, node.args[0], node.args[-1]
        if is_square(node):
            return [x]
        if op == "add" and self._signs[node]:
            return self._bases.get(x, []) + self._bases.get(y, [])
        if op == "mul" and x not in self._bases:
            x, y = y, x
        return self._bases.get(x, []) if op in ("mul", "div") and self._signs[y] == POSITIVE else []

    def _places(self, corners: Collection[Expr]) -> dict[Expr, Place]:
        """The values that some variables have at each corner, or nothing unless those are the same variables."""
        places = {}
        for node in corners:
            parts = node.args if node.op == "hypot" else self._bases.get(node.args[0], node.args[:1])
            kinks = [node] if node.op in ("minimum", "maximum") else [Expr("abs", (part,)) for part in parts]
            found = filter(None, map(location, kinks))
            places[node] = frozenset((name, points[0]) for name, points in found if len(points) == 1)
        return places if len({frozenset(dict(place)) for place in places.values()}) == 1 else {}

    def _trend(self, node: Expr, place: int) -> int:
        """The sign of the slope by one operand, or 0 if it may be 0."""
        if node.op == "mul" or (node.op == "div" and not place):
            other = node.args[1 - place]
            is_negative = (other.op == "constant" and other.value.hi < 0) or (
                other.op == "neg" and self._signs[other.args[0]] == POSITIVE
            )
            return -1 if is_negative else int(self._signs[other] == POSITIVE)
        if node.op in ("neg", "sub"):
            return 1 if node.op == "sub" and not place else -1
        return int(node.op in RISING)


def _along(sign: int, rising: int, falling: int) -> int:
    """The roots that may rise with a quantity, on which the node depends with this sign."""
    return rising if sign > 0 else falling if sign else rising | falling
