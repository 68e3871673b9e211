"""The arguments of solve, its limits, and the result."""

import math
import pickle
import re
import threading
import time
from fractions import Fraction

import numpy as np
import pytest

import ogcore as og
from ogcore.search import arguments
from support.modes import HOSTILE_MODES, current_mode, host_mode
from support.processes import python
from support.solving import COMB_ROOTS, ENDLESS, KINDS, assert_certifies, assert_covers, comb, effort_for, lattice

CIRCLE = og.System("x^2 + y^2 = 1", {"x": (-2, 2), "y": (-2, 2)})
TWO_ROOTS = og.System("x^2 = 4", {"x": (-5, 5)})


def contents(result):
    arrays = [getattr(result, kind).tobytes() for kind in (*KINDS, "box")]
    return arrays, result.variables, result.reason, result.nodes, result.og_calls


@pytest.mark.parametrize(
    ("name", "values", "error"),
    [
        ("system", ["x = 1", None], TypeError),
        ("strategy", ["fastest"], ValueError),
        ("precision", [0, -1, math.nan, math.inf, 10**400, {"x": 0}, {"y": 1}], ValueError),
        ("precision", ["1e-3", [1e-3], True, 1j, {"x": "1"}], TypeError),
        ("timeout", [-1, math.nan], ValueError),
        ("timeout", ["1", False], TypeError),
        ("max_solutions", [0, -1], ValueError),
        ("max_solutions", [1.5, True], TypeError),
        ("max_boxes", [0], ValueError),
        ("max_boxes", ["many"], TypeError),
        ("workers", [0, -2], ValueError),
        ("workers", [1.0, None], TypeError),
        ("executor", [4, "tcp://127.0.0.1:1"], TypeError),
        ("progress", ["yes"], TypeError),
        ("checkpoint", [3, True], TypeError),
    ],
)
def test_a_bad_argument_is_named(name, values, error):
    for value in values:
        with pytest.raises(error, match=f"(?i){name}"):
            og.solve(**{"system": TWO_ROOTS, name: value})


def test_numbers_of_any_kind():
    settings = {"precision": Fraction(1, 10**6), "timeout": math.inf, "max_solutions": 10**30, "workers": np.int8(2)}
    assert_certifies(og.solve(TWO_ROOTS, **settings), [-2, 2])


def test_an_objective_is_not_optimised():
    with pytest.warns(UserWarning, match="not optimised") as caught:
        result = og.solve(og.System("x^2 = 4", {"x": (-5, 5)}, objective="x"))
    assert_certifies(result, [-2, 2])
    assert caught[0].filename == __file__


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("timeout", [0, 0.05])
def test_a_timeout_leaves_the_rest_pending(timeout, workers):
    result = og.solve(comb(ENDLESS), timeout=timeout, workers=workers)
    assert (result.complete, result.reason) == (False, "timeout")
    assert_covers(result, COMB_ROOTS)


def test_a_slow_python_contractor_obeys_the_timeout():
    result = og.solve(CIRCLE, [lambda box: time.sleep(0.02) or box], timeout=0.1)
    assert result.reason == "timeout" and result.nodes <= 6


@pytest.mark.parametrize("workers", [1, 4])
@pytest.mark.parametrize("wanted", [1, 7, 1500])
def test_max_solutions_gives_exactly_so_many(wanted, workers):
    system, roots = lattice(40)
    result = og.solve(system, max_solutions=wanted, workers=workers)
    assert (len(result.solutions), result.complete, result.reason) == (wanted, False, "max_solutions")
    assert_covers(result, roots)


@pytest.mark.parametrize("workers", [1, 3])
def test_a_curve_stops_at_max_boxes(workers):
    result = og.solve(CIRCLE, max_boxes=2000, workers=workers)
    assert (result.complete, result.reason) == (False, "max_boxes")
    assert 1900 <= len(result.undecided) + len(result.pending) <= 4000  # a few at one spot are merged
    on_the_circle = [(1, 0), (0, 1), (-1, 0), (0, -1)]
    assert_covers(result, on_the_circle)


def test_the_default_limit_warns(monkeypatch):
    assert [arguments.default_max_boxes(n) for n in (1, 2, 10**6)] == [1_000_000, 500_000, 1000]
    monkeypatch.setattr(arguments, "STORED_INTERVALS", 3000)
    with pytest.warns(UserWarning, match="limit of 1500 stored boxes.*raise max_boxes"):
        assert og.solve(CIRCLE).reason == "max_boxes"


def test_solutions_come_sorted():
    system, roots = lattice(7, 3)
    for workers in (1, 2):
        assert (og.solve(system, workers=workers).solutions.mean(axis=2).round() == roots).all()


