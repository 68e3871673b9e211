"""A child that is forked while another thread holds a lock can still do what that lock guards."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="forks")

# `busy` runs on a thread, and calls `pause` while it holds the lock. The alarm ends a child that hangs.
PROGRAM = """
import os, signal, sys, threading, time
import ogcore as og

inside, parent = threading.Event(), os.getpid()

def pause():
    if os.getpid() == parent and not inside.is_set():
        inside.set()
        time.sleep(0.3)

{}

thread = threading.Thread(target=busy)
thread.start()
assert inside.wait(60)
if not (child := os.fork()):
    signal.alarm(20)
    work()
    os._exit(0)
thread.join()
work()
sys.exit(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
"""
COMPILE = """
def work():
    function = og.Function("x*x - x")
    function.compile()
    assert function.enclose([3]) == 6

busy = work
"""
CASES = {
    "in LLVM": COMPILE
    + """
work()
from llvmlite.binding import ffi
ffi.register_lock_callback(pause, lambda: None)
""",
    "importing llvmlite": COMPILE
    + """
sys.addaudithook(lambda event, arguments: event == "import" and arguments[0] == "llvmlite.binding.ffi" and pause())
""",
    "in a cached property": """
compute = og.System._residuals.func
og.System._residuals.func = lambda system: pause() or compute(system)

def work():
    assert og.System("x = 1", {"x": (0, 2)}).residuals.enclose([3])[0] == 2

busy = work
""",
    "building a contractor": """
from ogcore.contractors._auto import Deferred

system = og.System("x = 1", {"x": (0, 2)})
contractor = Deferred(system, lambda tick: pause() or og.HC4(system))

def work():
    assert contractor.contract([(0, 2)])[0][0] == 1

busy = work
""",
}


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_the_child_goes_on(name):
    if COMPILE in CASES[name]:
        pytest.importorskip("llvmlite")
    done = subprocess.run([sys.executable, "-c", PROGRAM.format(CASES[name])], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_a_fork_whose_wait_is_interrupted_leaves_no_lock_held():
    program = """
import os, threading
from ogcore.machine._forks import await_at_forks, imported

class Interrupted:
    def __enter__(self):
        raise KeyboardInterrupt

    def __exit__(self, *error):
        raise RuntimeError("cannot release un-acquired lock")

await_at_forks(Interrupted())
if not os.fork():
    os._exit(0)
thread = threading.Thread(target=imported, args=["math"], daemon=True)
thread.start()
thread.join(20)
assert not thread.is_alive()
"""
    subprocess.run([sys.executable, "-c", program], check=True, capture_output=True, timeout=120)
