"""Threads and executors, sound and unsound."""

import multiprocessing
import threading
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import ogcore as og
from ogcore.search import remote
from ogcore.search.units import Unit
from support.modes import HOSTILE_MODES, current_mode, host_mode
from support.processes import wait_until
from support.solving import (
    COMB_ROOTS,
    ENDLESS,
    assert_certifies,
    assert_covers,
    comb,
    effort_for,
    lattice,
    save_cut_at_roots,
)


class Unsound(Executor):
    """Runs tasks on threads, but first asks `fate` what becomes of each. It does not tell its size."""

    def __init__(self, fate=lambda number: "run", threads=2):
        self._fate, self._pool = fate, ThreadPoolExecutor(threads)
        self.numbers, self.late = [], []
        self.most_out = self._out = 0
        self._lock = threading.Lock()

    def submit(self, task, attempt):
        self.numbers.append(attempt.number)
        fate, future = self._fate(len(self.numbers)), Future()
        if fate == "refuse":
            raise RuntimeError("no room")
        if fate == "fail":
            future.set_exception(OSError("the worker is gone"))
        elif fate == "cancel":
            future.cancel()
        elif fate == "late":
            future.set_running_or_notify_cancel()
            self.late.append((future, task(attempt)))
        elif fate == "run":
            self._count(1)
            future = self._pool.submit(self._run, task, attempt)
        return future

    def _run(self, task, attempt):
        try:
            return task(attempt)
        finally:
            self._count(-1)

    def _count(self, change):
        with self._lock:
            self._out += change
            self.most_out = max(self.most_out, self._out)

    def shutdown(self, wait=True, *, cancel_futures=False):
        self._pool.shutdown()


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        yield pool


@pytest.fixture(params=["one thread", "two threads", "every CPU", "many threads", "thread pool", "process pool"])
def crew(request):
    if request.param == "process pool":
        yield {"executor": request.getfixturevalue("processes")}
    elif request.param == "thread pool":
        with ThreadPoolExecutor(3) as pool:
            yield {"executor": pool}
    else:
        yield {"workers": {"one thread": 1, "two threads": 2, "every CPU": -1, "many threads": 9}[request.param]}


def test_every_crew_certifies_the_same(crew):
    assert_certifies(og.solve(comb(effort_for(0.2)), **crew), COMB_ROOTS)


def test_a_root_on_the_border_between_units_counts_once(crew, tmp_path):
    system, roots = lattice(12)
    save_cut_at_roots(system, 12, tmp_path / "state")
    result = og.solve(system, checkpoint=tmp_path / "state", **crew)
    assert_certifies(result, roots)
    assert (result.solutions.mean(axis=2).round() == roots).all()


def test_limits_hold_for_every_crew(crew):
    stopped = og.solve(comb(ENDLESS), timeout=0.1, **crew)
    assert stopped.reason == "timeout"
    assert_covers(stopped, COMB_ROOTS)
    system, roots = lattice(30)
    enough = og.solve(system, max_solutions=50, **crew)
    assert len(enough.solutions) == 50
    assert_covers(enough, roots)


def test_contractors_travel_to_other_processes(processes):
    system = comb()
    assert_certifies(
        og.solve(system, [og.ThreeBCID(og.Mohc(system)), og.Newton(system)], executor=processes), COMB_ROOTS
    )


def test_all_threads_get_work_on_a_lopsided_tree():
    """All the work is in a thousandth of the domain."""
    system = og.System("x = y", {"x": (0, 1000), "y": (0, 1000)})
    threads = set()

    def slow_near_zero(box):
        if box[0, 0] > 1:
            return None
        threads.add(threading.get_ident())
        time.sleep(0.002)
        return box

    assert og.solve(system, [slow_near_zero], precision=0.01, workers=3).complete
    assert len(threads) == 3


def test_no_thread_outlives_a_solve():
    og.solve(comb(ENDLESS), timeout=0.05, workers=3)
    for thread in threading.enumerate():
        if thread.name == "ogcore-search":
            thread.join(30)
            assert not thread.is_alive()


def test_solves_may_run_side_by_side_off_the_main_thread():
    system = comb()
    with ThreadPoolExecutor(3) as pool:
        for result in pool.map(lambda strategy: og.solve(system, strategy), ["auto", "hc4", [og.HC4(system)]]):
            assert_certifies(result, COMB_ROOTS)


@pytest.mark.parametrize("workers", [1, 3])
def test_workers_says_how_many_are_kept_fed(workers):
    with Unsound(threads=8) as executor:
        og.solve(comb(ENDLESS), executor=executor, workers=workers, timeout=1)
    assert executor.most_out == workers


def test_by_default_an_executor_of_unknown_size_is_filled():
    system, seen = comb(ENDLESS), set()
    size = 2 * remote.Remote(Unsound(), None, None).capacity + 4

    def waits(box):
        """A sleeping worker stands for one on another machine."""
        seen.add(threading.get_ident())
        if len(seen) == size:
            return None
        time.sleep(0.005)
        return box

    with Unsound(threads=size) as executor:
        assert og.solve(system, [waits], executor=executor, timeout=60, max_boxes=10**6).complete


