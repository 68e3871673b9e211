"""Interval arithmetic on exact ends, so that `1 + [-0.1, 0.1]` ends at 11/10 and not at the double above it."""

import math
import sys
from collections.abc import Sequence
from fractions import Fraction
from functools import partial, reduce
from hashlib import sha256
from itertools import product
from typing import TypeAlias

from ogcore.expression._digest import digests
from ogcore.expression._expr import PI_CONSTANT, Expr, as_expr, build, number, real, rebuild
from ogcore.values._interval_type import Interval

# The lower and the upper end. Each is a real constant, or None for infinity.
Ends: TypeAlias = tuple[Expr | None, Expr | None]

# The operations, each with what it adds to the expansion: three tokens for every operation on the ends.
ARITHMETIC = {"neg": 6, "add": 6, "sub": 12, "mul": 30, "div": 36}
OTHER_COST = 90  # for any other
# In each operand, on any box on which they are defined. The second kind is so on either side of 0.
MONOTONIC = frozenset(
    ["pow", "sqrt", "cbrt", "exp", "log", "exp2", "log2", "log10", "expm1", "log1p", "sigmoid", "erf", "erfc"]
    + ["tan", "asin", "acos", "atan", "radians", "degrees", "sinh", "tanh", "asinh", "acosh", "atanh"]
    + ["minimum", "maximum", "sign", "floor", "ceil"]
)
TURNING_AT_ZERO = frozenset(["integer_power", "abs", "hypot", "cosh"])
CRESTS = {"sin": Fraction(1, 2), "cos": Fraction(0)}  # as multiples of pi


def combined(op: str, left: Ends, right: Ends) -> Ends | None:
    """The ends of an operation of ARITHMETIC, or None for an unbounded product. A divisor must not contain 0."""
    if op == "neg":
        return _negated(left)
    if op in ("add", "sub"):
        (a, b), (c, d) = left, right if op == "add" else _negated(right)
        return None if a is None or c is None else a + c, None if b is None or d is None else b + d
    if op == "div":
        right = _inverse(right[1]), _inverse(right[0])
    products = [a * b for a in left for b in right if a is not None and b is not None]
    if len(products) < 4:
        return None
    return reduce(partial(build, "minimum"), products), reduce(partial(build, "maximum"), products)


def of_image(node: Expr, operands: Sequence[Ends], enclosure: Interval) -> Ends:
    """The ends of any operation, which is defined on all of its operands and has its values in `enclosure`.

    Where they are not known to be among its values at a few points, each is a number that lies between the best of
    those values and the end of the enclosure.
    """
    if node.op in CRESTS and any(end is None for end in operands[0]):
        return number(-1), number(1)
    points = [_points(node.op, *ends) for ends in operands]
    values = [value for point in product(*points) if (value := rebuild(node, point)).known is not None]
    is_complete = len(values) == math.prod(map(len, points)) and all(end is not None for x in operands for end in x)
    is_exact = node.op in MONOTONIC or node.op in TURNING_AT_ZERO
    if node.op in CRESTS and is_complete:
        is_exact, crests = _crests(node.op, *points[0])
        values += crests
    if is_exact and is_complete:
        return reduce(partial(_extreme, "minimum"), values), reduce(partial(_extreme, "maximum"), values)
    reached = [_enclosed(value) for value in values] or [enclosure]
    low = Interval(enclosure.lo, min(value.hi for value in reached)) if enclosure.lo > -math.inf else None
    high = Interval(max(value.lo for value in reached), enclosure.hi) if enclosure.hi < math.inf else None
    ends = [end for pair in operands for end in pair]
    name = repr((node.op, node.value, [end is None for end in ends], digests([x for x in ends if x is not None])))
    return _some_number(low, f"inf {name}"), _some_number(high, f"sup {name}")


def _enclosed(end: Expr) -> Interval:
    assert end.known is not None
    return Interval(end.known)


def _extreme(op: str, first: Expr, second: Expr) -> Expr:
    """The minimum or the maximum of two numbers: one of them, if their enclosures tell which."""
    for low, high in ((first, second), (second, first)):
        if _enclosed(low).hi <= _enclosed(high).lo:
            return low if op == "minimum" else high
    return build(op, first, second)


def _points(op: str, low: Expr | None, high: Expr | None) -> list[Expr]:
    """Of an operand. The largest double stands in for an infinite end."""
    far = as_expr(sys.float_info.max)
    if low is None:
        low = -far if high is None else build("minimum", -far, high)
    if high is None:
        high = build("maximum", far, low)
    points = [low] if low is high else [low, high]
    if op in TURNING_AT_ZERO and _enclosed(low).lo < 0 < _enclosed(high).hi:
        points.append(build("maximum", low, build("minimum", high, number(0))))
    return points


def _crests(op: str, *ends: Expr) -> tuple[bool, list[Expr]]:
    """Whether it is known which of 1 and -1 the wave reaches between the ends; and those that it surely does."""
    first, last = (_enclosed(end) / PI_CONSTANT.value - CRESTS[op] for end in (ends[0], ends[-1]))
    if not (first | last).mag < math.inf:
        return False, []
    sure = range(math.ceil(first.hi), math.floor(last.lo) + 1)[:2]
    possible = range(math.ceil(first.lo), math.floor(last.hi) + 1)[:2]
    return len(sure) == len(possible), [number(-1 if turns % 2 else 1) for turns in sure]


def _some_number(enclosure: Interval | None, name: str) -> Expr | None:
    if enclosure is None or enclosure.lo == enclosure.hi:
        return None if enclosure is None else as_expr(enclosure.lo)
    constant = real(enclosure)
    constant.origin = sha256(name.encode()).hexdigest()
    return constant


def _negated(ends: Ends) -> Ends:
    low, high = ends
    return None if high is None else -high, None if low is None else -low


def _inverse(end: Expr | None) -> Expr:
    return number(0) if end is None else 1 / end
