"""ogcore enclose, called in this process."""

import io
import json
import sys
from fractions import Fraction

import pytest

import ogcore as og
from ogcore.cli import enclose, main
from support.shared import shared_path

CUBIC = "-x^3+2*x^2+14*x"
SYSTEM = "Variables\nx in [-2,1];\ny in [0,3];\nConstraints\n-x^3+2*x^2+14*x = 0;\nx + y <= 1;\nend\n"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "two.bch").write_text(SYSTEM)

    def call(*arguments):
        status = main(["enclose", *arguments])
        return status, *capsys.readouterr()

    return call


def strict_json(text):
    return json.loads(text, parse_constant=pytest.fail)


@pytest.mark.parametrize(
    "arguments",
    [
        [CUBIC, "x=-2:1"],
        [CUBIC, "x=[-2,1]"],
        ["x = [ -2, 1 ]", CUBIC],
        ["--method", "og", CUBIC, "x=-2:1"],
        [CUBIC, "--method=og", "x=-4/2:cos(0)"],
        ["--", CUBIC, "x=\N{MINUS SIGN}2:minimum(1,2)"],
        [CUBIC.replace("x", "h"), "h=-2:1"],
    ],
)
def test_the_cubic(run, arguments):
    assert run(*arguments) == (0, "[-20, 16.125]\n", "")


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        (["-h", "h=1:2"], "[-2, -1]"),
        (["--x", "x=3"], "[3, 3]"),
        (["-1"], "[-1, -1]"),
        (["2.e3"], "[2000, 2000]"),
        (["x[0] + x[1]*A[0,1]", "x[0]=1:2", "x[1]=[3,4]", "A[0][1]=2"], "[7, 10]"),
        (["x[0] + x[1]", "x=0:1", "x[1]=5"], "[5, 6]"),
        (["gamma(1) + 1", "gamma(1)=5"], "[6, 6]"),
        (["x", "x=100±1"], "[99, 101]"),
        (["1/4"], "[0.25, 0.25]"),
        (["x^2", "x=-inf:oo"], "[0, inf]"),
        (["sqrt(x)", "x=-2:-1"], "[empty]"),
        (["x", "x=0.1"], "[0.09999999999999999, 0.10000000000000001]"),
        (["x", "x=-pi:pi"], "[-3.1415926535897936, 3.1415926535897936]"),
    ],
)
def test_formulas(run, arguments, text):
    assert run(*arguments) == (0, text + "\n", "")


def test_all_methods(run):
    rows = dict(line.split(maxsplit=1) for line in run(CUBIC, "x=-2:1", "--method", "all")[1].splitlines())
    assert list(rows) == list(og.METHODS)
    assert (rows["natural"], rows["monotonic"], rows["og"]) == ("[-29, 30]", "[-29, 30]", "[-20, 16.125]")


def test_a_method_that_does_not_apply(run, monkeypatch):
    monkeypatch.setattr(enclose, "METHODS", ("og", "refused"))  # Function raises ValueError for it
    assert run(CUBIC, "x=-2:1", "--method", "all") == (0, "og       [-20, 16.125]\nrefused  not applicable\n", "")
    (function,) = strict_json(run(CUBIC, "x=-2:1", "--method", "all", "--json")[1])["functions"]
    assert list(function["enclosures"]) == ["og"] and list(function["not_applicable"]) == ["refused"]
    assert run(CUBIC, "x=-2:1", "--method", "refused")[:2] == (2, "")


def test_explain(run):
    explanation = og.Function(CUBIC).explain([(-2, 1)])
    assert run(CUBIC, "x=-2:1", "--explain")[1] == f"[-20, 16.125]\n\n{explanation.rstrip()}\n"
    assert strict_json(run(CUBIC, "x=-2:1", "--explain", "--json")[1])["functions"][0]["explanation"] == explanation


def test_json(run):
    assert strict_json(run("1/x", "x=0:3", "--json")[1]) == {
        "variables": ["x"],
        "box": [[0, 3]],
        "functions": [
            {
                "name": "formula",
                "relation": None,
                "continuous": False,
                "enclosures": {"og": [0.3333333333333333, "inf"]},
                "not_applicable": {},
                "explanation": None,
            }
        ],
    }
    assert strict_json(run("log(x)", "x=-1", "--json")[1])["functions"][0]["enclosures"] == {"og": None}


