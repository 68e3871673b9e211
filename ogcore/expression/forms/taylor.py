"""Taylor coefficients of a function of one sub-expression u, in t, where u = start + step*t.

A coefficient is a Fraction where it is known exactly, and else an Interval. With an Interval as `start`, coefficient k
encloses the k-th derivative over k! on all of it, which is what Lagrange's remainder needs.
"""

from fractions import Fraction
from typing import Any, TypeAlias

from ogcore.expression._expr import PI_CONSTANT, Expr, as_expr, build, rational, rebuild
from ogcore.expression._graph import constant_value
from ogcore.expression.forms.pool import ONE, Pool, above
from ogcore.operations._table import OPERATIONS
from ogcore.values._interval_type import Interval

Coefficient: TypeAlias = Any  # Fraction | Interval

ZERO = Fraction(0)
MOST_NODES = 400


class NotSmooth(Exception):
    """Some operation is not proved defined and smooth there."""


class _Builder:
    """What the formulas of the table's slopes are written with."""

    pi = PI_CONSTANT

    def __getattr__(self, name: str) -> Any:
        return lambda *operands: build(name, *map(as_expr, operands))


def is_zero(value: Coefficient) -> bool:
    return not isinstance(value, Interval) and not value


class Series:
    """z = op(x, y) has z' = (slope by x)*x' + (slope by y)*y', which gives its coefficient k from earlier ones.

    The slopes are nodes too, and have slopes of their own; sharing makes that a finite set.
    """

    def __init__(self, pool: Pool, roots: list[Expr], u: Expr, start: Coefficient, step: Fraction) -> None:
        self._pool, self._u, self._step = pool, u, step
        self._found: dict[Expr, list[Coefficient]] = {u: [start]}
        self._nodes: list[Expr] = []  # operands first
        self._slopes: dict[Expr, list[tuple[Expr, Expr]]] = {}  # each operand that varies, with its slope
        self._products: dict[Expr, Expr] = {}  # an integer power, multiplied out
        self._varying = {u}
        waiting = list(roots)
        while waiting:
            waiting += self._enter(waiting.pop())

    def coefficient(self, node: Expr, k: int) -> Coefficient:
        while len(self._found[self._u]) <= k:
            order = len(self._found[self._u])
            self._found[self._u].append(self._step if order == 1 else ZERO)
            for other in self._nodes:
                self._found[other].append(_tidy(self._next(other, order)) if other in self._varying else ZERO)
        return self._found[node][k]

    def _enter(self, root: Expr) -> list[Expr]:
        """Give the new nodes of an expression their values, and return the slopes that those need."""
        needed: list[Expr] = []
        for node in above(root, self._found):
            if node in self._found:
                continue
            if len(self._nodes) > MOST_NODES:
                raise NotSmooth
            if not self._varying.isdisjoint(node.args):
                self._varying.add(node)
                if node.op == "integer_power":
                    self._products[node] = self._pool.share(_multiplied_out(node.args[0], node.value))
                    needed += self._enter(self._products[node])
                elif node.op not in ("add", "sub", "neg", "mul", "div"):
                    pairs = zip(node.args, _slopes_of(node), strict=True)
                    self._slopes[node] = [(x, self._pool.share(slope)) for x, slope in pairs if x in self._varying]
                    needed += [slope for _, slope in self._slopes[node]]
            self._found[node] = [self._value(node)]
            self._nodes.append(node)
        return needed

    def _value(self, node: Expr) -> Coefficient:
        if node.args:
            node = rebuild(node, [as_expr(self._found[operand][0]) for operand in node.args])
        if (exact := rational(node)) is not None:
            return Fraction(exact)
        enclosure, exists = constant_value(node)  # that is, the operation is defined and continuous on its operands
        if not exists:
            raise NotSmooth
        return _tidy(enclosure)

    def _next(self, node: Expr, k: int) -> Coefficient:
        found = self._found
        x, y = found[node.args[0]], found[node.args[-1]]
        if node.op == "add":
            return x[k] + y[k]
        if node.op == "sub":
            return x[k] - y[k]
        if node.op == "neg":
            return -x[k]
        if node.op == "mul":
            return _dot(x[: k + 1], y[k::-1])
        if node.op == "div":
            return (x[k] - _dot(found[node][:k], y[k:0:-1])) / y[0]
        if node.op == "integer_power":
            return found[self._products[node]][k]
        parts = [
            _dot([j * found[operand][j] for j in range(1, k + 1)], found[slope][k - 1 :: -1])
            for operand, slope in self._slopes[node]
        ]
        return sum(parts, ZERO) / k


def _slopes_of(node: Expr) -> list[Expr]:
    if node.op == "pow":
        base, exponent = node.args
        return [exponent * node / base, node * build("log", base)]
    formulas = OPERATIONS[node.op].slopes
    if len(formulas) != len(node.args):
        raise NotSmooth
    return [as_expr(formula(_Builder(), *node.args, node)) for formula in formulas]


def _multiplied_out(base: Expr, exponent: int) -> Expr:
    if abs(exponent) > 1000:
        raise NotSmooth
    result = ONE
    for digit in f"{abs(exponent):b}":
        result = result * result * base if digit == "1" else result * result
    return result if exponent >= 0 else 1 / result


def _dot(first: list[Coefficient], second: list[Coefficient]) -> Coefficient:
    return sum([a * b for a, b in zip(first, second, strict=True) if not (is_zero(a) or is_zero(b))], ZERO)


def _tidy(value: Coefficient) -> Coefficient:
    """Exact where the enclosure is a point, and an enclosure where the exact number grows long."""
    if not isinstance(value, Interval):
        if max(value.numerator.bit_length(), value.denominator.bit_length()) < 4000:
            return value
        value = Interval(value)
    if not value.mag < float("inf"):
        raise NotSmooth
    return Fraction(value.lo) if value.lo == value.hi else value
