"""The value of a random formula at a point, as a very thin MPFR interval, rounded outward at 320 bits.

The value is proved to lie in that interval, so an enclosure that does not meet it is wrong.
"""

from fractions import Fraction
from functools import lru_cache
from itertools import product, starmap

import gmpy2
from gmpy2 import mpfr, mpq, mpz

DOWN = gmpy2.context(precision=320, round=gmpy2.RoundDown)
UP = gmpy2.context(precision=320, round=gmpy2.RoundUp)
ZERO, ONE, HUGE = mpfr(0), mpfr(1), mpfr("1e2000")
MINUS_HUGE = -HUGE

UNDEFINED = "undefined"
UNKNOWN = "unknown"  # too near the edge of a domain or a jump to tell, or too large to be worth the time

# Closed bounds on the domain, and whether they belong to it.
DOMAINS = {
    "sqrt": (0, gmpy2.inf(), True),
    "log": (0, gmpy2.inf(), False),
    "log2": (0, gmpy2.inf(), False),
    "log10": (0, gmpy2.inf(), False),
    "log1p": (-1, gmpy2.inf(), False),
    "xlogx": (0, gmpy2.inf(), True),
    "asin": (-1, 1, True),
    "acos": (-1, 1, True),
    "acosh": (1, gmpy2.inf(), True),
    "atanh": (-1, 1, False),
}
RENAMED = {"minimum": "minnum", "maximum": "maxnum", "floor": "rint_floor", "ceil": "rint_ceil"}


def value_at(formula, point):
    """(lo, hi), UNDEFINED or UNKNOWN."""
    values = []
    for op, operands, datum in formula.steps:
        if op == "variable":
            value = (mpfr(point[datum]),) * 2
        elif op == "constant":
            value = _constant(datum)
        elif op == "chi":
            value = _chi(*(values[i] for i in operands))
        else:
            x, y = values[operands[0]], values[operands[-1]]
            if type(x) is str or type(y) is str:
                value = UNDEFINED if UNDEFINED in (x, y) else UNKNOWN
            else:
                value = _apply(op, [x, y][: len(operands)], datum)
                if type(value) is tuple and not (value[0] > MINUS_HUGE and value[1] < HUGE):
                    value = UNKNOWN
        values.append(value)
    return values[-1]


@lru_cache(maxsize=256)
def _constant(datum):
    if datum == "pi":
        return DOWN.const_pi(), UP.const_pi()
    exact = mpq(Fraction(datum))
    return mpfr(exact, 0, DOWN), mpfr(exact, 0, UP)


def _chi(test, low, high):
    if type(test) is str:
        return test
    return low if test[1] <= 0 else high if test[0] > 0 else UNKNOWN


def _apply(op, arguments, exponent):
    x, y = arguments[0], arguments[-1]
    if op == "add":
        return DOWN.add(x[0], y[0]), UP.add(x[1], y[1])
    if op == "sub":
        return DOWN.sub(x[0], y[1]), UP.sub(x[1], y[0])
    if op == "mul":
        return _product(x, y)
    if op == "neg":
        return DOWN.minus(x[1]), UP.minus(x[0])
    if (fault := _domain_fault(op, x, y, exponent)) is not None:
        return fault
    if op in ("sin", "cos"):  # neither moves faster than its argument
        lo, hi = _at_corners(op, [(x[0], x[0])])
        return DOWN.sub(lo, UP.sub(x[1], x[0])), UP.add(hi, UP.sub(x[1], x[0]))
    if op in ("radians", "degrees"):
        degree = DOWN.div(DOWN.const_pi(), 180), UP.div(UP.const_pi(), 180)
        return _product(x, degree if op == "radians" else (DOWN.div(1, degree[1]), UP.div(1, degree[0])))
    if op == "sigmoid":
        return DOWN.div(1, UP.add(1, UP.exp(UP.minus(x[0])))), UP.div(1, DOWN.add(1, DOWN.exp(DOWN.minus(x[1]))))
    if op == "xlogx":
        return x if x[1] == 0 else _product(x, _at_corners("log", [x])) if x[0] > 0 else UNKNOWN
    if op == "lgamma":
        return min(DOWN.lgamma(end)[0] for end in x), max(UP.lgamma(end)[0] for end in x)
    if op == "sign":
        return mpfr(gmpy2.sign(x[0])), mpfr(gmpy2.sign(x[1]))
    if op == "integer_power":
        return (ONE, ONE) if exponent == 0 else _at_corners("pow", [x, (mpz(exponent),) * 2])
    if op == "atan2":  # MPFR's -0 lies below the cut
        arguments = [tuple(end or ZERO for end in x), y]
    return _at_corners(RENAMED.get(op, op), arguments)


