"""The sign of a formula on a half-line, from how fast its parts grow.

Write the variable as x = start * X, with X >= 1. A *form* of a node is an order (b, a) and an interval C such that the
node's value lies in C * exp(b * (X - 1)) * X^a, wherever it is defined. The order (0, 0) has the plain enclosure.
Every rule follows from ln X <= X - 1 and X^a >= 1 + a ln X:

- A product multiplies the C and adds the orders. A power and a root act on both.
- A sum keeps the higher order. The other's ratio to it is in [0, 1] if b falls by at least as much as a rises.
- If g is exactly s * (X - 1) + c, with c in an interval, exp(g) has the order (s, 0), and C = exp(c).
- If g >= k * X^a with k, a > 0, then exp(g) >= exp(k) * X^(k a). Likewise exp(-g) <= exp(-k) * X^(-k a).
- If g is in C * X^a with C > 0, then ln g is in ln C + a ln X, and 0 <= ln X <= 8 * X^(1/8).
"""

import math
import operator
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from itertools import product
from typing import NamedTuple, TypeAlias

from ogcore.expression._expr import Expr, Rational, rational
from ogcore.expression._graph import constant_value
from ogcore.machine._deadline import spend
from ogcore.values._interval_type import Interval

Order: TypeAlias = tuple[Rational, Rational]
Forms: TypeAlias = dict[Order, Interval]

FLAT: Order = (0, 0)
UP_TO_ONE = Interval(0, 1)
POSITIVE = Interval(0, math.inf)
MOST_FORMS = 3  # of one node, beside its plain enclosure
MOST_BITS = 4000  # of an order or a slope. A node with a longer one goes without, and keeps its plain enclosure.


class _Value(NamedTuple):
    forms: Forms
    line: tuple[Rational, Interval] | None  # s and c, if it is s * (X - 1) + c


def signs_on_tail(nodes: list[Expr], name: str, start: float, others: Mapping[str, Interval]) -> set[int]:
    """The signs that the last of the nodes may have from `start` outward."""
    signs = {-1, 0, 1}
    for factor in forms_on_tail(nodes, name, start, others).values():
        signs &= {sign for sign, may in ((-1, factor.lo < 0), (0, 0 in factor), (1, factor.hi > 0)) if may}
    return signs


def forms_on_tail(nodes: list[Expr], name: str, start: float, others: Mapping[str, Interval]) -> Forms:
    """Those of the last of the nodes, which are in postorder. `start` is not 0."""
    values: dict[int, _Value] = {}
    for node in nodes:
        spend(16)
        if node.op == "variable" and node.value == name:
            tail = Interval(start, math.inf) if start > 0 else Interval(-math.inf, start)
            value = _Value({FLAT: tail, (0, 1): Interval(start)}, (Fraction(start), Interval(start)))
        elif not node.args:
            plain = others[node.value] if node.op == "variable" else node.value
            value = _Value({FLAT: plain}, (0, plain))
        else:
            value = _apply(node, [values[id(operand)] for operand in node.args])
        values[id(node)] = value
    return values[id(nodes[-1])].forms


def _plain(op: str, *operands: Interval, value: int | None = None) -> Interval:
    return constant_value(Expr(op, tuple(Expr("constant", (), operand) for operand in operands), value))[0]


def _apply(node: Expr, operands: list[_Value]) -> _Value:
    plain = _plain(node.op, *(operand.forms[FLAT] for operand in operands), value=node.value)
    forms = {FLAT: plain}
    for order, factor in _forms(node, operands[0], operands[-1]):
        if _is_short(*order):
            forms[order] = forms[order] & factor if order in forms else factor
    best = sorted(forms.keys() - {FLAT}, key=lambda order: (0 in forms[order]) + (forms[order].mag == math.inf))
    line = _line(node, operands[0], operands[-1])
    if line is None or not _is_short(line[0]):
        line = (0, plain) if plain.mag < math.inf else None
    return _Value({order: forms[order] for order in (FLAT, *best[:MOST_FORMS])}, line)


def _is_short(*numbers: Rational) -> bool:
    return all(max(abs(number.numerator), number.denominator).bit_length() <= MOST_BITS for number in numbers)


