"""Seeded random formulas over every operation, and random boxes of every kind."""

import math
import operator
import random
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

import ogcore as og
from ogcore.operations._table import OPERATIONS
from support.operations import function_named

OPERATORS = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "pow": operator.pow,
    "neg": operator.neg,
    "abs": abs,
}
# The functions whose bounds are tightest. The others come from the table.
TIGHTEST = ["sqrt", "abs", "minimum", "maximum", "sign", "floor", "ceil", "chi"]
ELEMENTARY = [name for name, row in OPERATIONS.items() if row.arity == 1 and row.slopes and name not in TIGHTEST]
OF_TWO = [name for name, row in OPERATIONS.items() if row.arity == 2 and row.doc and name not in TIGHTEST]

# The operations of each family, as often as each should come. Those of the first two are inclusion monotonic.
POLYNOMIAL = [*["add", "sub", "mul"] * 4, "integer_power", "integer_power", "neg"]
ALGEBRAIC = [*POLYNOMIAL * 2, "div", "div", *TIGHTEST]
SMOOTH = [*POLYNOMIAL * 2, *["sin", "cos", "exp", "atan", "tanh", "sinh", "cosh", "asinh"]]
EVERYTHING = [*ALGEBRAIC, *ELEMENTARY, *OF_TWO, "pow", "pow", "integer_power"]
FAMILIES = {"polynomial": POLYNOMIAL, "algebraic": ALGEBRAIC, "smooth": SMOOTH, "everything": EVERYTHING}

OF_AN_ORDER = ["psi", "sinc", "exprel"]  # their second operand is a constant
ARITY = {name: row.arity for name, row in OPERATIONS.items() if row.arity > 1 and name not in OF_AN_ORDER}
LARGEST = 1.7976931348623157e308
LANDMARKS = [0.0, 0.0, 0.0, 1.0, -1.0, 0.5, 2.0, -2.0, 3.0, math.pi / 2, -math.pi, 5e-324, -5e-324, LARGEST, -LARGEST]


@dataclass
class Formula:
    """`steps` is the formula as the oracle reads it, apart from ogcore's own Expr, which folds constants.

    A step is (op, indices of earlier steps, datum), and the last one is the result. The datum is the place of a
    variable, the exponent of an integer power, or the value of a constant: of an interval constant, one value in it.
    """

    family: str
    variables: list[str]
    steps: list = field(default_factory=list)
    exprs: list = field(default_factory=list)

    def add(self, op, operands=(), datum=None, expr=None):
        if expr is None:
            arguments = [self.exprs[i] for i in operands]
            expr = arguments[0] ** datum if op == "integer_power" else operation(op)(*arguments)
        self.steps.append((op, tuple(operands), datum))
        self.exprs.append(expr)
        return len(self.steps) - 1

    def function(self):
        return og.Function(self.exprs[-1], self.variables)


def operation(name):
    return OPERATORS.get(name) or function_named(name)


def random_formula(rng: random.Random, family=None) -> Formula:
    """Up to four variables and about twenty operations. One formula in three uses some node twice."""
    family = family or rng.choice(list(FAMILIES))
    formula = Formula(family, ["x", "y", "z", "w"][: rng.choice([1, 1, 2, 2, 3, 4])])
    leaves = [formula.add("variable", (), i, og.variables(name)) for i, name in enumerate(formula.variables)]
    sharing = rng.choice([0, 0, 0.25])
    unused, made = [], []

    def operand():
        if made and rng.random() < sharing:
            return rng.choice(made)
        if unused and rng.random() < 0.5:
            return unused.pop(rng.randrange(len(unused)))
        return rng.choice(leaves) if rng.random() < 0.7 else _add_constant(formula, rng)

    for _ in range(rng.choice([1, 2, 3, 5, 8, 12, 18])):
        op = rng.choice(FAMILIES[family])
        operands = [operand() for _ in range(ARITY.get(op, 1))]
        if op == "pow":  # an exponent that folds to an integer would mean another operation
            operands[1] = rng.choice(leaves) if rng.random() < 0.5 else _add_exponent(formula, rng)
        made.append(formula.add(op, operands, _exponent(rng, family) if op == "integer_power" else None))
        unused.append(made[-1])
    total = unused.pop()
    while unused:
        total = formula.add(rng.choice(["add", "sub"]), (total, unused.pop()))
    return formula


