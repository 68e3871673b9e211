"""A radius beyond which a polynomial system has no solution, by a change of variables that brings infinity near.

Give each unbounded variable a scale s, and take a point at which the largest |x| / s is at least 1 / T. Let t be 1 over
that largest ratio, and u = t * x / s. Then 0 < t <= T, each u is in [-1, 1], and one of them is 1 or -1: a *chart*. A
polynomial of degree d in those variables, times t^d, keeps its sign and is a polynomial in u and t. If a search finds
that no chart has a solution with t in [0, T], every solution has |x| < s / T.
"""

import math
from fractions import Fraction
from itertools import product
from time import perf_counter

import numpy as np

from ogcore.branching._polynomials import Polynomial
from ogcore.branching._search import Searcher
from ogcore.expression._expr import Constraint, Expr, as_expr, variable
from ogcore.model._system import assemble
from ogcore.values._boxes import Bounds
from ogcore.values._interval_type import Interval

MOST_UNBOUNDED = 8
HALVINGS = (2, 5, 10, 20, 40, 80, 160)  # T is 2 to the minus one of these

Row = tuple[Polynomial, str]  # with its relation to 0


def radii(rows: list[Row], atoms: list[Interval], box: Bounds, end: float) -> Bounds | None:
    """For each variable, a bound on its size at any solution in the box. `atoms` encloses the atoms over the box."""
    n = len(box)
    far = np.flatnonzero(np.isinf(box).any(axis=1)).tolist()
    wild = {n + place for place, atom in enumerate(atoms) if not atom.mag < math.inf}
    rows = [row for row in rows if not any(place in wild for monomial in row[0] for place, _ in monomial)]
    if len(far) > MOST_UNBOUNDED or not rows:
        return None
    scales = _scales([polynomial for polynomial, _ in rows], far)
    names = [f"chart {place}" for place in range(n + 1)]  # no planted point of a test has these
    factors = [*map(variable, names[:n]), *map(as_expr, atoms)]
    constraints = [Constraint(_in_chart(row, factors, variable(names[n]), scales), relation) for row, relation in rows]
    domain = np.concatenate([box, [[0.0, 1.0]]])
    domain[far] = -1.0, 1.0
    searcher = Searcher(assemble(names, domain, constraints, None), "hc4", None)

    def is_empty(place: int, sign: float, halvings: int) -> bool:
        chart = domain.copy()
        chart[n, 1] = 2.0**-halvings
        for other in far:
            u = Interval(*box[other]) * Interval(*chart[n]) / Interval(Fraction(2) ** scales[other]) & Interval(-1, 1)
            chart[other] = u.lo, u.hi
        if not chart[place, 0] <= sign <= chart[place, 1]:
            return True
        chart[place] = sign
        left = end - perf_counter()
        return not any(map(len, searcher.copy().run(chart[None], [0], left, left, 1, 1)[:4]))

    needed = 0
    for place, sign in product(far, (-1.0, 1.0)):
        if not is_empty(place, sign, HALVINGS[-1]):
            return None
        needed = next(h for h in HALVINGS if h >= needed and (h == HALVINGS[-1] or is_empty(place, sign, h)))
    found = np.full(n, math.inf)
    found[far] = [Interval(Fraction(2) ** (scales[place] + needed)).hi for place in far]
    return found


def _scales(polynomials: list[Polynomial], far: list[int]) -> dict[int, int]:
    """The powers of 2 that bring the terms of each polynomial closest to one size. Any others would be sound."""
    degrees, sizes = [], []
    for polynomial in filter(None, polynomials):
        exponents = np.array([[dict(monomial).get(place, 0) for place in far] for monomial in polynomial], float)
        logs = np.array([c.numerator.bit_length() - c.denominator.bit_length() for c in polynomial.values()], float)
        degrees.append(exponents - exponents.mean(axis=0))
        sizes.append(logs.mean() - logs)
    best = np.linalg.lstsq(np.concatenate(degrees), np.concatenate(sizes), rcond=None)[0] if degrees else [0] * len(far)
    return {place: round(min(max(scale, -1000), 1000)) for place, scale in zip(far, best, strict=True)}


def _in_chart(polynomial: Polynomial, factors: list[Expr], t: Expr, scales: dict[int, int]) -> Expr:
    degrees = {term: sum(exponent for place, exponent in term if place in scales) for term in polynomial}
    scaled = {
        term: value * Fraction(2) ** sum(exponent * scales.get(place, 0) for place, exponent in term)
        for term, value in polynomial.items()
    }
    largest, highest = max(map(abs, scaled.values()), default=1), max(degrees.values(), default=0)
    total = as_expr(0)
    for term, value in scaled.items():
        made = as_expr(value / largest)
        for place, exponent in term:
            made = made * factors[place] ** exponent
        total = total + (made if degrees[term] == highest else made * t ** (highest - degrees[term]))
    return total
