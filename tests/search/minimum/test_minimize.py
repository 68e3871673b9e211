"""What minimize and maximize take, and what they answer."""

import math
import pickle
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
import scipy.special
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, least_squares

import ogcore as og
from support.modes import HOSTILE_MODES, host_mode
from support.shared import shared_path

FREE = (None, None)
SQUARE = {"x": (-2, 2), "y": (-2, 2)}


def holds(r, value):
    return r.success and r.reason == "complete" and r.minimum.lo <= value <= r.minimum.hi


def test_the_variance():
    r = og.minimize(lambda x: -np.var(x), [(0, 1)] * 6)
    assert holds(r, -0.25) and sorted(r.x) == [0, 0, 0, 1, 1, 1] and r.variables[1] == "x[1]"
    assert r.fun == r.minimum.hi and not r.box.flags.writeable and not hasattr(r, "maximum")


def test_every_kind_of_objective():
    sympy = pytest.importorskip("sympy")
    x, y = og.variables("x y")
    a, b = sympy.symbols("x y")
    for fun in ("x*y + x", x * y + x, og.Function("x*y + x"), a * b + a, lambda x, y: x * y + x):
        assert holds(og.minimize(fun, SQUARE), -6)
    system = og.System("x >= p", SQUARE, objective="x*y + x", parameters={"p": -1})
    assert holds(og.minimize(system), -3) and holds(og.minimize(system.at(p=0)), -2)
    assert holds(og.minimize(system, {"y": (-2, 0)}, constraints="x <= 1"), -1)
    assert holds(og.minimize(lambda x, k: k * x[0] + x[1], Bounds([1, 0], 2), args=3), 3)


@pytest.mark.parametrize(
    "constraints",
    [
        {"type": "ineq", "fun": lambda x: x[0] + x[1] - 1},
        [{"type": "eq", "fun": lambda x, k: [x.sum() - k], "args": (1,), "jac": None}],
        LinearConstraint([1, 1], 1),
        LinearConstraint(scipy.sparse.csr_array([[1.0, 1.0], [1.0, 0.0]]), [1, -np.inf], [1, 5]),
        (NonlinearConstraint(lambda x: np.exp(x.sum() - 1), 1, np.inf), "x[0] <= 1"),
        Bounds(0.5, 1),
        lambda x: x.sum() >= 1,
    ],
)
def test_every_kind_of_constraint(constraints):
    assert holds(og.minimize(lambda x: x @ x, [(-2, 2), FREE], constraints=constraints), 0.5)


def test_maximize():
    r = og.maximize("x + y", SQUARE, constraints="x^2 + y^2 <= 2")
    assert r.success and 2 in r.maximum and r.fun == r.maximum.lo and not hasattr(r, "minimum")
    assert og.maximize("x", SQUARE, constraints="x > 2").fun == -math.inf


def test_equations_are_exact_unless_relaxed():
    assert holds(og.minimize("x", SQUARE, constraints="3*x = 1"), Fraction(1, 3))
    assert holds(og.minimize("x", SQUARE, constraints="3*x = 1", equality_tol=0.25), Fraction(1, 4))


@pytest.mark.parametrize(
    ("fun", "bounds", "constraints", "infimum"),
    [
        ("x", [("0.1", 1)], (), Fraction(1, 10)),
        ("x + y", [("0.1", "0.1"), (0, 1)], (), Fraction(1, 10)),
        ("x", [(0.1, 1)], lambda x: x[0] <= 0.1, 0.1),
        ("x", [(-1, 1)], "x > 0", 0),
        ("exp(-x)", [(0, None)], (), 0),
        ("x*log(x) - x", [(0, 9)], (), -1),
        ("-sin(x)/x", [(-1, 1)], (), -1),
        ("x^4 - 8*x^2 + 1", [FREE], (), -15),
        ("x^4 + y^4 - 4*x*y", [FREE] * 2, (), -2),
        ("x^2 - x*y + y^2 + x", [FREE] * 2, (), Fraction(-1, 3)),
        ("x + y", [FREE] * 2, ["x + 2*y >= 1", "2*x + y >= 1"], Fraction(2, 3)),
        ("abs(x + y - 1) + abs(x - y) + abs(x + 2*y)", [FREE] * 2, (), 1),
        ("x^2 + y^2 + z^2", [(-5, 5)] * 3, ["x + y = 0.3", "y + z = 0.3", "x + 2*y + z = 0.6"], Fraction(6, 100)),
        ("x^2 + y^2", [(-5, 5)] * 2, ["x + y <= 0.7", "2*x + 2*y >= 1.4"], Fraction(49, 200)),
        ("-x - y", [(0, 9)] * 2, ["0.1*x + 0.1*y <= 0.3", "integer(x)", "integer(y)"], -3),
        ("(x - 0.3)^2", [(-1, 1)], "integer(4*x)", Fraction(1, 400)),
        ("(1e9*x - 3)^2 + (1e-9*y - 2)^2 + 1", [(0, 1e-8), (0, 1e10)], (), 1),
        ("x + y^4 - 2*y^2", [(-2, 2)] * 2, "3*x = 1", Fraction(-2, 3)),
        ("x", [(-2, 2)], "(x + 1)/3 = 1.0000000001/3", Fraction(1, 10**10)),
        ("5", {"x": (0, 1)}, (), 5),
    ],
)
def test_known_minima(fun, bounds, constraints, infimum):
    assert holds(og.minimize(fun, bounds, constraints=constraints), infimum)


