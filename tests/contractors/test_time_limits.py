"""`contract` returns on time and on Ctrl-C, and set-up is linear."""

import _thread
import math
import threading

import numpy as np
import pytest

import ogcore as og
from ogcore.branching._strategies import make_plan
from ogcore.contractors._lifted_strategy import LiftedStrategy
from ogcore.contractors._problem import Problem
from support.solving import times_covered

# Each revision gains 10^-11, so without a limit these would run for hours.
CRAWL = og.System(["x = 0.99999999999*y", "y = x"], dict.fromkeys("xy", (-1, 1)))
ENDLESS = {
    "HC4": lambda: og.HC4(CRAWL, ratio=1e-12),
    "Mohc": lambda: og.Mohc(CRAWL, ratio=1e-12),
    "BoxConsistency": lambda: og.BoxConsistency(CRAWL, epsilon=1e-12, ratio=1e-12),
    "ThreeBCID": lambda: og.ThreeBCID(og.ThreeBCID(og.HC4(CRAWL, ratio=1e-12), slices=10**6), slices=10**6),
    "ACID": lambda: og.ACID(og.HC4(CRAWL, ratio=1e-12), middle_slices=10**6),
}


@pytest.mark.parametrize("name", ENDLESS)
def test_what_is_reached_in_time_is_returned(name):
    found = ENDLESS[name]().contract(CRAWL.box, timeout=0.02)
    assert (found[:, 0] <= 0).all() and (found[:, 1] >= 0).all()


@pytest.mark.parametrize("name", ENDLESS)
def test_ctrl_c_is_seen(name):
    contractor, timer = ENDLESS[name](), threading.Timer(0.02, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        contractor.contract(CRAWL.box)
    timer.join()
    assert 1.0 + 1e-20 * len(name) == 1.0  # the rounding mode is back


@pytest.mark.parametrize("timeout", [1e-4, 1e-3, 1e-2])
def test_shaving_that_is_cut_short_keeps_what_it_has_not_tried(timeout):
    system = og.System(["x^3 = x", "y = 1 - x^2"], {"x": (-1.1, 1.1), "y": (-5, 5)})
    x, y = og.ThreeBCID(og.HC4(system), slices=10**5, middle_slices=10**6).contract(system.box, timeout).tolist()
    assert x[0] <= -1 and x[1] >= 1 and y[0] <= 0 and y[1] >= 1


def test_no_time_is_no_work_and_plenty_changes_nothing():
    system = og.System(["x^2 = 4", "x*y = 6"], {"x": (0, 9), "y": (-9, 9)})
    for contractor in (og.ACID(og.Mohc(system)), make_plan(system, "auto").contractor):
        assert np.array_equal(contractor.contract(system.box, timeout=0), system.box)
        for plenty in (600, math.inf, 10**400):
            assert np.array_equal(contractor.contract(system.box, timeout=plenty), contractor.contract(system.box))


@pytest.mark.parametrize(
    ("timeout", "error"), [(-1, ValueError), (math.nan, ValueError), ("1", TypeError), (True, TypeError)]
)
def test_a_bad_timeout_is_refused(timeout, error):
    with pytest.raises(error, match="timeout"):
        og.HC4(CRAWL).contract(CRAWL.box, timeout=timeout)


@pytest.mark.parametrize("lanes", ["1", "4"])
@pytest.mark.parametrize("root", [2 * 10**301, -(10**308)], ids=["2e301", "-1e308"])
def test_small_gains_end_the_propagation_among_the_largest_doubles(root, lanes, monkeypatch):
    monkeypatch.setenv("OGCORE_LANES", lanes)
    x, y = og.variables("x y")
    side = sorted([0.5 * root, 1.5 * root])
    system = og.System([x - root == 0.99999999999 * (y - root), y == x], {"x": side, "y": side})
    result = og.solve(system, timeout=20)
    assert result.complete and times_covered(result, (root, root))


def damped(x):
    total = x[0]
    for k in range(len(x)):
        total = og.sin((k + 2) * x[0]) + 0.9 * total
    return [total]


def nested(x):
    total = x[0]
    for each in x:
        total = og.sin(each + total * each)
    return [total]


def long_product(x):
    return [math.prod(x) - 1]


def star(x):
    return [each**2 + each * x[0] + x[1] + x[2] - 1 for each in x]


@pytest.mark.parametrize("shape", [damped, nested, long_product, star])
def test_set_up_is_linear_and_can_be_stopped(shape):
    def build(n, tick):
        names = [f"x{i}" for i in range(n)]
        LiftedStrategy(Problem(og.System(shape(og.variables(names)), dict.fromkeys(names, (-1, 1)))), tick)

    small, large = [], []
    build(500, lambda: small.append(None))
    build(2000, lambda: large.append(None))
    assert 0 < len(large) <= 5 * (len(small) + 1)
    with pytest.raises(ZeroDivisionError):
        build(2000, lambda: 1 / 0)
