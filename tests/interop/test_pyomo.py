"""The stand-ins for Pyomo's compute_bounds_on_expr and fbbt, case by case."""

import inspect
import logging
import math
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

from support.modes import HOSTILE_MODES, host_mode

pyo = pytest.importorskip("pyomo.environ")
pyomos = pytest.importorskip("pyomo.contrib.fbbt.fbbt")
numeric = pytest.importorskip("pyomo.core.expr.numeric_expr")
gdp = pytest.importorskip("pyomo.gdp")
ours = pytest.importorskip("ogcore.interop.pyomo")
bounds_of, fbbt, Infeasible = ours.compute_bounds_on_expr, ours.fbbt, pyomos.InfeasibleConstraintException

both = pytest.mark.parametrize("library", [ours, pyomos], ids=["ogcore", "pyomo"])


def model(*rules, **bounds):
    """Variables with these bounds, and for each rule a constraint in the list `c`."""
    m = pyo.ConcreteModel()
    for name, pair in bounds.items():
        m.add_component(name, pyo.Var(bounds=pair))
    m.c = pyo.ConstraintList()
    for rule in rules:
        m.c.add(rule(m))
    return m


def by_name(found):
    return {var.name: bounds for var, bounds in found.items()}


def assert_just_outside(bounds, lo, hi):
    assert lo - 1e-12 <= bounds[0] <= lo and hi <= bounds[1] <= hi + 1e-12


@pytest.mark.parametrize("name", ours.__all__)
def test_arguments_are_pyomos(name):
    mine, theirs = (inspect.signature(getattr(library, name)).parameters.values() for library in (ours, pyomos))
    assert [(p.name, p.default) for p in mine] == [(p.name, p.default) for p in theirs]


def test_repeated_variables():
    m = model(x=(-2, 1))
    assert bounds_of(-(m.x**3) + 2 * m.x**2 + 14 * m.x) == (-20, 16.125)
    m = model(lambda m: m.x**2 - 2 * m.x - m.y == 0, x=(2, 6), y=(-10, 30))
    assert by_name(fbbt(m)) == {"x": (2, 6), "y": (0, 24)}
    assert m.y.bounds == (0, 24)


@both
def test_expressions(library):
    compute = library.compute_bounds_on_expr
    m = model(x=(-2, 1), y=(1, None), z=(0, 10))
    m.p, m.e, m.goal = pyo.Param(mutable=True, initialize=2), pyo.Expression(expr=m.x + 1), pyo.Objective(expr=-m.y)
    m.z.fix(4)
    assert [compute(e) for e in (3, m.p, m.y, m.goal)] == [(3, 3), (2, 2), (1, None), (None, -1)]
    assert compute(m.x * m.x) == compute(m.e * m.e) == compute(m.x**m.p) == (0, 4)
    assert (compute(m.z + m.x), compute(m.z + m.x, ignore_fixed=True)) == ((2, 5), (-2, 11))
    assert compute(1 / (m.z - 4)) == (None, None)
    m.p = 3
    assert compute(m.x**m.p) == (-8, 1)
    flags = [tuple(map(bool, compute(e))) for e in (m.x <= 2, m.x == 0, m.y <= 0, pyo.inequality(0, m.x, 3))]
    assert flags == [(True, True), (False, True), (False, False), (False, True)]
    assert compute(pyo.Expr_if(m.x <= 0, m.x, 7)) == (-2, 7)
    assert compute(pyo.Expr_if(m.x >= 5, m.x, 7)) == (7, 7)


@both
def test_bad_expressions(library):
    m = model(x=(-2, -1), y=(0, 1))
    m.y.fix(None)
    for expr in ("text", None, 1j, m.y + 1):
        with pytest.raises(ValueError):
            library.compute_bounds_on_expr(expr)
    for expr in (pyo.sqrt(m.x), m.x**0.3 + 1):
        with pytest.raises(Infeasible):
            library.compute_bounds_on_expr(expr)


