"""Expressions: what is folded and what is kept, operands of other types, and printing."""

import math
import operator
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import ogcore as og
from ogcore.expression._expr import ONE_ARGUMENT, Constraint, as_expr, postorder, rational, render
from ogcore.expression._walk import variable_names
from ogcore.operations._table import OPERATIONS
from support.modes import HOSTILE_MODES, host_mode
from support.reading import exact_value

x, y = og.variables("x y")


def test_variables():
    assert [v.value for v in og.variables("a, b  A(1,2),x(3)")] == ["a", "b", "A(1,2)", "x(3)"]
    assert [v.value for v in og.variables(f"u{i}" for i in range(1))] == ["u0"]
    (unpacked,) = og.variables("t")
    assert unpacked.value == og.variables("t").value == "t"
    for bad, error in [("", ValueError), ([""], ValueError), ([1], TypeError)]:
        with pytest.raises(error):
            og.variables(bad)


@pytest.mark.parametrize("convert", [bool, float, int, math.sin, lambda e: max(e, 1)])
@pytest.mark.parametrize("value", [x, as_expr(1), x <= y, x == 0])
def test_nothing_can_branch_on_an_expression(convert, value):
    with pytest.raises(TypeError):
        convert(value)


def test_comparisons():
    made = [x == y, x <= 1, x < 0, 1 >= x, 2 < x, np.float64(2) >= x, og.Interval(1, 2) <= x]  # noqa: SIM300
    assert list(map(str, made[:5])) == ["x - y == 0", "x - 1 <= 0", "x < 0", "x - 1 <= 0", "x - 2 > 0"]
    assert (str(made[5]), str(made[6])) == ("2 - x >= 0", "x - [1, 2] >= 0")
    with pytest.raises(TypeError, match="two constraints"):
        operator.truth(0 <= x <= 1)
    with pytest.raises(TypeError, match="!="):
        operator.ne(x, y)
    with pytest.raises(ValueError, match="unknown relation"):
        Constraint(x, "!=")
    assert (x == "x") is False and {x: 1}[x] == 1


@pytest.mark.parametrize(
    "number",
    [3, 10**30 + 1, 0.1, Fraction(1, 3), Decimal("0.1"), np.int8(3), np.uint64(2**64 - 1), np.float32(0.1)]
    + [np.float64(0.1), np.longdouble(1) / 3, np.array(2.5)],
)
@pytest.mark.parametrize("op", [operator.add, operator.sub, operator.mul, operator.truediv])
def test_numbers_are_exact_on_either_side(number, op):
    item = number[()] if isinstance(number, np.ndarray) else number
    exact = Fraction(int(item)) if isinstance(item, np.integer) else Fraction(*item.as_integer_ratio())
    assert exact_value(op(x, number), {"x": 7}) == op(7, exact)
    assert exact_value(op(number, x), {"x": 7}) == op(exact, 7)


def test_a_fraction_as_base_is_not_rounded():
    assert rational((Fraction(1, 3) ** x).args[0]) == Fraction(1, 3)


@pytest.mark.parametrize("bad", [math.nan, math.inf, np.float32("inf"), Decimal("NaN")])
def test_constants_are_real(bad):
    with pytest.raises(ValueError, match="real number"):
        x + bad


@pytest.mark.parametrize("stranger", ["1", None, 1j, [1]])
def test_strangers(stranger):
    with pytest.raises(TypeError):
        x + stranger


def test_folding_is_exact():
    assert rational(as_expr(0.1) * 3 - 0.3) == Fraction(0.1) * 3 - Fraction(0.3)
    assert rational(og.floor(as_expr(Fraction(1, 10)) * 10)) == 1
    assert rational(as_expr(Fraction(-2, 3)) ** -3) == Fraction(-27, 8)
    assert rational(as_expr(0) ** 0) == 1
    assert rational(as_expr(-1) ** (10**100 + 1)) == -1


def test_large_rationals_become_enclosures():
    near_one = as_expr(1 + Fraction(1, 3**40))
    for _ in range(50):
        near_one = near_one * near_one
    assert rational(near_one) is None
    assert "1.000092612556" in og.Function(near_one).enclose([])
    assert og.Function(as_expr(2) ** 10**100).enclose([]).hi == math.inf


@pytest.mark.parametrize("keep", [lambda e: e * 0, lambda e: e**0, lambda e: e**1, lambda e: e - e, lambda e: 0 / e])
def test_an_undefined_operand_is_never_dropped(keep):
    assert og.Function(keep(og.sqrt(x))).enclose([(-2, -1)]).is_empty
    assert og.Function(keep(1 / as_expr(0))).enclose([]).is_empty


@pytest.mark.parametrize(
    "exponent",
    [2, 2.0, Fraction(4, 2), Decimal("2.0"), np.float32(2), og.sqrt(as_expr(4)), og.ceil(og.sqrt(as_expr(2)))],
)
def test_integer_exponents_allow_any_base(exponent):
    assert og.Function(x**exponent).enclose([(-3, -1)]) == og.Interval(1, 9)


@pytest.mark.parametrize("exponent", [2.5, og.Interval(2), og.floor(as_expr(og.Interval(2, 2.5))), y])
def test_other_exponents_need_a_positive_base(exponent):
    assert og.Function(x**exponent, "x y").enclose([(-3, -1), 2]).is_empty


