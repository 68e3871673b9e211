"""Seeded random Pyomo models: a planted point is never lost, and Pyomo's bounds are never tighter."""

import math
import operator
import random
from collections import Counter
from functools import reduce

import gmpy2
import pytest

from support.adapters import check_pyomo

pyo = pytest.importorskip("pyomo.environ")
pyomos = pytest.importorskip("pyomo.contrib.fbbt.fbbt")
ours = pytest.importorskip("ogcore.interop.pyomo")

# Pyomo bounds these soundly. It gives up on the others, or may lose points.
SHARED = [
    *(operator.add, operator.add, operator.sub, operator.sub, operator.mul, operator.mul, operator.truediv),
    *(lambda a, _, n=n: a**n for n in (2, 2, 3, 4, -1, -2, 0.5, 1.5, -0.3)),
    *(lambda a, _, f=f: f(a) for f in (operator.neg, abs, pyo.exp, pyo.log, pyo.log10, pyo.sqrt)),
    *(lambda a, _, f=f: f(a) for f in (pyo.sin, pyo.cos, pyo.tan, pyo.asin, pyo.acos, pyo.atan)),
    *(lambda a, _: a * a, lambda a, _: 2**a, lambda a, b: abs(a) ** b, lambda a, b: a * b - a),
]
OTHERS = [
    *(lambda a, _, f=f: f(a) for f in (pyo.sinh, pyo.cosh, pyo.tanh, pyo.asinh, pyo.acosh, pyo.atanh)),
    *(lambda a, _: pyo.floor(a), lambda a, _: pyo.ceil(a), operator.pow, operator.pow, operator.pow),
    lambda a, b: a ** pyo.floor(b),
    lambda a, b: pyo.Expr_if(a <= b, a, 2 * b),
    lambda a, b: pyo.Expr_if(a < b, b**2, a - 1),
    lambda a, b: pyo.Expr_if(a == b, 5, a),
    lambda a, b: pyo.Expr_if(pyo.inequality(0, a, 1), b, -b),
]
FOLDS = {"sum": operator.add, "prod": operator.mul, "mon": operator.mul, "div": operator.truediv}


def exact(node, point):
    """The value of a Pyomo expression: rational where it can be, else to 400 bits. ArithmeticError if it has none."""
    if type(node) in (int, float):
        return gmpy2.mpq(node)
    if not node.is_expression_type():
        return point[id(node)] if node.is_variable_type() else gmpy2.mpq(pyo.value(node))
    args = [exact(arg, point) for arg in node.args]
    if node.is_named_expression_type():
        return args[0]
    if node.is_logical_type():
        strict = getattr(node, "strict", None)
        if strict is None:
            return args[0] == args[1]
        return args[0] < args[1] if strict is True else args == sorted(args)
    name = node.getname()
    if name == "Expr_if":
        return args[1] if args[0] else args[2]
    if name == "tanh" and abs(args[0]) > 50:  # too near 1 for this precision
        raise ArithmeticError
    with gmpy2.context(precision=400):
        if name in FOLDS:
            value = reduce(FOLDS[name], args)
        elif name == "pow":
            whole = abs(args[1]) < 100 and args[1] == int(args[1])
            value = args[0] ** int(args[1]) if whole else gmpy2.mpfr(args[0]) ** gmpy2.mpfr(args[1])
        else:
            value = {"neg": operator.neg, "abs": abs}.get(name, getattr(gmpy2, name, None))(*args)
    if not abs(value) < 1e6 or 0 < abs(value) < 1e-30:
        raise ArithmeticError
    return value


