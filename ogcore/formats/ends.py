"""Interval arithmetic on exact ends, so that `1 + [-0.1, 0.1]` ends at 11/10 and not at the double above it."""

from functools import partial, reduce
from typing import TypeAlias

from ogcore.expression._expr import Expr, build, number

# The lower and the upper end. Each is a real constant, or None for infinity.
Ends: TypeAlias = tuple[Expr | None, Expr | None]

# The operations, each with what it adds to the expansion: three tokens for every operation on the ends.
ARITHMETIC = {"neg": 6, "add": 6, "sub": 12, "mul": 30, "div": 36}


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


def _negated(ends: Ends) -> Ends:
    low, high = ends
    return None if high is None else -high, None if low is None else -low


def _inverse(end: Expr | None) -> Expr:
    return number(0) if end is None else 1 / end
