import _thread
import math
import random
import threading
from fractions import Fraction

import numpy as np
import pytest

import ogcore as og
from ogcore import Interval
from ogcore.enclosure import _range
from ogcore.enclosure._extremum import Extremum
from ogcore.tape._tape import Tape
from support.formulas import points_of, random_boxes, random_formula
from support.modes import HOSTILE_MODES, host_mode
from support.oracle import UNDEFINED, UNKNOWN, meets, value_at

INF = math.inf
CAMEL = "4*x^2 - 2.1*x^4 + x^6/3 + x*y - 4*y^2 + 4*y^4"
GOLDSTEIN_PRICE = (
    "(1 + (x + y + 1)^2*(19 - 14*x + 3*x^2 - 14*y + 6*x*y + 3*y^2))"
    " * (30 + (2*x - 3*y)^2*(18 - 32*x + 12*x^2 + 48*y - 36*x*y + 27*y^2))"
)
RASTRIGIN = "30 + " + " + ".join(f"{v}^2 - 10*cos(2*pi*{v})" for v in "xyz")
ROSENBROCK = " + ".join(f"100*(x{i + 1} - x{i}^2)^2 + (1 - x{i})^2" for i in range(4))

# Every term cancels, in a way that no extension sees: the search would need some 10^20 boxes.
HOPELESS = og.Function(" + ".join(f"sin({v})^2 + cos({v})^2" for v in "uvwxy")), [(0, 3)] * 5


@pytest.mark.parametrize(
    ("text", "box", "least", "most"),
    [
        ("-x^3 + 2*x^2 + 14*x", [(-2, 1)], (268 - 92 * math.sqrt(46)) / 27, 15),
        ("x^3 - x", [(0.5, 2)], -2 / math.sqrt(27), 6),
        ("-6*x1 + x1*x2^2 + 3*x2", [(-2, -1), (0, 1)], 6, 13.125),
        (CAMEL, [(-3, 3), (-2, 2)], -1.0316284534898774, 162.9),
        ("100*(y - x^2)^2 + (1 - x)^2", [(-2, 2), (-1, 3)], 0, 2509),
        (ROSENBROCK, [(-5, 10)] * 5, 0, 3 * (100 * 90**2 + 81) + 100 * 105**2 + 81),
        (GOLDSTEIN_PRICE, [(-2, 2), (-2, 2)], 3, 1015690.2717980589),
        (RASTRIGIN, [(-5.12, 5.12)] * 3, 0, 3 * 40.35329019383896),
        ("sqrt(x) + x", [(-1, 4)], 0, 6),
        ("x - floor(x)", [(0.5, 1.5)], 0, 1),
        ("abs(x - 0.1) + abs(y + x)", [(-1, 1), (-1, 1)], 0, 3.1),
        ("sign(sin(pi*x))", [(0, 2)], -1, 1),
        ("chi(x, x + 1, sqrt(x) + 5)", [(-2, 1)], -1, 6),
        ("atan(x) + exp(-y^2)", [(-INF, INF)] * 2, -math.pi / 2, math.pi / 2 + 1),
        ("x*sin(x)", [(-1e-300, 1e-300)], 0, 0),
    ],
)
def test_known_ranges(text, box, least, most):
    f = og.Function(text)
    r = f.range(box)
    assert r.converged
    for end, outer, point in [(least, r.outer.lo, r.argmin), (most, r.outer.hi, r.argmax)]:
        assert outer == pytest.approx(end, rel=1e-9, abs=1e-9)
        assert f.enclose(point).mid == pytest.approx(end, rel=1e-9, abs=1e-9)
        assert all(lo <= x <= hi for x, (lo, hi) in zip(point, box, strict=True))
    slack = 1e-15 * max(abs(least), abs(most))  # the known ends are rounded
    assert r.outer.lo <= least + slack and most - slack <= r.outer.hi
    if least < most:
        assert least - slack <= r.inner.lo <= r.outer.lo + 1e-9 * max(1, abs(least))
        assert most + slack >= r.inner.hi >= r.outer.hi - 1e-9 * max(1, abs(most))