@pytest.mark.parametrize("name", [name for name in ONE_ARGUMENT if OPERATIONS[name].numpy])
def test_functions(name):
    ours = abs if name == "abs" else getattr(og, name)
    numpys = getattr(np, "arc" + name[1:] if name[0] == "a" and name != "abs" else name)
    point = 1.5 if name == "acosh" else 0.5
    assert (
        ours(x).op == numpys(x).op == numpys(np.array([x]))[0].op == name if name != "sign" else np.sign(x).op == name
    )
    enclosure = ours(og.Interval(point))
    assert enclosure.mid == pytest.approx(numpys(point), rel=1e-14)
    assert og.Function(ours(x)).enclose([point], method="natural") == enclosure


def test_functions_of_several_arguments():
    made = [og.minimum(x, 1), np.maximum(2, y), og.atan2("0.5", x), np.arctan2(y, x), og.chi(x, 1, y), np.square(x)]
    assert list(map(str, made[:2])) == ["minimum(x, 1)", "maximum(2, y)"]
    assert list(map(str, made[2:])) == ["atan2([0.5, 0.5], x)", "atan2(y, x)", "chi(x, 1, y)", "x^2"]
    assert og.maximum(og.Interval(0, 2), 1) == og.Interval(1, 2)
    tests = [og.Interval(-1, 0), og.Interval(0, 1), 5e-324]
    assert [og.chi(test, 3, 5) for test in tests] == [og.Interval(3), og.Interval(3, 5), og.Interval(5)]
    assert og.chi(og.Interval.empty(), 3, 5).is_empty
    assert og.chi(-1, 3, og.Interval.empty()) == og.Interval(3)
    assert (og.pi.lo, og.pi.hi) == (math.pi, math.nextafter(math.pi, 4))


def test_arrays():
    assert str((np.array([2, 3]) * x).sum()) == "2*x + 3*x"
    assert str(np.array([1.5, 2]) @ np.array([x, y])) == "1.5*x + 2*y"
    with pytest.raises(TypeError):
        np.spacing(x)


@pytest.mark.parametrize(
    "text",
    ["x - (y - 1)", "x + (y + 1)", "x/(y*2)", "-x^2", "(-x)^2", "x*(-y)", "-(x*y)", "x^(-2)", "(x^2)^3", "x^(1/3)"]
    + ["1/3*x", "x*(1/3)", "(-2)^x", "0.125*x + 1e-30", "2*pi*x", "1e+20*x", "1200*x", "x^(y^x)", "[1, 2]*x", "1/0"],
)
def test_printing(text):
    assert str(og.Function(text).expr) == text


def test_printed_text_means_the_same():
    rng = random.Random(1)

    def tree(depth):
        if depth == 0:
            return rng.choice([x, y, as_expr(Fraction(rng.choice([-7, -1, 2, 5]), rng.choice([1, 3, 8])))])
        ops = [operator.add, operator.sub, operator.mul, operator.truediv, lambda a, _: -a, lambda a, _: a**-2]
        return rng.choice(ops)(tree(depth - 1), tree(rng.randrange(depth)))

    point = {"x": Fraction(101, 97), "y": Fraction(-89, 83)}
    checked = 0
    for expr in (tree(4) for _ in range(300)):
        try:
            expected = exact_value(expr, point)
        except ZeroDivisionError:
            continue
        assert exact_value(og.Function(str(expr)).expr, point) == expected
        checked += 1
    assert checked > 250


def test_shared_nodes_are_named_and_count_once():
    shared = x * y - x
    expr = x + shared * shared + x
    assert str(expr) == "x + t1*t1 + x where t1 = x*y - x"
    assert render(expr, lambda name, k: f"{name}{k}") == "x0 + t1*t1 + x3 where t1 = x1*y0 - x2"
    slopes = og.Function(expr).occurrence_gradients({"x": 2, "y": 3})["x"]
    assert slopes == [og.Interval(slope) for slope in (1, 24, -8, 1)]
    assert str(shared * shared * og.variables("t1") <= 0) == "t2*t2*t1 <= 0 where t2 = x*y - x"


def test_depth_and_sharing_cost_no_more_than_the_nodes():
    doubling, chain = x, x
    for _ in range(100):
        doubling = doubling * doubling + doubling
    for _ in range(20_000):
        chain = 1 - chain
    assert len(postorder(doubling)) == 201 and len(str(doubling)) < 3000
    assert str(chain).count("(") == 19_999


@pytest.mark.parametrize("mode", HOSTILE_MODES)
def test_the_callers_mode_does_not_matter(mode):
    tiny, tenth, single = 5e-324, 0.1, np.float32(1e-45)

    def made():
        return [str(e) for e in (x == tiny, x**tiny, as_expr(tiny) * 2**1074, tenth * x, single * as_expr(2**149))]

    with host_mode(mode):
        found = made()
    assert found == made() == ["x - 5e-324 == 0", "x^5e-324", "1", "0.1*x", "1"]


def test_shared_nodes_are_searched_for_variables_once():
    """As a tree, each of these has 2^200 leaves."""
    x, y = og.variables("x y")
    doubled, pair = x * y, (x, y)
    for _ in range(200):
        doubled, pair = doubled + doubled, (og.Expr("add", pair), og.Expr("mul", pair))
    assert variable_names([doubled]) == variable_names(pair) == {"x", "y"}
