"""The form of a function far out along an unbounded variable: x/(1 + x) becomes 1/(t + 1), with t = 1/x.

With X = |x|/unit > 1, each node is written as a sum of terms gauge * coefficient. A gauge is a product of powers of
X, of log(X) and of exponentials, so it is positive; a coefficient is any expression. Gauges multiply by adding their
exponents, which is where inf/inf cancels. Every step is an identity wherever the node is defined, whichever term is
taken for the leading one: the guesses at growth decide only how well the result can be enclosed.
"""

import math
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from functools import partial, reduce
from typing import Any, TypeAlias

from ogcore.expression._expr import PI_CONSTANT, Expr, as_expr, build, number, postorder, rational, rebuild, variable
from ogcore.expression.forms.pool import (
    ONE,
    Enclosures,
    Pool,
    constant_exponent,
    power,
    terms_of,
    times,
    total,
)
from ogcore.values._interval_type import Interval

Gauge: TypeAlias = frozenset[tuple[int, Fraction]]  # the exponent of X, of log(X), and from 2 on of each exponential
Terms: TypeAlias = dict[Gauge, Expr]

POWER, LOGARITHM = 0, 1
FLAT: Gauge = frozenset()
LOG_X: Gauge = frozenset([(LOGARITHM, Fraction(1))])

LARGEST = 300  # nodes of the terms that share unbounded variables
MOST_VARIABLES = 3  # each triples the formula
MARGIN = 16  # the tail begins so many times beyond the last place where two terms are of one size

# Functions that may grow, in terms of those that have a rule.
ALIASES: dict[str, Any] = {
    "sinh": lambda x: (build("exp", x) - build("exp", -x)) / 2,
    "cosh": lambda x: (build("exp", x) + build("exp", -x)) / 2,
    "expm1": lambda x: build("exp", x) - 1,
    "exp2": lambda x: build("exp", x * build("log", number(2))),
    "sigmoid": lambda x: 1 / (1 + build("exp", -x)),
    "log1p": lambda x: build("log", 1 + x),
    "log2": lambda x: build("log", x) / build("log", number(2)),
    "log10": lambda x: build("log", x) / build("log", number(10)),
    "hypot": lambda x, y: build("sqrt", x**2 + y**2),
}


def _error_function(op: str, x: Expr, sign: int) -> Expr:
    """erf or erfc, for an x of this sign.

    For u >= 0, erfc(u) = 2 exp(-u^2) / (sqrt(pi) (u + sqrt(u^2 + c))) with some c from 4/pi to 2: those are the
    classical bounds on Mills's ratio. This is the one step whose constant stands for another number at each point.
    """
    u, c = times(x, sign), as_expr(Interval(1.25, 2))
    rest = build("exp", -(u**2)) / (build("sqrt", PI_CONSTANT) / 2 * (u + (u**2 + c) ** Fraction(1, 2)))
    return times(1 - rest, sign) if op == "erf" else rest if sign > 0 else 2 - rest


def with_tails(pool: Pool, root: Expr) -> Expr:
    """Terms of a sum are taken together only if they share an unbounded variable, and one that occurs once is left."""
    unbounded = {node.value for node in postorder(root) if node.op == "variable" and pool.enclose(node).mag == math.inf}
    groups: list[tuple[Counter[str], list[tuple[int, Expr]]]] = []
    group_of: dict[str, int] = {}
    terms = terms_of(root, 10 * LARGEST) if unbounded else []
    for sign, term in terms:
        counts, members = _occurrences(term, unbounded) if pool.size(term) <= LARGEST else Counter(), [(sign, term)]
        for place in {group_of[name] for name in counts if name in group_of}:
            counts, members, groups[place] = groups[place][0] + counts, groups[place][1] + members, (Counter(), [])
        group_of.update(dict.fromkeys(counts, len(groups)))
        groups.append((counts, members))

    parts, changed = [], False
    for counts, members in groups:
        names = sorted(name for name, count in counts.items() if count > 1)
        if 0 < len(names) <= MOST_VARIABLES and sum(pool.size(term) for _, term in members) <= LARGEST:
            whole = pool.share(total(members))
            members, changed = [(1, _by_regions(pool, whole, whole, names, dict(pool.sides), {}))], True
        parts += members
    return pool.share(total(parts)) if changed else root


def _occurrences(term: Expr, names: set[str]) -> Counter[str]:
    counts: Counter[str] = Counter()
    stack = [term]
    while stack:
        node = stack.pop()
        stack += node.args
        if node.op == "variable" and node.value in names:
            counts[node.value] += 1
    return counts


