"""A factor that vanishes together with the argument of a logarithm: x*log(x), (x - 1)*log(1 - x), x*log(x/y), x^x.

Wherever log(u) is defined, u > 0, and so for any s > 0

    log(u)^b = u^-s * (xlogx(u^(s/b)) * b/s)^b,

where xlogx(v) = v*log(v) is one operation, and bounded at 0. The factors of u^-s then cancel those that vanish.
"""

from fractions import Fraction

from ogcore.expression._expr import MAX_RATIONAL_BITS, Expr, build, number, rational
from ogcore.expression.forms.pool import Factors, Pool, factors_of, multiply, power, product, terms_of, times, total

BASES = {"log": None, "log2": 2, "log10": 10}
MOST_TERMS = 32


def joined_logarithm(pool: Pool, node: Expr, new: dict[Expr, Expr]) -> Expr | None:
    if node.op == "pow" and rational(node.args[1]) is None:
        return _joined_power(pool, node, new)
    if node.op not in ("mul", "div"):
        return None
    factors = factors_of(node)
    if (form := _joined(pool, factors, new)) is not None:
        return form
    for factor, exponent in factors.items():  # such as x*(log(x) - 1)
        if exponent == 1 and factor.op in ("add", "sub"):
            rest = {other: power for other, power in factors.items() if other is not factor}
            terms = [(sign, _product_of(rest, factors_of(term))) for sign, term in terms_of(factor, MOST_TERMS)]
            forms = [_joined(pool, term, new) for _, term in terms]
            if any(form is not None for form in forms):
                pairs = zip(terms, forms, strict=True)
                return total([(sign, product(term, new) if form is None else form) for (sign, term), form in pairs])
    return None


def _product_of(first: Factors, second: Factors) -> Factors:
    factors = dict(first)
    for factor, exponent in second.items():
        multiply(factors, factor, exponent)
    return factors


def _joined_power(pool: Pool, node: Expr, new: dict[Expr, Expr]) -> Expr | None:
    """u^v is exp(v*log(u)) unless u = 0. There the power is undefined, if v is a multiple of u."""
    base, exponent = node.args
    factors = factors_of(exponent)
    if factors.get(base, 0) <= 0:
        return None
    form = _joined(pool, _product_of(factors, {pool.share(build("log", base)): Fraction(1)}), new)
    return None if form is None else build("exp", form)


def _joined(pool: Pool, factors: Factors, new: dict[Expr, Expr]) -> Expr | None:
    for logarithm, b in factors.items():
        if logarithm.op not in BASES or b < 1 or b.denominator > 1:
            continue
        u = logarithm.args[0]
        if pool.enclose(u).lo > 0:
            continue
        for inner in (factors_of(u), {u: Fraction(1)}):
            if (found := _cancelled(pool, factors, inner, b)) is not None:
                rest, s = found
                multiply(rest, logarithm, -b)
                joined = times(build("xlogx", power(new.get(u, u), s / b)), b / s)
                if (base := BASES[logarithm.op]) is not None:
                    joined = joined / build("log", number(base))
                return times(product(rest, new), power(joined, b))
    return None


def _cancelled(pool: Pool, factors: Factors, inner: Factors, b: Fraction) -> tuple[Factors, Fraction] | None:
    """The factors times u^-s, and s, where u is the product `inner` and shares a factor with them that can vanish.

    A power of a product is the product of the powers if s is whole, or if every factor is positive.
    """
    for part, e in inner.items():
        if e <= 0 or 0 not in pool.enclose(part):
            continue
        for factor, a in factors.items():
            ratio = _ratio(factor, part) if a > 0 else None
            if ratio is None or (ratio < 0 and a.denominator > 1):
                continue
            all_positive = e == 1 and all(other is part or pool.enclose(other).lo > 0 for other in inner)
            if a < e * b and not all_positive:
                continue
            s = min(b, a / e)
            rest = dict(factors)
            multiply(rest, factor, -a)
            multiply(rest, part, a)
            multiply(rest, number(ratio), a)
            return _product_of(rest, {other: -s * exponent for other, exponent in inner.items()}), s
    return None


def _ratio(first: Expr, second: Expr) -> Fraction | None:
    """The rational r, if first = r * second by their terms."""
    if first is second:
        return Fraction(1)
    top, bottom = _coefficients(first), _coefficients(second)
    ratios = {top[term] / bottom[term] for term in top} if top.keys() == bottom.keys() else set()
    return ratios.pop() if len(ratios) == 1 else None


def _is_modest(base: Fraction, exponent: Fraction) -> bool:
    bits = max(base.numerator.bit_length(), base.denominator.bit_length())
    return abs(exponent) <= 64 and bits * abs(exponent) <= MAX_RATIONAL_BITS


def _coefficients(node: Expr) -> dict[frozenset[tuple[int, Fraction]], Fraction]:
    """A sum, by the factors of each term that are not rational."""
    found: dict[frozenset[tuple[int, Fraction]], Fraction] = {}
    for sign, term in terms_of(node, MOST_TERMS):
        coefficient, others = Fraction(sign), []
        for factor, exponent in factors_of(term).items():
            if (value := rational(factor)) and exponent.denominator == 1 and _is_modest(Fraction(value), exponent):
                coefficient *= Fraction(value) ** int(exponent)
            else:
                others.append((id(factor), exponent))
        found[frozenset(others)] = found.get(frozenset(others), 0) + coefficient
    return {term: coefficient for term, coefficient in found.items() if coefficient}
