"""Pyomo's operations in terms of ours.

Nodes are made directly, so constants fold by interval arithmetic when the tape is compiled, and not exactly. For a
parameter p = 0.2, the enclosure of 10*p then holds both the true product and the 2.0 that Pyomo computes.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeAlias

from ogcore._errors import require
from ogcore.expression._expr import Expr
from ogcore.expression._graph import constant_value
from ogcore.formats.powers import power_of_any_base
from ogcore.operations._table import spelled
from ogcore.values._interval_type import Interval

numeric: Any = require("pyomo.core.expr.numeric_expr", "pyomo")
relational: Any = require("pyomo.core.expr.relational_expr", "pyomo")

# From a node of Pyomo's and its converted operands.
Rule: TypeAlias = Callable[[Any, Sequence[Expr]], Expr]


def constant(enclosure: Interval) -> Expr:
    return Expr("constant", (), enclosure)


def operation(op: str, *operands: Expr) -> Expr:
    return Expr(op, operands)


ZERO, ONE = constant(Interval(0)), constant(Interval(1))
ANY_NUMBER = constant(Interval.entire())
ANY_TRUTH = constant(Interval(0, 1))  # a condition is 1 where it holds and 0 elsewhere

_FUNCTIONS = spelled("pyomo")


def fixed_value(expr: Expr) -> Interval | None:
    """The enclosure of an expression without variables. None for any other."""
    if expr.op == "constant":
        enclosure: Interval = expr.value
        return enclosure
    try:
        return constant_value(expr)[0]
    except ValueError:
        return None


def _chain(op: str, _node: Any, operands: Sequence[Expr]) -> Expr:
    result = operands[0] if operands else ZERO
    for operand in operands[1:]:
        result = Expr(op, (result, operand))
    return result


def _product(_node: Any, operands: Sequence[Expr]) -> Expr:
    left, right = operands
    if left is right and left.op != "constant":  # one ANY_NUMBER stands for many different numbers
        return Expr("integer_power", (left,), 2)
    return Expr("mul", (left, right))


def _function(node: Any, operands: Sequence[Expr]) -> Expr:
    """Anyone can make such a node, so its name counts only if it holds the function that Pyomo gives that name."""
    name = node.getname()
    expected = abs if name == "abs" else getattr(math, name, None)
    if getattr(node, "_fcn", expected) is not expected:
        return ANY_NUMBER
    return Expr(_FUNCTIONS[name].name, (operands[0],)) if name in _FUNCTIONS else ANY_NUMBER


def _power(_node: Any, operands: Sequence[Expr]) -> Expr:
    base, exponent = operands
    fixed = fixed_value(exponent)
    if fixed is not None:
        lo, hi = fixed.lo, fixed.hi
        if lo == hi and lo.is_integer():
            return Expr("integer_power", (base,), int(lo))
        if lo == hi == 0.5:
            return operation("sqrt", base)
        if math.isfinite(lo) and math.ceil(lo) > hi:
            return operation("pow", base, exponent)
    elif base.op == "constant" and base.value.lo > 0:
        return operation("pow", base, exponent)
    return power_of_any_base(base, exponent)


def _is_below(left: Expr, right: Expr, strict: bool) -> Expr:
    return operation("chi", right - left, ZERO, ONE) if strict else operation("chi", left - right, ONE, ZERO)


def _is_between(node: Any, operands: Sequence[Expr]) -> Expr:
    return operation("minimum", *map(_is_below, operands, operands[1:], node.strict))


def _is_equal(_node: Any, operands: Sequence[Expr]) -> Expr:
    return operation("chi", operation("abs", operands[0] - operands[1]), ONE, ZERO)


def _choice(_node: Any, operands: Sequence[Expr]) -> Expr:
    """Any number but 0 counts as true."""
    condition, then, otherwise = operands
    return operation("chi", operation("abs", condition), otherwise, then)


_NUMERIC: dict[str, Rule] = {
    "SumExpression": partial(_chain, "add"),
    "LinearExpression": partial(_chain, "add"),
    "DivisionExpression": partial(_chain, "div"),
    "MinExpression": partial(_chain, "minimum"),
    "MaxExpression": partial(_chain, "maximum"),
    "NegationExpression": lambda _, operands: Expr("neg", (operands[0],)),
    "ProductExpression": _product,
    "MonomialTermExpression": _product,
    "PowExpression": _power,
    "AbsExpression": _function,
    "UnaryFunctionExpression": _function,
    "Expr_ifExpression": _choice,
}
_RELATIONAL: dict[str, Rule] = {
    "InequalityExpression": lambda node, operands: _is_below(operands[0], operands[1], node.strict),
    "RangedExpression": _is_between,
    "EqualityExpression": _is_equal,
    "NotEqualExpression": lambda node, operands: ONE - _is_equal(node, operands),
}

# By exact class, since a subclass may compute something else. "NPV_" marks Pyomo's twin for operands without variables.
RULES: dict[type, Rule] = {
    getattr(module, prefix + name): rule
    for module, rules in ((numeric, _NUMERIC), (relational, _RELATIONAL))
    for name, rule in rules.items()
    for prefix in ("", "NPV_")
    if hasattr(module, prefix + name)
}
