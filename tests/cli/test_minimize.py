"""ogcore minimize."""

import json

import pytest

from ogcore.cli import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "disc.bch").write_text(
        "Variables x in [-9,9]; y in [-9,9]; Minimize x + y; Constraints x^2+y^2 <= 2; end"
    )
    (tmp_path / "plain.bch").write_text("Variables x in [-9,9]; Constraints x^2 = 2; end")

    def call(*arguments):
        status = main(["minimize", *arguments])
        return status, *capsys.readouterr()

    return call


def test_a_formula_with_constraints(run):
    status, out, _ = run("-x*y", "x + y = 5", "integer(x)", "x=0:9", "y=-inf:inf")
    assert status == 0 and "minimum in [-6" in out and "The search is complete." in out


@pytest.mark.parametrize(
    ("options", "name", "value"), [((), "minimum", -2), (("--maximize",), "maximum", 2), (("x=1:9",), "minimum", 0)]
)
def test_a_file_as_json(run, options, name, value):
    status, out, _ = run("disc.bch", "--json", "--rtol", "1e-9", "--atol", "1e-9", "--workers", "2", *options)
    answer = json.loads(out)
    assert status == 0 and answer["success"] and answer["variables"] == ["x", "y"] and len(answer["box"]) == 2
    assert value - 3e-9 < answer[name][0] <= value <= answer[name][1] < value + 3e-9


@pytest.mark.parametrize(
    ("arguments", "expected", "words"),
    [
        (("x", "x^2 = -1", "x=0:1"), 0, "no point of the box is feasible"),
        (("x", "x^2 = -0.5", "x=0:1", "--equality-tol", "1"), 0, "minimum in [0, 0]"),
        (("x", "x=-inf:0"), 3, "seems to be unbounded"),
        (("disc.bch", "-t", "0"), 3, "stopped by the timeout"),
        (("disc.bch", "-t", "0", "--json"), 3, '"minimum": ["-inf", "inf"]'),
        (("plain.bch",), 2, "has no objective"),
        (("x^2 = 2", "x=0:2"), 2, "the objective comes first"),
        (("x + y", "x=0:2"), 2, "'y'"),
        (("x^2",), 2, "needs an interval"),
        (("disc.bch", "-e", "1e-3"), 2, "--rtol"),
        ((), 2, "give a file"),
    ],
)
def test_endings(run, arguments, expected, words):
    status, out, err = run(*arguments)
    assert status == expected and words in out + err
