"""ogcore range, called in this process."""

import _thread
import json
import threading
from fractions import Fraction

import pytest

from ogcore.cli import main

HOPELESS = [" + ".join(f"sin({v})^2 + cos({v})^2" for v in "uvwxy"), *(f"{v}=0:3" for v in "uvwxy")]


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    declared, constraints = "Variables x in [0,2]; y in [0,3];", "Constraints x^2 - x = 0; x + y <= 1; end"
    (tmp_path / "two.bch").write_text(f"{declared} {constraints}")
    (tmp_path / "goal.bch").write_text(f"{declared} Minimize x*y; {constraints}")
    return lambda *arguments: (main(["range", *arguments]), *capsys.readouterr())


def test_a_formula(run):
    expected = "outer      [-0.25, 2]\ninner      [-0.25, 2]\nargmin     x=0.5\nargmax     x=2\nconverged  yes\n"
    assert run("x^2 - x", "x=0:2") == (0, expected, "")


def test_the_inner_enclosure_is_printed_inward(run):
    outer, inner = (line.split(None, 1)[1].strip("[]").split(",") for line in run("x/3", "x=1:2")[1].splitlines()[:2])
    assert Fraction(outer[0]) < Fraction(1, 3) < Fraction(inner[0]) < Fraction(inner[1]) < Fraction(2, 3)


def test_each_constraint_of_a_file(run):
    status, out, err = run("two.bch", "--json")
    found = [(f["name"], f["outer"], f["argmax"][0], f["converged"]) for f in json.loads(out)["functions"]]
    assert (status, err) == (0, "")
    assert found == [("constraint 1", [-0.25, 2], 2, True), ("constraint 2", [-1, 4], 2, True)]


def test_an_objective_ignores_the_constraints_and_says_so(run):
    status, out, err = run("goal.bch")
    assert status == 0 and out.startswith("objective\nouter      [0, 6]\n") and "constraints ignored: 2" in err
    assert json.loads(run("goal.bch", "--json")[1])["ignored_constraints"] == 2


def test_a_pole_or_a_timeout_is_a_limit(run):
    status, out, _ = run("1/x", "x=0:1", "--json")
    assert status == 3 and json.loads(out, parse_constant=pytest.fail)["functions"][0]["outer"] == [1, "inf"]
    status, out, _ = run(*HOPELESS, "--timeout", "0.01")
    assert status == 3 and out.endswith("converged  no\n")


def test_ctrl_c_prints_the_answer_so_far(run):
    threading.Timer(0.5, _thread.interrupt_main).start()
    status, out, err = run(*HOPELESS, "--json")
    lo, hi = json.loads(out)["functions"][0]["outer"]
    assert status == 130 and lo < 5 < hi and "interrupted" in err


@pytest.mark.parametrize("option", ["--tol=-1", "--tol=nan", "--tol=fine", "--timeout=-1"])
def test_bad_limits(run, option):
    status, out, err = run("x", "x=0:1", option)
    assert (status, out) == (2, "") and option.partition("=")[0] in err
