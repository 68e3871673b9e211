"""Formulas as text."""

import math
import pickle
import random
import warnings
from fractions import Fraction

import pytest

import ogcore as og
from support.modes import HOSTILE_MODES, bits, host_mode
from support.reading import exact_value

POINT = {"x": Fraction(3), "y": Fraction(-5, 7)}


def value(text):
    return exact_value(og.Function(text).expr, POINT)


def test_precedence_is_that_of_python():
    rng = random.Random(2)

    def text(depth):
        parts = []
        for _ in range(rng.randint(1, 4)):
            atom = f"({text(depth - 1)})" if depth and rng.random() < 0.3 else rng.choice("xy")
            power = rng.choice(["", "", "", "**2", "**-1", "**x**2", "**-x**2"] if len(atom) == 1 else ["", "**-2"])
            parts += [rng.choice(["", "", "-", "+", "- -"]) + atom + power, rng.choice("+-*/")]
        return " ".join(parts[:-1])

    checked = 0
    for formula in (text(2) for _ in range(300)):
        formula = formula.replace("**x", "**3").replace("**-x", "**-3")
        try:
            expected = eval(formula, dict(POINT))
        except ZeroDivisionError:
            continue
        assert value(formula) == value(formula.replace("**", "^")) == expected
        checked += 1
    assert checked > 250


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.7 - 0.6353 - 0.0647", 0),
        ("1. + .5 + 1.e1 + 25E-2 + 1e+2 + 007", Fraction(475, 4)),
        ("123456789012345678901234567890", 123456789012345678901234567890),
        ("min(x, 2, y) + maximum(x, 1) + sqr(x) + pow(x, 3) + abs(y)", 39),
        ("chi(y, 1, 2) + floor(y) + ceil(x/2) + sign(y)", 1),
        ("x +\n\t2", 5),
        ("−x × 2 · 3 ÷ 1e−1", -180),
        ("x²\u00a0–\u202fx⁻¹⋅3 + 10³ + (x+1)¹⁰\u200b", 1008 + 4**10),
        ("-x² + 2^3²", 503),
    ],
)
def test_values(text, expected):
    assert value(text) == expected


def test_text_is_enclosed():
    tenth = og.Function("0.1").enclose([])
    assert Fraction(tenth.lo) < Fraction(1, 10) < Fraction(tenth.hi) == math.nextafter(tenth.lo, 1)
    assert og.Function("pi").enclose([]) == og.Function("π").enclose([]) == og.pi
    assert og.Function("ln(x)").enclose([2]) == og.Function("log(x)").enclose([2]) == og.log(2)
    assert og.Function("[-0.1, pi]").enclose([]) == og.Interval(-0.1, og.pi.hi)
    assert og.Function("[0, ∞]").enclose([]) == og.Interval(0, math.inf)
    assert og.Function("1e-400").enclose([]) == og.Interval(0, 5e-324)


@pytest.mark.parametrize("text", ["x^(0.2*10)", "x^2.0", "x^sqrt(4)", "x^floor(pi - 1)", "pow(x, 2)"])
def test_integer_exponents(text):
    assert og.Function(text).enclose([(-3, -1)]) == og.Interval(1, 9)


@pytest.mark.parametrize("text", ["1/0", "x/0", "0^-1", "sqrt(-1) + x", "(-8)^(1/3)", "x^[2, 2]", "0*log(x)"])
def test_defined_nowhere(text):
    assert og.Function(text, "x").enclose([(-3, -1)]).is_empty


def test_a_constant_that_may_not_exist():
    assert not og.Function("x + sqrt(sin(pi))").is_continuous([(0, 1)])
    assert not og.Function("x^ceil(1 + floor(sqrt(sin(pi))))").is_continuous([(1, 2)])


def test_names():
    assert og.Function("α + e\u0301 + é + x_1 + x₁ + e + A(1, 2)").variables == ("A(1,2)", "e", "x_1", "x₁", "é", "α")
    assert og.Function("é", ["e\u0301"]).enclose({"e\u0301": 2}) == og.Interval(2)
    assert og.Function("pi + max", ["pi", "max"]).enclose([1, 2]) == og.Interval(3)