def _line(node: Expr, x: _Value, y: _Value) -> tuple[Rational, Interval] | None:
    if x.line is None or y.line is None:
        return None
    if node.op == "neg":
        return -x.line[0], -x.line[1]
    if node.op in ("add", "sub"):
        combine = getattr(operator, node.op)
        return combine(x.line[0], y.line[0]), combine(x.line[1], y.line[1])
    if node.op in ("mul", "div") and (factor := rational(node.args[1])):
        factor = factor if node.op == "mul" else 1 / Fraction(factor)
        return x.line[0] * factor, x.line[1] * Interval(factor)
    if node.op == "mul" and (factor := rational(node.args[0])):
        return y.line[0] * factor, y.line[1] * Interval(factor)
    return None


def _forms(node: Expr, x: _Value, y: _Value) -> Iterable[tuple[Order, Interval]]:
    op, pairs = node.op, product(x.forms.items(), y.forms.items())
    if op in ("mul", "div"):
        sign, combine = (1, operator.mul) if op == "mul" else (-1, operator.truediv)
        return [((p[0] + sign * q[0], p[1] + sign * q[1]), combine(c, d)) for (p, c), (q, d) in pairs]
    if op in ("add", "sub"):
        return _aligned(pairs, getattr(operator, op))
    if op in ("minimum", "maximum"):
        return _aligned(pairs, lambda c, d: _plain(op, c, d))
    if op in ("neg", "abs"):
        return [(order, _plain(op, c)) for order, c in x.forms.items()]
    if op == "integer_power":
        return [((b * node.value, a * node.value), c**node.value) for (b, a), c in x.forms.items()]
    if op == "sqrt" or (op == "pow" and rational(node.args[1]) is not None):
        power = Fraction(1, 2) if op == "sqrt" else rational(node.args[1]) or 0
        return [((b * power, a * power), _plain("pow", c, Interval(power))) for (b, a), c in x.forms.items()]
    if op == "exp":
        return _exponential(x, 1)
    if op == "pow" and x.forms[FLAT].lo > 0 and x.forms[FLAT].hi < math.inf:
        logarithm = _plain("log", x.forms[FLAT])
        return _exponential(_Value({order: c * logarithm for order, c in y.forms.items()}, None), 1)
    if op in ("sinh", "cosh"):
        halves = product(_exponential(x, 1), _exponential(x, -1))
        return _aligned(halves, lambda c, d: (c + d if op == "cosh" else c - d) / 2)
    if op == "log":
        rising = [(a, c) for (b, a), c in x.forms.items() if b == 0 and a != 0 and c.lo > 0]
        return [((0, Fraction(1, 8)), (_plain("log", c) * UP_TO_ONE + 8 * Interval(a) * UP_TO_ONE)) for a, c in rising]
    return []


def _aligned(
    pairs: Iterable[tuple[tuple[Order, Interval], tuple[Order, Interval]]],
    combine: Callable[[Interval, Interval], Interval],
) -> list[tuple[Order, Interval]]:
    """For an operation that a positive factor can be drawn out of."""

    def raised(order: Order, factor: Interval, to: Order) -> Interval:
        return factor if order == to else factor * (UP_TO_ONE if order[1] - to[1] <= to[0] - order[0] else POSITIVE)

    return [(max(p, q), combine(raised(p, c, max(p, q)), raised(q, d, max(p, q)))) for (p, c), (q, d) in pairs]


def _exponential(x: _Value, sign: int) -> list[tuple[Order, Interval]]:
    """The forms of exp(sign * x)."""
    forms: list[tuple[Order, Interval]] = []
    if x.line is not None:
        forms.append(((sign * x.line[0], 0), _plain("exp", sign * x.line[1])))
    for (b, a), factor in x.forms.items():
        if b >= 0 and a > 0 and factor.mig > 0 and x.line is None:  # exp(b (X - 1)) is at least 1
            k = min(factor.mig, 512.0)
            if sign * factor.lo > 0:
                forms.append(((0, Fraction(k) * a), _plain("exp", Interval(k, math.inf))))
            else:
                forms.append(((0, -Fraction(k) * a), _plain("exp", Interval(-math.inf, -k))))
    return forms