def test_tiny_values_still_get_a_good_point():
    r = og.minimize("4e-21 * ((3e-10/r)^12 - (3e-10/r)^6)", [(2e-10, 1e-9)])
    assert holds(r, Fraction(-1, 10**21)) and r.x[0] == pytest.approx(3e-10 * 2 ** (1 / 6), rel=1e-4, abs=0)


def test_a_fit_takes_few_nodes():
    t = np.linspace(0, 4, 200)
    y = 3 * np.exp(-2 * t) + np.exp(-0.3 * t) + 0.01 * np.random.default_rng(1).standard_normal(200)

    def residuals(p):
        return p[0] * np.exp(-p[1] * t) + p[2] * np.exp(-p[3] * t) - y

    r = og.minimize(lambda p: np.sum(residuals(p) ** 2), [(0, 10), (0, 5)] * 2)
    local = 2 * least_squares(residuals, [3, 2, 1, 0.3]).cost
    assert r.success and r.minimum.lo <= local and r.fun == pytest.approx(local) and r.nodes < 1000


def test_a_fit_over_all_the_doubles():
    rates, largest = np.array([1, 1.1, 1.2, 1.3]), sys.float_info.max
    r = og.minimize(lambda x: np.sum(np.sin(x[0] * 1e-308 * rates - 1) ** 2), [(-largest, largest)])
    assert r.success and r.fun < 0.04  # the value at 8.6e307 is 0.0373


def test_a_product_whose_factors_cancel():
    assert holds(og.minimize(lambda x: x[0] * np.log(x[0]) / scipy.special.entr(x[0]), [(0.2, 0.5)], rtol=1e-3), -1)


def test_a_polynomial_whose_growth_overflows():
    assert og.minimize("x^2 - 1e308*x", [FREE], timeout=0.2).minimum.lo == -math.inf


def test_no_tolerance_is_met_without_a_point():
    assert not og.minimize("exp(x)", [(1000, 2000)], rtol=10).success


def test_a_convex_quadratic_takes_few_nodes():
    root = np.random.default_rng(2).integers(-4, 5, (12, 12))
    r = og.minimize(lambda x: x @ (root.T @ root) @ x - 2 * root.sum(axis=0) @ x, [FREE] * 12)
    assert holds(r, -12) and r.nodes < 10


def test_independent_parts_add_up():
    r = og.minimize(lambda x: np.sum(3 * x**4 - 4 * x**3 - 12 * x**2) / 4, [(-5, 5)] * 30)
    assert holds(r, -8 * 30) and np.allclose(r.x, 2, atol=1e-2)


@pytest.mark.parametrize(("fun", "bounds"), [("x - y^2", [FREE] * 2), ("log(x)", [(0, 1)]), ("1/(x - 1)", [(0, 2)])])
def test_an_unbounded_objective(fun, bounds):
    r = og.minimize(fun, bounds)
    assert (r.reason, r.success, r.minimum.lo) == ("unbounded", False, -math.inf) and r.fun < -500


@pytest.mark.parametrize(
    ("fun", "bounds", "constraints", "reason"),
    [
        ("-exp(x)", [(0, 1000)], (), "overflow"),
        ("exp(x)", [(800, 1000)], (), "overflow"),
        ("-x^200/1e300", [(0, 1000)], (), "overflow"),
        ("-gamma(x)/x", [(0, 200)], "x >= 1", "overflow"),
        ("y^2 - exp(x)", [(0, 1000), FREE], (), "overflow"),
        ("-exp(x)", [FREE], "x <= 1000", "overflow"),
        ("-exp(x)", [(0, None)], (), "unbounded"),
        ("y - exp(x)/3", [(0, None), (1, 2)], (), "unbounded"),
        ("-1e-30*tan(x)", [(0, 2)], (), "unbounded"),
        ("-1e20*sin(x)/sqrt(x)", [(0, 1)], (), "precision"),
    ],
)
def test_the_cause_of_an_infinite_end_is_named(fun, bounds, constraints, reason):
    assert og.minimize(fun, bounds, constraints=constraints).reason == reason
    assert og.maximize(f"-({fun})", bounds, constraints=constraints).reason == reason


