"""Set-up obeys the clock, and hears Ctrl-C. The clock here is a count. bench/time_limits.py measures seconds."""

import math
import signal
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

import ogcore as og
from ogcore.expression._digest import digests
from ogcore.expression._equal_forms import sharpened
from ogcore.expression.forms import logarithms
from ogcore.machine import _deadline
from ogcore.search import account, arguments
from ogcore.search.minimum import account as minimum_account
from ogcore.search.searchers import make_searcher


class Clock:
    """Each look of the set-up takes `step` seconds, and nothing else takes any."""

    def __init__(self):
        self.now, self.step, self.looks = 0.0, 0.25, 0

    def read(self):
        return self.now

    def look(self):
        self.now, self.looks = self.now + self.step, self.looks + 1
        return self.now


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    for module in ("roots", "entry", "minimum.entry", "minimum.parts"):
        monkeypatch.setitem(vars(__import__(f"ogcore.search.{module}", fromlist="_")), "perf_counter", clock.read)
    for module in (account, arguments, minimum_account):
        monkeypatch.setattr(module, "perf_counter", clock.read)
    monkeypatch.setattr(_deadline, "perf_counter", clock.look)
    return clock


def rosenbrock(x):
    return np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2)


def chain(size=5000):
    x = og.variables("x", shape=size)
    return og.System(x**3 + x - np.roll(x, 1) / 2 - 1.5, {"x": (0, 2)})


def dense_equations():
    x, matrix = og.variables("x", shape=300), np.random.default_rng(0).normal(size=(150, 300))
    return og.System(matrix @ x, {"x": (-1, 1)}, objective=np.sum(x**2))


def bounded_sums():
    x = og.variables("x", shape=1000)
    return og.System(np.cumsum(x) <= np.arange(1, 1001), {"x": (-1, 1)}, objective=np.sum(x**2))


def valley():
    return og.System([], {"x": (-2, 2)}, objective=rosenbrock(og.variables("x", shape=30_000)))


def linear_system():
    x, matrix = og.variables("x", shape=10), np.random.default_rng(0).normal(size=(10, 10))
    solution = np.linalg.solve(matrix + np.diag(x + 9), np.ones(10))
    return og.System([], {"x": (0, 1)}, objective=np.sum((solution * x) ** 2))


@pytest.mark.parametrize("make", [dense_equations, bounded_sums, valley, linear_system])
def test_minimize_stops_in_its_set_up(make, clock):
    system = make()
    optimum = og.minimize(system, timeout=1)
    assert (optimum.reason, optimum.nodes, optimum.x, clock.looks) == ("timeout", 0, None, 4)
    assert optimum.minimum == og.Interval.entire()


def test_solve_stops_in_its_set_up(clock):
    system = chain()
    result = og.solve(system, timeout=1)
    assert (result.reason, result.nodes, result.seconds, clock.looks) == ("timeout", 0, 1, 4)
    assert np.array_equal(result.pending, [system.box])


@pytest.mark.parametrize("search", [og.roots, og.minimize, og.maximize])
@pytest.mark.parametrize(("timeout", "reason"), [(1, "timeout"), (1000, "complete")])
def test_tracing_counts(search, timeout, reason, clock):
    def slow(x):
        clock.now += 2
        return x[0] - 1

    assert search(slow, [(0, 2)], timeout=timeout).reason == reason


@pytest.mark.parametrize(("search", "kind"), [(og.roots, og.Result), (og.minimize, og.Optimum)])
def test_a_long_product_is_cut_short_in_the_trace(search, kind, clock, tmp_path):
    matrix, path = np.random.default_rng(0).uniform(1, 2, (400, 100)), tmp_path / "search"
    problem = {"fun": lambda x: np.sum(matrix @ x) + 1, "bounds": [(0, 1)] * 100, "checkpoint": path}
    answer = search(**problem, timeout=1)
    assert (answer.reason, answer.nodes, len(answer.variables), clock.looks) == ("timeout", 0, 100, 4)
    assert not path.exists()

    answer.save(path)
    assert kind.load(path).reason == "timeout" and search(**problem).reason == "complete"
    saved = path.read_bytes()
    assert search(**problem, timeout=1).reason == "timeout" and path.read_bytes() == saved


@pytest.mark.parametrize("search", [og.roots, og.minimize])
@pytest.mark.parametrize("instead", [lambda x: x[0] + 9, lambda x: 1 / 0])
def test_a_function_that_catches_the_end_of_time_is_not_traced(search, instead, clock, tmp_path):
    matrix, path = np.random.default_rng(0).uniform(1, 2, (400, 100)), tmp_path / "search"

    def guarded(x):
        try:
            return np.sum(matrix @ x) + 1
        except BaseException:
            return instead(x)

    problem = {"fun": guarded, "bounds": [(0, 1)] * 100, "checkpoint": path, "check": False}
    assert search(**problem, timeout=1).reason == "timeout" and not path.exists()


@pytest.mark.parametrize(("search", "make"), [(og.solve, chain), (og.minimize, dense_equations)])
def test_no_checkpoint_is_written_if_time_ends_its_digest(search, make, clock, tmp_path):
    answer = search(make(), timeout=1, checkpoint=tmp_path / "search")
    assert (answer.reason, answer.nodes, clock.looks, list(tmp_path.iterdir())) == ("timeout", 0, 4, [])


