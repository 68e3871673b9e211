"""SymPy expressions and relations, against SymPy's own values."""

import math
import subprocess
import sys
from collections import Counter
from fractions import Fraction

import pytest

import ogcore as og
from support.adapters import check_sympy
from support.modes import HOSTILE_MODES, host_mode
from support.reading import residuals
from support.solving import assert_covers, holds

sp = pytest.importorskip("sympy")
x, y = sp.symbols("x y")
R = sp.Rational

FUNCTIONS = [sp.exp, sp.log, sp.sqrt, sp.sin, sp.cos, sp.tan, sp.asin, sp.acos, sp.atan, sp.sinh, sp.cosh, sp.tanh]
FUNCTIONS += [sp.asinh, sp.atanh, sp.sign, sp.floor, sp.ceiling, sp.cot, sp.sec, sp.csc, sp.coth, sp.sech, sp.csch]


@pytest.mark.parametrize(
    "expr",
    [
        *(function(x) for function in FUNCTIONS),
        *(sp.acosh(x + 1), sp.atan2(y, x), sp.Abs(y), sp.Min(x, y, 0), sp.Max(x, y), sp.log(x, 3, evaluate=False)),
        *(x / 3 - y / 7, -x * y, -1 / y, x / y**2 / (x + 1), 1 / sp.sqrt(x), x ** R(2, 3), y**-3, x**y, 2**x),
        *(sp.pi * x, sp.E + sp.GoldenRatio, sp.sqrt(2) * x, R(1, 10), sp.Integer(10) ** 40 + 1, sp.Float(0.1) * x),
        *(sp.Float("0.1", 50) + x, sp.Poly(x**2 - y, x), sp.UnevaluatedExpr(x) * 3),
        *(sp.acot(y), sp.asec(y), sp.acsc(y), sp.acoth(y), sp.asech(x), sp.acsch(y), sp.sinc(x), sp.Mod(y, x)),
        *(sp.log(x, 10), sp.erf(y), sp.real_root(y, 3), sp.Heaviside(x), sp.SingularityFunction(x, y, 2), sp.frac(y)),
        *(sp.Abs(sp.sqrt(y) + 1), sp.Abs(sp.log(y)), sp.Abs(y**x), sp.Abs(sp.exp(x)), sp.arg(y), sp.Abs(sp.asin(y))),
        sp.Piecewise((1, (x > 0) & (y > 0)), (x, (x > 1) | ~sp.Eq(y, 0))),
        sp.Piecewise((1, (y > 0) & (sp.log(y) < 1)), (2, sp.Contains(x, sp.Interval(0, 1))), (3, True)),
        sp.Piecewise((sp.sqrt(y), y > 0), (x, x <= 1), (5, True)),
        *(sp.Piecewise((1, relation(x, R(5, 8))), (2, True)) for relation in (sp.Lt, sp.Le, sp.Gt, sp.Ge)),
    ],
    ids=str,
)
def test_values(expr):
    exact = expr.as_expr().doit()
    exact = exact.xreplace({number: R(number) for number in exact.atoms(sp.Float)}).subs({x: R(5, 8), y: R(-7, 4)})
    enclosure = og.Function(expr, [x, y]).enclose([0.625, -1.75])
    assert R(enclosure.lo) <= R(sp.N(exact, 80)) <= R(enclosure.hi)
    assert enclosure.width <= 1e-14 * enclosure.mag


@pytest.mark.parametrize("expr", [sp.erfc(x), sp.gamma(y), sp.factorial(x), sp.loggamma(x), 1 / sp.gamma(y)], ids=str)
def test_special_functions(expr):
    enclosure = og.Function(expr, [x, y]).enclose([0.625, -1.75])
    assert R(enclosure.lo) <= R(expr.subs({x: R(5, 8), y: R(-7, 4)}).evalf(80)) <= R(enclosure.hi)
    assert enclosure.width <= 1e-10


@pytest.mark.parametrize("name", ["log2", "log10", "log1p", "expm1", "exp2"])
def test_functions_of_c(name):
    function = getattr(pytest.importorskip("sympy.codegen.cfunctions"), name)
    enclosure = og.Function(function(x)).enclose([0.625])
    assert R(enclosure.lo) <= function(R(5, 8)).evalf(80) <= R(enclosure.hi) and enclosure.width < 1e-14


