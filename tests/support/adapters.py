"""Random inputs for the adapters, with the awkward nodes drawn on purpose, and the other library as the judge.

Each check takes a seed and returns what it counted. A case is one point that the other library accepts, in one random
expression or model. tools/adapters.py makes the long runs.
"""

import math
import random
from collections import Counter
from fractions import Fraction

import ogcore as og

# SymPy.


def random_sympy(sp, rng, symbols, depth):
    R = sp.Rational
    if depth == 0 or rng.random() < 0.12:
        return rng.choice(
            [*symbols, *symbols, symbols[0] - 1, -symbols[1], sp.pi * symbols[0], R(rng.randint(-3, 3), 2)]
        )

    def part():
        return random_sympy(sp, rng, symbols, depth - 1)

    def condition(levels):
        if levels and rng.random() < 0.6:
            connective = rng.choice([sp.And, sp.Or, sp.Xor, lambda a, b: sp.Not(a & b)])
            return connective(condition(levels - 1), condition(levels - 1))
        x, y = rng.sample(symbols, 2)
        return rng.choice([sp.Lt, sp.Le, sp.Gt, sp.Ge, sp.Eq, sp.Ne])(x, rng.choice([0, 1, y, y**2, -1]))

    def one_of(names):
        return getattr(sp, rng.choice(names.split()))(part())

    makers = [
        *(
            lambda: part() + part(),
            lambda: part() + rng.choice([1, -1]),
            lambda: part() * part(),
            lambda: part() / part(),
        ),
        lambda: 1 / part(),
        lambda: 1 / (1 + one_of("cot csc coth csch tan sec log gamma atanh")),
        lambda: 1 / one_of("cot csc coth csch tan sec log gamma"),
        lambda: part() ** rng.choice([2, 3, -2, R(1, 2), R(-1, 2), R(1, 3), R(3, 2), sp.sqrt(2)]),
        lambda: rng.choice([sp.S(-1), sp.S(-2), sp.S(0), sp.S(2), part(), part()]) ** rng.choice([*symbols, part()]),
        lambda: one_of("exp log sqrt sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh sign floor ceiling"),
        lambda: one_of("cot sec csc coth sech csch acot asec acsc acoth asech acsch"),
        lambda: one_of("erf erfc gamma loggamma factorial sinc frac Heaviside conjugate"),
        lambda: sp.Abs(part()),
        lambda: sp.Abs(one_of("sqrt sqrt log asin acos acosh atanh") + rng.choice([0, 1, symbols[1]])),
        lambda: rng.choice([sp.Abs, sp.re, sp.im, sp.arg])(part(), evaluate=False),
        lambda: rng.choice([sp.Min, sp.Max, sp.atan2, sp.Mod])(rng.choice(symbols) + 1, part(), evaluate=False),
        lambda: sp.real_root(rng.choice(symbols) - rng.choice([1, symbols[0] * symbols[1]]), rng.choice([3, 5, -3])),
        lambda: sp.SingularityFunction(symbols[0], rng.choice([0, 1, symbols[1]]), rng.randint(-2, 3)),
        lambda: sp.Piecewise((part(), condition(2)), (part(), rng.choice([True, condition(0)])), evaluate=False),
    ]
    return rng.choice(makers)()


class NoValue(ArithmeticError):
    """SymPy surely has no real value here."""


class SymPyJudge:
    """SymPy's exact value of each node at a point, found from those of its operands, as `subs` finds it."""

    def __init__(self, sp):
        self.sp = sp
        self.keep_infinity = (sp.Add, sp.Mul, sp.Abs, sp.log, sp.floor, sp.ceiling, sp.acot, sp.asec, sp.acsc, sp.acoth)
        self.real_only = (sp.Min, sp.Max, sp.Heaviside, sp.SingularityFunction)
        self.infinities = (sp.zoo, sp.oo, -sp.oo)
        self.known = {}

    def number(self, exact):
        if exact not in self.known:
            found = exact.evalf(40, strict=True)
            if not found.is_number or found.has(self.sp.Function) or found.is_finite is not True or abs(found) > 1e3:
                raise ArithmeticError
            if found != 0 and min(abs(part) for part in found.as_real_imag() if part != 0) < 1e-25:
                raise ArithmeticError  # SymPy cannot tell this from 0
            self.known[exact] = found
        return self.known[exact]

    def value(self, node, point, may_be_complex=False):
        """ArithmeticError where the manual calls it undefined: at nan, a limit or a complex value outside Abs."""
        sp = self.sp
        if not node.args:
            return point.get(node, node)
        if isinstance(node, sp.Piecewise):
            for piece, condition in node.args:
                for relation in condition.atoms(sp.core.relational.Relational):
                    for side in relation.args:
                        self.number(side.xreplace(point))
                if condition.xreplace(point) == sp.true:
                    return self.value(piece, point, may_be_complex)
            raise NoValue
        takes_complex = isinstance(node, sp.Abs | sp.re | sp.im | sp.arg)
        below = takes_complex or (may_be_complex and not isinstance(node, self.real_only))
        operands = [self.value(operand, point, below) for operand in node.args]
        for place, operand in enumerate(operands):
            if operand in self.infinities and not (isinstance(node, self.keep_infinity) or node.is_Pow > place):
                raise ArithmeticError
        exact = node.func(*operands)
        if exact is sp.nan or (exact not in self.infinities and not self.number(exact).is_real and not may_be_complex):
            raise NoValue
        return exact


