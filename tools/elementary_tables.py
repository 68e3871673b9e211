"""Write ogcore/operations/families/tables.h, and check the facts about it that the proofs beside it quote.

    python tools/elementary_tables.py > ogcore/operations/families/tables.h

Everything is computed in rationals. The constants are good to 2^-200, far below any bound that is checked.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from math import comb, factorial, inf, nextafter, prod

U = Fraction(1, 2**52)
SCALE = 2**320
ROOT_DEGREES = range(3, 8)


def odd_series(t: Fraction, sign: int) -> Fraction:
    """atanh(t) for sign 1 and atan(t) for sign -1, where |t| <= 1/3."""
    return Fraction(sum(round(SCALE * sign**i * t ** (2 * i + 1) / (2 * i + 1)) for i in range(104)), SCALE)


def log(a: Fraction) -> Fraction:
    """For 1/2 <= a <= 2."""
    return 2 * odd_series((a - 1) / (a + 1), 1)


def root(a: Fraction, n: int) -> Fraction:
    """For a >= 1, by Newton's method in integers, which falls to the floor of the root."""
    target, guess = int(a * SCALE**n), int(Fraction(float(a) ** (1 / n) * 1.001) * SCALE)
    while (better := ((n - 1) * guess + target // guess ** (n - 1)) // n) < guess:
        guess = better
    return Fraction(guess, SCALE)


LOG_TWO = log(Fraction(2))
LOG_TEN = 3 * LOG_TWO + log(Fraction(5, 4))
HALF_PI = 8 * odd_series(Fraction(1, 5), -1) - 2 * odd_series(Fraction(1, 239), -1)
ROOT_PI = root(2 * HALF_PI, 2)


def nearest(a: Fraction) -> Fraction:
    return Fraction(float(a))


def pieces(a: Fraction, *places: int) -> list[Fraction]:
    """a as a sum: the nearest multiple of 2^-place for each place in turn, and then the nearest double."""
    found = []
    for place in places:
        found.append(Fraction(round(a * 2**place), 2**place))
        a -= found[-1]
    return [*found, nearest(a)]


def around(a: Fraction) -> list[Fraction]:
    """The doubles on either side of a, which is not close to a double."""
    near = nearest(a)
    assert abs(a - near) > abs(a) / 2**100
    return sorted([near, Fraction(nextafter(float(near), inf if a > near else -inf))])


def long_constant(a: Fraction) -> list[Fraction]:
    """A head of 26 bits and a tail, which together are within 2^-78 of the size of a."""
    head, tail = pieces(a, next(place for place in range(60) if a * 2**place >= 2**25))
    assert abs(head + tail - a) <= a / 2**78
    return [head, tail]


def quarter_digits() -> list[Fraction]:
    """Two zeros, and then the first 62 digits of 2/pi to the base 2^24, by Machin's formula in integers."""
    bits, guard = 24 * 62, 64
    scale = 2 ** (bits + guard)
    half_pi = sum(
        factor * (-1) ** i * (scale // ((2 * i + 1) * n ** (2 * i + 1)))
        for factor, n in ((8, 5), (-2, 239))
        for i in range(400)
    )
    digits, cut = divmod(scale**2 // half_pi, 2**guard)
    assert 2**16 < cut < 2**guard - 2**16  # the divisions lose less than that
    return [Fraction((digits >> (bits - 24 * j)) % 2**24) for j in range(-1, 63)]


def log_table() -> tuple[list[Fraction], list[Fraction], list[Fraction]]:
    """For mantissas within 2^-8 of 1 + j/128: a short inverse c, and the head and tail of -log(c)."""
    inverses, heads, tails = [], [], []
    two = pieces(LOG_TWO, 42)
    for j in range(129):
        centre = 1 + Fraction(j, 128)
        inverse = Fraction(1, 2) if j >= 127 else Fraction(round(256 / centre), 256)
        head, tail = two if j >= 127 else pieces(-log(inverse), 42)
        first, last = max(Fraction(1), centre - Fraction(1, 256)), min(Fraction(2), centre + Fraction(1, 256))
        largest_r = max(abs(first * inverse - 1), abs(last * inverse - 1))
        assert largest_r <= Fraction("0.006")
        # Only the exponents 0 and -1 bring the logarithm near 0. Its size is then at least 1 - 1/a, or 1 - a.
        for exponent, least_log in ((0, 1 - 1 / first), (-1, 1 - last / 2)):
            total = exponent * two[0] + head
            if total:
                assert abs(total) >= Fraction(1 - exponent, 2**9) and largest_r <= 2 * least_log
            else:
                assert exponent * two[1] + tail == 0
        inverses.append(inverse)
        heads.append(head)
        tails.append(tail)
    return inverses, heads, tails


def series(terms: Sequence[Fraction], count: int, reach: str, error: str, economise: bool = False) -> list[Fraction]:
    """`count` coefficients for the power series, with a series error (see series.pxi) of at most `error` times u.

    That holds for |z| <= reach, or with `economise` for 0 <= z <= reach. No coefficient that is not given exceeds 1.
    """
    kept, radius = list(terms), Fraction(reach)
    cut = radius ** len(kept) / (1 - radius)
    while len(kept) > count:
        n = len(kept) - 1
        if economise:
            # Subtract the multiple of Chebyshev's T_n(2z / reach - 1) that has the same last term.
            chebyshev = [
                Fraction((-1) ** (n - i) * n * comb(n + i, 2 * i) * 4**i, n + i) / radius**i for i in range(n + 1)
            ]
            multiple = kept[n] / chebyshev[n]
            kept = [c - multiple * t for c, t in zip(kept, chebyshev, strict=True)]
            cut += abs(multiple)
        else:
            cut += abs(kept[n]) * radius**n
        kept.pop()
    rounding = sum((2 * i + Fraction(11, 2) if i else Fraction(3, 2)) * abs(c) * radius**i for i, c in enumerate(kept))
    assert rounding + cut / U <= Fraction(error), float(rounding + cut / U)
    return [nearest(c) for c in kept]


def horner_error(terms: Sequence[Fraction], radius: Fraction) -> Fraction:
    """What `horner` of series.pxi loses by rounding, in units of u, for |z| <= radius."""
    return sum((2 * i + Fraction(3, 2)) * abs(c) * radius**i for i, c in enumerate(terms)) * Fraction("1.001")


def scaled_erfc_terms(x: Fraction, count: int) -> list[Fraction]:
    """The Taylor coefficients at x >= 1/2 of g = exp(x^2) * erfc(x), which solves g' = 2x * g - 2 / sqrt(pi)."""
    # Laplace's continued fraction has positive parts, so its value lies between any two convergents in a row.
    depth, scale = 50 + int(3000 / x**2), 2**400
    found = []
    for last in (depth, depth + 1):
        rest = whole = int(x * scale)
        for k in range(last, 0, -1):
            rest = whole + k * scale**2 // (2 * rest)
        found.append(Fraction(scale, rest))
    assert abs(found[0] - found[1]) < Fraction(1, 2**200)
    terms = [found[0] / ROOT_PI, (2 * x * found[0] - 2) / ROOT_PI]
    while len(terms) < count:
        terms.append(2 * (x * terms[-1] + terms[-2]) / len(terms))
    return terms


def erfc_table() -> list[Fraction]:
    """13 rows of coefficients, each for the 48 eighths of the binades from 1/2 to 32."""
    columns = []
    for j in range(48):
        radius = Fraction(2 ** (j // 8), 32)
        centre = radius * (17 + 2 * (j % 8))
        terms = scaled_erfc_terms(centre, 15)
        # The coefficients alternate in sign, so by their recurrence each is at most 1 / centre of the last in size.
        cut = abs(terms[13]) * radius**13 / (1 - radius / centre)
        least = terms[0] + terms[1] * radius  # g is convex
        assert horner_error(terms[:13], radius) + cut / U <= Fraction("2.5") * least
        columns.append(terms[:13])
    return [nearest(column[i]) for i in range(13) for column in columns]


@cache
def bernoulli(n: int) -> Fraction:
    return -sum(comb(n + 1, k) * bernoulli(k) for k in range(n)) / (n + 1) if n else Fraction(1)


def zeta_minus_one(s: int) -> Fraction:
    """By Euler and Maclaurin from 128 on, as in polygamma.pxi. For s = 1, it is Euler's constant minus 1."""
    integral = Fraction(1, (s - 1) * 128 ** (s - 1)) if s > 1 else -7 * LOG_TWO
    series = sum(
        bernoulli(2 * j) / factorial(2 * j) * prod(range(s, s + 2 * j - 1)) / 128 ** (s + 2 * j - 1)
        for j in range(1, 25)
    )
    first = Fraction(sum(SCALE // k**s for k in range(2, 128)), SCALE)
    return first + integral + Fraction(1, 2 * 128**s) + series


def gamma_tables() -> dict[str, list[Fraction]]:
    # log gamma(2 + t) is the sum of terms[i] * t^(i + 1). Each term is less than half the one before in size.
    terms = [(-1) ** k * zeta_minus_one(k) / k for k in range(1, 61)]
    half = Fraction(1, 2)
    assert horner_error(terms[:28], half) + 2 * abs(terms[28]) * half**28 / U <= Fraction("1.5")

    # The minimum on the positive axis is at 1 + t, where log gamma(1 + t) = log gamma(2 + t) - log(1 + t).
    def slope(t: Fraction) -> Fraction:
        return sum((i + 1) * c * t**i for i, c in enumerate(terms)) - 1 / (1 + t)

    t, step = Fraction("0.4616321449683623412626595423257"), Fraction(1, 10**30)
    assert slope(t - step) < -step / 2 and slope(t + step) > step / 2
    stirling = [bernoulli(2 * j) / (2 * j * (2 * j - 1)) for j in range(1, 7)]
    assert abs(stirling[5]) / 24**11 <= Fraction("0.006") * U
    sizes = [abs(bernoulli(2 * j)) / factorial(2 * j) for j in range(1, 10)]
    return {
        "lgamma_series": [nearest(c) for c in terms[:28]],
        "stirling_series": [nearest(c) for c in stirling[:5]],
        "bernoulli_ratios": [end for j in range(8) for end in around(sizes[j + 1] / sizes[j])],
        "least_lgamma": around(sum(c * t ** (i + 1) for i, c in enumerate(terms)) - log(1 + t)),
        "log_pi": around(LOG_TWO + log(HALF_PI)),
        "log_root_two_pi": around(LOG_TWO + log(HALF_PI) / 2),
        "root_two_pi": around(root(4 * HALF_PI, 2)),
    }


def arrays() -> dict[str, list[Fraction]]:
    exp_table = [pieces(root(Fraction(2**j), 64), 52) for j in range(64)]
    log_inverses, log_heads, log_tails = log_table()
    log_terms = [Fraction((-1) ** (i + 1), i + 2) for i in range(20)]
    half_pi, half_pi_pieces = pieces(HALF_PI, 52), pieces(HALF_PI, 22, 45, 68, 91)
    assert abs(sum(half_pi) - HALF_PI) <= Fraction(1, 2**107)
    assert abs(sum(half_pi_pieces) - HALF_PI) <= Fraction(1, 2**146)
    sin_terms = [Fraction((-1) ** (i + 1), factorial(2 * i + 3)) for i in range(100)]
    cos_terms = [Fraction((-1) ** i, factorial(2 * i + 4)) for i in range(100)]
    asin_terms = [Fraction(comb(2 * i, i), 4**i * (2 * i + 1)) for i in range(1, 41)]
    atan_terms = [Fraction((-1) ** i, 2 * i + 1) for i in range(1, 41)]
    root_terms = [[prod(Fraction(1 - i * n, n + i * n) for i in range(k)) for k in range(1, 21)] for n in ROOT_DEGREES]
    erf_terms = [2 / ROOT_PI * (-1) ** i / (factorial(i) * (2 * i + 1)) for i in range(40)]
    return {
        "exp_step": pieces(LOG_TWO / 64, 41),
        "exp_heads": [head for head, _ in exp_table],
        "exp_tails": [tail for _, tail in exp_table],
        "exp_series": series([Fraction(1, factorial(i + 2)) for i in range(20)], 5, "0.0056", "7"),
        "log_two": pieces(LOG_TWO, 42),
        "log_inverses": log_inverses,
        "log_heads": log_heads,
        "log_tails": log_tails,
        # The logarithm uses the first seven, and powers the last seven.
        "log_series": series(log_terms, 7, "0.006", "1")[:1] + series(log_terms[1:], 7, "0.006", "0.7"),
        "roots_of_two": [nearest(root(Fraction(2**s), n)) for n in ROOT_DEGREES for s in range(8)],
        "roots_of_mantissas": [nearest(root(1 / c, n)) for n in ROOT_DEGREES for c in log_inverses],
        "root_series": [c for terms in root_terms for c in series(terms, 7, "0.006", "1")],
        "half_pi": half_pi,
        "half_pi_pieces": half_pi_pieces,
        "long_half_pi": long_constant(HALF_PI),
        "quarter_digits": quarter_digits(),
        "sin_series": series(sin_terms, 7, "0.6171", "0.75"),
        "cos_series": series(cos_terms, 7, "0.6171", "0.1"),
        "asin_series": series(asin_terms, 13, "0.2501", "1.2", economise=True),
        "atan_series": series(atan_terms, 13, "0.2501", "1.2", economise=True),
        "expm1_series": series([Fraction(1, factorial(i + 2)) for i in range(40)], 13, "0.25", "1.1"),
        "long_log_two": long_constant(LOG_TWO),
        "log2_of_e": long_constant(1 / LOG_TWO),
        "log10_of_e": long_constant(1 / LOG_TEN),
        "powers_of_ten": [Fraction(10**k if k <= 22 else 0) for k in range(32)],  # those that are doubles
        "ln_two": around(LOG_TWO),
        "ln_ten": around(LOG_TEN),
        "inverse_e": around(sum(Fraction((-1) ** i, factorial(i)) for i in range(70))),
        "one_degree": around(HALF_PI / 90),
        "one_radian": around(90 / HALF_PI),
        "erf_factor": around(2 / ROOT_PI),
        "erf_series": series(erf_terms, 13, "0.2501", "2.5"),
        "erfc_series": erfc_table(),
        **gamma_tables(),
    }


def header() -> str:
    lines = [
        "/* Written by tools/elementary_tables.py. Do not edit. */",
        "#ifndef OG_ELEMENTARY_TABLES_H",
        "#define OG_ELEMENTARY_TABLES_H",
        "",
        "#define OG_UNIT_ERROR 0x1p-52",
        f"#define OG_EXP_STEPS_PER_UNIT {float(64 / LOG_TWO).hex()}",
        f"#define OG_QUARTERS_PER_RADIAN {float(1 / HALF_PI).hex()}",
    ]
    for name, values in arrays().items():
        assert all(nearest(value) == value for value in values)
        texts = [float(value).hex() for value in values]
        lines += ["", f"static const double og_{name}[{len(texts)}] = {{"]
        lines += ["    " + ", ".join(texts[i : i + 4]) + "," for i in range(0, len(texts), 4)]
        lines += ["};"]
    return "\n".join([*lines, "", "#endif"])


if __name__ == "__main__":
    print(header())
