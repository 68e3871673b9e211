from fractions import Fraction

import pytest

import ogcore as og
from ogcore import Interval
from ogcore.expression._horner import horner_form


@pytest.mark.parametrize(
    ("text", "nested"),
    [
        ("-x^3 + 2*x^2 + 14*x", "((-1*x + 2)*x + 14)*x"),
        ("(x + y)^2 - y^2", "(1*x + 2*y)*x"),
        ("x^7/4 + x^2 + 1", "(0.25*x^5 + 1)*x^2 + 1"),
        ("(x - 0.1)*(x + 0.1) - x*x + 0.01", "0"),
        ("x^0", "1"),
    ],
)
def test_the_form(text, nested):
    f = og.Function(text)
    assert str(horner_form(f.expr, f.variables)) == nested


def test_the_first_variable_is_outermost():
    box = {"x": (-1, 1), "y": (1, 2)}
    assert og.Function("x*y - x", "x y").enclose(box, "horner") == Interval(-1, 1)
    assert og.Function("x*y - x", "y x").enclose(box, "horner") == Interval(-3, 3)


def test_coefficients_are_enclosed():
    assert Fraction(1, 100) in og.Function("(0.1*x)^2").enclose([1], "horner")
    assert og.Function("sin(1)*x + x/pi").enclose([1], "horner") == og.sin(1) + 1 / og.pi


def test_interval_constants_do_not_cancel():
    x = og.variables("x")
    assert og.Function(Interval(1, 2) * x - Interval(1, 2) * x).enclose([1], "horner") == Interval(-1, 1)


@pytest.mark.parametrize("text", ["x/0", "x + 0*sqrt(-1)", "(x - x)/0", "(x + log(0))^0"])
def test_cancelling_hides_no_undefined_constant(text):
    assert og.Function(text).enclose([(0, 1)], "horner").is_empty


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sqrt(x) - sqrt(x)", "applies sqrt"),
        ("0/x", "divides by a variable"),
        ("x^-1*x", "negative power"),
        ("abs(x)^0", "applies abs"),
        ("x^0.5", "not a constant integer"),
        ("2^x", "not a constant integer"),
    ],
)
def test_anything_else_is_refused(text, cause):
    with pytest.raises(ValueError, match=f"only to polynomials.*{cause}"):
        og.Function(text).enclose([(1, 2)], "horner")
    with pytest.raises(ValueError, match=cause):
        og.Function(text).enclose_many([[(1, 2)]], "horner")


def test_the_limits_on_size():
    xs = og.variables(f"x{i}" for i in range(200))
    with pytest.raises(ValueError, match="over 10,000 terms"):
        og.Function(sum(xs) ** 2).enclose([1] * 200, "horner")
    with pytest.raises(ValueError, match="over 1,000,000 steps"):
        og.Function("(x + 1)^1000000").enclose([1], "horner")


def test_a_huge_exponent_or_many_variables_need_no_recursion():
    assert og.Function("x^(10^30) + x").enclose([(0, 1)], "horner") == Interval(0, 2)
    xs = og.variables(f"x{i}" for i in range(3000))
    assert og.Function(sum(xs)).enclose([(0, 1)] * 3000, "horner") == Interval(0, 3000)