def check_sympy(seed, points=12):
    import sympy as sp

    rng, tally, judge = random.Random(seed), Counter(), SymPyJudge(sp)
    x, y = symbols = sp.symbols("x y", real=rng.choice([True, None]))
    try:
        expr = random_sympy(sp, rng, symbols, rng.choice([1, 2, 2, 3]))
    except (ValueError, TypeError, ZeroDivisionError, AttributeError, RecursionError):  # SymPy refuses to build it
        return tally
    if not expr.free_symbols or expr.has(sp.I, sp.zoo, sp.oo, -sp.oo, sp.nan):
        return tally
    try:
        function = og.Function(expr, symbols)
    except ValueError as error:
        assert "under Abs" in str(error), (seed, expr, error)
        return Counter(refused=1)
    z = og.variables("z")
    contractor = og.HC4(og.System(function.expr == z, dict.fromkeys("xyz", (-9, 9))))
    tally["expressions"] += 1
    grid = [Fraction(k, 2) for k in (-8, -4, -3, -2, -1, 0, 1, 2, 4, 6)]
    chosen = {(rng.choice([0, 0, *grid]), rng.choice([0, 1, *grid])) for _ in range(points)}
    # A point counts once, whatever it gives a symbol that does not occur.
    for a, b in sorted({(a * expr.has(x), b * expr.has(y)) for a, b in chosen}):
        try:
            exact = judge.value(expr, {x: sp.Rational(a), y: sp.Rational(b)})
            if exact in judge.infinities:
                raise NoValue
            near = judge.number(exact)
        except NoValue:  # then no certificate may rest on the point
            assert not function.is_continuous([a, b]), (seed, expr, a, b)
            tally["undefined"] += 1
            continue
        except (ArithmeticError, ValueError, TypeError, AttributeError):
            continue
        value = Fraction(*sp.Rational(exact if exact.is_Rational else near).as_numer_denom())
        slack = 0 if exact.is_Rational else abs(value) / 10**35
        image, a, b = og.Interval(value - slack, value + slack), float(a), float(b)
        around = [(t - rng.choice([0, 1e-9, 0.3, 2]), t + rng.choice([0, 1e-9, 0.3, 2])) for t in (a, b)]
        case = seed, expr, a, b, exact
        for box in ([a, b], around):
            enclosure = function.enclose(box)
            assert enclosure.lo <= value + slack and value - slack <= enclosure.hi, (*case, box, enclosure)
        left = contractor.contract([*around, image])
        assert left is not None and left[0, 0] <= a <= left[0, 1] and left[1, 0] <= b <= left[1, 1], (*case, around)
        tally["cases"] += 1
        tally["sharp"] += function.enclose([a, b]).width < 1e-6
    return tally


# Pyomo.


def random_pyomo(pyo, rng, leaves, depth):
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(leaves)
    a, b = (random_pyomo(pyo, rng, leaves, depth - 1) for _ in range(2))
    m = leaves[0].model()
    names = "exp log log10 sqrt sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh floor ceil"
    makers = [
        *(lambda: a + b, lambda: a - b, lambda: a * b, lambda: a / b, lambda: 1 / a, lambda: abs(a), lambda: a * a),
        *(lambda: a**b, lambda: a ** rng.choice([2, 3, -1, -2, 0.5, m.p]), lambda: rng.choice([-1, -2, 0, 2]) ** a),
        lambda: getattr(pyo, rng.choice(names.split()))(a),
        lambda: pyo.Expr_if(rng.choice([a <= b, a < b, a == b, pyo.inequality(0, a, 1)]), a + 1, b),
        lambda: rng.choice([a / m.infinite, pyo.exp(-m.infinite * a), a / (m.infinite + b)]),
        lambda: m.x[0] + m.x[1],
    ]
    return rng.choice(makers)()


