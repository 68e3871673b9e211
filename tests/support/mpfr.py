"""The tightest enclosure of each elementary function, by MPFR.

An interval is a pair of floats (lo, hi), and None is the empty one. Sets follow IEEE 1788: an enclosure is the hull of
the values at those points of the operands where the function is defined.
"""

import math
import struct
from functools import cache
from math import inf

import gmpy2

DOWN, UP = gmpy2.ieee(64), gmpy2.ieee(64)
DOWN.round, UP.round = gmpy2.RoundDown, gmpy2.RoundUp
WIDE = gmpy2.context(precision=1400)  # tells any double from the nearest multiple of pi/2
HALF_PI = WIDE.div(WIDE.const_pi(), 2)
ENTIRE = (-inf, inf)

# The closure of each domain, for the functions that are monotonic on it.
MONOTONIC = {
    "sqrt": (0.0, inf),
    "exp": ENTIRE,
    "log": (0.0, inf),
    "asin": (-1.0, 1.0),
    "acos": (-1.0, 1.0),
    "atan": ENTIRE,
    "sinh": ENTIRE,
    "tanh": ENTIRE,
    "asinh": ENTIRE,
    "acosh": (1.0, inf),
    "atanh": (-1.0, 1.0),
    "log2": (0.0, inf),
    "log10": (0.0, inf),
    "log1p": (-1.0, inf),
    **dict.fromkeys(["exp2", "expm1", "sigmoid", "cbrt", "radians", "degrees", "erf", "erfc"], ENTIRE),
}

# What MPFR lacks, at a precision that tells each value from the nearest double.
FINE = gmpy2.context(precision=2400)
COMPOSED = {
    "radians": lambda a: FINE.mul(a, FINE.div(FINE.const_pi(), 180)),
    "degrees": lambda a: FINE.mul(a, FINE.div(180, FINE.const_pi())),
    "sigmoid": lambda a: FINE.div(1, FINE.add(1, FINE.exp(-a if abs(a) == inf else max(-800, min(800, -a))))),
    "xlogx": lambda a: FINE.mul(a, FINE.log(a)) if a else a,
}

# The accuracy that docs/operations.md states, in doubles, where it is not 16.
ACCURACY = {
    **dict.fromkeys(["exp", "log", "sin", "cos", "atan", "exp2", "expm1", "log2", "log10", "log1p"], 4),
    **dict.fromkeys(["hypot", "radians", "degrees"], 4),
    "cbrt": 8,
    "gamma": 64,
    "lgamma": 128,
}


def tightest(name, *operands):
    """`name` is that of a function of ogcore, or "pow", or "integer_power" with an int as its second operand."""
    if None in operands:
        return None
    if name in MONOTONIC:
        return _monotonic(name, *operands)
    if name in ("sin", "cos", "tan"):
        return _periodic(name, *operands)
    if name in ("gamma", "lgamma"):
        return _gamma(name, *operands)
    return globals()[f"_{name}"](*operands)


def rounded(name, *arguments):
    """The doubles around the value of MPFR's function of that name."""
    if name in COMPOSED:
        value = COMPOSED[name](*arguments)
        return float(DOWN.plus(value)), float(UP.plus(value))
    if name == "lgamma":
        return float(DOWN.lgamma(*arguments)[0]), float(UP.lgamma(*arguments)[0])
    exact = [WIDE.plus(a + 0.0) if isinstance(a, float) else a for a in arguments]
    return float(getattr(DOWN, name)(*exact)), float(getattr(UP, name)(*exact))


def bounds_of(interval):
    """An ogcore.Interval as a pair or None."""
    return None if interval.is_empty else (interval.lo, interval.hi)


def excess(found, expected):
    """By how many doubles the looser bound of `found` lies outside `expected`. Fails unless it contains `expected`."""
    if found is None or expected is None:
        assert found == expected, f"{found} should be {expected}"
        return 0
    assert found[0] <= expected[0] and expected[1] <= found[1], f"{found} misses {expected}"
    assert found[0] < inf and found[1] > -inf, f"{found} is no interval"
    return max(_rank(expected[0]) - _rank(found[0]), _rank(found[1]) - _rank(expected[1]))


def allowed_excess(name, *operands):
    """The documented accuracy of an elementary function, in doubles."""
    if name == "gamma" and operands[0] and operands[0][0] < min(0, operands[0][1]):
        return 4096  # a minimum between poles comes from its logarithm
    return ACCURACY.get(name, 16)


