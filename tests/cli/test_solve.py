"""ogcore solve."""

import io
import json
import os
import re
import signal
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from fractions import Fraction

import pytest

import ogcore as og
from ogcore.cli import main, solve
from support.processes import PATIENCE, python, saved_nodes, solve_comb, wait_until
from support.solving import COMB_ROOTS, ENDLESS, assert_certifies, assert_covers, comb

SYSTEM = "Variables\nx in [-9,9];\ny in [-9,9];\nConstraints\nx^2 + y^2 = 25;\nx*y = 12;\nend\n"
CIRCLE = ["x^2 + y^2 = 1", "x=-2:2", "y=-2:2"]


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "four.bch").write_text(SYSTEM)

    def call(*arguments):
        status = main(["solve", *map(str, arguments)])
        return status, *capsys.readouterr()

    return call


def document(run, *arguments, status=0):
    found, out, err = run(*arguments, "--json")
    assert (found, err) == (status, "")
    return json.loads(out, parse_constant=pytest.fail)


def test_the_summary(run):
    status, out, err = run("x^2 = 2", "x=-4:4")
    first, second, counts, verdict = out.splitlines()
    assert (status, err) == (0, "")
    assert first.startswith("solution 1: x in [-1.41421356237") and second.startswith("solution 2: x in [1.41421356237")
    assert counts.startswith("2 certified solutions (") and "no other solution" in verdict
    assert "there is no solution" in run("x^2 = -2", "x=-4:4")[1]


def test_a_curve_is_not_listed_whole(run):
    status, out, _ = run(*CIRCLE, "-e", "0.01")
    assert status == 0 and out.count("\nundecided ") < 10 and "more undecided boxes; --json" in out


def test_json_has_the_exact_bounds(run):
    found, expected = document(run, "four.bch"), og.solve(og.read("four.bch"))
    assert found["solutions"] == expected.solutions.tolist() and len(expected.solutions) == 4
    assert (found["variables"], found["complete"], found["reason"]) == (["x", "y"], True, "complete")
    assert (found["inner"], found["undecided"], found["pending"], found["nodes"]) == ([], [], [], expected.nodes)


def test_json_spells_out_infinity(run):
    found = document(run, "x = 1", "x=-inf:inf", "-t", 0, status=3)
    assert found["pending"] == [found["box"]] == [[["-inf", "inf"]]]


@pytest.mark.parametrize(
    ("arguments", "count"),
    [
        (["four.bch", "x=0:9"], 2),
        (["four.bch", "x=3"], 1),
        (["four.bch", "--strategy", "paper", "--workers", "-1"], 4),
        (["x = 1", "y^2 = x", "x=[-3,3]", "y=-3:3"], 2),
        (["-exp(x) = -2", "x=0:1"], 1),
        (["-t+1=0", "t=0:3", "-t", "100"], 1),
        (["x^2 - 2", "x > 0", "x=-4:4"], 1),
    ],
)
def test_operands(run, arguments, count):
    found = document(run, *arguments)
    assert len(found["solutions"] + found["undecided"]) == count


def test_standard_input(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(SYSTEM.encode())))
    assert len(document(run, "-")["solutions"]) == 4


@pytest.mark.parametrize("option", [["-e", "1e-3"], ["-e1e-3"], ["--precision", ".001"], ["--precision=1e-3"]])
def test_precision(run, option):
    assert document(run, *option, "four.bch")["precision"] == 1e-3


@pytest.mark.parametrize(
    ("arguments", "reason", "words"),
    [
        (["four.bch", "--timeout", "0"], "timeout", "timeout"),
        (["four.bch", "--max-solutions", "1"], "max_solutions", "number of solutions"),
        ([*CIRCLE, "--max-boxes", "100"], "max_boxes", "limit of 100 stored boxes"),
    ],
)
def test_a_limit_gives_status_3_and_says_why(run, arguments, reason, words):
    status, out, _ = run(*arguments)
    assert status == 3 and "incomplete" in out and words in out
    assert document(run, *arguments, status=3)["reason"] == reason


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "give a file"),
        (["absent.bch"], "No such file"),
        (["absent"], "No such file"),
        (["four.bch", "four.bch"], "Give one file"),
        (["four.bch", "z=0:1"], "z"),
        (["x = 1"], "needs an interval"),
        (["x = y", "x=0:1"], "y"),
        (["x +* 1 = 0", "x=0:1"], "column"),
        (["x = 1", "x=2:1"], "x=2:1"),
        (["four.bch", "-e"], "-e needs a number"),
        (["four.bch", "-e", "0"], "precision"),
        (["four.bch", "-t", "nan"], "timeout"),
        (["four.bch", "--workers", "0"], "workers"),
        (["four.bch", "--strategy", "best"], "paper-no-og"),
        (["four.bch", "--checkpoint", "four.bch"], "left untouched"),
        (["four.bch", "--checkpoint", "absent/state"], "folder does not exist"),
    ],
)
def test_bad_input(run, arguments, words):
    status, out, err = run(*arguments)
    assert (status, out) == (2, "") and err.startswith("ogcore: error:") and words in err