@both
def test_bad_arguments(library):
    m = model(lambda m: m.x <= 1, x=(0, 2))
    m.x.domain = pyo.Integers
    with pytest.raises(pyomos.FBBTException):
        library.fbbt(m.x)
    for name in ("integer_tol", "feasibility_tol", "max_iter", "improvement_tol", "deactivate_satisfied_constraints"):
        for value in (-1, "many"):
            m.x.setub(2)
            with pytest.raises(ValueError):
                library.fbbt(m, **{name: value})


@both
def test_blocks(library):
    m = model(lambda m: m.x <= 8, lambda m: m.x <= 1, x=(0, 10), y=(None, None), unused=(0, 5))
    m.c[2].deactivate()
    m.unused.fix(2)
    m.inner, m.off, m.case = pyo.Block(), pyo.Block(), gdp.Disjunct()
    m.inner.c = pyo.Constraint(expr=(1, m.y - m.x, 2))
    m.off.c, m.case.c = pyo.Constraint(expr=m.x >= 7), pyo.Constraint(expr=m.x >= 3)
    m.off.deactivate()
    m.case.indicator_var.unfix()
    assert by_name(library.fbbt(m.c[2])) == {}
    assert by_name(library.fbbt(m, descend_into=False)) == {"x": (0, 8), "unused": (2, 2)}
    assert by_name(library.fbbt(m)) == {"x": (0, 8), "y": (1, 10), "unused": (2, 2)}
    assert m.unused.bounds == (2, 2)
    assert by_name(library.fbbt(m.case)) == {"x": (3, 8)}


def test_both_limits_of_a_range_act_together():
    m = model(lambda m: (0.5, (m.x - 1) ** -1, 2), x=(-9, 9))
    assert by_name(fbbt(m)) == {"x": (1.5, 3)}


@both
def test_range_between_variables(library):
    m = model(lambda m: pyo.inequality(m.x, m.y, m.z), x=(1, 9), y=(None, None), z=(0, 3))
    assert by_name(library.fbbt(m)) == {"x": (1, 3), "y": (1, 3), "z": (1, 3)}


def test_indexed_components():
    m = model(lambda m: m.x <= 8, lambda m: m.y >= m.x, lambda m: m.x <= 1, x=(0, 10), y=(None, None))
    m.c[3].deactivate()
    assert by_name(fbbt(m.c)) == {"x": (0, 8), "y": (0, None)}
    m.b = pyo.Block([1, 2], rule=lambda b, i: b.add_component("c", pyo.Constraint(expr=m.y >= i)))
    assert by_name(fbbt(m.b)) == {"y": (2, None)}


def test_a_bound_on_a_sub_expression_serves_wherever_it_occurs():
    wide = dict.fromkeys("xyz", (-99, 99))
    m = model(lambda m: m.x + m.y >= math.pi, lambda m: m.x + m.y <= 2 * math.pi, **wide)
    m.c.add(m.z == pyo.sin(m.x + m.y))
    assert fbbt(m)[m.z][0] == -1 and 0 < m.z.ub <= 1e-15
    m = model(lambda m: (1, m.x * m.y, 4), lambda m: m.z == pyo.sqrt(m.y * m.x), lambda m: m.w >= m.z, w=(0, 9), **wide)
    assert fbbt(m)[m.z] == (1, 2) and m.w.bounds == (1, 9)
    m = model(lambda m: m.x - m.y >= 2, lambda m: pyo.exp(m.x - m.y) + m.z**2 <= 7, **wide)
    with pytest.raises(Infeasible):
        fbbt(m)
    # Within the tolerance, x + y = 1 meets both.
    m = model(lambda m: m.x + m.y >= 1 + 1e-9, lambda m: (m.x + m.y) ** 3 <= 1, **wide)
    assert fbbt(m)[m.x][0] <= 0 <= m.x.ub


