"""Reading systems from text, and the exact values of what was read."""

import io
import math
import operator
from fractions import Fraction

import ogcore as og
from ogcore.expression._expr import postorder

EXACT = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "neg": operator.neg,
    "abs": abs,
    "minimum": min,
    "maximum": max,
    "floor": math.floor,
    "ceil": math.ceil,
    "sign": lambda x: (x > 0) - (x < 0),
    "chi": lambda test, low, high: low if test <= 0 else high,
}


def read_text(text):
    return og.read(io.BytesIO(text.encode() if isinstance(text, str) else text))


def exact_value(expr, point):
    """The value, as a Fraction, of an expression whose constants and operations are all rational."""
    values = {}
    for node in postorder(expr):
        operands = [values[id(operand)] for operand in node.args]
        if node.op == "variable":
            value = point[node.value]
        elif node.op == "constant":
            value = node.known
            assert node.value.lo <= value <= node.value.hi
        elif node.op == "integer_power":
            value = operands[0] ** node.value
        else:
            value = EXACT[node.op](*operands)
        values[id(node)] = Fraction(value)
    return values[id(expr)]


def residuals(system, *coordinates):
    """Left - right of each constraint, exactly."""
    point = dict(zip(system.variables, coordinates, strict=True))
    return [exact_value(constraint.expr, point) for constraint in system.constraints]