def test_elements_of_arrays():
    assert og.Function("x[10] + x[ 02 ] + A[0, 1]*A[1][0]").variables == ("A[0,1]", "A[1,0]", "x[2]", "x[10]")
    assert og.Function("x + x[0] + x(1) + x").variables == ("x", "x(1)", "x[0]")
    with pytest.raises(og.ParseError, match=r"unknown variable 'x\[2\]'"):
        og.Function("x[2]", ["x[0]", "x[1]"])


@pytest.mark.parametrize("name", ["gamma", "erf", "log10", "degrees", "sigmoid"])
def test_a_name_is_a_function_only_before_a_parenthesis_and_unless_declared(name):
    expected = 5 * 3 + getattr(og, name)(3)
    for text in (f"{name}*x + {name}(x)", f"{name}(x) + x*{name}"):
        assert not (og.Function(text).enclose({name: 5, "x": 3}) & expected).is_empty
    assert og.Function(f"{name}^2*x", [name, "x"]).enclose([2, 3]) == 12
    assert og.Function(f"{name}(1) + 1", [f"{name}(1)"]).enclose([7]) == 8
    with pytest.raises(og.ParseError, match="unknown variable"):
        og.Function(f"{name}*x", ["x"])
    for text, declared in ((f"{name}(x + 1)", name), (f"{name}(2)", f"{name}(1)")):
        with pytest.raises(og.ParseError, match="variable"):
            og.Function(text, [declared, "x"])


def test_names_that_were_read_before_there_were_more_functions():
    assert og.Function("max(x, max) + chi(chi, 1, 2)", ["x", "max", "chi"]).enclose([1, 2, 3]) == 4
    assert og.Function("radius(1) + degree(2) + where").variables == ("degree(2)", "radius(1)", "where")


@pytest.mark.parametrize(
    "name",
    ["log3", "log100", "cot", "coth", "acot", "sec", "sinc", "erfi", "erfcx", "erfinv", "exp10", "digamma"],
)
def test_no_hint_suggests_a_function_of_another_value(name):
    with pytest.raises(og.ParseError, match="unknown function") as caught:
        og.Function(f"{name}(x)")
    assert "Did you mean" not in str(caught.value)


def test_conditions_are_read_as_python_reads_them():
    rng = random.Random(4)

    def condition(depth):
        if not depth:
            sides = [rng.choice(["x", "y", "0", "(x + y)", "(x)*2", "abs(y)"]) for _ in range(rng.choice([2, 2, 3]))]
            return "".join(f" {rng.choice(['<', '<=', '>', '>=', '==', '!='])} {side}" for side in sides)[3:]
        parts = [rng.choice(["{}", "({})", "not {}", "not (({}))"]).format(condition(depth - 1)) for _ in range(2)]
        return rng.choice([" and ", " or "]).join(parts)

    for text in (condition(rng.randint(0, 2)) for _ in range(150)):
        signs = text.replace("and", "&").replace("or", "||").replace("not", "~")
        for formula in (text, signs):
            function = og.Function(f"where({formula}, 1, 2)", "x y")
            for x, y in [(0, 0), (1, -1), (1, 2), (-1, 0)]:
                assert function.enclose([x, y]) == (1 if eval(text, {"x": x, "y": y}) else 2), text