@pytest.mark.parametrize("grouping", [True, False])
def test_both_bounds_are_true_after_any_number_of_cuts(grouping):
    witnesses = 0
    for seed in range(250):
        rng = random.Random(seed)
        formula = random_formula(rng)
        f, (box,) = formula.function(), random_boxes(rng, 1, len(formula.variables)).tolist()
        tape = Tape(f.expr, {name: place for place, name in enumerate(f.variables)})
        ends = [Extremum(tape, f.variables, box, highest, 1e-9, 1 << 20, grouping) for highest in (False, True)]
        for end in ends:
            end.advance(rng.choice([0, 3, 300]))
        r = _range._result(*ends)
        points = [*points_of(rng, box), *points_of(rng, box)]
        for end, is_highest in zip(ends, (False, True), strict=True):
            _, attained, point, _ = end.state()
            if point is not None:
                points.append(point)
                value = value_at(formula, point)
                witnesses += value != UNKNOWN
                assert value != UNDEFINED and all(lo <= x <= hi for x, (lo, hi) in zip(point, box, strict=True)), seed
                assert value == UNKNOWN or meets(value, *((attained, INF) if is_highest else (-INF, attained))), seed
        for value in (value_at(formula, point) for point in points):
            assert type(value) is str or meets(value, *r.outer), seed
    assert witnesses > 300


@pytest.mark.parametrize(
    ("text", "box", "outer"),
    [
        ("1/x", [(-1, 1)], (-INF, INF)),
        ("1/x", [(0, 1)], (1, INF)),
        ("tan(x)", [(-1, 10)], (-INF, INF)),
        ("1/(x - y)", [(0, 1), (0, 1)], (-INF, INF)),
        ("1/(x^2 + y^2 - 0.3)^2", [(0, 1), (0, 1)], (1 / 1.7**2, INF)),
        ("log(x)", [(-1, 1)], (-INF, 0)),
        ("x^2 - x", [(0, INF)], (-0.25, INF)),
    ],
)
def test_a_pole_gives_an_infinite_end(text, box, outer):
    r = og.Function(text).range(box)
    assert tuple(r.outer) == pytest.approx(outer, abs=1e-9) and not r.converged
    assert r.inner.width > 700


def test_the_inner_enclosure_holds_for_every_value_of_an_interval_constant():
    x = og.variables("x")
    r = og.Function(x**2 - x + Interval(0, 1)).range([(-1, 2)])
    assert not r.converged
    assert tuple(r.outer) == pytest.approx((-0.25, 3), abs=1e-6) and tuple(r.inner) == pytest.approx((0.75, 2))
    assert og.Function(x + Interval(0, 5)).range([(0, 1)]).inner.is_empty


def test_no_point_counts_where_f_may_not_exist():
    r = og.Function("x + sqrt(sin(pi) - 1e-30)").range([(0, 1)])
    assert r.inner.is_empty and r.argmin is None and r.argmax is None and not r.converged


def test_constant_and_empty_ranges():
    r = og.Function("0.1").range([])
    assert Fraction(1, 10) in r.outer and r.inner.is_empty and r.converged and r.argmin.shape == (0,)
    assert og.Function("2", "x").range([(-INF, INF)]).inner == Interval(2)
    r = og.Function("sqrt(x - x^2 - 0.3)").range([(0, 1)])
    assert r.outer.is_empty and r.inner.is_empty and r.converged and r.argmin is None


def test_the_tolerance():
    f, box = og.Function(CAMEL), [(-3, 3), (-2, 2)]
    coarse, fine, exact = (f.range(box, tol) for tol in (0.1, 1e-12, 0))
    assert coarse.converged and fine.converged and not exact.converged
    assert coarse.nodes < fine.nodes and exact.inner.lo - exact.outer.lo < 1e-14


def assert_stopped_but_true(r):
    assert not r.converged and 5 in r.outer and r.inner.is_empty and r.argmin is not None


@pytest.mark.parametrize("timeout", [0, 0.02])
def test_timeout(timeout):
    assert_stopped_but_true(HOPELESS[0].range(HOPELESS[1], timeout=timeout))


def test_the_memory_limit(monkeypatch):
    monkeypatch.setattr(_range, "MEMORY_LIMIT", 100_000)
    assert_stopped_but_true(HOPELESS[0].range(HOPELESS[1]))


def test_ctrl_c():
    timer = threading.Timer(0.2, _thread.interrupt_main)
    with pytest.raises(og.Interrupted) as caught:
        timer.start()
        HOPELESS[0].range(HOPELESS[1])
    assert_stopped_but_true(caught.value.result)


@pytest.mark.parametrize("mode", HOSTILE_MODES)
def test_the_mode_of_the_caller_changes_nothing(mode):
    for text, box in [(CAMEL, [(-3, 3), (-2, 2)]), ("x/3", np.array([[5e-324, 1e-310]]))]:
        f = og.Function(text)
        with host_mode(mode):
            found = f.range(box)
        assert repr(found) == repr(f.range(box))


