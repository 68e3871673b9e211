"""Checkpoints: resuming, refusing, and failing to write."""

import errno
import hashlib
import json
import math
import os
import random
import shutil
import time
from pathlib import Path

import pytest

import ogcore as og
from ogcore.search import checkpoint, files
from support.processes import python, saved_nodes, solve_comb, wait_until
from support.solving import COMB_ROOTS, ENDLESS, assert_certifies, assert_covers, comb, effort_for, lattice

SAMPLES = Path(__file__).parent / "samples"
BOX = {"x": (-3, 3), "y": (-3, 3)}
SYSTEM = og.System(["x^2 + y^2 = 4", "x*y = 0"], BOX)
ROOTS = [(-2, 0), (0, -2), (0, 2), (2, 0)]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "state.json"


def rewrite(path, **fields):
    """Change fields of the result, and seal it again as the manual describes."""
    document = json.loads(path.read_text())
    document["result"].update(fields)
    body = json.dumps(document["result"], sort_keys=True, separators=(",", ":"))
    path.write_text(json.dumps({**document, "sha256": hashlib.sha256(body.encode()).hexdigest()}, indent=2))


def assert_refused(path, message, system=SYSTEM, **settings):
    before = path.read_bytes()
    with pytest.raises(ValueError, match=f"{message}.*left untouched"):
        og.solve(system, checkpoint=path, **settings)
    assert path.read_bytes() == before and os.listdir(path.parent) == [path.name]


def test_each_limit_can_be_resumed_with_other_workers_and_strategies(path):
    system, roots = lattice(20)
    first = og.solve(system, max_solutions=30, checkpoint=path, workers=3)
    assert og.Result.load(path).solutions.tolist() == first.solutions.tolist()
    second = og.solve(system, "hc4", max_boxes=200, checkpoint=str(path))
    assert second.reason == "max_boxes" and second.nodes > first.nodes and second.seconds > first.seconds
    assert_certifies(og.solve(system, "paper", workers=2, checkpoint=path), roots)


def test_a_finished_search_is_not_repeated(path):
    first = og.solve(SYSTEM, checkpoint=path)
    before = path.read_bytes()
    assert og.solve(SYSTEM, checkpoint=path).nodes == first.nodes
    assert len(og.solve(SYSTEM, checkpoint=path, max_solutions=1).solutions) == 1
    assert path.read_bytes() == before


def test_a_lower_max_solutions_takes_nothing_out_of_the_file(path):
    system, _ = lattice(10)
    og.solve(system, max_solutions=30, checkpoint=path)
    assert len(og.solve(system, max_solutions=5, checkpoint=path).solutions) == 5
    assert len(og.Result.load(path).solutions) == 30


def test_surplus_solutions_in_a_saved_result_are_certified_again(path):
    system, roots = lattice(5)
    og.solve(system, checkpoint=path)
    og.solve(system, checkpoint=path, max_solutions=3).save(path)
    assert len(og.Result.load(path).pending) == 22
    assert_certifies(og.solve(system, checkpoint=path), roots)


def test_the_same_system_may_be_written_another_way(path):
    x, y = og.variables("x y")
    og.solve(SYSTEM, checkpoint=path, max_solutions=1)
    assert_certifies(og.solve(og.System([x**2 + y**2 == 4, x * y == 0], BOX), checkpoint=path), ROOTS)


@pytest.mark.parametrize("version", range(1, files.VERSION + 1))
def test_a_stored_sample_of_each_version_opens_and_resumes(version, path):
    shutil.copy(SAMPLES / f"version-{version}.json", path)
    stored = og.Result.load(path)
    assert (stored.variables, stored.reason, len(stored.solutions)) == (("x", "y"), "max_solutions", 1)
    assert_certifies(og.solve(SYSTEM, checkpoint=path), ROOTS)


@pytest.mark.parametrize(
    ("system", "settings", "message"),
    [
        (og.System(["x^2 + y^2 = 5", "x*y = 0"], BOX), {}, "another system"),
        (og.System(["x^2 + y^2 <= 4", "x*y = 0"], BOX), {}, "another system"),
        (og.System(["x^2 + y^4 = 4", "x*y = 0"], BOX), {}, "another system"),
        (og.System(["x^2 + z^2 = 4", "x*z = 0"], {"x": (-3, 3), "z": (-3, 3)}), {}, "another system"),
        (og.System(["x^2 + y^2 = 4", "x*y = 0"], dict(reversed(BOX.items()))), {}, "another order"),
        (og.System(["x^2 + y^2 = 4", "x*y = 0"], {**BOX, "y": (-3, math.nextafter(3, 4))}), {}, "another box"),
        (SYSTEM, {"precision": 1e-9}, "another precision"),
    ],
)
def test_one_made_for_another_problem_is_refused(system, settings, message, path):
    og.solve(SYSTEM, checkpoint=path, max_solutions=1)
    assert_refused(path, message, system, **settings)