def test_what_a_condition_does_not_reach_need_not_be_defined():
    function = og.Function("where(x > 0 and (where(x < 9, log(x), 0) < 1), sqrt(x), -1)")
    assert [function.enclose([x]) for x in (-4, 1, 4)] == [-1, 1, -1]
    assert function.is_continuous([(1, 2)]) and not function.is_continuous([(-1, 1)])


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("", 1, "empty"),
        ("x +", 4, "ends where"),
        ("2x", 2, r"2\*x"),
        ("2(x + 1)", 2, r"2\*x"),
        ("(x)(y)", 4, r"2\*x"),
        ("x y", 3, r"2\*x"),
        ("x(y + 1)", 1, "unknown function 'x'"),
        ("2π", 2, r"2\*x"),
        ("0,5*x", 2, "decimal comma"),
        ("(0,5)*x", 3, "decimal comma"),
        ("sin(0,5)", 1, "decimal comma"),
        ("1.2.3", 4, "one point"),
        ("1\u202f000", 3, "no spaces"),
        ("sine(x)", 1, "Did you mean 'sin'"),
        ("sqroot(2)", 1, "Did you mean 'sqrt'"),
        ("arcsin(x)", 1, "Did you mean 'asin'"),
        ("Sqtr(x)", 1, "Did you mean 'sqrt'"),
        ("cot(x)", 1, r"Write cos\(x\)/sin\(x\)"),
        ("log3(8)", 1, r"log\(x\)/log\(3\)"),
        ("x + 2j", 6, "real and imaginary parts"),
        ("x[-1]", 3, "whole number from 0"),
        ("x[i]", 3, "whole number from 0"),
        ("where(x, 1, 2)", 8, "a comparison"),
        ("where(x > 0, 1, 2, 3)", 1, "two values"),
        ("where((x > 0, 1, 2)", 13, r"expected '\)'"),
        ("sin^2(x)", 1, "parentheses"),
        ("sin x", 1, "parentheses"),
        ("sin²(x)", 1, "parentheses"),
        ("log(x, 2)", 1, "takes 1 argument, not 2"),
        ("min(x)", 1, "at least 2"),
        ("(x", 3, r"'\)'"),
        ("x)", 2, "closes nothing"),
        ("x // 2", 4, "not '/'"),
        ("x ×× 2", 4, r"not '\*'"),
        ("x²^3", 3, "ambiguous"),
        ("x = 1", 3, "System"),
        ("[2, 1]", 1, "empty"),
        ("[0, x]", 5, "depends on x"),
        ("[0, sqrt(-1)]", 5, "undefined"),
        ("∞ + 1", 3, "bound"),
        ("٣", 1, "expected a number"),
        ("x + \x1b[2J", 5, r"\\x1b"),
        ("__import__('os').getcwd()", 1, "unknown function"),
        ("1e999999999", 1, "limit"),
    ],
)
def test_refusals(text, column, message):
    with pytest.raises(og.ParseError, match=message) as caught:
        og.Function(text)
    assert (caught.value.line, caught.value.column) == (1, column)
    assert str(caught.value).replace("\n", "").isprintable()


def test_a_possible_decimal_comma_among_arguments():
    with pytest.warns(UserWarning, match="decimal comma") as caught:
        assert value("max(y, 0,5)") == 5
    assert caught[0].filename == __file__


def test_the_message_shows_the_place():
    with pytest.raises(ValueError) as caught:
        og.Function("x +\n\t變 * * 2")
    assert str(caught.value).splitlines()[1:] == ["     變 * * 2", "          ^"]
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (copy.line, copy.column, str(copy)) == (2, 6, str(caught.value))
    with pytest.raises(og.ParseError) as caught:
        og.Function("x + " * 1000 + "?" + " + x" * 1000)
    _, line, caret = str(caught.value).splitlines()
    assert len(line) < 140 and line[len(caret) - 1] == "?"


def test_long_and_deep():
    assert value(" + ".join(["x"] * 20_000)) == 60_000
    assert value("-(" * 10_000 + "x" + ")" * 10_000) == 3


@pytest.mark.parametrize("mode", HOSTILE_MODES)
def test_the_callers_mode_does_not_matter(mode):
    def found():
        return bits(og.Function("0.1*x + 1e-310 + [1e-320, 2e-320]*1e300 + sqrt(2)^(1/3) - 2*pi").enclose([1]))

    with host_mode(mode):
        hostile = found()
    assert hostile == found()


@pytest.mark.parametrize("text", ["2·5", "2⋅5", "2∙5", "2·50e-1"])
def test_a_dot_that_may_be_a_decimal_point_gets_a_warning(text):
    with pytest.warns(UserWarning, match="column 2: this '·' is read as a product"):
        assert og.Function(text).enclose([]) == 10
    with warnings.catch_warnings(action="error"):
        assert og.Function("2·10² + x^2·3 + 2·x + 1.5·2").enclose([1]) == 208


def test_a_colour_code_is_named():
    with pytest.raises(og.ParseError, match="terminal's escape code"):
        og.Function("\x1b[32mx + 1\x1b[0m")