def test_disjuncts_that_need_not_hold():
    m = model(x=(0, 10))
    m.d = gdp.Disjunct([1, 2])
    m.d[1].c, m.d[2].b = pyo.Constraint(expr=m.x <= 6), pyo.Block()
    m.d[2].b.c = pyo.Constraint(expr=m.x >= 4)
    for target, descend in [(m.d, True), (pyo.Reference(m.d[:]), True), (m, (pyo.Block, gdp.Disjunct))]:
        assert fbbt(target, descend_into=descend, deactivate_satisfied_constraints=True)[m.x] == m.x.bounds == (0, 10)
    m.d[2].indicator_var.fix(True)
    assert fbbt(m.d)[m.x] == m.x.bounds == (4, 10)
    assert fbbt(m.d[1])[m.x] == (4, 6)


@both
def test_arrays_of_one_element(library):
    m = model(x=(np.array([1.0]), np.array([5])), y=(None, None))
    m.c.add(m.y == 2 * m.x)
    assert by_name(library.fbbt(m)) == {"x": (1, 5), "y": (2, 10)}


@pytest.mark.parametrize("rule", [lambda x, p: (-p, x, p), lambda x, p: x <= 2 * p + 1, lambda x, p: -abs(p) <= x])
def test_infinite_limits_are_none(rule):
    m = model(x=(None, None))
    m.p = pyo.Param(mutable=True, initialize=math.inf)
    m.c.add(rule(m.x, m.p))
    assert by_name(fbbt(m, deactivate_satisfied_constraints=True)) == {"x": (None, None)}
    assert not m.c[1].active


@pytest.mark.parametrize("rule", [lambda x, p: x / p, lambda x, p: 1 / (x + p), lambda x, p: pyo.exp(-p * x)])
def test_a_limit_at_infinity_is_reached(rule):
    m = model(x=(1, 2))
    m.p = pyo.Param(mutable=True, initialize=math.inf)
    m.c.add(rule(m.x, m.p) <= 0)
    assert by_name(fbbt(m, feasibility_tol=0)) == {"x": (1, 2)}


def test_a_function_is_not_known_by_its_name_alone(caplog):
    m = model(lambda m: numeric.UnaryFunctionExpression((m.x,), "exp", math.expm1) <= 0, x=(-1, 1))
    with caplog.at_level(logging.WARNING):
        assert by_name(fbbt(m)) == {"x": (-1, 1)}
    assert "Unsupported expression type for FBBT: exp" in caplog.text


@both
def test_parameters_are_read_at_each_call(library):
    m = model(x=(0, 10))
    m.p = pyo.Param(mutable=True, initialize=math.inf)
    m.c.add((1, m.x, m.p))
    assert by_name(library.fbbt(m)) == {"x": (1, 10)}
    m.p = 4
    assert by_name(library.fbbt(m)) == {"x": (1, 4)}


@both
def test_integers(library):
    m = model(lambda m: 2 * m.n <= 7, lambda m: m.n >= 1.000001, lambda m: m.b >= m.n / 10, n=(None, None), b=(0, 1))
    m.n.domain, m.b.domain = pyo.Integers, pyo.Binary
    m.c.add(m.n <= 2 + m.b)
    assert by_name(library.fbbt(m)) == {"n": (1, 3), "b": (1, 1)}
    assert [type(end) for end in m.n.bounds] == [int, int]
    assert by_name(library.fbbt(m, integer_tol=0))["n"] == (2, 3)
    m.c.add((2.2, m.n, 2.8))
    with pytest.raises(Infeasible):
        library.fbbt(m)


@both
def test_satisfied_constraints(library):
    rules = (lambda m: m.x + m.y <= 5, lambda m: m.x + m.y <= 1.5, lambda m: m.z <= 3, lambda m: pyo.sqrt(m.w) <= 9)
    m = model(*rules, x=(0, 1), y=(0, 1), z=(0, 9), w=(-1, 1))
    library.fbbt(m)
    assert all(c.active for c in m.c.values())
    m.z.setub(9)
    m.w.setlb(-1)
    library.fbbt(m, deactivate_satisfied_constraints=True)
    assert [c.active for c in m.c.values()] == [False, True, False, False]
    assert (m.z.ub, m.w.lb) == (3, 0)


