"""Whether a point solves a system, decided in rational arithmetic where interval arithmetic cannot tell.

Every value here is exact. An operation whose result is not known to be rational makes the answer unknown, unless
another constraint fails.
"""

import math
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction

from ogcore.expression._expr import Expr, Rational, as_expr, build, rational
from ogcore.expression._walk import postorder
from ogcore.machine._deadline import spend
from ogcore.model._system import System

LONGEST_NUMBER = 100_000  # bits

_HOLDS: dict[str, Callable[[Rational], bool]] = {
    "==": lambda value: value == 0,
    "<=": lambda value: value <= 0,
    "<": lambda value: value < 0,
    ">=": lambda value: value >= 0,
    ">": lambda value: value > 0,
    "integer": lambda value: value.denominator == 1,
}
_ARITHMETIC = {"add": operator.add, "sub": operator.sub, "mul": operator.mul}


class ExactCheck:
    """The system's last constraints may be definitions g - t = 0 of so many `auxiliaries`, which then get their g."""

    def __init__(self, system: System, auxiliaries: int = 0) -> None:
        self._variables, count = system.variables, len(system.constraints) - auxiliaries
        self._constraints = system.constraints[:count]
        self._definitions = {each.expr.args[1].value: each.expr.args[0] for each in system.constraints[count:]}
        self._nodes = postorder(*self._definitions.values(), *(constraint.expr for constraint in self._constraints))

    def solves(self, point: Sequence[float]) -> bool | None:
        """None if that cannot be told. The point is one of the domain."""
        given = dict(zip(self._variables, point, strict=True))
        values: dict[int, Rational | None] = {}
        for node in self._nodes:
            spend(1)
            if node.op == "variable" and node.value in self._definitions:
                values[id(node)] = values[id(self._definitions[node.value])]
            elif node.op == "variable":
                numerator, denominator = given[node.value].as_integer_ratio()
                values[id(node)] = numerator if denominator == 1 else Fraction(numerator, denominator)
            else:
                values[id(node)] = _value(node, [values[id(operand)] for operand in node.args])
        answer: bool | None = True
        for constraint in self._constraints:
            value = values[id(constraint.expr)]
            if value is None:
                answer = None
            elif not _HOLDS[constraint.relation](value):
                return False
        return answer


def _value(node: Expr, operands: list[Rational | None]) -> Rational | None:
    """None if the node is undefined, may be irrational, or is too long."""
    if not operands:
        return rational(node)
    if node.op == "chi" and operands[0] is not None:
        return operands[1] if operands[0] <= 0 else operands[2]
    known = [operand for operand in operands if operand is not None]
    if len(known) < len(operands) or max(map(_bits, known)) > LONGEST_NUMBER:
        return None
    spend(sum(map(_bits, known)) // 1000)
    if node.op in _ARITHMETIC:
        result: Rational = _ARITHMETIC[node.op](*known)
        return result
    if node.op == "integer_power":
        return _power(known[0], node.value)
    if node.op == "sqrt":
        return _square_root(known[0])
    if node.op == "pow" and known[0] > 0 and known[1].denominator <= 2:
        base = known[0] if known[1].denominator == 1 else _square_root(known[0])
        return None if base is None else _power(base, known[1].numerator)
    if node.op == "pow":  # folding would take a whole exponent for one that allows a negative base
        return 0 if known[0] == 0 < known[1] else None
    return rational(build(node.op, *map(as_expr, known)))


def _power(base: Rational, exponent: int) -> Rational | None:
    if (base == 0 and exponent < 0) or (_bits(base) - 1) * abs(exponent) > LONGEST_NUMBER:
        return None
    return Fraction(base) ** exponent


def _square_root(value: Rational) -> Rational | None:
    root = Fraction(math.isqrt(abs(value.numerator)), math.isqrt(value.denominator))
    return root if root * root == value else None


def _bits(value: Rational) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())
