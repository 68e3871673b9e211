"""SymPy expressions and relations, against SymPy's own values."""

import subprocess
import sys
from fractions import Fraction

import pytest

import ogcore as og
from support.reading import residuals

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


def test_the_worked_example():
    assert og.Function(-(x**3) + 2 * x**2 + 14 * x).enclose({"x": (-2, 1)}) == og.Interval(-20, 16.125)
    assert og.Function(x**2, x).enclose([(-2, 1)]) == og.Interval(0, 4)


def test_systems():
    relations = [sp.Eq(x**2, y), x <= R(1, 3), x < y, x >= 1, x > y, x - 1]
    system = og.System(relations, {x: (0, 1), y: (0, 1)}, objective=x * y)
    assert [c.relation for c in system.constraints] == ["==", "<=", "<", ">=", ">", "=="]
    assert residuals(system, 2, 3) == [1, Fraction(5, 3), -1, 1, -1, 1]
    assert system.objective.enclose([2, 3]) == og.Interval(6)
    for whole in (sp.Matrix([x, x - 1]), sp.ImmutableMatrix([x, x - 1]), sp.Tuple(x, x - 1)):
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
        (sp.gamma(x) + 1, "gamma"),
        (sp.Function("sin")(x), "sin is not supported"),
        (sp.Derivative(x**2, x), "Derivative"),
        (sp.I * x, "I is not"),
        (x + sp.oo, "oo is not"),
        (sp.Ne(x, 1), "Ne"),
        (sp.And(x > 0, y > 0), "And"),
        (sp.Eq(x, x), "already decided"),
        (sp.Piecewise((1, x > 0)), "Piecewise"),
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