def _product(x, y):
    (a, b), (c, d) = x, y
    if a == b and c == d:
        return DOWN.mul(a, c), UP.mul(a, c)
    return (
        min(DOWN.mul(a, c), DOWN.mul(a, d), DOWN.mul(b, c), DOWN.mul(b, d)),
        max(UP.mul(a, c), UP.mul(a, d), UP.mul(b, c), UP.mul(b, d)),
    )


def _at_corners(name, arguments):
    """For an operation that is monotonic in each argument, on either side of 0."""
    down, up = getattr(DOWN, name), getattr(UP, name)
    ends = [(lo,) if lo == hi else (lo, ZERO, hi) if lo < 0 < hi else (lo, hi) for lo, hi in arguments]
    return min(starmap(down, product(*ends))), max(starmap(up, product(*ends)))


def _domain_fault(op, x, y, exponent):
    if op in DOMAINS:
        least, most, closed = DOMAINS[op]
        if (least <= x[0] and x[1] <= most) if closed else (least < x[0] and x[1] < most):
            return None
        return UNDEFINED if x[0] == x[1] or x[1] < least or x[0] > most else UNKNOWN
    if op == "div" or (op == "integer_power" and exponent < 0):
        return None if y[0] > 0 or y[1] < 0 else UNDEFINED if y[0] == y[1] else UNKNOWN
    if op == "pow":
        if x[0] > 0 or (x[0] == 0 and y[0] > 0):
            return None
        return UNDEFINED if x[1] < 0 or (x[1] == 0 and y[1] <= 0) else UNKNOWN
    if op == "atan2":
        if y[0] > 0 or x[0] > 0 or x[1] < 0 or (x[0] >= 0 and y[1] < 0):
            return None
        return UNDEFINED if x[0] == x[1] == y[0] == y[1] == 0 else UNKNOWN
    if op in ("gamma", "lgamma"):
        if x[0] <= 0 and DOWN.rint_floor(x[1]) >= x[0]:
            return UNDEFINED if x[0] == x[1] else UNKNOWN
        return None if x[0] == x[1] or DOWN.digamma(x[0]) > 0 or UP.digamma(x[1]) < 0 else UNKNOWN  # monotonic
    if op == "tan":
        lo, hi = _apply("cos", [x], None)
        return None if lo > 0 or hi < 0 else UNKNOWN
    return None


def meets(value, lo, hi):
    """Whether [lo, hi] may hold the value. False for an empty enclosure."""
    return lo <= value[1] and value[0] <= hi


def obeys_slopes(gradient, p, q, at_p, at_q):
    """Whether f(q) - f(p) may lie in the sum of g_j * (q_j - p_j)."""
    lo = hi = ZERO
    for slope, start, end in zip(gradient, p, q, strict=True):
        if start != end:
            least, most = _product((slope.lo, slope.hi), (DOWN.sub(end, start), UP.sub(end, start)))
            lo, hi = DOWN.add(lo, least), UP.add(hi, most)
    return meets((DOWN.sub(at_q[0], at_p[1]), UP.sub(at_q[1], at_p[0])), lo, hi)