def _exponent(rng, family):
    if family == "everything" and rng.random() < 0.5:
        return rng.choice([-3, -2, -1, 9, 12, 25, 2**60, 2**60 + 1])
    return rng.choice([0, 1, 2, 2, 2, 3, 3, 4, 5, 8])


def _add_exponent(formula, rng):
    value = rng.choice([Fraction(1, 2), Fraction(1, 3), Fraction(-3, 2), Fraction(5, 2), 2, 1, 0])
    return formula.add("constant", (), value, _constant(og.Interval(value) if isinstance(value, int) else value))


def _add_constant(formula, rng):
    kind = rng.random()
    if kind < 0.5:
        value = given = rng.choice([0, 1, 1, -1, 2, 2, -2, 3, 4, -6, 14, 0.5, -0.25])
    elif kind < 0.7:
        value = given = rng.uniform(-4, 4)
    elif kind < 0.85:
        value = given = Fraction(rng.randint(-30, 30), rng.choice([3, 7, 10]))
    elif kind < 0.89:
        value = given = rng.choice([1e-310, -1e-200, 1e-17, 1e17, -1e200, 1e308, 3**50])
    elif kind < 0.92:
        value, given = "pi", og.pi
    else:
        value = rng.choice([0.0, 1.0, rng.uniform(-3, 3)])
        given = og.Interval(value - rng.choice([0, 0, 1e-9, 1]), value + rng.choice([0, 1e-9, 0.5, math.inf]))
    return formula.add("constant", (), value, _constant(given))


def _constant(value):
    return og.Function(value).expr


def random_boxes(rng: random.Random, count: int, variables: int):
    """Mostly moderate boxes, where the methods differ; also thin, degenerate, unbounded, tiny and huge sides."""
    boxes = []
    for _ in range(count):
        oddity = rng.choice([0, 0, 0.3, 1])
        boxes.append([_odd_side(rng) if rng.random() < oddity else _plain_side(rng) for _ in range(variables)])
    return np.array(boxes)


def _plain_side(rng):
    if rng.random() < 0.2:
        lo = rng.randint(-6, 6) / 2
        return lo, lo + rng.randint(0, 6) / 2
    centre, radius = rng.uniform(-3, 3) * rng.choice([0.3, 1]), 10 ** rng.uniform(-3, 0.5)
    return centre - radius, centre + radius


def _odd_side(rng):
    def number():
        if rng.random() < 0.4:
            return rng.choice(LANDMARKS)
        return rng.uniform(-1.7, 1.7) * 10.0 ** rng.choice([0, 0, 0, 2, -9, 17, -160, 155, -310, 308])

    kind, a = rng.randrange(6), number()
    if kind == 0:
        return a, a
    if kind == 1:
        return math.nextafter(a, -math.inf) if rng.random() < 0.5 else a, math.nextafter(a, math.inf)
    if kind == 2:
        return rng.choice([(a, math.inf), (-math.inf, a), (-math.inf, math.inf)])
    return sorted([a, a * rng.choice([1 - 1e-12, 0.9, 0.1, -1]) if kind == 3 else number()])


def points_of(rng: random.Random, box):
    """Two opposite corners, where monotonic bounds are reached, and a third point, often on an edge from the first."""
    ends = [(_finite(rng, lo, hi), _finite(rng, hi, lo))[:: rng.choice([1, -1])] for lo, hi in box]
    first, second = zip(*ends, strict=True)
    third = list(first)
    for place in range(len(box)) if rng.random() < 0.5 else [rng.randrange(len(box))]:
        (a, b), share = sorted(ends[place]), rng.random()
        inside = a * share + b * (1 - share)
        third[place] = min(b, max(a, rng.choice([inside, inside, inside, 0.0, float(round(min(b, max(a, inside))))])))
    return first, second, tuple(third)


def _finite(rng, end, other):
    if math.isfinite(end):
        return end
    far = math.copysign(rng.choice([1.0, 30.0, 1e20, LARGEST]), end)
    return max(far, other) if end > 0 else min(far, other)