def test_constraint_that_may_be_undefined_stays_active():
    m = model(lambda m: pyo.sqrt(m.x - m.y) <= 9, x=(0, 1), y=(0, 1))
    fbbt(m, deactivate_satisfied_constraints=True)
    assert m.c[1].active


@both
def test_feasibility_tolerance(library):
    m = model(lambda m: m.x >= 1 + 1e-9, x=(0, 1))
    with pytest.raises(Infeasible):
        library.fbbt(m, feasibility_tol=1e-10)
    library.fbbt(m)
    assert 1 - 1e-8 <= m.x.lb <= m.x.ub == 1
    with pytest.raises(Infeasible):
        library.fbbt(model(lambda m: m.x <= 9, x=(2, 1)))


def test_only_the_constraint_that_needs_it_is_relaxed():
    m = model(lambda m: m.x >= 1 + 1e-9, lambda m: m.y == 2, x=(0, 1), y=(0, 5))
    assert by_name(fbbt(m))["y"] == (2, 2)


def test_point_within_the_tolerance_prevents_the_exception():
    m = model(lambda m: m.x <= 1, lambda m: 1000 * m.x >= 1000.000001, x=(0, 2))
    lo, hi = by_name(fbbt(m))["x"]
    assert 1 < lo <= 1 + 2e-9 <= hi < 1 + 2e-8


def test_infeasible_model_is_left_as_it_was():
    m = model(lambda m: m.x <= 20, lambda m: m.x <= 3, lambda m: m.x**2 >= 16, x=(0, 10))
    with pytest.raises(Infeasible, match=r"c\[3\]"):
        fbbt(m, deactivate_satisfied_constraints=True)
    assert m.x.bounds == (0, 10) and m.c[1].active


def test_limits_on_work():
    def upper(**options):
        m = model(lambda m: m.x <= m.y / 2, lambda m: m.y <= m.x, x=(0, 1), y=(0, 1))
        return by_name(fbbt(m, **options))["x"][1]

    assert [upper(max_iter=n) for n in (0, 1, 2, 3)] == [1 / 2, 1 / 2, 1 / 32, 1 / 512]
    assert upper(improvement_tol=0.6) == 1 / 2


def test_fixed_parts_are_enclosed():
    m = model(x=(None, None), y=(None, None))
    m.p = pyo.Param(mutable=True, initialize=0.1)
    m.y.fix(1e16)
    m.z = pyo.Var(bounds=(m.p / 3, m.p * 3))
    m.c.add(m.x == m.p * 7)
    m.c.add(m.z <= 9)
    fbbt(m)
    assert m.x.lb < Fraction(0.1) * 7 < m.x.ub
    assert m.z.lb < Fraction(0.1) / 3 and Fraction(0.1) * 3 < m.z.ub
    lo, hi = bounds_of((m.y + m.p) - m.y)
    assert lo <= 0.1 <= hi


def test_large_integer_bounds_are_not_loosened():
    m = model(lambda m: m.x >= 0, x=(10**18 + 1, 10**18 + 3))
    assert by_name(fbbt(m)) == {"x": (10**18 + 1, 10**18 + 3)}


def test_powers_of_any_base():
    m = model(lambda m: m.x**m.y == 4, x=(-2, 1), y=(1, 3))
    assert_just_outside(bounds_of(m.x**m.y), -8, 8)
    fbbt(m)
    assert_just_outside(m.x.bounds, -2, -2)
    assert_just_outside(m.y.bounds, 2, 2)
    m = model(lambda m: m.x**m.y == 1, x=(0, 0.5), y=(0, 1))
    assert by_name(fbbt(m)) == {"x": (0, 0.5), "y": (0, 0)}
    m = model(x=(-3, -2))
    m.p = pyo.Param(mutable=True, initialize=0.2)
    assert_just_outside(bounds_of(m.x ** (10 * m.p)), 4, 9)


def test_branch_that_is_not_taken_need_not_be_defined():
    m = model(lambda m: pyo.Expr_if(m.x >= 1, pyo.log(m.x), -m.x) >= 2, x=(-5, 5))
    assert by_name(fbbt(m))["x"][0] == -5


