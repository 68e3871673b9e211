"""Limits, workers, checkpoints and stored answers of minimize."""

import json
import math
import pickle
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import ogcore as og
from ogcore.search.minimum import account
from support.processes import PATIENCE, python, wait_until

SAMPLES = Path(__file__).with_name("samples")


def spread(n):
    """Minus n^2 times the variance, which is least at many corners: -n^2/4 for an even n."""
    names = [f"x{i}" for i in range(n)]
    total = " + ".join(names)
    return " ".join(f"- ({n}*{name} - ({total}))^2/{n}" for name in names), dict.fromkeys(names, (0, 1))


def test_a_timeout_leaves_a_true_enclosure():
    assert og.minimize(*spread(4), timeout=0).minimum == og.Interval(-math.inf, math.inf)
    r = og.minimize(*spread(30), timeout=0.1)
    assert (r.reason, r.success) == ("timeout", False) and -225 in r.minimum


def test_threads():
    r = og.minimize(*spread(8), workers=3)
    assert r.success and -16 in r.minimum


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, pytest.param(ProcessPoolExecutor, marks=pytest.mark.slow)])
def test_executors(pool):
    with pool(2) as executor:
        r = og.maximize(f"-({spread(8)[0]})", spread(8)[1], executor=executor)
    assert r.success and 16 in r.maximum