@pytest.mark.parametrize(
    ("equation", "side", "certified", "covered"),
    [
        (sp.Eq((-1) ** x, 1), (1, 3), [], [2]),
        (sp.Eq(x ** (x + 4), 4), (-3, 0), [], [-2]),
        (sp.Eq(x**x, 1), (0, 2), [1], [0]),
        (sp.Eq(0**x, 1), (-1, 1), [], [0]),
        (sp.Abs(sp.sqrt(x)) - 2, (-9, 9), [-4, 4], []),
        (sp.Abs(x ** R(1, 3)) - 2, (-9, 9), [-8, 8], []),
        (sp.Abs(sp.sqrt(x) + 3) - 5, (-20, 9), [-16, 4], []),
        (sp.Abs(sp.log(x)) - sp.pi, (-3, 0), [], [-1]),
        (1 / sp.cot(x), (-1, 1), [0], []),
        *((1 / function(x), (-1, 1), [0], []) for function in (sp.csc, sp.coth, sp.csch)),
        (1 / sp.tan(sp.pi * x), (0.1, 0.9), [0.5], []),
        (1 / (1 + 1 / x), (-0.5, 1), [], [0]),
        (1 / sp.log(x), (-1, 0.5), [], [0]),
        (1 / sp.gamma(x), (-2.5, 3), [], [-2, -1, 0]),
        (sp.real_root(2 - x, 3) + sp.sqrt(x - 1) - 1, (0, 20), [10], [1, 2]),
        (sp.Heaviside(x) - R(1, 2), (-1, 1), [], [0]),
    ],
    ids=lambda case: str(case)[:40],
)
def test_roots_that_sympy_has(equation, side, certified, covered):
    result = og.solve(og.System(equation, {x: side}), precision=1e-6)
    assert result.complete
    assert_covers(result, certified + covered)
    assert all(holds(result.solutions, [root]).any() for root in certified)
    assert all(min(abs(box.mean() - root) for root in covered) < 1e-3 for box in result.undecided)


def test_a_pole_that_sympy_has_no_value_for_is_never_proved():
    function = og.Function(1 / (1 / x + 1 / y))
    assert not function.is_continuous([0, 0])
    assert function.is_continuous([(1, 2), (1, 2)])
    assert function.enclose([(1, 2), (1, 2)]) == og.Function("1/(1/x + 1/y)").enclose([(1, 2), (1, 2)])


@pytest.mark.parametrize(
    ("expr", "point"),
    [(sp.sqrt(x) * sp.sqrt(x - 1), -1), (sp.loggamma(x), -1.5), (sp.Piecewise((1, x > 0)), 0), (sp.DiracDelta(x), 0)],
    ids=str,
)
def test_undefined(expr, point):
    assert og.Function(expr).enclose([point]).is_empty


def test_no_point_that_sympy_evaluates_is_lost():
    tally = sum(map(check_sympy, range(150)), Counter())
    assert tally["cases"] > 700 and tally["sharp"] > 0.9 * tally["cases"] and tally["refused"] < 15


def test_symbols_of_one_name_clash_anywhere_in_a_system():
    p = sp.Symbol("x", positive=True)
    for make in (
        lambda: og.System([sp.Eq(x, 1), sp.Eq(p, 2)], {"x": (0, 3)}),
        lambda: og.System([sp.Eq(x, 1)], {"x": (0, 3)}, objective=p**2),
        lambda: og.System([sp.Eq(x, 1)], {p: (0, 3)}),
        lambda: og.System(sp.Matrix([sp.Dummy("x") - 1, sp.Dummy("x") - 2]), {"x": (0, 3)}),
        lambda: og.Function(x + 1, [p]),
    ):
        with pytest.raises(ValueError, match="both named 'x'"):
            make()


def test_several_constraints_in_one_object():
    box = {x: (0, 1), y: (0, 1)}
    assert residuals(og.System(sp.Eq(sp.Matrix([x, x * y]), sp.Matrix([1, 2])), box), 2, 3) == [1, 4]
    assert residuals(og.System([sp.Matrix([x, y]), x + y], box), 2, 3) == [2, 3, 5]
    assert sorted(residuals(og.System((x > 1) & (y <= 1), box), 2, 3)) == [1, 2]
    a = sp.IndexedBase("a")
    assert og.Function(a[0] * a[1, 2]).enclose({"a[0]": 2, "a[1,2]": (3, math.inf)}) == og.Interval(6, math.inf)