def test_printed_bounds_are_outward(run):
    lo, hi = run("x/3", "x=1")[1].strip("[]\n").split(", ")
    assert Fraction(lo) < Fraction(0.3333333333333333) and Fraction(0.33333333333333337) < Fraction(hi)


def test_a_file(run, monkeypatch):
    expected = 0, "constraint 1  [-20, 16.125]\nconstraint 2  [-3, 3]\n", ""
    assert run("two.bch") == expected
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(SYSTEM.encode())))
    assert run("-") == expected
    assert run("two.bch", "y=0")[1].endswith("[-3, 0]\n")
    assert [function["relation"] for function in strict_json(run("two.bch", "--json")[1])["functions"]] == ["==", "<="]


def test_a_file_named_like_a_formula(run, tmp_path):
    for name in ("x", "n=2", "é t é.bch"):
        (tmp_path / name).write_text(SYSTEM)
        assert run(name) == run("two.bch")
    assert run("x", "x=0:1")[1] == "[0, 1]\n"
    for name in ("system", "system.1"):
        (tmp_path / name).write_text(SYSTEM)
        assert run(name, "x=0:1") == run("two.bch", "x=0:1")


def test_a_warning_is_one_line_on_standard_error(run, tmp_path):
    (tmp_path / "cut.bch").write_text(SYSTEM.removesuffix("end\n"))
    status, output, errors = run("cut.bch", "--json")
    assert status == 0 and len(strict_json(output)["functions"]) == 2
    assert errors.startswith("ogcore: warning: ") and errors.count("\n") == 1


def test_the_systems_of_the_report(run):
    paths = sorted(shared_path("systems/paper").glob("*.bch"))
    assert len(paths) == 17
    for path in paths:
        status, output, _ = run(str(path), "--json")
        document = strict_json(output)
        assert status == 0 and len(document["functions"]) == len(document["variables"])
        assert all(function["enclosures"]["og"] is not None for function in document["functions"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "give a file"),
        (["x=1"], "a formula has no '='"),
        ([""], "empty"),
        (["x +* 2", "x=0:1"], "column 4"),
        (["x", "+", "y", "x=0:1"], "in quotes"),
        (["x*y", "x=0:1"], "'y' needs an interval"),
        (["x", "x=0:1", "z=0:1"], "unknown variable 'z'"),
        (["x", "x=0:1", "x=0:2"], "twice"),
        (["x", "x=2:1"], "above"),
        (["x", "x=0.10000000000000000001:0.1"], "above"),
        (["x", "x=nan:1"], "not a number"),
        (["x", "x=inf"], "lower bound is inf"),
        (["x", "x=log(0):1"], "undefined"),
        *[(["x", f"x={side}"], "LO:HI") for side in ("", "1:", "1:2:3", "0,5:1", "0,1", "[0,1,2]")],
        (["x", "x=0:1", "--method", "best"], "natural"),
        (["x", "x=0:1", "--method"], "expected one argument"),
        (["x", "x=0:1", "--jsno"], "Did you mean '--json'"),
        *[([path], f"{path}: No such file") for path in ("tow.bch", "a/2.bch", "../two", "two", "a b", "f/two-3")],
        (["tow.bch", "x=0:1"], "tow.bch: No such file"),
        (["."], "directory"),
        (["x\x1b[2J\udcff", "x=0:1"], "column 2"),
    ],
)
def test_bad_input(run, arguments, message):
    status, output, errors = run(*arguments)
    assert (status, output) == (2, "")
    assert errors.startswith("ogcore: error: ") and message in errors and "\x1b" not in errors


def test_an_error_in_a_file_has_its_place(run, tmp_path):
    (tmp_path / "bad.bch").write_text(SYSTEM.replace("x + y", "x + * y"))
    status, _, errors = run("bad.bch")
    assert status == 2 and "bad.bch, line 6, column 5" in errors
