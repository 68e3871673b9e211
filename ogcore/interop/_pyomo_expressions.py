"""Pyomo expressions as ours. Only their leaves are read as numbers: Pyomo would evaluate the rest in floats."""

import math
import sys
from functools import lru_cache
from typing import Any

import numpy as np

from ogcore._errors import require
from ogcore.expression._expr import Expr, variable
from ogcore.interop._pyomo_operations import ANY_NUMBER, ANY_TRUTH, RULES, ZERO, constant, fixed_value, numeric
from ogcore.values._interval_type import Interval
from ogcore.values._numbers import is_number

expressions: Any = require("pyomo.core.expr", "pyomo")
PyomoObject: Any = require("pyomo.core.pyomoobject", "pyomo").PyomoObject

INFINITY = constant(Interval(sys.float_info.max, math.inf))
MINUS_INFINITY = constant(Interval(-math.inf, -sys.float_info.max))

_OPERANDS_DONE = object()
# These treat an infinite operand as they treat a number that is large enough, and so does a quotient its numerator.
_KEEP_INFINITY = (
    *(numeric.SumExpression, numeric.ProductExpression, numeric.NegationExpression, numeric.AbsExpression),
    *(numeric.MinExpression, numeric.MaxExpression, numeric.Expr_ifExpression),
)


class Converter:
    """Converts expressions that belong together. `free` and `fixed` list the Pyomo variables met so far.

    `names` are ours for the free ones. Converters that share `known` give one variable one name. `unknown` lists the
    operations that were taken for any number.
    A fixed variable becomes a constant, unless `ignore_fixed` is set. A node that is used twice stays one node.
    """

    __slots__ = ("free", "names", "fixed", "unknown", "_ignore_fixed", "_known", "_done", "_alive", "_infinite")

    def __init__(self, ignore_fixed: bool = False, known: dict[int, Expr] | None = None) -> None:
        self.free: list[Any] = []
        self.names: list[str] = []
        self.fixed: list[Any] = []
        self.unknown: list[str] = []
        self._ignore_fixed = ignore_fixed
        self._known = {} if known is None else known  # by the id of each free variable
        self._done: dict[int, Expr] = {}
        self._alive: list[Any] = []  # the nodes whose ids are keys, since some are made on demand
        self._infinite: set[int] = set()  # the ids of the values that Pyomo may find infinite

    def convert(self, root: Any) -> Expr:
        done = self._done
        values: list[Expr] = []
        waiting: list[tuple[Any, int]] = []  # nodes, and where in `values` their operands start
        stack = [root]
        while stack:
            node = stack.pop()
            kind = type(node)
            if kind is float or kind is int:
                value = _plain_number(node)
            elif node is _OPERANDS_DONE:
                node, start = waiting.pop()
                rule = RULES.get(type(node))
                value = values[start] if rule is None else rule(node, values[start:])
                if rule is not None and self._infinite:
                    value = self._with_infinity(node, values[start:], value)
                if value is ANY_NUMBER and isinstance(node, numeric.UnaryFunctionExpression):
                    self.unknown.append(node.getname())
                done[id(node)] = value
                del values[start:]
            elif id(node) in done:
                value = done[id(node)]
            else:
                self._alive.append(node)
                if kind in RULES or (isinstance(node, PyomoObject) and _stands_for_its_body(node)):
                    waiting.append((node, len(values)))
                    stack.append(_OPERANDS_DONE)
                    stack += node.args[::-1]
                    continue
                value = done[id(node)] = self._leaf(node)
            if value is INFINITY or value is MINUS_INFINITY:
                self._infinite.add(id(value))
            values.append(value)
        return values[0]

    def _with_infinity(self, node: Any, operands: list[Expr], value: Expr) -> Expr:
        """INFINITY stands for a large real number. That will not do where a limit is reached, as x/inf reaches 0."""
        infinite = [id(operand) in self._infinite for operand in operands]
        if not any(infinite) or node.is_logical_type():
            return value
        if not node.is_potentially_variable():  # it folds to a closed interval, which holds any limit
            try:
                found = expressions.value(node, exception=False)
            except (ArithmeticError, ValueError):
                return value
            return _number(found) if found in (math.inf, -math.inf) else value
        is_quotient = isinstance(node, numeric.DivisionExpression)
        if is_quotient and not infinite[0] and (operands[1] is INFINITY or operands[1] is MINUS_INFINITY):
            return ZERO * operands[0]
        if not (isinstance(node, _KEEP_INFINITY) or (is_quotient and not infinite[1])):
            value = constant(Interval.entire())
        self._infinite.add(id(value))
        self._alive.append(value)
        return value

    def _leaf(self, node: Any) -> Expr:
        if not isinstance(node, PyomoObject):
            return _number(node)
        if node.is_component_type() and getattr(node, "is_indexed", bool)():
            raise ValueError(f"{node.name!r} is indexed, so it has no bounds: give one of its elements")
        if node.is_variable_type():
            return self._variable(node)
        if isinstance(node, numeric.ExternalFunctionExpression):
            return self._external(node)
        if not node.is_expression_type():  # a parameter, a constant or a unit
            return _number(expressions.value(node))
        for var in expressions.identify_variables(node):
            self.convert(var)
        self.unknown.append("Integral" if node.is_named_expression_type() else type(node).__name__)
        return ANY_TRUTH if node.is_logical_type() else ANY_NUMBER

    def _variable(self, var: Any) -> Expr:
        is_fixed = var.fixed and not self._ignore_fixed
        if is_fixed and var.value is None:
            raise ValueError(f"the variable {var.name!r} is fixed, but has no value")
        if not var.is_numeric_type():
            return _number(var.value) if is_fixed else ANY_TRUTH
        if is_fixed:
            self.fixed.append(var)
            return _number(var.value)
        self.free.append(var)
        ours = self._known.get(id(var))
        if ours is None:
            ours = self._known[id(var)] = variable(f"v{len(self._known)}")
        self.names.append(ours.value)
        return ours

    def _external(self, node: Any) -> Expr:
        """An external function is defined by what it returns, so it is known only where it can be called."""
        if node.is_potentially_variable():
            return ANY_NUMBER
        for argument in node.args:
            if isinstance(argument, PyomoObject) and argument.is_expression_type():
                enclosure = fixed_value(self.convert(argument))
                if enclosure is None or not enclosure.lo == enclosure.hi == expressions.value(argument):
                    return ANY_NUMBER
        return _number(expressions.value(node))


def _stands_for_its_body(node: Any) -> bool:
    """A named expression does, unless it is an Integral: that holds a placeholder, the trapezoid rule on the points
    known so far. Discretising the whole model builds it anew, and makes it a plain Expression.
    """
    if not node.is_named_expression_type():
        return False
    dae = sys.modules.get("pyomo.dae.integral")
    return dae is None or getattr(node, "ctype", None) is not dae.Integral


@lru_cache(maxsize=1024)
def _plain_number(value: float) -> Expr:
    return _number(value)


def _number(value: Any) -> Expr:
    if isinstance(value, np.ndarray) and value.size == 1 and not np.ma.is_masked(value):  # Pyomo takes its element
        value = np.asarray(value).flat[0]
    if isinstance(value, complex | np.complexfloating):
        raise ValueError(f"cannot bound the complex number {value}: split it into real and imaginary parts")
    if not is_number(value) or value != value:
        raise ValueError(f"cannot bound an expression that holds {value!r:.60}, which is not a real number")
    return INFINITY if value == math.inf else MINUS_INFINITY if value == -math.inf else constant(Interval(value))
