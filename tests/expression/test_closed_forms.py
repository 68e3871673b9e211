"""A constant that is called 0 is 0 by MPFR too."""

import operator
import random
from fractions import Fraction

import gmpy2
import pytest

import ogcore as og
from ogcore.expression._closed_forms import is_surely_zero, with_exact_values
from ogcore.expression._expr import PI_CONSTANT, postorder, rational

BY_MPFR = {"div": operator.truediv, **{name: getattr(operator, name) for name in ("add", "sub", "mul", "neg", "pow")}}


def by_mpfr(expr):
    values = {}
    with gmpy2.context(precision=400):
        for node in postorder(expr):
            operands = [values[id(operand)] for operand in node.args]
            if not operands:
                value = gmpy2.const_pi() if node is PI_CONSTANT else gmpy2.mpfr(gmpy2.mpq(Fraction(rational(node))))
            elif node.op == "integer_power":
                value = operands[0] ** node.value
            else:
                value = (BY_MPFR.get(node.op) or getattr(gmpy2, node.op))(*operands)
            values[id(node)] = value
    return value


def constant(rng, depth):
    if depth == 0:
        return rng.choice(["pi", "pi", "sqrt(2)", "sqrt(3)", "2^0.5", "1", "2", "0.5", f"{rng.randint(-12, 12)}*pi/12"])
    shapes = "({} + {})|({} - {})|({}*{})|({}/({}))|(-{})|({})^2|({})^3|({})^-1|sin({})|cos({})|tan({})|exp({})"
    return rng.choice(shapes.split("|")).format(constant(rng, depth - 1), constant(rng, rng.randrange(depth)))


def test_random_constants():
    zeros = 0
    for seed in range(500):
        rng = random.Random(seed)
        expr = og.Function(constant(rng, rng.choice([1, 1, 2, 3]))).expr
        for guess in [Fraction(k, 2) for k in range(-4, 7)] if expr.known is not None else ():
            if is_surely_zero(expr - guess):
                zeros += rational(expr) is None
                assert abs(by_mpfr(expr - guess)) < 1e-100, (seed, expr)
    assert zeros > 15


@pytest.mark.parametrize("function", ["sin", "cos", "tan"])
def test_every_rational_value_at_a_twelfth_of_pi_is_found(function):
    for k in range(-30, 30):
        expr = og.Function(f"{function}({k}*pi/12)").expr
        for guess in [Fraction(n, 2) for n in range(-2, 3)] if expr.known is not None else ():
            assert is_surely_zero(expr - guess) == (abs(by_mpfr(expr - guess)) < 1e-100), expr


def test_exact_values_are_folded_only_where_they_exist():
    def at(text, value):
        return with_exact_values([og.Function(text).expr], {"x": og.Function(value).expr})[0]

    assert str(at("sign(sin(x)) + sqrt(sin(x)) + y", "4*pi")) == "0 + y" and str(at("floor(x^2)", "sqrt(2)")) == "2"
    assert str(at("2^x", "3")) == "8"
    for text in ("0*log(sin(x) - 1)", "0/sin(x)", "(-1)^(x/pi)"):
        assert og.Function(at(text, "2*pi")).enclose([]).is_empty, text
