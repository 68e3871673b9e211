"""Another form must hold the value of the formula at each point where that is defined. MPFR gives the value."""

import math
import operator
import random
from fractions import Fraction

import gmpy2
import pytest

import ogcore as og
from ogcore.expression._equal_forms import sharpened
from ogcore.expression._expr import postorder, rational

INF = math.inf
BY_MPFR = {
    **{name: getattr(operator, name) for name in ("add", "sub", "mul", "neg", "abs")},
    "div": operator.truediv,
    "sign": lambda x: gmpy2.mpfr(gmpy2.sign(x)),
    "pow": lambda x, y: x**y if x > 0 or (x == 0 and y > 0) else gmpy2.nan(),
}


def exact_value(expr, point):
    """None where the formula is undefined, or beyond the range of the oracle."""
    values = {}
    with gmpy2.context(precision=1500):
        for node in postorder(expr):
            operands = [values[id(operand)] for operand in node.args]
            if node.op == "variable":
                value = gmpy2.mpfr(point[node.value])
            elif node.op == "constant":
                value = gmpy2.mpfr(gmpy2.mpq(*Fraction(rational(node)).as_integer_ratio()))
            elif node.op == "integer_power":
                value = operands[0] ** node.value
            else:
                value = (BY_MPFR.get(node.op) or getattr(gmpy2, node.op))(*operands)
            if not gmpy2.is_finite(value) or (value and abs(gmpy2.get_exp(value)) > 100_000):
                return None
            values[id(node)] = value
        return value if not gmpy2.get_context().underflow else None


def growing(rng, depth, names):
    if depth == 0:
        return rng.choice([*names * 12, "1", "3", "0.1", "1e-5", "1e7"])
    a, b = growing(rng, depth - 1, names), growing(rng, rng.randrange(depth), names)
    shapes = "({} + {})|({} - {})|({}*{})|({}/{})|({}/(1 + {}^2))|exp({})|exp(-{})|log({})|sqrt({})|abs({})|({})^3"
    return rng.choice((shapes + "|({})^(2/3)|({})^-2|atan({})|cosh({})|sinh({})|(2 + {}^2)^{}").split("|")).format(a, b)


def vanishing(rng, u):
    shapes = "sin({0})|(exp({0}) - 1)|log(1 + {0})|(1 - cos({0}))|({0} - sin({0}))|tan({0})|(sqrt(1 + {0}) - 1)|{0}|{0}"
    return rng.choice((shapes + "|atan({0})|({0}^2 + {0}^3)|((1 + {0})^(1/3) - 1)|sinh(3*{0})").split("|")).format(u)


def quotient(rng):
    u = rng.choice(["x", "(x - 1)", "(2*x + 3)", "(x*y)", "(1e6*x)", "(x/1e6)", "sqrt(x)"])
    return f"{rng.choice(['1', 'y', '(x + 5)'])}*{vanishing(rng, u)}^{rng.choice([1, 1, 2])}/{vanishing(rng, u)}"


def logarithm(rng):
    parts = ["x", "x", "(1 - x)", "(x - 1)", "(2 - 2*x)", "(-x)", "x^2", "sqrt(x)", "(x*y)", "(x/y)", "(x/3)", "x^3"]
    shapes = ["{}*log({})", "{}*log({})^2", "{}*(1 - log({}))/y", "log({1})*y*{0}", "({1})^({0})", "x*{}*log({})^3"]
    return rng.choice(shapes).format(rng.choice(parts), rng.choice(parts))


KINDS = {
    "tails": lambda rng: rng.choice("+-*/").join(growing(rng, depth, rng.choice(["x", "xy"])) for depth in (3, 2)),
    "corners": lambda rng: f"({growing(rng, 1, 'xy')} + x - y)/(1 + x^2 + 3*y^{rng.choice([2, 4])})",
    "quotients": quotient,
    "logarithms": logarithm,
}


def coordinate(rng):
    offset = rng.choice([-1, 1]) * 2.0 ** rng.choice([rng.uniform(-8, 8), rng.uniform(-40, 40)])
    return rng.choice([0, 0, 0, 1, -1.5]) + offset


