"""Linear consequences of a system, for domains on which no relaxation can be made because they are unbounded.

A tableau gives each basic quantity as a combination of the others. Every row of it is an identity, and stays one under
a pivot, so any choice of pivots is sound. Coefficients are exact rationals as far as they can be, so that unbounded
quantities cancel altogether; an Interval stands for a real number that it holds.
The simplex method only chooses pivots.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from fractions import Fraction
from math import inf
from typing import Any

from ogcore.values._interval_type import Interval

Row = dict[int, Any]  # by quantity: a Fraction or an Interval
Bounds = dict[int, tuple[float, float]]  # a quantity that is not here is free

# Operations on coefficients: so many, and more for each term of a linear sum, which is what elimination can decide.
MOST_OPERATIONS = 300_000
FOR_EACH_TERM = 100
MOST_BITS = 4096


class _Exhausted(Exception):
    pass


def consequences(sums: dict[int, Row], bounds: Bounds, variables: int, tick: Callable[[], None]) -> list[Row]:
    """Combinations that are 0 wherever each quantity in `sums` is its sum, and those whose bounds are (0, 0) are 0.

    A sum comes after those that it holds. The first so many quantities are the `variables`, and the next is 1.
    """
    linear = sum(len(terms) for terms in sums.values() if all(each <= variables or each in sums for each in terms))
    tableau = _Tableau(bounds, tick, MOST_OPERATIONS + FOR_EACH_TERM * min(linear, 20_000))
    with suppress(_Exhausted):
        for basic, terms in sums.items():
            tableau.define(basic, terms)
        unbounded = [column for column in sorted(tableau.holders) if not tableau.is_bounded(column)]
        for columns in ([c for c in unbounded if c < variables], [c for c in unbounded if c >= variables]):
            tableau.eliminate(columns, sums)
            tableau.keep(tableau.rows)
        if any(lo < hi and (-inf, inf) != (lo, hi) for lo, hi in bounds.values()) and tableau.find_feasible():
            for variable in [c for c in unbounded if c < variables]:
                tableau.optimise(variable, 1)
                tableau.optimise(variable, -1)
    return tableau.kept


def _guess(coefficient: Any) -> Fraction:
    """0 for a coefficient that cannot be a pivot."""
    if isinstance(coefficient, Interval):
        return Fraction(coefficient.mid) if 0 < coefficient.mig <= coefficient.mag < inf else Fraction(0)
    return Fraction(coefficient)


class _Tableau:
    def __init__(self, bounds: Bounds, tick: Callable[[], None], budget: int) -> None:
        self.rows: dict[int, Row] = {}
        self.holders: dict[int, set[int]] = {}  # the rows in which each nonbasic quantity stands
        self.kept: list[Row] = []
        self._bounds, self._tick, self._budget = bounds, tick, budget
        self._new: set[int] = set()  # rows that have changed since they were last kept
        self._at: dict[int, Fraction] = {}  # where each nonbasic quantity stands

    def _ends(self, quantity: int) -> tuple[float, float]:
        return self._bounds.get(quantity, (-inf, inf))

    def is_bounded(self, quantity: int) -> bool:
        return -inf < self._ends(quantity)[0] and self._ends(quantity)[1] < inf

    def _spend(self, operations: int) -> None:
        self._budget -= operations
        self._tick()
        if self._budget < 0:
            raise _Exhausted()

    def _add(self, basic: int, factor: Any, terms: Row) -> None:
        row = self.rows[basic]
        for column, coefficient in terms.items():
            total = row.get(column, 0) + factor * coefficient
            if isinstance(total, Fraction) and (total.numerator * total.denominator).bit_length() > MOST_BITS:
                total = Interval(total)
            if total == 0:
                row.pop(column, None)
                self.holders.get(column, set()).discard(basic)
            else:
                row[column] = total
                self.holders.setdefault(column, set()).add(basic)
        self._spend(len(terms))

    def define(self, basic: int, terms: Row) -> None:
        self.rows[basic] = {}
        for quantity, coefficient in terms.items():
            self._add(basic, coefficient, self.rows.get(quantity, {quantity: 1}))

    def pivot(self, basic: int, column: int) -> None:
        row = self.rows.pop(basic)
        for other in row:
            self.holders[other].discard(basic)
        inverse = 1 / row.pop(column)
        if self._ends(basic) != (0, 0):
            row[basic] = -1
        self.rows[column] = {}
        self._add(column, -inverse, row)
        changed = sorted(self.holders.pop(column))
        for other in changed:
            self._add(other, self.rows[other].pop(column), self.rows[column])
        self._new.update([column, *changed])

    def eliminate(self, columns: list[int], sums: dict[int, Row]) -> None:
        """Make each column basic in place of a sum that has a bound: an equation if possible, and a short one."""
        for column in columns:
            choices = [
                (not self.is_bounded(basic), len(self.rows[basic]), basic)
                for basic in self.holders.get(column, ())
                if basic in sums and basic in self._bounds and _guess(self.rows[basic][column])
            ]
            if choices:
                self.pivot(min(choices)[2], column)

    def keep(self, basics: Iterable[int]) -> None:
        for basic in basics:
            if basic in self._new:
                self._new.remove(basic)
                self.kept.append({basic: Fraction(-1), **self.rows[basic]})

    def _value(self, quantity: int) -> Fraction:
        if quantity in self.rows:
            self._spend(len(self.rows[quantity]))
            return sum([_guess(c) * self._value(column) for column, c in self.rows[quantity].items()], Fraction(0))
        if quantity not in self._at:
            self._at[quantity] = Fraction(min(max(0, self._ends(quantity)[0]), self._ends(quantity)[1]))
        return self._at[quantity]

    def _entering(self, basic: int, direction: int) -> tuple[int, int] | None:
        """Bland's rule: the first column that can move the basic quantity up (1) or down, and the way it must go."""
        for column, coefficient in sorted(self.rows[basic].items()):
            way = direction * _guess(coefficient)
            if way and self._value(column) != self._ends(column)[way > 0]:
                return column, 1 if way > 0 else -1
        return None

    def find_feasible(self) -> bool:
        """If there is no feasible point, a row that shows it is kept."""
        while True:
            for basic in sorted(self.rows):
                (lo, hi), value = self._ends(basic), self._value(basic)
                if not lo <= value <= hi:
                    break
            else:
                return True
            if (entering := self._entering(basic, 1 if value < lo else -1)) is None:
                self.keep([basic])
                return False
            self._at[basic] = Fraction(lo if value < lo else hi)
            self.pivot(basic, entering[0])

    def optimise(self, variable: int, direction: int) -> None:
        """From a feasible point, move the variable as far as it goes, and keep the row that stops it."""
        if abs(self._ends(variable)[direction > 0]) < inf:
            return
        while entering := self._entering(variable, direction) if variable in self.rows else (variable, direction):
            column, way = entering
            rates = {basic: way * _guess(self.rows[basic][column]) for basic in self.holders.get(column, ())}
            stops = [
                ((Fraction(end) - self._value(quantity)) / rate, quantity, end)
                for quantity, rate in [(column, Fraction(way)), *rates.items()]
                if rate and abs(end := self._ends(quantity)[rate > 0]) < inf
            ]
            if not stops:
                return
            _, leaving, end = min(stops)
            self._at[leaving] = Fraction(end)
            if leaving != column:
                self.pivot(leaving, column)
        self.keep([variable])