def _is_exact(pyo, node):
    """Whether Pyomo's float is surely the real value. Otherwise the point may be feasible by its rounding alone."""
    if type(node) in (int, float) or not node.is_expression_type():
        return True
    value = pyo.value(node)
    is_plain = type(value) is not complex and (
        abs(value) == math.inf or (abs(value) < 2**12 and value * 2**12 % 1 == 0)
    )
    if not is_plain or not all(_is_exact(pyo, operand) for operand in node.args):
        return False
    if (
        not node.is_logical_type() and node.getname() in ("exp", "tanh", "pow") and value in (0, 1, -1)
    ):  # which may have been rounded to that
        return all(abs(pyo.value(operand)) in (0, 1, 2, 3, 0.5, math.inf) for operand in node.args)
    return True


def _limits(pyo, body):
    """Around Pyomo's value of a body, if that is real: the value itself if it is exact."""
    try:
        value = pyo.value(body, exception=False)
        if type(value) not in (int, float) or not abs(value) < 1e6:
            return None
        if _is_exact(pyo, body):
            return value, value
        if body.nargs() and all(_is_exact(pyo, operand) for operand in body.args):  # one rounding, at the top
            return value - 1e-12 * (1 + abs(value)), value + 1e-12 * (1 + abs(value))
    except (ArithmeticError, ValueError, TypeError):
        pass
    return None


def check_pyomo(seed, points=1):
    """One model, in which the limits of the constraints and the bounds are parameters that follow the point."""
    import pyomo.environ as pyo
    from pyomo.gdp import Disjunct

    from ogcore.interop.pyomo import compute_bounds_on_expr, fbbt

    rng, tally, m = random.Random(seed), Counter(), pyo.ConcreteModel()
    m.x = pyo.Var(range(3))
    m.p, m.infinite = pyo.Param(mutable=True, initialize=1), pyo.Param(mutable=True, initialize=math.inf)
    m.lo, m.hi = (pyo.Param(range(4), mutable=True, initialize=0) for _ in range(2))
    m.b, m.d = pyo.Block([0, 1]), Disjunct([0, 1])
    bodies = []
    for k, owner in enumerate([m.b[0], m.b[1], m.d[0], m.d[1]]):
        try:
            body = random_pyomo(pyo, rng, [*m.x.values(), *m.x.values(), m.p], rng.choice([1, 1, 2, 2, 3]))
        except (ArithmeticError, ValueError, AttributeError):
            body = 0
        bodies.append(body if getattr(body, "is_potentially_variable", bool)() else m.x[0] + m.x[1])
        owner.c = pyo.Constraint(expr=(m.lo[k], bodies[k], m.hi[k]))
    tally["models"] += 1
    for _ in range(points):
        m.p = rng.choice([0, 1, -1, 2, 0.5, -3])
        point = [rng.choice([-4, -2, -1, -1, -0.5, 0, 0, 0, 0.25, 1, 1, 2, 3]) for _ in m.x]
        for x, value in zip(m.x.values(), point, strict=True):
            x.domain = pyo.Integers if value % 1 == 0 and rng.random() < 0.3 else pyo.Reals
            x.bounds = [value + sign * rng.choice([0, 0.5, 2, 5, math.inf]) for sign in (-1, 1)]
            x.value, x.fixed = value, rng.random() < 0.15
        violated = rng.choice([2, 3])  # the disjunct that the point does not choose
        constraints = [owner.c for owner in (*m.b.values(), *m.d.values())]
        for k, (body, constraint) in enumerate(zip(bodies, constraints, strict=True)):
            limits = _limits(pyo, body)
            if limits is None:
                constraint.deactivate()
                continue
            constraint.activate()
            lo, hi = compute_bounds_on_expr(body)
            assert (lo is None or lo <= limits[1]) and (hi is None or limits[0] <= hi), (seed, str(body), point)
            m.lo[k] = limits[0] - rng.choice([0, 0, 1, math.inf]) + 3 * (k == violated)
            m.hi[k] = limits[1] + rng.choice([0, 0, 1, math.inf]) + 3 * (k == violated)
        if not any(constraint.active for constraint in constraints):
            continue
        before = [x.bounds for x in m.x.values()]
        for target, descend in rng.sample([(m, True), (m.b, True), (m.d, True), (m, (pyo.Block, Disjunct))], 2):
            fbbt(target, descend_into=descend, feasibility_tol=rng.choice([0, 1e-8]))
        fbbt(m.d[3 - violated], deactivate_satisfied_constraints=True, feasibility_tol=0)
        for x, value in zip(m.x.values(), point, strict=True):
            is_kept = (x.lb is None or x.lb <= value) and (x.ub is None or value <= x.ub)
            assert is_kept, (seed, [str(c.expr) for c in constraints if c.active], point, m.p.value)
        tally["cases"] += 1
        tally["narrowed"] += before != [x.bounds for x in m.x.values()]
    return tally