def check(kind, seeds):
    """Returns how many formulas got another form, and how many values were compared."""
    changed = compared = 0
    for seed in seeds:
        rng = random.Random(seed)
        text = KINDS[kind](rng)
        expr = og.Function(text).expr
        sides = {name: og.Interval(*rng.choice([(-INF, INF), (-INF, INF), (0, INF)])) for name in "xy"}
        form = sharpened(expr, sides, tails=kind in ("tails", "corners"))
        if form is expr:
            continue
        changed, function = changed + 1, og.Function(form, "x y")
        for _ in range(25):
            point = {name: abs(coordinate(rng)) if side.lo == 0 else coordinate(rng) for name, side in sides.items()}
            if (value := exact_value(expr, point)) is not None:
                compared += 1
                value = Fraction(*map(int, value.as_integer_ratio()))
                slack = abs(value) / 2**200 + Fraction(1, 2**1100)  # the oracle's own rounding, where all cancels
                for box in (point, {name: (x, x + abs(x) / 3) for name, x in point.items()}):
                    lo, hi = function.enclose(box)
                    assert lo <= value + slack and value - slack <= hi, (seed, text, box)
    return changed, compared


@pytest.mark.parametrize("kind", KINDS)
def test_the_form_holds_every_value(kind):
    changed, compared = check(kind, range(30 if kind == "corners" else 120))
    assert changed >= 25 and compared > 400


@pytest.mark.parametrize("text", ["x^2 - x*y", "log(x + 5)*x", "sin(x)/(x + 5)", "cos(x)/x", "sin(x)/x^2", "abs(x)/x"])
def test_a_formula_with_nothing_to_gain_stays_itself(text):
    expr = og.Function(text).expr
    assert sharpened(expr, dict.fromkeys("xy", og.Interval(-1, 1)), tails=True) is expr


def test_two_interval_constants_do_not_cancel():
    x = og.variables("x")
    form = sharpened((og.Interval(1, 2) * x - og.Interval(1, 2) * x) / (1 + x), {"x": og.Interval(0, INF)}, tails=True)
    assert og.Interval(-0.99, 0.99) in og.Function(form).enclose([1e9])


def test_shared_nodes_are_not_multiplied_out():
    e = x = og.variables("x")
    for _ in range(200):
        e = e * e / (e + e) + og.log(e)
    assert len(postorder(sharpened(e / x, tails=True))) < 100_000


@pytest.mark.parametrize("text", ["x*erfc(x)*exp(x^2)", "x^3*(1 - erf(x/9))", "x*(2 - erfc(x))", "(erf(x) + 1)*x"])
@pytest.mark.parametrize("side", [(0, INF), (-INF, 0), (-INF, INF)])
def test_the_tails_of_the_error_function(text, side):
    expr, rng = og.Function(text).expr, random.Random(0)
    form = og.Function(sharpened(expr, {"x": og.Interval(*side)}, tails=True))
    for _ in range(30):
        x = rng.choice([-1, 1]) * 2 ** rng.uniform(-2, 7.9)
        if x in og.Interval(*side) and (abs(x) < 30 or "exp" in text or "/9" in text):
            found = form.enclose([x])
            assert found.lo <= exact_value(expr, {"x": x}) <= found.hi, x


@pytest.mark.parametrize(
    ("text", "x"),
    [
        ("(1 + sign(3 - x))^x + x/(1 + x)", 1000.0),  # a base of 0 has no logarithm
        ("abs(log(x))*x/(x + 1e-7)", 0.01),  # the tail starts where log(x) is still negative
    ],
)
def test_a_tail_assumes_no_sign_that_may_fail(text, x):
    expr = og.Function(text).expr
    form = sharpened(expr, {"x": og.Interval(0, INF)}, tails=True)
    lo, hi = og.Function(form).enclose([x])
    assert form is not expr and lo <= exact_value(expr, {"x": x}) <= hi