def _by_regions(
    pool: Pool, original: Expr, expr: Expr, names: list[str], sides: dict[str, Interval], far: dict[str, int]
) -> Expr:
    """`expr` is the form so far, in the region where the variables of `far` are large and have those signs."""
    if not names:
        if len(far) > 1 and Enclosures(sides)(expr).mag == math.inf:
            with suppress(ArithmeticError, RecursionError):
                if Enclosures(sides)(joint := _in_corner(pool, original, sides, far)).mag < math.inf:
                    return joint
        return expr
    name, *others = names
    side, x = sides.get(name, Interval.entire()), pool.share(variable(name))
    form, middle, tails = expr, side, []
    for sign in (1, -1):
        if (sign * side).hi == math.inf:
            with suppress(ArithmeticError, RecursionError):
                start = _Tail(pool, sign / x, {x: number(sign)}, sides, {name: sign}).start_of(expr)
                unit, beyond = min(Fraction(1), start / 2), {**sides, name: side & sign * Interval(start, math.inf)}
                tail = _Tail(pool, number(sign * unit) / x, {x: number(sign * unit)}, beyond, {name: sign}).form_of(
                    expr
                )
                tails.append((sign * x - start, _by_regions(pool, original, tail, others, beyond, {**far, name: sign})))
                middle &= sign * Interval(-math.inf, start)
    if not middle.is_empty:
        form = _by_regions(pool, original, expr, others, {**sides, name: middle}, far)
    for test, tail in tails:
        form = build("chi", test, form, tail)
    return form


def _in_corner(pool: Pool, expr: Expr, sides: dict[str, Interval], far: dict[str, int]) -> Expr:
    """Where several variables are large, X follows the largest, and each other one is at most that."""
    unit = number(Fraction(min(1.0, *(sides[name].mig for name in far))) / 2)
    sizes = {name: times(variable(name), sign) for name, sign in far.items()}
    largest = reduce(partial(build, "maximum"), sizes.values())
    form = None
    for leader in far:
        shares = {name: build("minimum", size * unit / largest, unit) for name, size in sizes.items()} | {leader: unit}
        leaves = {pool.share(variable(name)): times(share, far[name]) for name, share in shares.items()}
        led = _Tail(pool, unit / largest, leaves, sides, far).form_of(expr)
        form = led if form is None else build("chi", largest - sizes[leader], led, form)
    assert form is not None
    return form


def _combined(first: Gauge, second: Gauge, exponent: Fraction | int = 1) -> Gauge:
    """first * second^exponent"""
    exponents = dict(first)
    for key, value in second:
        exponents[key] = exponents.get(key, 0) + exponent * value
    return frozenset(pair for pair in exponents.items() if pair[1])


