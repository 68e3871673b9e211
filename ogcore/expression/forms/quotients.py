"""Quotients that are 0/0 at one point, such as sin(x)/x, (exp(x) - 1)/x and (x^2 - 1)/(x - 1).

Let the factors be functions of one sub-expression u, and t = (u - c)/step. If the first k Taylor coefficients of a
factor F at c are exactly 0, then by Lagrange's remainder, for |t| <= 1,

    F = t^k * (F_k + F_(k+1)*t + ... + R*t^n),     R in the enclosure of coefficient k + n over |t| <= 1.

Where the quotient is defined its denominator is not 0, so t is not, and the powers of t cancel. The step is chosen so
that the remainder is as small as rounding, and the formula as written serves beyond it.
"""

import math
from contextlib import suppress
from fractions import Fraction

from ogcore.expression._expr import Expr, as_expr, build, postorder, rational
from ogcore.expression._walk import variable_names
from ogcore.expression.forms.pool import Factors, Pool, above, factors_of, multiply, power, product, times
from ogcore.expression.forms.taylor import Coefficient, NotSmooth, Series, is_zero
from ogcore.values._interval_type import Interval

LARGEST = 100  # nodes of a factor
HIGHEST_ORDER = 8  # of a zero
TERMS = 14
NEGLIGIBLE = 2.0**-50


def bridged_quotient(pool: Pool, node: Expr, new: dict[Expr, Expr]) -> Expr | None:
    if node.op not in ("mul", "div"):
        return None
    whole: Factors = {}
    if node.op == "div":
        multiply(whole, node.args[0], Fraction(1))
        multiply(whole, node.args[1], Fraction(-1))
    for factors in (factors_of(node), whole):
        for denominator, exponent in factors.items():
            if exponent > 0 or pool.size(denominator) > LARGEST or 0 not in pool.enclose(denominator):
                continue
            names = variable_names([denominator])
            group = {
                factor: exponent
                for factor, exponent in factors.items()
                if exponent.denominator == 1 and pool.size(factor) <= LARGEST and variable_names([factor]) == names
            }
            if names and max(group.values(), default=0) > 0 and (form := _bridged(pool, group, new)) is not None:
                return times(product({x: power for x, power in factors.items() if x not in group}, new), form)
    return None


def _bridged(pool: Pool, group: Factors, new: dict[Expr, Expr]) -> Expr | None:
    u = _argument(list(group))
    if u is None:
        return None
    form = plain = product(group, new)
    for centre in _likely_zeros(group, u):
        if centre in pool.enclose(u):
            with suppress(NotSmooth):
                if (found := _around(pool, group, u, centre)) is not None:
                    t, near = found
                    form = build("chi", abs(t) - 1, near, form)
    return None if form is plain else form


def _argument(factors: list[Expr]) -> Expr | None:
    """The outermost node through which alone the factors depend on variables."""
    for u in reversed(postorder(*factors)):
        others = (node for factor in factors for node in above(factor, {u}))
        if all(node.op != "variable" for node in others) and variable_names([u]):
            return u
    return None


def _likely_zeros(group: Factors, u: Expr) -> set[Fraction]:
    """Only a guess: 0, 1, and what the constants of the denominators give as roots of x - a, a*x - b or x^2 - a."""
    below = [node for factor, exponent in group.items() if exponent < 0 for node in above(factor, {u})]
    constants = {Fraction(1), *(abs(Fraction(value)) for node in below if (value := rational(node)))}
    constants = set(sorted(constants)[:4])
    sizes = {a / b for a in constants for b in constants}
    sizes |= {Fraction(math.isqrt(a.numerator), math.isqrt(a.denominator)) for a in sizes}
    return {Fraction(0), *sizes, *(-size for size in sizes)}


def _around(pool: Pool, group: Factors, u: Expr, centre: Fraction) -> tuple[Expr, Expr] | None:
    """t, and the form for |t| <= 1."""
    series = Series(pool, list(group), u, centre, Fraction(1))
    orders = {factor: _order(series, factor) for factor in group}
    vanishing = {factor: k for factor, k in orders.items() if k}
    surplus = sum(k * group[factor] for factor, k in vanishing.items())
    if surplus < 0 or all(group[factor] > 0 for factor in vanishing):
        return None

    step = min(_reach(series, factor, k) for factor, k in orders.items())
    step = step if step < math.inf else 1
    for _ in range(6):
        step = Fraction(step)
        with suppress(NotSmooth):
            at = Series(pool, list(vanishing), u, centre, step)
            over = Series(pool, list(vanishing), u, Interval(centre - step, centre + step), step)
            remainders = {factor: over.coefficient(factor, k + TERMS) for factor, k in vanishing.items()}
            excess = max(_size(remainders[x] / _size(at.coefficient(x, k))) for x, k in vanishing.items()) / NEGLIGIBLE
            if excess <= 1:
                t = times(u - centre if centre else u, 1 / step)
                sums = {
                    x: _polynomial([*(at.coefficient(x, k + j) for j in range(TERMS)), remainders[x]], t)
                    for x, k in vanishing.items()
                }
                return t, times(product(group, sums), power(t, surplus))
            step /= 2 ** int(min(math.log2(excess) / TERMS, 20))
        step /= 2
    return None


def _order(series: Series, factor: Expr) -> int:
    for k in range(HIGHEST_ORDER + 1):
        if not is_zero(series.coefficient(factor, k)):
            return k
    raise NotSmooth


def _size(value: Coefficient) -> Fraction:
    if not isinstance(value, Interval):
        return Fraction(abs(value))
    if not 0 < value.mag < math.inf:
        raise NotSmooth
    return Fraction(value.mag)


def _reach(series: Series, factor: Expr, k: int) -> Fraction | float:
    """A power of two within which the leading term is likely to dominate the next ones."""
    leading, powers = _size(series.coefficient(factor, k)), []
    for j in range(1, 5):
        if not is_zero(later := series.coefficient(factor, k + j)):
            ratio = leading / _size(later)
            powers.append((ratio.numerator.bit_length() - ratio.denominator.bit_length()) // j - 2)
    return Fraction(2) ** min(powers) if powers else math.inf


def _polynomial(coefficients: list[Coefficient], t: Expr) -> Expr:
    while is_zero(coefficients[-1]):
        coefficients.pop()
    result = as_expr(coefficients.pop())
    for coefficient in reversed(coefficients):
        result = result * t if is_zero(coefficient) else result * t + coefficient
    return result
