"""Exact consequences of polynomial constraints, in which terms have cancelled that intervals cannot cancel.

Every polynomial made from the equations is a sum of multiples of them, so it is 0 at each solution. Subtracting such a
sum from an inequality leaves its value there as it was. A sum of inequalities with positive weights holds there too.
So whatever has been derived when the steps run out is as true as the rest.
"""

import heapq
from contextlib import suppress
from fractions import Fraction
from itertools import product

from ogcore.branching._polynomials import Expansion, Monomial, Polynomial, TooLong, accumulate
from ogcore.expression._expr import Rational

MOST_COLUMNS = 8  # of inequalities that are combined with each other


def _rank(monomial: Monomial) -> tuple[int, list[tuple[int, int]]]:
    """By degree, and then by the exponents in order."""
    return sum(exponent for _, exponent in monomial), [(-place, exponent) for place, exponent in monomial]


def _divided(monomial: Monomial, divisor: Monomial) -> Monomial | None:
    exponents = dict(monomial)
    for place, exponent in divisor:
        if exponents.get(place, 0) < exponent:
            return None
        exponents[place] -= exponent
    return tuple(pair for pair in exponents.items() if pair[1])


class Basis:
    """Buchberger's algorithm. For linear equations it is Gauss elimination. If there are finitely many complex
    solutions, it ends with polynomials whose terms of highest degree have no zero in common but the origin.
    """

    def __init__(self, expansion: Expansion, equations: list[Polynomial]) -> None:
        self._expansion = expansion
        self._rows: dict[Monomial, Polynomial] = {}  # by their leading monomials, whose coefficients are 1
        self._pairs: list[tuple[int, Monomial, Monomial, Monomial]] = []
        with suppress(TooLong):
            for equation in sorted(filter(None, equations), key=lambda equation: max(map(_rank, equation))[0]):
                self._add(equation)
            self._tidy()
            while self._pairs and () not in self._rows:
                _, multiple, first, second = heapq.heappop(self._pairs)
                difference: Polynomial = {}
                for lead, sign in ((first, 1), (second, -1)):
                    self._add_multiple(difference, sign, _divided(multiple, lead) or (), self._rows[lead])
                self._add(difference)
            self._tidy()

    @property
    def equations(self) -> list[Polynomial]:
        return list(self._rows.values())

    def reduced(self, polynomial: Polynomial) -> Polynomial:
        """One with the same value at every solution, and no term that a leading monomial divides."""
        left, result = dict(polynomial), {}
        while left:
            self._expansion.spend(1 + len(left) // 2)
            monomial = max(left, key=_rank)
            lead = monomial if monomial in self._rows else None
            if lead is None and _rank(monomial)[0] > 1:
                self._expansion.spend(len(self._rows) // 4)
                lead = next((lead for lead in self._rows if _divided(monomial, lead) is not None), None)
            if lead is None:
                result[monomial] = left.pop(monomial)
            else:
                self._add_multiple(left, -left[monomial], _divided(monomial, lead) or (), self._rows[lead])
        return result

    def _add_multiple(self, total: Polynomial, factor: Rational, monomial: Monomial, row: Polynomial) -> None:
        self._expansion.spend(len(row) * (factor.denominator.bit_length() // 256))
        for term, coefficient in self._expansion.product({monomial: factor}, row).items():
            accumulate(total, term, coefficient)

    def _add(self, equation: Polynomial) -> None:
        if row := self.reduced(equation):
            lead = max(row, key=_rank)
            self._expansion.spend(len(self._rows) // 4)
            for other in self._rows:
                exponents = {**dict(other), **{place: max(power, dict(other).get(place, 0)) for place, power in lead}}
                if len(exponents) < len(lead) + len(other):  # else the pair leads to nothing new
                    heapq.heappush(
                        self._pairs, (sum(exponents.values()), tuple(sorted(exponents.items())), lead, other)
                    )
            self._rows[lead] = self._expansion.product(row, {(): 1 / Fraction(row[lead])})

    def _tidy(self) -> None:
        """Back substitution."""
        for lead in sorted(self._rows, key=_rank):
            rest = {monomial: value for monomial, value in self._rows[lead].items() if monomial != lead}
            self._rows[lead] = {lead: 1, **self.reduced(rest)}


def projections(expansion: Expansion, inequalities: list[Polynomial]) -> list[Polynomial]:
    """From polynomials that are at most 0, others of one term and a constant, by Fourier and Motzkin's elimination."""
    columns = sorted({monomial for row in inequalities for monomial in row if monomial})
    found: list[Polynomial] = []
    with suppress(TooLong):
        for wanted in columns if len(columns) <= MOST_COLUMNS else []:
            rows = inequalities
            for column in columns:
                rows = rows if column == wanted else _without(expansion, rows, column)
            found += rows
    return found


def _without(expansion: Expansion, rows: list[Polynomial], column: Monomial) -> list[Polynomial]:
    made = [row for row in rows if column not in row]
    above, below = ([row for row in rows if sign * row.get(column, 0) > 0] for sign in (1, -1))
    for first, second in product(above, below):
        made.append(expansion.product(first, {(): 1 / Fraction(first[column])}))
        for monomial, value in expansion.product(second, {(): -1 / Fraction(second[column])}).items():
            accumulate(made[-1], monomial, value)
    strongest: dict[frozenset[tuple[Monomial, Rational]], Polynomial] = {}  # of those that differ only in the constant
    for row in filter(None, made):
        row = expansion.product(row, {(): 1 / abs(Fraction(row[max(row)]))})
        key = frozenset(term for term in row.items() if term[0])
        if key not in strongest or row.get((), 0) > strongest[key].get((), 0):
            strongest[key] = row
    return list(strongest.values())
