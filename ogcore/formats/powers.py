"""The real power of Python, Pyomo and SymPy, in terms of ours."""

import sys

from ogcore.expression._expr import PI_CONSTANT, Expr, as_expr, build

ZERO, ONE, TINY = as_expr(0), as_expr(1), as_expr(sys.float_info.min)


def power_of_any_base(base: Expr, exponent: Expr) -> Expr:
    """sign * size^exponent. Our pow lacks 0^0 = 1, and whole powers of a negative base."""
    size = abs(base)
    # Only 0^0 is moved, to TINY^0.
    size = build("maximum", size, build("chi", size + abs(exponent), TINY, ZERO))
    zero_if_whole = ZERO * build("sqrt", build("floor", exponent) - exponent)  # and undefined otherwise
    alternating = build("cos", PI_CONSTANT * exponent) + zero_if_whole
    return build("chi", -base, ONE, alternating) * build("pow", size, exponent)