class _Tail:
    """`t` is 1/X, and each variable of `leaves` is X times the coefficient that it has there."""

    def __init__(
        self, pool: Pool, t: Expr, leaves: dict[Expr, Expr], sides: dict[str, Interval], signs: dict[str, int]
    ) -> None:
        self._pool, self._t = pool, pool.share(t)
        self._found: dict[Expr, Terms] = {x: {frozenset([(POWER, Fraction(1))]): share} for x, share in leaves.items()}
        self._exponentials: list[tuple[Gauge, Expr]] = []  # the term that each is the exponential of
        self._everywhere = Enclosures(sides)
        self._limit = Enclosures(sides | {name: sign * Interval(1e150, math.inf) for name, sign in signs.items()})
        self._crossings: list[float] = []  # as powers of two

    def start_of(self, expr: Expr) -> Fraction:
        self.form_of(expr)
        return MARGIN * Fraction(2) ** round(min(max([*(self._crossings or [0]), -400]), 400))

    def form_of(self, expr: Expr) -> Expr:
        return self._pool.share(self._written(self._terms(expr)))

    def _terms(self, root: Expr) -> Terms:
        for node in postorder(root):
            if node not in self._found:
                operands = [self._found[operand] for operand in node.args]
                same = all(
                    len(terms) == 1 and terms.get(FLAT) is operand
                    for terms, operand in zip(operands, node.args, strict=True)
                )
                self._found[node] = {FLAT: node} if same else self._rule(node, operands)
        return self._found[root]

    def _rule(self, node: Expr, operands: list[Terms]) -> Terms:
        op, first, last = node.op, operands[0], operands[-1]
        if op == "add":
            return self._sum(first, last)
        if op in ("sub", "neg"):
            return self._sum(first if op == "sub" else {}, {gauge: -value for gauge, value in last.items()})
        if op in ("mul", "div"):
            if op == "mul" and first.keys() == {FLAT}:
                first, last = last, first
            gauge, value = self._leading(last)
            spread = first if last.keys() == {FLAT} else dict([self._leading(first)])
            return {
                _combined(own, gauge, 1 if op == "mul" else -1): times(other, value) if op == "mul" else other / value
                for own, other in spread.items()
            }
        if (exponent := node.value if op == "integer_power" else constant_exponent(node)) is not None:
            gauge, value = self._leading(first)
            return {_combined(FLAT, gauge, exponent): power(value, exponent)}
        if op == "abs":
            gauge, value = self._leading(first)
            return {gauge: abs(value)}
        if op == "exp":
            return self._exp(first)
        if op == "log":
            gauge, value = self._leading(first)
            return self._sum({FLAT: build("log", value)}, self._log(gauge))
        if op == "pow" and self._everywhere(node.args[0]).lo > 0:
            return self._terms(self._pool.share(build("exp", node.args[1] * build("log", node.args[0]))))
        if op == "xlogx" and self._everywhere(node.args[0]).lo > 0:
            return self._terms(self._pool.share(node.args[0] * build("log", node.args[0])))
        if op in ALIASES and any(self._growth(gauge) > 0 for terms in operands for gauge in terms):
            return self._terms(self._pool.share(ALIASES[op](*node.args)))
        if op in ("erf", "erfc") and any(self._growth(gauge) > 0 for gauge in first):
            reach = self._everywhere(node.args[0])
            if reach.lo >= 0 or reach.hi <= 0:
                return self._terms(self._pool.share(_error_function(op, node.args[0], 1 if reach.lo >= 0 else -1)))
        self._cross(FLAT, ONE, *self._leading(first))
        return {FLAT: rebuild(node, map(self._written, operands))}

    def _sum(self, first: Terms, second: Terms) -> Terms:
        terms = dict(first)
        for gauge, value in second.items():
            terms[gauge] = terms[gauge] + value if gauge in terms else value
        return {gauge: value for gauge, value in terms.items() if rational(value) != 0} or {FLAT: number(0)}

    def _exp(self, terms: Terms) -> Terms:
        """Each term that grows becomes a gauge."""
        gauge, rest = FLAT, []
        for own, value in terms.items():
            self._cross(FLAT, ONE, own, value)
            exact = rational(value)
            if self._growth(own) <= 0:
                rest.append((1, times(self._value(own), value)))
            elif own == LOG_X and exact is not None:
                gauge = _combined(gauge, frozenset([(POWER, Fraction(exact))]))
            else:
                value = self._pool.share(value if exact is None else ONE)
                known = (i for i, (other, factor) in enumerate(self._exponentials) if other == own and factor is value)
                if (place := next(known, len(self._exponentials))) == len(self._exponentials):
                    self._exponentials.append((own, value))
                gauge = _combined(gauge, frozenset([(2 + place, Fraction(1 if exact is None else exact))]))
        return {gauge: build("exp", total(rest))}

    def _log(self, gauge: Gauge) -> Terms:
        terms: Terms = {}
        for key, exponent in sorted(gauge):
            if key == POWER:
                own, value = LOG_X, ONE
            elif key == LOGARITHM:  # log(L) = L * -xlogx(1/L)
                own, value = LOG_X, -build("xlogx", 1 / self._value(LOG_X))
            else:
                own, value = self._exponentials[key - 2]
            terms = self._sum(terms, {own: times(value, exponent)})
        return terms

    def _growth(self, gauge: Gauge) -> float:
        """A guess: positive if the gauge tends to infinity, and negative if to 0."""
        exponents = dict(gauge)
        if max(exponents, default=0) <= LOGARITHM:
            return float(exponents.get(POWER) or exponents.get(LOGARITHM, 0))
        terms = self._log(gauge)
        return self._limit(terms[self._fastest(terms)]).mid

    def _fastest(self, terms: Terms) -> Gauge:
        fastest, *others = terms
        for gauge in others:
            if self._growth(_combined(gauge, fastest, -1)) > 0:
                fastest = gauge
        return fastest

    def _leading(self, terms: Terms) -> tuple[Gauge, Expr]:
        """The sum as one term."""
        fastest = self._fastest(terms)
        for gauge, value in terms.items():
            self._cross(fastest, terms[fastest], gauge, value)
        return fastest, total([(1, times(self._value(_combined(own, fastest, -1)), x)) for own, x in terms.items()])

    def _cross(self, gauge: Gauge, value: Expr, other_gauge: Gauge, other_value: Expr) -> None:
        """Note where two terms are of one size, if they differ by a power of X."""
        exponents = dict(_combined(gauge, other_gauge, -1))
        if exponents.keys() == {POWER}:
            ratio = abs(self._limit(other_value) / self._limit(value))
            if ratio.lo > 0 and ratio.hi < math.inf:
                self._crossings.append(math.log2(ratio.hi) / exponents[POWER])

    def _written(self, terms: Terms) -> Expr:
        gauge, value = self._leading(terms)
        exponents = dict(gauge)
        if exponents.keys() == {POWER} and exponents[POWER] > 0:  # as a quotient, which may be 0/0 at t = 0
            return value / power(self._t, exponents[POWER])
        return times(self._value(gauge), value)

    def _value(self, gauge: Gauge) -> Expr:
        """The gauge in a form that is never 0 * inf."""
        exponents = dict(gauge)
        if max(exponents, default=0) > LOGARITHM:
            return build("exp", self._written(self._log(gauge)))
        a, b = exponents.get(POWER, Fraction(0)), exponents.get(LOGARITHM, Fraction(0))
        if a * b >= 0:
            return times(power(self._t, -a), power(-build("log", self._t), b))
        return power(times(build("xlogx", power(self._t, -a / b)), b / a), b)  # t^s * log(1/t) = -xlogx(t^s)/s