def test_the_trace_and_the_digest_share_their_time(clock, monkeypatch, tmp_path):
    def slow(x):
        clock.now += 0.9
        return x**3 + x - np.roll(x, 1) / 2 - 1.5

    clock.step = 0.001
    monkeypatch.setattr("ogcore.search.problem.digests", lambda *given: setattr(clock, "step", 0.25) or digests(*given))
    answer = og.roots(slow, [(0, 2)] * 5000, timeout=1, checkpoint=tmp_path / "search", check=False)
    assert answer.reason == "timeout" and clock.now < 1.3


def test_a_problem_is_packed_for_an_executor_by_the_clock(clock):
    with ThreadPoolExecutor(1) as executor:
        optimum = og.minimize(dense_equations(), timeout=1, executor=executor)
    assert (optimum.reason, optimum.nodes, clock.looks) == ("timeout", 0, 4)


def test_the_variables_are_found_whatever_the_time(clock):
    clock.step = 100
    optimum = og.minimize(" + ".join(f"sin({k})*y" for k in range(3000)), [(0, 1)], timeout=1)
    assert optimum.reason == "timeout" and optimum.variables == ("y",)


def test_a_point_stays_pending_if_time_ends_its_exact_check(monkeypatch):
    x = total = og.variables("x")
    for _ in range(3000):
        total = total + x / 10
    searcher = make_searcher(og.System([total == 903, "integer(x)"], {"x": (0, 9)}), "hc4", 0.0)
    with monkeypatch.context() as patch:
        patch.setattr(_deadline, "perf_counter", lambda: math.inf)
        late = searcher.run(np.array([[[0.0, 9.0]]]), [0], 1000, 1000)
    assert late.pending.tolist() == [[[3, 3]]] and len(late.solutions) == len(late.undecided) == 0
    assert searcher.run(late.pending, late.depths, 1000).solutions.tolist() == [[[3, 3]]]


def test_a_wrong_argument_is_named_however_short_the_time():
    with pytest.raises(ValueError, match="unknown strategy"):
        og.solve(chain(), "quick", timeout=0)
    with pytest.raises(ValueError, match="timeout must be at least 0"):
        og.roots(lambda x: x, [(0, 1)], timeout=-1)


def test_a_checkpoint_from_the_set_up_goes_on(tmp_path):
    path = tmp_path / "search"
    assert og.solve(chain(2000), timeout=0, checkpoint=path).reason == og.Result.load(path).reason == "timeout"
    (solution,) = og.solve(chain(2000), checkpoint=path).solutions
    assert (solution[:, 0] <= 1).all() and (solution[:, 1] >= 1).all()

    saved, again = path.read_bytes(), og.solve(chain(2000), timeout=0, checkpoint=path)
    assert again.reason == "complete" and np.array_equal(again.solutions, [solution]) and path.read_bytes() == saved


def test_a_checkpoint_from_the_set_up_of_a_minimum_goes_on(tmp_path):
    problem = {"fun": lambda x: np.sum((x - 1) ** 2) + 2, "bounds": [(0, 3)] * 1500, "checkpoint": tmp_path / "search"}
    assert og.minimize(**problem, timeout=0).reason == og.Optimum.load(problem["checkpoint"]).reason == "timeout"
    optimum = og.minimize(**problem)
    assert optimum.success and 2 in optimum.minimum
    assert og.minimize(**problem, timeout=0).minimum == optimum.minimum


@pytest.mark.parametrize(("search", "make"), [(og.solve, chain), (og.minimize, dense_equations)])
def test_ctrl_c_in_the_set_up_gives_an_answer(search, make, monkeypatch):
    system = make()
    monkeypatch.setattr(_deadline, "perf_counter", lambda: signal.default_int_handler(signal.SIGINT, None))
    with pytest.raises(og.Interrupted) as caught:
        search(system, timeout=1000)
    assert (caught.value.result.reason, caught.value.result.nodes) == ("interrupted", 0)


def test_a_range_goes_without_another_form_if_time_is_out():
    x = og.variables("x", shape=500)
    found = og.Function(np.sum(np.sin(x) / x)).range([(-1, 1)] * 500, timeout=0)
    assert found.outer == og.Interval.entire() and not found.converged


def test_the_search_for_logarithms_to_join_looks_at_the_clock(clock, monkeypatch):
    x = state = og.variables("x")
    for _ in range(100):
        state = state - state * x / (1 + state)
    between, factors_of = Counter(), logarithms.factors_of
    monkeypatch.setattr(logarithms, "factors_of", lambda node: between.update([clock.looks]) or factors_of(node))
    with _deadline.Deadline(1e9):
        sharpened(state * og.log(x))
    assert between.total() > 2000 and max(between.values()) <= 1024


def test_a_deadline_ends_with_its_call():
    og.solve(chain(2000), timeout=0)
    assert Fraction(2000, 3) in og.Function(np.sum(og.variables("x", shape=2000) / 3)).enclose([(1, 1)] * 2000)