def _rank(a):
    rank = struct.unpack("<q", struct.pack("<d", abs(a)))[0]
    return rank if a > 0 else -rank


def _hull(pieces):
    pieces = list(pieces)
    return (min(lo for lo, _ in pieces), max(hi for _, hi in pieces)) if pieces else None


def _monotonic(name, x):
    lo, hi = max(x[0], MONOTONIC[name][0]), min(x[1], MONOTONIC[name][1])
    if lo > hi:
        return None
    result = _hull([rounded(name, lo), rounded(name, hi)])
    return None if result[0] == inf or result[1] == -inf else result  # x meets the domain's closure at a pole only


def _cosh(x):
    return _hull(rounded("cosh", a) for a in (*x, min(max(0.0, x[0]), x[1])))


def _hypot(x, y):
    return _hull(
        rounded("hypot", a, b) for a in (*x, min(max(0.0, x[0]), x[1])) for b in (*y, min(max(0.0, y[0]), y[1]))
    )


def _xlogx(x):
    ends = [max(a, 0.0) for a in x]
    turn = [FINE.exp(-1)] if x[0] < FINE.exp(-1) < x[1] else []
    return None if x[1] < 0 else _hull(rounded("xlogx", a) for a in ends + turn)


@cache
def _stationary(left, right):
    """The root of digamma between two numbers, by bisection. Its error changes gamma by less than 2^-100."""
    context = gmpy2.context(precision=80 + abs(left).bit_length())
    for _ in range(70):
        middle = context.div(context.add(left, right), 2)
        left, right = (middle, right) if context.digamma(middle) < 0 else (left, middle)
    return middle


def _gamma(name, x):
    lo, hi = x
    poles = [a for a in x if a <= 0 and (a == -inf or a == int(a))]
    if lo == hi:
        return None if poles else rounded(name, lo)
    spans_pole = lo == -inf or (lo < 0 and math.floor(lo) + 1 < hi)
    if lo == -inf or (spans_pole and name == "gamma"):
        return ENTIRE
    sign = -1 if name == "gamma" and lo < 0 and math.floor(lo) % 2 else 1
    branches = [(1, 2)] + [(n, n + 1) for n in range(math.floor(lo), min(math.floor(lo) + 3, 0))]
    inside = [a for left, right in branches if lo < right and left < hi and lo < (a := _stationary(left, right)) < hi]
    pieces = [rounded(name, a) for a in (*inside, *x) if a not in poles]
    return _hull(pieces + [(sign * inf,) * 2] * bool(poles or spans_pole))


def _periodic(name, x):
    if x[1] - x[0] > 7:
        return ENTIRE if name == "tan" else (-1.0, 1.0)
    first, last = (WIDE.div(a, HALF_PI) for a in x)
    quarters = {k % 4 for k in range(int(WIDE.rint_ceil(first)), int(WIDE.rint_floor(last)) + 1)}
    pieces = [rounded(name, a) for a in x]
    if name == "tan":
        return ENTIRE if quarters & {1, 3} else _hull(pieces)
    peaks = {1: 1.0, 3: -1.0} if name == "sin" else {0: 1.0, 2: -1.0}
    return _hull(pieces + [(value, value) for quarter, value in peaks.items() if quarter in quarters])


def _pow(x, y):
    if x[1] <= 0:
        return (0.0, 0.0) if x[1] == 0 and y[1] > 0 else None
    return _hull(rounded("pow", max(a, 0.0), b) for a in x for b in y)


def _integer_power(x, n):
    if n == 0:
        return (1.0, 1.0)
    pieces = [rounded("pow", a, gmpy2.mpz(n)) for a in x if a]
    if x[0] <= 0 <= x[1] and n > 0:
        pieces.append((0.0, 0.0))
    if x[0] <= 0 < x[1] and n < 0:
        pieces.append((inf, inf))
    if x[0] < 0 <= x[1] and n < 0:
        pieces.append((-inf, -inf) if n % 2 else (inf, inf))
    return _hull(pieces)


def _atan2(y, x):
    # The extremes lie at the corners of the parts of the box in each quadrant.
    ordinates, abscissas = ({*side, min(max(0.0, side[0]), side[1])} for side in (y, x))
    pieces = [rounded("atan2", b, a) for b in ordinates for a in abscissas if a or b]
    if y[0] < 0 <= y[1] and x[0] < 0:
        pieces.append((math.nextafter(-math.pi, -inf), -math.pi))
    return _hull(pieces)