@pytest.mark.parametrize("text", [b"", b"my thesis", b"{}", b"[1]", b'{"format": "other"}', b"{\xff", b'{"a":' * 10**5])
def test_any_other_file_is_refused(text, path):
    path.write_bytes(text)
    assert_refused(path, "not a checkpoint")


def test_a_newer_one_is_refused(path):
    path.write_text(json.dumps({"format": files.FORMAT, "version": files.VERSION + 1}))
    assert_refused(path, "newer")


def test_no_change_of_one_byte_goes_unnoticed(path):
    og.solve(SYSTEM, checkpoint=path, max_solutions=1)
    good = path.read_bytes().strip()
    for place in range(len(good)):
        for damaged in (good[:place], good[:place] + bytes([good[place] ^ 1]) + good[place + 1 :]):
            path.unlink()  # truncating would make some file systems sync
            path.write_bytes(damaged)
            with pytest.raises(ValueError, match="damaged|not a checkpoint"):
                og.Result.load(path)
    assert_refused(path, "damaged")


@pytest.mark.parametrize(
    "fields",
    [
        {"depths": []},
        {"depths": [-1]},
        {"depths": [10**30]},
        {"pending": "00" * 24},
        {"pending": "7ff8000000000000" * 4},
        {"pending": ("4000000000000000" + "0" * 16) * 2},
        {"pending": None},
        {"reason": "complete"},
        {"nodes": 1.5},
        {"precision": "nan"},
        {"variables": []},
    ],
)
def test_nonsense_under_a_right_checksum_is_refused(fields, path):
    og.solve(SYSTEM, checkpoint=path, timeout=0)
    rewrite(path)
    assert og.Result.load(path).reason == "timeout"
    rewrite(path, **fields)
    assert_refused(path, "damaged")


def test_a_path_that_cannot_be_a_file_is_refused_before_the_search(tmp_path):
    with pytest.raises(FileNotFoundError, match="folder"):
        og.solve(comb(ENDLESS), checkpoint=tmp_path / "absent" / "state")
    with pytest.raises(IsADirectoryError):
        og.solve(comb(ENDLESS), checkpoint=tmp_path)
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "pipe")
        with pytest.raises(ValueError, match="not a regular file"):
            og.solve(comb(ENDLESS), checkpoint=tmp_path / "pipe")


def test_links_and_permissions_are_kept(path):
    og.solve(SYSTEM, checkpoint=path, timeout=0)
    path.chmod(0o600)
    link = path.with_name("link")
    link.symlink_to(path)
    og.solve(SYSTEM, checkpoint=link)
    assert link.is_symlink() and og.Result.load(path).complete and path.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_a_failed_write_keeps_the_last_good_one_and_the_search_goes_on(step, path, monkeypatch):
    system = comb(effort_for(0.1))
    og.solve(system, checkpoint=path, max_solutions=2)
    good = path.read_bytes()

    def disk_full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch, pytest.warns(UserWarning, match="could not write.*No space left") as caught:
        patch.setattr(os, step, disk_full)
        patch.setattr(checkpoint, "SHORTEST_WAIT", 0.0)
        result = og.solve(system, checkpoint=path)
        with pytest.raises(OSError, match="No space left.*state.json"):
            result.save(path)
    assert_certifies(result, COMB_ROOTS)
    assert ["goes on" in str(warning.message) for warning in caught] == [True, False]
    assert path.read_bytes() == good and os.listdir(path.parent) == [path.name]
    assert_certifies(og.solve(system, checkpoint=path), COMB_ROOTS)


def test_every_write_covers_the_units_in_flight(path, monkeypatch):
    written = []
    monkeypatch.setattr(checkpoint, "FIRST_WAIT", 0.0)
    monkeypatch.setattr(checkpoint, "LONGEST_WAIT", 0.0)
    monkeypatch.setattr(files, "write", lambda _, record: written.append(og.Result(record)))
    og.solve(comb(effort_for(0.15)), checkpoint=path, workers=3)
    assert len(written) > 5 and written[-1].complete
    for result in written:
        assert_covers(result, COMB_ROOTS)


def test_the_first_write_does_not_wait_for_a_python_contractor(path):
    seen = []
    og.solve(SYSTEM, [lambda box: seen.append(og.Result.load(path).reason)], checkpoint=path)
    assert seen == ["running"]


@pytest.mark.slow
def test_killed_at_random_moments_and_resumed(path):
    effort, chance = effort_for(4), random.Random(7)
    kills = 0
    for workers in (1, 1, 2, 3):
        before = saved_nodes(path)
        with python(*solve_comb(effort, "--checkpoint", path, "--workers", workers)) as child:
            wait_until(lambda before=before: saved_nodes(path) > before or child.poll() is not None)
            time.sleep(chance.uniform(0, 0.55))
        kills += not og.Result.load(path).complete
        assert_covers(og.Result.load(path), COMB_ROOTS)
    assert kills >= 2
    assert_certifies(og.solve(comb(effort), checkpoint=path, workers=2), COMB_ROOTS)
