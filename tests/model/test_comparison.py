"""Each trace is compared with its function on floats."""

import gc
import pickle
import random
import weakref
from fractions import Fraction

import numpy as np
import pytest

import ogcore as og
from ogcore.model._sample import sample
from support.modes import HOSTILE_MODES, host_mode

pytestmark = pytest.mark.filterwarnings("error")
DIFFERS = "differs from the formula"


def two_faced(t, where=lambda t: True, by=1.0):
    return t + by if isinstance(t, float) and where(t) else t


CALLS = [
    lambda f, **o: og.Function(lambda t: f(t), **o),
    lambda f, **o: og.VectorFunction(lambda t: [t, f(t)], **o),
    lambda f, **o: og.diff(lambda t: f(t), "t", **o),
    lambda f, **o: og.System(lambda t: f(t), {"t": (-2, 2)}, **o),
    lambda f, **o: og.System(lambda t: f(t) <= 0.5 * t, {"t": (-2, 2)}, **o),
    lambda f, **o: og.System("t <= 1", {"t": (-2, 2)}, objective=lambda t: f(t), **o),
    lambda f, **o: og.System(lambda t, p: f(t) - p, {"t": (-2, 2)}, parameters={"p": "0.1"}, **o),
    lambda f, **o: og.roots(lambda x: f(x[0]), (-2, 2), **o),
    lambda f, **o: og.roots(lambda x: (og.sin(f(t)) for t in x), (-2, 2), **o),
    lambda f, **o: og.minimize(lambda x: f(x[0]), (-2, 2), **o),
    lambda f, **o: og.maximize(lambda x: x[0], (-2, 2), constraints={"type": "ineq", "fun": lambda x: f(x[0])}, **o),
]


@pytest.mark.parametrize("call", CALLS)
def test_every_call_that_traces_compares(call):
    for function in (lambda t: two_faced(t, by=9.0), lambda t: t + 9 * random.gauss(0, 1)):
        random.seed(1)
        with pytest.raises(ValueError, match=DIFFERS):
            call(function)
        call(function, check=False)
    call(lambda t: t)


def test_the_message_shows_the_point_and_both_values():
    with pytest.raises(ValueError, match=r"at x\[0\] = 3.0, x\[1\] = 0.5 its value 1 is 4.0 on floats, but 3.0 by the"):
        og.roots(lambda x: [x[1], two_faced(x[0], lambda t: t == 3)], [(1, 3), (0.5, 0.5)])


@pytest.mark.parametrize("where", [lambda t: -1 < t < 0, lambda t: 0 < t < 5, lambda t: t == -1, lambda t: t == 1e9])
def test_both_signs_and_the_corners(where):
    with pytest.raises(ValueError, match=DIFFERS):
        og.roots(lambda x: two_faced(x[0], where), (-1, 1e9))


def test_the_sample_is_seeded_and_within_the_box():
    box = np.array([(-1, 1e9), (2, 2), (-np.inf, -1e308), (-np.inf, np.inf), (1e-300, 1e-299), (-1.7e308, 1.7e308)])
    points = sample(box, 14)
    assert np.isfinite(points).all() and ((box[:, 0] <= points) & (points <= box[:, 1])).all()
    assert np.array_equal(points, sample(box, 14))


def near(t):
    return two_faced(t, lambda t: abs(t - 0.123) < 1e-3)


@pytest.mark.parametrize(
    "search",
    [
        lambda: og.roots(lambda x: near(x[0]) - 0.123, (-2, 2)),
        lambda: og.roots(lambda x: (near(x[0]) - 0.123) ** 2, (-2, 2)),
        lambda: og.solve(og.System(lambda t, p: near(t) - p, {"t": (-2, 2)}, parameters={"p": 1}).at(p=0.123)),
        lambda: og.roots(og.Function(lambda t: near(t) - 0.123), (-2, 2)),
        lambda: og.minimize(lambda x: (near(x[0]) - 0.123) ** 2, (-2, 2)),
        lambda: og.maximize(og.System([], {"t": (-2, 2)}, objective=lambda t: -((near(t) - 0.123) ** 2))),
        lambda: og.Function(lambda t: (near(t) - 0.123) ** 2).range([(-2, 2)]),
    ],
)
def test_again_at_the_points_of_an_answer(search):
    with pytest.raises(ValueError, match=r"at (t|x\[0\]) = 0.12"):
        search()


def test_a_function_that_has_changed_since_is_no_mismatch():
    powers = [og.Function(lambda t: t**k) for k in (1, 2, 3)]  # noqa: B023
    systems = [og.System(lambda t: t - k, {"t": (0, 9)}) for k in (1, 2, 3)]  # noqa: B023
    assert [f.range([(0, 2)]).outer.hi for f in powers] == [2, 4, 8]
    assert [og.solve(system).solutions.mean() for system in systems] == [1, 2, 3]


def test_another_count_of_values():
    with pytest.raises(ValueError, match="1 values on floats, but 2 on expressions"):
        og.roots(lambda x: x[: 1 if x.dtype == float else 2], [(0, 1)] * 2)