class Planted:
    """A model that `point`, keyed by the ids of its variables, satisfies exactly. A seed always gives the same one."""

    def __init__(self, seed, operations):
        self.rng = rng = random.Random(seed)
        self.operations, self.point, self.bodies = operations, {}, []
        self.model = m = pyo.ConcreteModel()
        m.x, m.c, m.named = pyo.VarList(), pyo.ConstraintList(), pyo.Expression(pyo.Any)
        m.p = pyo.Param(mutable=True, initialize=rng.choice([0.1, 3, -2, 1 / 3]))
        self.leaves = [self.variable() for _ in range(rng.randint(2, 4))]
        for _ in range(rng.randint(1, 4)):
            self.constrain(*self.body())

    def variable(self):
        rng, x = self.rng, self.model.x.add()
        value = rng.choice([rng.randint(-3, 3), rng.uniform(-3, 3), rng.uniform(0, 1)])
        self.point[id(x)] = gmpy2.mpq(value)
        below, above = (rng.choice([0, 0.1, 0.5, 1, 2, 5, math.inf]) for _ in range(2))
        x.bounds = (value - below, value + above)
        if type(value) is int and rng.random() < 0.6:
            x.domain = pyo.Integers
        if rng.random() < 0.15:
            x.fix(value)
        return x

    def expression(self, depth):
        rng, m = self.rng, self.model
        if depth == 0 or rng.random() < 0.15:
            return rng.choice([*self.leaves, *self.leaves, m.p, rng.uniform(-2, 2) * rng.choice(self.leaves)])
        expr = rng.choice(self.operations)(self.expression(depth - 1), self.expression(depth - 1))
        return m.named.add(len(m.named), expr) if rng.random() < 0.1 else expr

    def body(self):
        while True:
            body = self.expression(self.rng.randint(1, 3)) + self.rng.choice([0, 1, -0.7]) * self.leaves[0]
            try:
                value = exact(body, self.point)
            except ArithmeticError:
                continue
            if type(body) not in (int, float) and body.is_potentially_variable():
                self.bodies.append((body, value))
                return body, value

    def constrain(self, body, value):
        """Limits come as close to the value as doubles can."""
        rng, m, near = self.rng, self.model, float(value)
        lo = (near if near <= value else math.nextafter(near, -math.inf)) - rng.choice([0, 0.01, 1])
        hi = (near if near >= value else math.nextafter(near, math.inf)) + rng.choice([0, 0.01, 1])
        if rng.random() < 0.3:
            result = m.x.add()
            result.bounds = rng.choice([(None, None), (lo, hi)])
            self.point[id(result)] = value
            m.c.add(body == result)
        else:
            m.c.add(rng.choice([body <= hi, body >= lo, (lo, body, hi)]))

    def is_kept(self):
        return all(holds(x.bounds, self.point[id(x)]) for x in self.model.x.values())


def holds(bounds, value):
    lo, hi = bounds
    return (lo is None or lo <= value) and (hi is None or value <= hi)


def is_within(inner, outer, tolerance):
    return all(
        theirs is None or (mine is not None and sign * (mine - theirs) <= tolerance * max(1, abs(theirs)))
        for sign, mine, theirs in zip((-1, 1), inner, outer, strict=True)
    )


def from_pyomo(function, argument):
    """None where Pyomo fails on a feasible model, which it does with many kinds of exception."""
    try:
        return function(argument)
    except Exception:
        return None


@pytest.mark.parametrize("operations", [SHARED, SHARED + 2 * OTHERS], ids=["shared", "all"])
def test_planted_point_is_kept(operations):
    narrowed = 0
    for seed in range(400):
        planted = Planted(seed, operations)
        for body, value in planted.bodies:
            assert holds(ours.compute_bounds_on_expr(body), value), seed
        before = [x.bounds for x in planted.model.x.values()]
        ours.fbbt(planted.model, deactivate_satisfied_constraints=seed % 2 == 0, feasibility_tol=seed % 3 * 1e-8)
        assert planted.is_kept(), seed
        narrowed += before != [x.bounds for x in planted.model.x.values()]
    assert narrowed > 300


def test_expression_bounds_are_no_looser_than_pyomos():
    compared = 0
    for seed in range(300):
        for body, value in Planted(seed, SHARED).bodies:
            theirs = from_pyomo(pyomos.compute_bounds_on_expr, body)
            if theirs is not None and holds(theirs, value):
                assert is_within(ours.compute_bounds_on_expr(body), theirs, 1e-9), (seed, str(body))
                compared += 1
    assert compared > 600


def test_tightened_bounds_are_no_looser_than_pyomos():
    compared = 0
    for seed in range(400):
        mine, theirs = Planted(seed, SHARED), Planted(seed, SHARED)
        expected = from_pyomo(pyomos.fbbt, theirs.model)
        if expected is None or not theirs.is_kept():
            continue
        found = ours.fbbt(mine.model)
        assert {x.name for x in found} == {x.name for x in expected}, seed
        for i, x in mine.model.x.items():
            assert is_within(x.bounds, theirs.model.x[i].bounds, 1e-4), (seed, i)  # the default improvement_tol
        compared += 1
    assert compared > 250


def test_no_point_that_pyomo_finds_feasible_is_lost():
    tally = sum((check_pyomo(seed, 3) for seed in range(150)), Counter())
    assert tally["cases"] > 400 and tally["narrowed"] > 300