def test_a_checkpoint_passes_between_python_and_the_command_line(run):
    og.solve(comb(), checkpoint="state", max_solutions=5)
    assert run(*solve_comb(30, "--checkpoint", "state", "--max-solutions", 20)[3:])[0] == 3
    assert len(og.Result.load("state").solutions) == 20
    assert_certifies(og.solve(comb(), checkpoint="state"), COMB_ROOTS)


def test_a_plot(run, tmp_path):
    pytest.importorskip("matplotlib")
    assert run(*CIRCLE, "-e", 0.1, "--plot", "circle.png")[0] == 0
    assert (tmp_path / "circle.png").read_bytes().startswith(b"\x89PNG")
    for path in ("absent/circle.png", "circle.doc"):
        assert run(*CIRCLE, "--plot", path)[:2] == (2, "")


def test_progress_shows_on_a_terminal(run, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "100.0%" in run("four.bch")[2]


def test_a_scheduler_that_is_not_there(run, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(solve, "CONNECTION_SECONDS", 0.2)
    with socket.socket() as unused:  # bound, so that the port is ours, but not listening
        unused.bind(("127.0.0.1", 0))
        status, out, err = run("four.bch", "--scheduler", f"tcp://127.0.0.1:{unused.getsockname()[1]}")
    assert (status, out) == (2, "") and "cannot reach a Dask scheduler" in err


def test_a_cluster_that_keeps_failing(run, monkeypatch):
    closed = ThreadPoolExecutor()
    closed.shutdown()
    monkeypatch.setattr(solve, "cluster", lambda address: nullcontext(closed))
    status, out, err = run("four.bch", "--scheduler", "any")
    assert status == 1 and "1 pending box" in out and "still pending" in err


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_gives_the_answer_so_far_and_a_checkpoint(number, status, tmp_path):
    path = tmp_path / "state"
    with python(*solve_comb(ENDLESS, "--checkpoint", path, "--json", "--workers", 2)) as child:
        wait_until(lambda: saved_nodes(path) >= 0)
        child.send_signal(number)
        out, err = child.communicate(timeout=PATIENCE)
    saved = og.Result.load(path)
    assert (child.returncode, saved.reason) == (status, "interrupted") and "Traceback" not in err
    assert json.loads(out)["pending"] == saved.pending.tolist()
    assert_covers(saved, COMB_ROOTS)


@pytest.mark.parametrize("edge", ["2^-60", "3*2^-70", "1 - 2^-53", "5*2^-30"])
def test_inner_boxes_are_printed_inward(run, edge):
    exact = Fraction(og.Function(f"x + {edge}").enclose([0]).lo)
    for constraint, low, high in ((f"x >= {edge}", exact, 1), (f"x <= {edge}", 0, exact)):
        shown = re.findall(r"inner \d+: x in \[(\S+), (\S+)\]", run(constraint, "x=0:1")[1])
        assert shown and all(low <= Fraction(lo) <= Fraction(hi) <= high for lo, hi in shown)


def test_the_precision_by_default_and_by_variable(run):
    found = document(run, "x^2 = 1e-18", "x=-3e-9:3e-9")
    assert (len(found["solutions"]), found["precision"]) == (2, 0)
    for option in ("-e", "--precision"):
        assert document(run, *CIRCLE, option, "x=0.5,y=0.25")["precision"] == {"x": 0.5, "y": 0.25}
    for text in ("z=1", "x=fine"):
        status, _, err = run(*CIRCLE, "--precision", text)
        assert status == 2 and "precision" in err


def test_a_region_is_summed_up(run):
    status, out, _ = run("x^2 + y^2 <= 1", *CIRCLE[1:])
    assert status == 0 and re.search(r"volume is in \[3\.14\d*, 3\.14\d*\]", out)
    found = document(run, "x^2 <= 4", "x=-inf:inf")
    assert found["hull"] == [[-2, 2]] and found["volume"][0] <= 4 <= found["volume"][1]