@pytest.mark.parametrize("mode", HOSTILE_MODES)
def test_the_callers_mode_does_not_matter(mode):
    expr = sp.Abs(sp.sqrt(x**2 - R(1, 10**310))) + sp.Heaviside(R(1, 10**310), evaluate=False)
    with host_mode(mode):
        hostile = og.Function(expr)
    assert hostile.enclose([0]) == og.Function(expr).enclose([0]) and hostile.enclose([0]).lo >= 1


def test_the_worked_example():
    assert og.Function(-(x**3) + 2 * x**2 + 14 * x).enclose({"x": (-2, 1)}) == og.Interval(-20, 16.125)
    assert og.Function(x**2, x).enclose([(-2, 1)]) == og.Interval(0, 4)


def test_systems():
    relations = [sp.Eq(x**2, y), x <= R(1, 3), x < y, x >= 1, x > y, x - 1]
    system = og.System(relations, {x: (0, 1), y: (0, 1)}, objective=x * y)
    assert [c.relation for c in system.constraints] == ["==", "<=", "<", ">=", ">", "=="]
    assert residuals(system, 2, 3) == [1, Fraction(5, 3), -1, 1, -1, 1]
    assert system.objective.enclose([2, 3]) == og.Interval(6)
    for whole in (sp.Matrix([x, x - 1]), sp.ImmutableMatrix([x, x - 1]), sp.Tuple(x, x - 1), sp.Array([[x, x - 1]])):
        assert residuals(og.System(whole, {x: (0, 1)}), 5) == [5, 4]
    assert residuals(og.System(x > 1, {"x": (0, 1)}), 5) == [4]


def test_occurrences_do_not_depend_on_sympys_cache():
    first = x**2 * y
    sp.core.cache.clear_cache()
    for expr in (first + sp.sin(first), first + sp.sin(x**2 * y)):
        assert len(og.Function(expr).occurrence_gradients([1, 1])["x"]) == 2


def test_depth_and_sharing():
    deep, doubling = x, x
    for _ in range(3000):
        deep = sp.Add(deep, 1, evaluate=False)
    for _ in range(60):
        doubling = sp.Add(doubling, doubling, evaluate=False)
    assert og.Function(deep).enclose([1]) == og.Interval(3001)
    assert og.Function(doubling).enclose([1]) == og.Interval(2**60)


@pytest.mark.parametrize(
    ("expr", "message"),
    [
        (sp.zeta(x) + 1, "zeta"),
        (sp.Function("gamma")(x), "gamma is not supported"),
        (sp.Poly(x**2 + 3, x, modulus=5), "not a real polynomial"),
        (sp.Poly(x * y, x, domain=sp.GF(3)[y]), "not a real polynomial"),
        (sp.Abs(sp.erf(sp.sqrt(x)), evaluate=False), "erf is not supported under Abs"),
        (sp.Symbol("y", imaginary=True) + x, "real and imaginary parts"),
        (sp.IndexedBase("a")[x], "integers as indices"),
        (sp.Sum(x**y, (y, 0, 3)), "doit"),
        (sp.Function("sin")(x), "sin is not supported"),
        (sp.Derivative(x**2, x), "Derivative"),
        (sp.I * x, "I is not.*real and imaginary parts"),
        (x + sp.oo, "oo is not"),
        (sp.Ne(x, 1), "Ne"),
        (sp.Or(x > 0, y > 0), "Or"),
        (sp.Eq(x, x), "already decided"),
        (sp.Piecewise((1, x), (2, True)), "no condition"),
        (x + sp.Symbol("x", positive=True), "both named 'x'"),
        (sp.Symbol("A", commutative=False) * x + sp.MatrixSymbol("M", 1, 1)[0, 0], "MatrixElement"),
    ],
    ids=lambda case: str(case)[:20],
)
def test_what_is_not_supported_is_named(expr, message):
    with pytest.raises(ValueError, match=message):
        og.System([expr], {"x": (0, 1), "y": (0, 1)})


def test_sympy_is_imported_only_for_its_own_objects():
    code = "import sys, ogcore as og; og.System(['x', lambda x: x], {'x': 1}); assert 'sympy' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)
