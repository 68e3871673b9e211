"""How fast a polynomial grows. Far out its terms overflow, and no enclosure can tell which of them wins."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

from ogcore.values._interval_type import Interval

Monomial: TypeAlias = tuple[tuple[int, int], ...]  # pairs (atom, exponent); the variables are the first atoms
Form: TypeAlias = Mapping[Monomial, tuple[int, int]]


def minorant(form: Form, box: Sequence[Sequence[float]]) -> dict[Monomial, tuple[int, int]] | None:
    """A form that is nowhere above this one, in which each unbounded variable has only its leading power.

    Let a_i x_i^d_i be those powers, each at least 0 on the box, and N the largest of them. Then |x_i| is at most
    (N/a_i)^(1/d_i), so any other monomial is at most K N^s in size, where s is the sum of its exponents over d_i.
    Let those with s = 1 have the total K1 < 1, and those with s <= t < 1 the total K. Their sum with the powers is at
    least (1 - K1) N - K max(1, N)^t. That is at least (1 - K1) N / 2 once N is R = (2K / (1 - K1))^(1/(1 - t)) and 1,
    and at least that minus K max(1, R) everywhere. Lastly, N is at least the mean of the powers.
    """
    free = {i for i, (lo, hi) in enumerate(box) if lo == -math.inf or hi == math.inf}
    kept, terms = {}, {}
    for monomial, coefficient in form.items():
        if all(atom < len(box) and exponent > 0 for atom, exponent in monomial) and not free.isdisjoint(dict(monomial)):
            terms[monomial] = Interval(Fraction(*coefficient))
        else:
            kept[monomial] = coefficient
    degrees: dict[int, int] = {}
    for monomial in terms:
        for atom, exponent in monomial:
            if atom in free:
                degrees[atom] = max(degrees.get(atom, 0), exponent if len(monomial) == 1 else 0)
    leading = {atom: terms.pop(((atom, degree),), None) for atom, degree in degrees.items()}
    sizes = {}
    for atom, factor in leading.items():
        if factor is None or not (factor * Interval(*box[atom]) ** degrees[atom]).lo >= 0 < factor.mig:
            return None
        sizes[atom] = abs(factor)
    if not terms:
        return None

    level = lower = Interval(0)
    steepest = Fraction(0)
    for monomial, size in terms.items():
        if math.prod((Interval(*box[atom]) ** exponent for atom, exponent in monomial), start=size).lo >= 0:
            continue
        size, power = abs(size), Fraction(0)
        for atom, exponent in monomial:
            if atom in free:
                power += (share := Fraction(exponent, degrees[atom]))
                size /= sizes[atom] ** Interval(share)
            else:
                size *= abs(Interval(*box[atom])) ** exponent
        if power > 1:
            return None
        if power == 1:
            level += size
        else:
            lower, steepest = lower + size, max(steepest, power)
    spare = (1 - level).lo
    if not (spare > 1e-9 and (base := (2 * lower / spare).hi) < math.inf):
        return None
    radius = Interval(max(1.0, base)) ** Interval(1 / (1 - steepest))
    if not (offset := (lower * radius).hi) < math.inf:
        return None
    for atom, degree in degrees.items():
        weight = Fraction(*form[(atom, degree),]) * Fraction(spare) / (2 * len(degrees))
        kept[(atom, degree),] = weight.as_integer_ratio()
    if constant := Fraction(*kept.pop((), (0, 1))) - Fraction(offset):
        kept[()] = constant.as_integer_ratio()
    return kept
