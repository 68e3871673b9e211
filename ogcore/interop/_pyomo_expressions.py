"""Pyomo expressions as ours. Only their leaves are read as numbers: Pyomo would evaluate the rest in floats."""

import math
import sys
from functools import cache, lru_cache
from typing import Any

from ogcore._errors import require
from ogcore.expression._expr import Expr, variable
from ogcore.interop._pyomo_operations import ANY_NUMBER, ANY_TRUTH, RULES, constant, fixed_value, numeric
from ogcore.values._interval_type import Interval
from ogcore.values._numbers import is_number

expressions: Any = require("pyomo.core.expr", "pyomo")
PyomoObject: Any = require("pyomo.core.pyomoobject", "pyomo").PyomoObject

INFINITY = constant(Interval(sys.float_info.max, math.inf))
MINUS_INFINITY = constant(Interval(-math.inf, -sys.float_info.max))

_OPERANDS_DONE = object()


@lru_cache(maxsize=256)
def local_names(count: int) -> tuple[str, ...]:
    """Our names for the first `count` variables of a Converter."""
    return tuple(f"v{place}" for place in range(count))


class Converter:
    """Converts expressions that belong together. `free` and `fixed` list the Pyomo variables met so far.

    A fixed variable becomes a constant, unless `ignore_fixed` is set. A node that is used twice stays one node.
    """

    __slots__ = ("free", "fixed", "_ignore_fixed", "_done", "_alive")

    def __init__(self, ignore_fixed: bool = False) -> None:
        self.free: list[Any] = []
        self.fixed: list[Any] = []
        self._ignore_fixed = ignore_fixed
        self._done: dict[int, Expr] = {}
        self._alive: list[Any] = []  # the nodes whose ids are keys, since some are made on demand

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
                value = done[id(node)] = values[start] if rule is None else rule(node, values[start:])
                del values[start:]
            elif id(node) in done:
                value = done[id(node)]
            else:
                self._alive.append(node)
                if kind in RULES or (isinstance(node, PyomoObject) and node.is_named_expression_type()):
                    waiting.append((node, len(values)))
                    stack.append(_OPERANDS_DONE)
                    stack += node.args[::-1]
                    continue
                value = done[id(node)] = self._leaf(node)
            values.append(value)
        return values[0]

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
        return _local_variable(len(self.free) - 1)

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


@cache
def _local_variable(place: int) -> Expr:
    return variable(f"v{place}")


@lru_cache(maxsize=1024)
def _plain_number(value: float) -> Expr:
    return _number(value)


def _number(value: Any) -> Expr:
    if not is_number(value) or value != value:
        raise ValueError(f"cannot bound an expression that holds {value!r:.60}, which is not a real number")
    return INFINITY if value == math.inf else MINUS_INFINITY if value == -math.inf else constant(Interval(value))