def test_unknown_operations():
    m = model(x=(1, 2), y=(None, None), z=(None, None))
    m.f, m.p = pyo.ExternalFunction(lambda a: a - 1.5), pyo.Param(mutable=True, initialize=2)
    strange = numeric.UnaryFunctionExpression((m.x,), "erf", math.erf)
    assert bounds_of(m.f(m.x) * m.f(m.y)) == bounds_of(strange * m.f(m.x)) == (None, None)
    assert bounds_of(m.f(m.x) - m.f(m.y)) == bounds_of(m.f(m.p / 3)) == (None, None)
    assert bounds_of(m.f(m.p)) == bounds_of(m.f(m.p * m.p - 2)) == (0.5, 0.5)
    m.c.add(m.z == pyo.sin(m.f(m.y)) + strange**2 + m.x)
    assert by_name(fbbt(m)) == {"x": (1, 2), "z": (0, None)}
    assert bounds_of(numeric.MaxExpression((m.x, m.y, m.p))) == (2, None)
    m.flag = pyo.BooleanVar()
    assert bounds_of(pyo.Expr_if(~m.flag, m.x, 5)) == (1, 5)


def test_units():
    pytest.importorskip("pint")
    m, u = model(), pyo.units
    m.x, m.y = pyo.Var(bounds=(1 * u.km, 2 * u.km), units=u.m), pyo.Var(units=u.km)
    m.c.add(u.convert(m.y, u.m) == m.x + 500 * u.m)
    fbbt(m)
    assert_just_outside(m.y.bounds, 1.5, 2.5)


def test_deep_and_shared_expressions():
    m = model(x=(0, 1))
    deep = shared = m.x
    for _ in range(3000):
        deep = abs(deep)
    for _ in range(100):
        shared = shared * abs(shared)
    assert bounds_of(deep) == bounds_of(shared) == (0, 1)


@pytest.mark.parametrize("mode", HOSTILE_MODES)
def test_callers_mode_changes_nothing(mode):
    first, second = (model(lambda m: 3 * m.x + m.y == 1e-310, x=(None, None), y=(0, 3e-320)) for _ in range(2))
    with host_mode(mode):
        found = fbbt(first)
    assert by_name(found) == by_name(fbbt(second))


def test_missing_pyomo():
    code = "import sys, ogcore; assert 'pyomo' not in sys.modules; sys.modules['pyomo'] = None; "
    done = subprocess.run([sys.executable, "-c", code + "import ogcore.interop.pyomo"], capture_output=True, text=True)
    assert "this needs pyomo" in done.stderr and 'pip install ".[pyomo]"' in done.stderr


@pytest.mark.parametrize("indexed", [False, True])
def test_an_integral_is_any_number_until_it_is_discretised(indexed, caplog):
    """Till then it holds the trapezoid rule on the two ends, which gives 1/2 for the integral of t^2."""
    dae = pytest.importorskip("pyomo.dae")
    m = model(y=(-9, 9), z=(1, 1))
    m.t, m.s = dae.ContinuousSet(bounds=(0, 1)), dae.ContinuousSet(bounds=(0, 1))
    if indexed:
        m.area = dae.Integral(m.s, m.t, wrt=m.t, rule=lambda m, _, t: m.z * t**2)
    else:
        m.area = dae.Integral(m.t, wrt=m.t, rule=lambda m, t: m.z * t**2)
    m.named = pyo.Expression(expr=2 * (m.area[0] if indexed else m.area))
    m.c.add(m.y == m.named)
    for wrt in (m.t, m.s):
        assert fbbt(m)[m.y] == (-9, 9) and bounds_of(m.named) == (None, None)
        assert "Unsupported expression type for FBBT: Integral" in caplog.text
        pyo.TransformationFactory("dae.finite_difference").apply_to(m, wrt=wrt, nfe=16)
    assert bounds_of(m.area[0] if indexed else m.area) == (171 / 512, 171 / 512)