@pytest.mark.parametrize("mishap", ["fail", "cancel", "refuse", "vanish"])
def test_a_lost_unit_is_run_again(mishap, monkeypatch):
    monkeypatch.setattr(remote, "FIRST_PATIENCE", 0.05)
    monkeypatch.setattr(remote, "LONGEST", 0.05)
    with Unsound(lambda number: mishap if number in (1, 3, 6) else "run") as executor:
        assert_certifies(og.solve(comb(effort_for(0.15)), executor=executor), COMB_ROOTS)
    assert len(set(executor.numbers)) == len(executor.numbers) > 3


def test_a_unit_that_returns_twice_counts_once(monkeypatch):
    """Boxes that touch are joined, but the nodes would show a second count."""
    monkeypatch.setattr(remote, "FIRST_PATIENCE", 0.1)
    monkeypatch.setattr(remote, "LONGEST", 0.02)
    system = og.System("sin(x) >= 0.5", {"x": (0, 20)})

    def slowly(box):
        time.sleep(0.001)
        return box

    def fate(number):
        if number == 2:
            future, outcome = executor.late.pop()
            future.set_result(outcome)
        return "late" if number == 1 else "run"

    with Unsound(fate) as executor:
        result = og.solve(system, [slowly], precision=0.01, executor=executor)
    alone = og.solve(system, [lambda box: box], precision=0.01)
    assert len(executor.numbers) > 2 and not executor.late
    assert result.inner.tolist() == alone.inner.tolist() and result.nodes == alone.nodes


def test_a_unit_that_keeps_failing_ends_the_solve_with_its_boxes_pending(tmp_path):
    system = comb(effort_for(0.3))
    with (
        Unsound(lambda number: "run" if number < 3 else "fail") as executor,
        pytest.raises(og.ExecutorError, match="failed 8 times.*still pending.*OSError: the worker is gone") as caught,
    ):
        og.solve(system, executor=executor, checkpoint=tmp_path / "state")
    result = caught.value.result
    assert (result.complete, result.reason) == (False, "error") and result.nodes > 0
    assert_covers(result, COMB_ROOTS)
    assert_certifies(og.solve(system, checkpoint=tmp_path / "state"), COMB_ROOTS)


def test_an_executor_that_never_answers_still_obeys_the_timeout(monkeypatch):
    monkeypatch.setattr(remote, "FIRST_PATIENCE", 0.001)
    monkeypatch.setattr(remote, "LONGEST", 0.001)
    monkeypatch.setattr(remote, "GRACE", 0.001)
    with Unsound(lambda number: "vanish") as executor, pytest.warns(UserWarning, match="not returning work"):
        result = og.solve(comb(), executor=executor, timeout=1)
    assert (result.reason, result.pending.tolist()) == ("timeout", [result.box.tolist()])


def test_a_node_longer_than_the_patience_still_ends(monkeypatch):
    monkeypatch.setattr(remote, "FIRST_PATIENCE", 0.001)
    system = og.System("x^2 = 4", {"x": (0, 5)})
    pauses = [lambda box: time.sleep(0.005) or box] * 3
    with ThreadPoolExecutor(1) as pool:
        assert_certifies(og.solve(system, [*pauses, og.HC4(system)], executor=pool, timeout=60), [2])


@pytest.mark.parametrize("mode", HOSTILE_MODES)
def test_a_callable_runs_in_the_callers_mode_on_every_thread(mode):
    system, seen = comb(), set()
    strategy = [lambda box: seen.add(current_mode()) or box, og.HC4(system)]
    with ThreadPoolExecutor(1) as started, ThreadPoolExecutor(1) as fresh:
        its_own = started.submit(current_mode).result()
        with host_mode(mode):
            for crew in ({"workers": 2}, {"executor": started}, {"executor": fresh}):
                og.solve(system, strategy, max_solutions=2, **crew)
        assert seen == {mode}
        assert [pool.submit(current_mode).result() for pool in (started, fresh)] == [its_own, mode]


def test_a_task_that_queued_past_the_timeout_does_no_work():
    system = comb(ENDLESS)
    job = remote.Job(system, "auto", 1e-8)

    def nodes(deadline):
        unit = Unit(system.box[None], [0], 0.01, deadline, None, 1000)
        return remote.search_unit(remote.Attempt(job, 0, unit, 60.0, None))[0].nodes

    assert nodes(60.0) > 0
    assert nodes(0.0) == 0
    assert nodes(60.0) == 0  # it was sent earlier, and has waited


def test_tasks_that_are_still_out_at_the_end_are_cancelled():
    futures = []

    class Silent(Executor):
        def submit(self, task, attempt):
            futures.append(Future())
            return futures[-1]

    assert og.solve(comb(), executor=Silent(), timeout=0.05).reason == "timeout"
    wait_until(lambda: futures and all(future.cancelled() for future in futures))
