"""Functions of NumPy and SciPy that are written with several of our operations, by cases."""

from itertools import pairwise
from typing import Any

from ogcore.expression._expr import PI_CONSTANT, Expr, build, rational, select
from ogcore.expression._operands import ONE, ZERO, Objects, as_value, each, values
from ogcore.expression._refusals import refusal


def log_of_sum(x: Expr, y: Expr) -> Expr:
    """log(exp(x) + exp(y)). The second form takes over only where the first would overflow."""
    x, y = (y, x) if y.known is not None else (x, y)
    return select(y - x <= 700, x + build("log1p", build("exp", y - x)), y + build("log1p", build("exp", x - y)))


def times_log(op: str, x: Expr, y: Expr) -> Expr:
    """x times a logarithm, and 0 where x is 0."""
    return build("xlogx", x) if x is y and op == "log" else select(x == 0, ZERO, x * build(op, y))


def exprel(x: Expr) -> Expr:
    return select(x == 0, ONE, build("expm1", x) / x)


def sinc(x: Expr) -> Expr:
    return select(x == 0, ONE, build("sin", PI_CONSTANT * x) / (PI_CONSTANT * x))


def interp(x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None) -> Objects:
    """A sum of ramps, which is continuous, and in which each ramp is constant outside its own step."""
    knots, heights = values(xp), values(fp)
    if knots.ndim != 1 or knots.shape != heights.shape or not knots.size:
        raise ValueError(f"xp and fp must be vectors of one length, not of shapes {knots.shape} and {heights.shape}")
    if not all((rational(b - a) or 0) > 0 for a, b in pairwise(knots)):
        raise refusal("np.interp needs xp to be numbers that increase")
    steps = [(a, b, (fb - fa) / (b - a)) for (a, b), (fa, fb) in zip(pairwise(knots), pairwise(heights), strict=True)]

    def at(point: Expr) -> Expr:
        value: Expr = heights[0] if steps else heights[0] + 0 * point
        for a, b, slope in steps:
            value += slope * (build("minimum", build("maximum", point, a), b) - a)
        value = value if left is None else select(point < knots[0], as_value(left), value)
        return value if right is None else select(point > knots[-1], as_value(right), value)

    return each(at, values(x))