def test_a_large_minimum_on_a_half_line():
    r = og.minimize("-6.022e23*x*erfc(x)", [(0, None)])
    assert r.reason == "complete" and r.minimum.lo <= -1.44754178389e23 and r.fun <= -1.44754e23


@pytest.mark.parametrize(("fun", "constraints"), [("sqrt(x - 3)", ()), ("x", ["x > 0", "x < 0"]), ("x", "x*y = 5")])
def test_nothing_is_feasible(fun, constraints):
    r = og.minimize(fun, SQUARE, constraints=constraints)
    assert (r.reason, r.success, r.minimum.is_empty, r.x, r.fun) == ("infeasible", True, True, None, math.inf)


def test_a_width_that_cannot_be_reached():
    r = og.minimize("(x - 1)^2 + y^2 + [0, 1]", SQUARE)
    assert (r.reason, r.success, r.minimum) == ("precision", False, og.Interval(0, 1))
    r = og.minimize("exp(x) - 3*x", {"x": (0, 2)}, rtol=0, atol=0)
    assert r.reason == "precision" and r.minimum.width < 1e-13


@pytest.mark.parametrize(
    ("arguments", "options", "error", "words"),
    [
        ((og.System("x = 1", SQUARE),), {}, ValueError, "no objective"),
        (("x",), {}, TypeError, "bounds are needed"),
        (("x + y", [(0, 1)] * 3), {}, ValueError, "for 3 variables, but 2 occur"),
        ((lambda x: x[0] + x[2], [(0, 1)] * 2), {}, ValueError, "for 2 variables"),
        ((lambda x: x**2, [(0, 1)] * 2), {}, ValueError, "one number, not 2"),
        (("x", {"x": (1, 0)}), {}, ValueError, "'x'"),
        (("x", SQUARE, (1,)), {}, TypeError, "args"),
        (("x", SQUARE), {"rtol": -1}, ValueError, "rtol"),
        (("x", SQUARE), {"equality_tol": math.nan}, ValueError, "equality_tol"),
        (("x", SQUARE), {"integrality": [1, 0, 1]}, ValueError, "3 entries"),
        (("x", SQUARE), {"integrality": [2, 0]}, ValueError, "True or False"),
        (("x", SQUARE), {"constraints": {"type": "less", "fun": abs}}, ValueError, "'eq' or 'ineq'"),
        (("x", SQUARE), {"constraints": LinearConstraint([1, 1, 1], 0)}, ValueError, "3 columns"),
        (("x", SQUARE), {"constraints": NonlinearConstraint(abs, [0, 0, 0], 1)}, ValueError, "2 values"),
    ],
)
def test_bad_arguments(arguments, options, error, words):
    with pytest.raises(error, match=re.escape(words)):
        og.minimize(*arguments, **options)


@pytest.mark.parametrize("mode", HOSTILE_MODES)
def test_the_callers_mode_does_not_matter(mode):
    system = og.System("x^2 + y^2 = 1.1", SQUARE, objective="x*exp(y) + 1e-310*y")
    expected = og.minimize(system)
    with host_mode(mode):
        r = og.minimize(system)
    assert r.minimum == expected.minimum and np.array_equal(r.box, expected.box)


def test_a_worker_that_flushes_subnormals_keeps_the_point():
    with host_mode("flush"), ThreadPoolExecutor(1) as executor:
        r = og.minimize("x", [(1e-310, 1.0)], executor=executor)
    assert r.x[0] >= 1e-310 and 1e-310 in r.minimum


def test_the_public_files():
    for path in sorted(shared_path("systems/optim").glob("*.bch")):
        r = og.minimize(og.read(path), rtol=1e-3, atol=1e-7, equality_tol=1e-8)
        assert (r.success or r.reason == "unbounded") and r.nodes < 50_000, path.name


def test_constants_with_one_enclosure_stay_apart_in_a_pickle():
    """The two products of each formula are stored as one row, and are different numbers."""
    long = pickle.loads(pickle.dumps(og.Function("log(1e1000*1e1000*1e1000*x) - log(2e1000*1e1000*1e1000*x)")))
    assert -math.log(2) in og.minimize(long, [(1, 2)], timeout=0.05).minimum
    thick = pickle.loads(pickle.dumps(og.Function("([1, 2]*x) / ([1, 2]*x)")))
    assert thick.range([(0, 1)]).outer == og.Interval(0.5, 2)