def test_a_python_contractor_runs_on_the_callers_thread():
    threads = set()

    def positive_half(box):
        threads.add(threading.current_thread())
        return None if box[0, 1] < 0 else np.maximum(box, 0)

    assert_certifies(og.solve(TWO_ROOTS, [positive_half, og.HC4(TWO_ROOTS)]), [2])
    og.solve(comb(ENDLESS), [positive_half], timeout=0.3)
    assert threads == {threading.current_thread()}


@pytest.mark.parametrize("workers", [1, 2])
def test_an_error_in_a_python_contractor_is_raised_and_loses_nothing(workers, tmp_path):
    system = comb()

    def fails_far_out(box):
        if box[0, 0] > 30:
            raise ZeroDivisionError("mine")
        return box

    with pytest.raises(ZeroDivisionError, match="mine"):
        og.solve(system, [fails_far_out, og.HC4(system)], workers=workers, checkpoint=tmp_path / "state")
    assert og.Result.load(tmp_path / "state").reason == "error"
    assert_certifies(og.solve(system, checkpoint=tmp_path / "state"), COMB_ROOTS)


@pytest.mark.parametrize("mode", HOSTILE_MODES)
def test_the_callers_mode_changes_nothing(mode, tmp_path):
    system = og.System(["(x^2 - 2*x + 1) * (x - 0.3) * (x - 1e-310) = 0"], {"x": (-3, 3)})
    precision, seen = Fraction(1, 3 * 10**6), set()
    expected = og.solve(system, precision=precision)

    def watch(box):
        seen.add(current_mode())
        return box

    with host_mode(mode):
        result = og.solve(system, precision=precision, checkpoint=tmp_path / "state")
        copies = [og.Result.load(tmp_path / "state"), pickle.loads(pickle.dumps(result))]
        og.solve(system, [watch], precision=1)
    assert seen == {mode}
    assert all(contents(each) == contents(expected) for each in (result, *copies))


def test_a_result_survives_pickling_and_saving(tmp_path):
    system = og.System("x*sin(y) >= 0", {"x": (0, math.inf), "y": (-1, 1)})
    result = og.solve(system, precision=0.1, max_boxes=20)
    result.save(tmp_path / "result.json")
    for copy in (pickle.loads(pickle.dumps(result)), og.Result.load(tmp_path / "result.json")):
        assert contents(copy) == contents(result)
        assert copy.precision == 0.1 and copy.seconds == result.seconds


def test_a_result_never_changes():
    result = og.solve(TWO_ROOTS)
    assert [getattr(result, kind).shape for kind in KINDS] == [(2, 1, 2), (0, 1, 2), (0, 1, 2), (0, 1, 2)]
    with pytest.raises(ValueError, match="read-only"):
        result.solutions[0] = 0
    with pytest.raises(AttributeError):
        result.complete = False


def test_repr():
    assert re.fullmatch(r"<Result: 2 solutions; complete; \d+ nodes? in \S+ s>", repr(og.solve(TWO_ROOTS)))
    assert "0 solutions, 1 pending; incomplete (timeout)" in repr(og.solve(TWO_ROOTS, timeout=0))


def test_progress_goes_to_standard_error_when_asked(capsys):
    og.solve(comb())
    assert capsys.readouterr() == ("", "")
    og.solve(comb(effort_for(0.7)), progress=True)
    out, err = capsys.readouterr()
    shares = [float(share) for share in re.findall(r"([\d.]+)%", err)]
    assert out == "" and re.search(r"100\.0%.* [1-9][\d,]* nodes/s, 60 solutions", err)
    assert shares == sorted(shares) and shares[0] == 0 and any(0 < share < 100 for share in shares)


def test_a_plain_solve_imports_nothing_slow():
    script = (
        "import sys, ogcore as og; og.solve(og.System('x = 1', {'x': (0, 3)}), workers=2);"
        "print([name for name in ('tqdm', 'distributed', 'matplotlib', 'multiprocessing') if name in sys.modules])"
    )
    with python("-c", script) as child:
        assert child.communicate() == ("[]\n", "")


@pytest.mark.parametrize("base", [og.HC4, og.Mohc, og.Newton])
@pytest.mark.parametrize("workers", [1, 2])
def test_a_subclass_that_overrides_contract_is_called(base, workers):
    class Positive(base):
        def contract(self, box):
            return None if box[0, 1] < 0 else super().contract(np.maximum(box, 0))

    class Plain(base):
        pass

    assert_certifies(og.solve(TWO_ROOTS, [Positive(TWO_ROOTS)], workers=workers), [2])
    assert_certifies(og.solve(TWO_ROOTS, [Plain(TWO_ROOTS)], workers=workers), [-2, 2])
    with pytest.raises(ValueError, match="other variables"):
        og.solve(CIRCLE, [Positive(TWO_ROOTS)])