@pytest.mark.slow
def test_dask():
    distributed = pytest.importorskip("distributed")
    options = {"processes": False, "n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with distributed.Client(host="127.0.0.1", protocol="tcp://", set_as_default=False, **options) as client:
        r = og.minimize(*spread(8), executor=client.get_executor(pure=False))
    assert r.success and -16 in r.minimum


def test_at_the_limit_of_memory_the_search_goes_on_depth_first(monkeypatch):
    counts, book = [], account.Account.book

    def counting(self, *report):
        book(self, *report)
        counts.append(self.waiting)

    monkeypatch.setattr(account.Account, "book", counting)
    r = og.minimize(*spread(8), max_boxes=20)
    assert r.success and -16 in r.minimum and 20 <= max(counts) < 100


def test_progress_shows_the_gap(capsys):
    og.maximize("x*(1 - x)", [(0, 1)], progress=True)
    assert "gap " in (shown := capsys.readouterr().err) and "maximum in [0.2" in shown


def test_a_search_goes_on_from_a_saved_answer(tmp_path):
    path = tmp_path / "state.json"
    part = og.minimize(*spread(8), timeout=0.01)
    part.save(path)
    whole = og.minimize(*spread(8), checkpoint=path)
    assert whole.success and -16 in whole.minimum and whole.nodes > part.nodes
    again = og.minimize(*spread(8), checkpoint=path)
    assert (again.minimum, again.nodes, again.reason) == (whole.minimum, whole.nodes, "complete")


def test_a_checkpoint_of_another_task_is_refused(tmp_path):
    path = tmp_path / "state.json"
    og.minimize("x^2", {"x": (1, 2)}, checkpoint=path)
    before = path.read_bytes()
    for search, fun, options, words in [
        (og.minimize, "x^3", {}, "another problem"),
        (og.minimize, "x^2", {"constraints": "x >= 1.5"}, "another problem"),
        (og.maximize, "x^2", {}, "the minimum"),
        (og.minimize, "x^2", {"rtol": 1e-9}, "another rtol"),
    ]:
        with pytest.raises(ValueError, match=words):
            search(fun, {"x": (1, 2)}, checkpoint=path, **options)
    with pytest.raises(ValueError, match="this kind of search"):
        og.Result.load(path)
    assert path.read_bytes() == before
    path.write_bytes(before.replace(b'"nodes":', b'"nodes":1'))
    with pytest.raises(ValueError, match="damaged"):
        og.Optimum.load(path)


def test_the_stored_samples_open_and_resume(tmp_path):
    """They hold a search of spread(6) that was stopped early, and are never written again."""
    saved = og.Optimum.load(SAMPLES / "version-1.json")
    for other in (pickle.loads((SAMPLES / "version-1.pickle").read_bytes()), pickle.loads(pickle.dumps(saved))):
        assert (other.minimum, other.nodes, other.reason) == (saved.minimum, saved.nodes, "timeout")
        assert np.array_equal(other.box, saved.box) and -9 in other.minimum
    saved.save(tmp_path / "copy.json")
    r = og.minimize(*spread(6), checkpoint=tmp_path / "copy.json")
    assert r.success and -9 in r.minimum and r.nodes > saved.nodes


def command(n, *options):
    fun, box = spread(n)
    return "-m", "ogcore", "minimize", fun, *(f"{name}=0:1" for name in box), "--json", *options


@pytest.mark.slow
def test_a_killed_run_resumes(tmp_path):
    path = tmp_path / "state.json"
    with python(*command(10, "--checkpoint", path)) as child:
        wait_until(lambda: path.exists() and og.Optimum.load(path).nodes > 0)
        child.kill()
    killed = og.Optimum.load(path)
    assert killed.reason == "running" and -25 in killed.minimum
    r = og.minimize(*spread(10), checkpoint=path)
    assert r.success and -25 in r.minimum and r.nodes > killed.nodes


@pytest.mark.slow
def test_ctrl_c_gives_the_answer_so_far(tmp_path):
    path = tmp_path / "state.json"
    with python(*command(30, "--checkpoint", path)) as child:
        wait_until(path.exists)
        child.send_signal(signal.SIGINT)
        answer = json.loads(child.communicate(timeout=PATIENCE)[0])
    assert (child.returncode, answer["reason"]) == (130, "interrupted")
    assert answer["minimum"][0] <= -225 <= answer["minimum"][1]


def test_the_sample_of_format_2_opens_and_resumes(tmp_path):
    saved = og.Optimum.load(SAMPLES / "version-2.json")
    assert pickle.loads((SAMPLES / "version-2.pickle").read_bytes()).minimum == saved.minimum
    saved.save(tmp_path / "copy.json")
    r = og.minimize("x/3 + pi", {"x": ("0.1", 1)}, checkpoint=tmp_path / "copy.json")
    assert saved.reason == "timeout" and r.success and r.x[0] == 0.1


@pytest.mark.parametrize(
    ("fun", "side", "message"),
    [
        ("x - 1000000014000000050", ("0.1", 1), "another problem"),
        ("x - 1000000014000000049", ("0.1000000000000000000001", 1), "another box"),
    ],
)
def test_a_checkpoint_knows_exact_constants_and_bounds(tmp_path, fun, side, message):
    og.minimize("x - 1000000014000000049", [("0.1", 1)], checkpoint=tmp_path / "state.json")
    with pytest.raises(ValueError, match=message):
        og.minimize(fun, [side], checkpoint=tmp_path / "state.json")


def test_format_1_resumes_without_a_point_that_is_out_of_bounds(tmp_path):
    """The sample claims x = 1 for this system, whose inner box was guessed."""
    system = og.System([], {"x": ("0.1", "0.99999999999999999999")}, objective="floor(x) + x/3")
    saved = og.Optimum.load(SAMPLES / "version-1-guessed.json")
    saved.save(tmp_path / "copy.json")
    r = og.maximize(system, checkpoint=tmp_path / "copy.json")
    assert saved.x[0] == 1 and r.x[0] < 1 and r.maximum.lo <= 1 / 3 <= r.maximum.hi


@pytest.mark.parametrize(("factor", "fun"), [("0.1", 10), ("0.100000000000000000001", float("inf"))])
def test_a_checkpoint_that_knew_only_enclosures_passes_on_no_answer_about_integers(tmp_path, factor, fun):
    path = tmp_path / "state.json"
    path.write_bytes((SAMPLES / "version-1-tenth.json").read_bytes())
    assert og.minimize("x", {"x": (0, 99)}, constraints=[f"{factor}*x = 1", "integer(x)"], checkpoint=path).fun == fun
