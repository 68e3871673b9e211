"""Child processes that a test signals, and always reaps."""

import subprocess
import sys
import time
from contextlib import contextmanager

import ogcore as og
from support.solving import COMB_DOMAIN, comb_equation

PATIENCE = 120  # seconds; only a hang takes so long


@contextmanager
def python(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
    with subprocess.Popen([sys.executable, *map(str, arguments)], **options) as child:
        try:
            yield child
        finally:
            child.kill()


def solve_comb(effort, *options):
    """The arguments of Python for `ogcore solve` on the comb."""
    return "-m", "ogcore", "solve", comb_equation(effort), "x={}:{}".format(*COMB_DOMAIN), *options


def wait_until(condition):
    end = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < end, "waited in vain"
        time.sleep(0.01)


def saved_nodes(path):
    """The nodes in a checkpoint, or -1 before there is one. Reading also shows that it is never seen half written."""
    return og.Result.load(path).nodes if path.exists() else -1
