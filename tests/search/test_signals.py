"""Ctrl-C and SIGTERM."""

import os
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

import ogcore as og
from support.modes import current_mode
from support.processes import PATIENCE, python, saved_nodes, wait_until
from support.solving import COMB_DOMAIN, COMB_ROOTS, ENDLESS, assert_certifies, assert_covers, comb, comb_equation

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")


@pytest.fixture(autouse=True)
def on_the_main_thread():
    if threading.current_thread() is not threading.main_thread():
        pytest.skip("signals are handled on the main thread only")
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@contextmanager
def ctrl_c_once_solving(delay=0.1):
    """Gives a list that gets the CPU time of the process at the signal."""
    before, sent, over = signal.getsignal(signal.SIGINT), [], threading.Event()

    def press():
        wait_until(lambda: signal.getsignal(signal.SIGINT) is not before or over.is_set())
        if not over.wait(delay):
            sent.append(time.process_time())
            os.kill(os.getpid(), signal.SIGINT)

    presser = threading.Thread(target=press)
    presser.start()
    try:
        yield sent
    finally:
        over.set()
        presser.join()
    assert signal.getsignal(signal.SIGINT) is before and current_mode() == "nearest"


def interrupted(system, *arguments, delay=0.1, **settings):
    """The delay is counted in CPU time, which a loaded machine does not stretch."""
    with ctrl_c_once_solving(delay) as sent, pytest.raises(og.Interrupted) as caught:
        og.solve(system, *arguments, timeout=PATIENCE, **settings)
    assert time.process_time() - sent[0] < 1
    assert (caught.value.result.complete, caught.value.result.reason) == (False, "interrupted")
    return caught.value.result


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_gives_the_answer_so_far(workers, tmp_path):
    result = interrupted(comb(ENDLESS), workers=workers, checkpoint=tmp_path / "state")
    assert_covers(result, COMB_ROOTS)
    assert og.Result.load(tmp_path / "state").pending.tolist() == result.pending.tolist()


def test_ctrl_c_with_an_executor():
    with ThreadPoolExecutor(2) as pool:
        assert_covers(interrupted(comb(ENDLESS), executor=pool), COMB_ROOTS)


def slow_handler(number, frame):
    time.sleep(0.1)  # past the end of the coordinator's wait
    raise KeyboardInterrupt


@pytest.mark.parametrize("handler", [signal.default_int_handler, slow_handler])
@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_cuts_a_long_node_short(workers, handler):
    """Shaving within shaving within shaving makes the first node last for ages."""
    signal.signal(signal.SIGINT, handler)
    names = [f"x{i}" for i in range(60)]
    total = " + ".join(f"sin(9*{name})" for name in names)
    system = og.System([f"{total} = {name}" for name in names], dict.fromkeys(names, (-1, 1)))
    endless = og.ThreeBCID(og.ThreeBCID(og.ThreeBCID(og.ThreeBCID(og.HC4(system)))))
    assert_covers(interrupted(system, [endless], workers=workers), [[0] * 60])


def test_ctrl_c_in_a_large_system():
    names = [f"x{i}" for i in range(1000)]
    equations = [f"sin(9*{name}) + {names[i - 1]}*{name} = {names[i - 2]}" for i, name in enumerate(names)]
    system = og.System(equations, dict.fromkeys(names, (-9, 9)))
    assert_covers(interrupted(system, "paper", delay=0.5), [[0] * 1000])


def test_ctrl_c_breaks_into_a_python_contractor():
    woke = []
    assert_covers(interrupted(comb(), [lambda box: woke.append(time.sleep(PATIENCE))]), COMB_ROOTS)
    assert not woke


def test_an_interrupted_search_resumes_to_the_whole_answer(tmp_path):
    system = comb()

    def presses_ctrl_c_halfway(box):
        if box[0, 0] > 30:
            signal.raise_signal(signal.SIGINT)
        return box

    with pytest.raises(og.Interrupted):
        og.solve(system, [presses_ctrl_c_halfway, og.HC4(system)], checkpoint=tmp_path / "state")
    assert_certifies(og.solve(system, checkpoint=tmp_path / "state"), COMB_ROOTS)


def test_a_handler_that_raises_nothing_lets_the_search_go_on():
    system, calls = comb(), []
    signal.signal(signal.SIGINT, lambda *_: calls.append("handled"))

    def presses_ctrl_c_once(box):
        if not calls:
            signal.raise_signal(signal.SIGINT)
        return box

    assert_certifies(og.solve(system, [presses_ctrl_c_once, og.HC4(system)], timeout=PATIENCE), COMB_ROOTS)
    assert calls == ["handled"] and signal.set_wakeup_fd(-1) == -1


def test_sigterm_writes_the_checkpoint_and_then_ends_the_process(tmp_path):
    path = tmp_path / "state"
    system = f"og.System({comb_equation(ENDLESS)!r}, dict(x={COMB_DOMAIN}))"
    with python("-c", f"import ogcore as og; og.solve({system}, checkpoint={str(path)!r}); print('after')") as child:
        wait_until(lambda: saved_nodes(path) >= 0)
        child.terminate()
        assert child.communicate(timeout=PATIENCE) == ("", "") and child.returncode == -signal.SIGTERM
    assert og.Result.load(path).reason == "interrupted"
    assert_covers(og.Result.load(path), COMB_ROOTS)


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_a_worker_forked_during_a_solve_can_still_be_terminated(tmp_path):
    script = f"""
import multiprocessing, ogcore as og
from concurrent.futures import ProcessPoolExecutor
pool = ProcessPoolExecutor(1, multiprocessing.get_context("fork"))
og.solve(og.System("x = 1", dict(x=(0, 3))), executor=pool, checkpoint={str(tmp_path / "state")!r})
(worker,) = multiprocessing.active_children()
worker.terminate()
print(multiprocessing.connection.wait([worker.sentinel], 30) == [worker.sentinel])
"""
    with python("-c", script) as child:
        assert child.communicate(timeout=PATIENCE)[0] == "True\n"


def test_ctrl_c_during_the_set_up_leaves_the_whole_domain_pending(monkeypatch):
    monkeypatch.setattr("ogcore.search.entry.make_searcher", lambda *_: signal.default_int_handler(signal.SIGINT, None))
    with pytest.raises(og.Interrupted) as caught:
        og.solve(og.System("x = 1", {"x": (0, 2)}))
    assert (caught.value.result.reason, caught.value.result.pending.tolist()) == ("interrupted", [[[0, 2]]])
