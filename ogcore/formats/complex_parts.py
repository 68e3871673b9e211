"""Complex arithmetic on the principal branch, for what stands under SymPy's Abs, re, im and arg.

Where the operands are real and the operation stays real, an imaginary part is enclosed by exactly 0, and the real part
as the real operation encloses it.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce

from ogcore.expression._expr import PI_CONSTANT, Expr, build, rational
from ogcore.formats.powers import ONE, ZERO
from ogcore.formats.terms import NONNEGATIVE, Parts, Term, at_poles, choose, power


def parts_of(term: Term) -> Parts:
    return term.parts or Parts(term.value, ZERO, term.size)


def cartesian(real: Expr, imaginary: Expr) -> Parts:
    return Parts(real, imaginary, choose(abs(imaginary), abs(real), build("sqrt", real**2 + imaginary**2)))


def angle(z: Parts) -> Expr:
    """Undefined at 0."""
    return build("atan2", z.imaginary, z.real)


def complex_total(terms: Sequence[Term]) -> Parts:
    real = reduce(Expr.__add__, [parts_of(term).real for term in terms])
    return cartesian(real, reduce(Expr.__add__, [term.parts.imaginary for term in terms if term.parts]))


def complex_product(terms: Sequence[Term]) -> Parts:
    return reduce(_times, map(parts_of, terms))


def complex_power(base: Term, exponent: Expr) -> Parts | None:
    """For a real exponent."""
    exact = rational(exponent)
    if not base.parts and (base.sign or isinstance(exact, int)):
        return None
    z = parts_of(base)
    size = power(Term(z.size, sign=NONNEGATIVE), exponent).value
    if not base.parts:
        cosine, sine = _half_turns(exponent)
        real, imaginary = choose(-z.real, size, size * cosine), choose(-z.real, ZERO, size * sine)
    elif isinstance(exact, int) and abs(exact) <= 64:
        real, imaginary, _ = _whole_power(z, exact)
    else:
        turned = exponent * choose(z.size, ZERO, angle(z))
        real, imaginary = size * build("cos", turned), size * build("sin", turned)
    patch = at_poles(base, exponent)
    return Parts(patch(real, ONE), patch(imaginary, ZERO), patch(size, ONE))


def complex_exp(z: Parts) -> Parts:
    size = build("exp", z.real)
    return Parts(size * build("cos", z.imaginary), size * build("sin", z.imaginary), size)


def complex_log(z: Parts) -> Parts:
    return cartesian(build("log", z.size), angle(z))


def _times(a: Parts, b: Parts) -> Parts:
    real, imaginary = a.real * b.real - a.imaginary * b.imaginary, a.real * b.imaginary + a.imaginary * b.real
    return Parts(real, imaginary, a.size * b.size)


def _whole_power(z: Parts, n: int) -> Parts:
    """By products, which keep a part that is 0 exactly so."""
    if n < 0:
        z = Parts(z.real / z.size**2, -z.imaginary / z.size**2, 1 / z.size)
    return reduce(_times, [z] * abs(n)) if n else Parts(z.size**0, ZERO, ONE)


def _half_turns(count: Expr) -> tuple[Expr, Expr]:
    """The cosine and sine of pi*count, which are exact for a square root."""
    exact = rational(count)
    if isinstance(exact, Fraction) and exact.denominator == 2:
        return ZERO, ONE if exact.numerator % 4 == 1 else -ONE
    return build("cos", PI_CONSTANT * count), build("sin", PI_CONSTANT * count)