def test_a_value_where_the_formula_has_none():
    def drops_nan(x):
        return np.nansum([np.sqrt(x[0]), x[0]]) if x.dtype == float else np.sqrt(x[0]) + x[0]

    with pytest.raises(ValueError, match="drops a NaN"):
        og.minimize(drops_nan, (-1, 1))
    with pytest.raises(ValueError, match="the formula is undefined"):
        og.roots(lambda x: x ** (np.ones_like(x) * (1 / 3) * 9) + 1, (-2, 2))
    with pytest.warns(UserWarning, match="by way of a NaN"):
        og.roots(lambda x: np.where(np.sqrt(x) > 1, 5, x + 1), (-2, 2))


HILBERT = 1 / (1.0 + np.add.outer(np.arange(12), np.arange(12)))


def cancels_constants(x):
    one = np.ones_like(x)
    return x * ((one * 1e16 + 1) - 1e16)


@pytest.mark.parametrize(
    "function",
    [
        lambda x: (x + 1e16) - 1e16,
        lambda x: np.polyval(np.poly(np.arange(1.0, 21)), 10 + x),
        lambda x: (np.exp(x + 1e-14) - np.exp(x)) / 1e-14,
        lambda x: np.sum(np.concatenate([[1e17], np.tile(x, 40), [-1e17]])),
        lambda x: np.floor(x * 0.1 * 10) + np.sign(x + 0.1 - 0.1 - x) + (x * 3) % 0.1,
        lambda x: np.sin(1e18 * x / 3),
        lambda x: np.linalg.solve(HILBERT, HILBERT[:, :2] @ x),
        lambda x: np.linalg.solve(HILBERT[:6, :6] * (3 + x[0]), HILBERT[:6, 0] * x[1]),
        lambda x: np.linalg.det(np.outer([1, 3, 0.7], [x[0], x[1], 0.1])),
        lambda x: x.astype(np.float32) ** 3 / 3,
        lambda x: [np.exp(x > 0), np.exp(-900 * x.astype(np.float32) ** 2), x.astype(np.float32) * 1e-40 * 1e30],
        lambda x: [np.exp(-1 / x**2), 1 / (1 + np.exp(900 * x)), np.exp(-900 * x**2), 1 / (1 / x), np.arctan2(*x)],
        lambda x: [np.sqrt(x), np.log(x), np.arcsin(x), (x > 0) * np.sqrt(x), np.where(x > 0, np.sqrt(x), 0)],
        lambda x: [np.copysign(1, -x), np.arctan2(x * x[::-1], -1)],
        lambda x: [og.sqrt(x[0]), og.pi * x, og.Interval(1, 2) * x[1], x * Fraction(1, 3)],
        lambda x: [x[0].op == "variable" and x[0]],
        cancels_constants,
    ],
)
@pytest.mark.parametrize("side", [(-2, 2), (0, 1), (-1, 0), (None, None)])
def test_no_false_alarm(function, side):
    system = og.System(function, {"x": [side] * 2})
    assert system._comparisons


@pytest.mark.parametrize("mode", HOSTILE_MODES)
def test_in_any_mode(mode):
    with host_mode(mode):
        og.System(lambda x: [np.sin(100 * x), x * 1e-310 * 1e300], {"x": [(-2, 2)] * 2})
        with pytest.raises(ValueError, match=DIFFERS):
            og.Function(lambda t: two_faced(t, by=1e-6))


def test_a_run_that_fails_on_floats_leaves_its_arguments_alone():
    def only_on_expressions(x, k):
        k["scale"] *= 2
        y = og.variables(x[0].value) - k["scale"]
        k["scale"] /= 2
        return y

    k = {"scale": np.array([1.0])}
    assert og.roots(only_on_expressions, (0, 9), (k,)).solutions.mean() == 2 and k["scale"] == 1


def test_a_pickle_holds_no_callable_and_nothing_else_outlives_its_owner():
    def function(t):
        return t**2

    alive = weakref.ref(function)
    gc.disable()
    try:
        made = og.Function(function), og.System(function, {"t": (0, 1)})
        copies = pickle.loads(pickle.dumps(made))
        del function, made
        assert alive() is None and copies[0].enclose([3]) == og.Interval(9)
    finally:
        gc.enable()


@pytest.mark.parametrize(
    ("function", "count"),
    [
        (lambda x: (x**2 - 4, np.diag(2 * x)), 2),
        (lambda x: ([x[0] - 1, x[0] * x[1]], [[1, 0], [x[1], x[0]]]), 2),
        (lambda x: (x**2 - 4, 2 * x), 1),
        (lambda x: (x @ x - 1, 2 * x), 2),
    ],
)
def test_values_with_their_jacobian_warn(function, count):
    with pytest.warns(UserWarning, match="both are read as equations.*Jacobian") as caught:
        og.roots(function, [(0, 9)] * count)
    assert caught[0].filename == __file__


def test_two_equations_do_not():
    assert len(og.roots(lambda x: (x**2 - 4, x - 2), (0, 9)).solutions) <= 1
    assert len(og.roots(lambda x: (x[0] - 1, x[1] - 2), [(0, 9)] * 2).solutions) == 1
