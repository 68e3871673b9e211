"""Write ogcore/operations/families/tables.h, and check the facts about it that the proofs beside it quote.

    python tools/elementary_tables.py > ogcore/operations/families/tables.h

Everything is computed in rationals. The constants are good to 2^-300, far below any bound that is checked.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import comb, factorial, prod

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
HALF_PI = 8 * odd_series(Fraction(1, 5), -1) - 2 * odd_series(Fraction(1, 239), -1)


def nearest(a: Fraction) -> Fraction:
    return Fraction(float(a))


def pieces(a: Fraction, *places: int) -> list[Fraction]:
    """a as a sum: the nearest multiple of 2^-place for each place in turn, and then the nearest double."""
    found = []
    for place in places:
        found.append(Fraction(round(a * 2**place), 2**place))
        a -= found[-1]
    return [*found, nearest(a)]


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

    That holds for |z| <= reach, or with `economise` for 0 <= z <= reach. No coefficient, given or not, exceeds 1.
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
        "sin_series": series(sin_terms, 7, "0.6171", "0.75"),
        "cos_series": series(cos_terms, 7, "0.6171", "0.1"),
        "asin_series": series(asin_terms, 13, "0.2501", "1.2", economise=True),
        "atan_series": series(atan_terms, 13, "0.2501", "1.2", economise=True),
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
