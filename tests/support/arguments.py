"""Random operands for the elementary functions, crowded where their algorithms change course or cancel."""

import math
import sys
from math import inf

from support.mpfr import HALF_PI, WIDE

LARGEST = sys.float_info.max
LANDMARKS = (
    *(0.0, 5e-324, sys.float_info.min, 2.0**-537, 2.0**-200, 2.0**-53, 2.0**-27, 0.5, 1.0, 2.0, 20.0, 40.0),
    *(2.0**28, 2.0**30, 2.0**53, math.pi / 4, math.pi / 2, math.pi, 1100.0, LARGEST),
    *(708.3964185322641, 709.782712893384, 710.4758600739439, 744.4400719213812, 745.1332191019411),
)


def nudged(a, steps):
    for _ in range(abs(steps)):
        a = math.nextafter(a, math.copysign(LARGEST, steps))
    return a


def number(rng):
    """A finite double."""
    kind = rng.randrange(10)
    if kind == 0:
        size = math.ldexp(rng.uniform(1, 2), rng.randint(-1075, 1022))
    elif kind == 1:
        size = 2.0 ** rng.uniform(-60, 32)
    elif kind == 2:
        size = rng.uniform(0, 750)
    elif kind == 3:
        size = nudged(rng.choice(LANDMARKS), rng.randint(-3, 3))
    elif kind == 4:
        size = min(LARGEST, rng.choice(LANDMARKS) * (1 + rng.uniform(-1, 1) * 2.0 ** -rng.uniform(0, 52)))
    elif kind == 5:  # a zero, an extreme or a pole of a trigonometric function, or half way between
        size = nudged(
            float(WIDE.mul(HALF_PI, int(2.0 ** rng.uniform(0, rng.choice([30.3, 54]))) / 2)), rng.randint(-2, 2)
        )
    elif kind == 6:  # the border between two entries of a table
        border = rng.choice([math.log(2) / 128 * int(2.0 ** rng.uniform(0, 17)), rng.randint(128, 512) / 256])
        size = nudged(border, rng.randint(-2, 2))
    else:
        size = rng.uniform(0, (1, 1, 8)[kind - 7])
    return rng.choice([-1, 1]) * size


def interval(rng):
    """A pair (lo, hi): mostly a point, which shows both roundings."""
    a, kind = number(rng), rng.randrange(20)
    if kind < 10:
        return a, a
    if kind < 14:
        return a, a + 2.0 ** rng.uniform(-40, 3)
    if kind < 18:
        return tuple(sorted((a, number(rng))))
    return rng.choice([(a, inf), (-inf, a), (min(a, 0.0), max(a, 0.0)), (0.0, 0.0), (-inf, inf)])


def operands(name, rng):
    """For support.mpfr.tightest."""
    x = interval(rng)
    if name in ("atan2", "hypot"):
        return x, interval(rng)
    if name in ("erf", "erfc", "gamma", "lgamma") and rng.random() < 0.6:
        # Their tables and steps change at multiples of 1/16, and the poles are among those.
        reach = rng.choice([3, 30, 30 if "erf" in name else 200])
        border = rng.randint(-16 * reach, 16 * reach) / 16
        a = rng.choice([rng.uniform(-reach, reach), nudged(border, rng.randint(-2, 2)), float(round(border))])
        return ((a, a + rng.choice([0, 0, 0, 1, rng.random(), 2.0 ** rng.uniform(-40, 2)])),)
    if name not in ("pow", "integer_power"):
        return (x,)

    # Half of the exponents bring the power anywhere within the range of doubles, or just beyond it.
    steered = rng.random() < 0.5 and abs(x[0]) not in (0, 1, inf)
    exponent = rng.uniform(-750, 750) / math.log(abs(x[0])) if steered else None
    if name == "pow":
        return (tuple(sorted(map(abs, x))), (exponent, exponent)) if steered else (x, interval(rng))
    return x, max(-(2**53), min(2**53, round(exponent))) if steered else rng.randint(-20, 20)