@pytest.mark.parametrize("name", ["tol", "timeout"])
@pytest.mark.parametrize(("value", "error"), [(-1, ValueError), (math.nan, ValueError), ("1", TypeError)])
def test_bad_limits(name, value, error):
    with pytest.raises(error, match=name):
        og.Function("x").range([(0, 1)], **{name: value})


def assert_found(r, least, most):
    size = max(abs(least), abs(most))
    assert r.converged and r.outer.lo <= least + 1e-15 * size and most - 1e-15 * size <= r.outer.hi
    for end, outer, inner in zip((least, most), r.outer, r.inner, strict=True):
        assert (outer, inner) == pytest.approx((end, end), rel=2e-9, abs=0 if end else 1e-9 * size)


@pytest.mark.parametrize("power", range(-25, 26, 10))
def test_any_units(power):
    energy, length = 1.65 * 10.0**power, 3.4 * 10.0 ** (-power // 2)
    f = og.Function(lambda r: 4 * energy * ((length / r) ** 12 - (length / r) ** 6))
    for far in (3 * length, INF):
        r = f.range([(length / 1.25, far)])
        assert_found(r, -energy, 4 * energy * (1.25**12 - 1.25**6))
        assert r.argmin[0] == pytest.approx(2 ** (1 / 6) * length, rel=1e-4, abs=0)
    assert_found(og.Function(lambda x: energy * x / (length + x)).range([(0, INF)]), 0, energy)
    assert_found(og.Function(lambda x: x * og.exp(-x / length)).range([(0, INF)]), 0, length / math.e)
    assert_found(og.Function(lambda x: og.sin(x / length) / x).range([(-INF, INF)]), SINC / length, 1 / length)


def test_a_given_tolerance_is_absolute_below_one():
    r = og.Function("1e-12*(x^3 - x)").range([(0, 2)], tol=1e-9)
    assert r.converged and r.nodes == 2


SINC = -0.21723362821122166
LINE, HALF = (-INF, INF), (0, INF)


@pytest.mark.parametrize(
    ("text", "box", "least", "most"),
    [
        ("x/(1 + x)", [HALF], 0, 1),
        ("x*exp(-x)", [HALF], 0, 1 / math.e),
        ("(2*x^2 + 1)/(x^2 + 3)", [LINE], 1 / 3, 2),
        ("log(x)/x", [(1, INF)], 0, 1 / math.e),
        ("sqrt(x^2 + 1) - x", [HALF], 0, 1),
        ("(1 + 1/x)^x", [(1, INF)], 2, math.e),
        ("x^3/(exp(x) - 1)", [HALF], 0, 1.4214354727477363),
        ("x*y*exp(-x - y)", [HALF, HALF], 0, math.exp(-2)),
        ("(x + y)/(1 + x^2 + y^2)", [LINE, LINE], -math.sqrt(0.5), math.sqrt(0.5)),
        ("x*log(x) + (1 - x)*log(1 - x)", [(0, 1)], -math.log(2), 0),
        ("x*(log(x) - 1)", [(0, 2)], -1, 0),
        ("sqrt(x)*log(x)", [(0, 1)], -2 / math.e, 0),
        ("x^x", [(0, 1)], math.exp(-1 / math.e), 1),
        ("sin(x)/x", [(-10, 10)], SINC, 1),
        ("(exp(x) - 1)/x", [(-1, 1)], 1 - 1 / math.e, math.e - 1),
        ("(1 - cos(x))/x^2", [(-3, 3)], (1 - math.cos(3)) / 9, 0.5),
        ("(x^2 - 0.01)/(x - 0.1)", [(0, 3)], 0.1, 3.1),
        ("y*sin(x)/x", [(0, 3), (-1, 2)], -1, 2),
        ("x^2 - x + sqrt(y)", [(1, 2), (-1, 4)], 0, 4),
    ],
)
def test_tails_and_open_ends(text, box, least, most):
    f = og.Function(text)
    r = f.range(box)
    assert_found(r, least, most)
    assert f.is_continuous(r.argmin) and f.is_continuous(r.argmax)


def test_enclose_keeps_the_formula_as_written():
    assert og.Function("sin(x)/x").enclose([(-1, 1)]) == Interval.entire()


def test_a_constant_that_is_a_double_is_its_own_inner_range():
    assert og.Function("1 + 0*x").range([(0, 1)]).inner == Interval(1)
