"""Large inputs stop for the reason that was given. bench/time_limits.py measures how soon."""

import pytest

import ogcore as og
from ogcore.search import account


def test_a_long_chain_stops_within_its_first_nodes():
    e = r = og.variables("r")
    for k in range(1, 4001):
        e = og.sin(k * r) + 0.9 * e
    result = og.solve(og.System([e == 0], {"r": (0, 10)}), timeout=0.05)
    assert result.reason == "timeout" and result.nodes < 1000


def test_many_separate_equations_stop_at_the_timeout():
    names = [f"v{i}" for i in range(10_000)]
    system = og.System([v**2 + v == 1 for v in og.variables(names)], dict.fromkeys(names, (-10, 10)))
    result = og.solve(system, timeout=0.3)
    assert result.reason in ("timeout", "max_boxes") and (result.hull[:, 0] < -1.6).all()


def test_the_timeout_counts_the_set_up(monkeypatch):
    clock = iter([0.0])
    monkeypatch.setattr("ogcore.search.entry.perf_counter", lambda: next(clock))
    monkeypatch.setattr(account, "perf_counter", lambda: 2.0)
    result = og.solve(og.System("x = 1", {"x": (0, 2)}), timeout=1)
    assert (result.reason, result.nodes) == ("timeout", 0)


def test_an_unfinished_search_does_not_wait_for_a_long_merge(monkeypatch):
    monkeypatch.setattr(account, "merge_spots", pytest.fail)
    box = {"x": (-2, 2), "y": (-2, 2), **{f"z{i}": (0, 0) for i in range(498)}}
    result = og.solve(og.System("x^2 + y^2 = 1", box), precision=0.004, max_boxes=1800)
    assert result.reason == "max_boxes"
