"""og.roots on residuals and bounds as SciPy takes them."""

import numpy as np
import pytest

import ogcore as og

optimize = pytest.importorskip("scipy.optimize")
special = pytest.importorskip("scipy.special")
sparse = pytest.importorskip("scipy.sparse")


def circle(x, k):
    return [x[0] ** 2 + x[1] ** 2 - k, x[0] - x[1]]


def centres(result):
    assert result.complete and not len(result.undecided)
    return result.solutions.mean(axis=2).round(9).tolist()


@pytest.mark.parametrize(
    "bounds",
    [[(-5, 5), (-5, None)], ((None, 5), (-np.inf, np.inf)), np.array([[-5, 5], [-5, 5]]), [og.Interval(-5, 5)] * 2]
    + [optimize.Bounds([-5, -np.inf], 5), og.IntervalArray(-5, [5, 5]), {"a": (-5, 5), "b": (-5, 5)}]
    + [{"x": [(-5, 5)] * 2}, [(-og.pi, og.pi), "[-5, 5]"]],
)
def test_forms_of_bounds(bounds):
    assert centres(og.roots(circle, bounds, args=(2,))) == [[-1, -1], [1, 1]]


@pytest.mark.parametrize("bounds", [(0, 5), [0, None], [(0, 5)], optimize.Bounds(0, 5), (0, og.pi), og.Interval(0, 5)])
@pytest.mark.filterwarnings("ignore:Bounds with one lower")
def test_one_unknown(bounds):
    assert centres(og.roots(lambda x: x**2 - 4, bounds)) == centres(og.roots(lambda x: x[0] - 2, bounds)) == [[2]]


def test_bounds_from_sympy():
    sympy = pytest.importorskip("sympy")
    for side in ((0, sympy.pi), (0, sympy.oo), sympy.Interval(0, 3)):
        assert centres(og.roots(circle, [side, side], 2)) == [[1, 1]]
        assert centres(og.roots(lambda x: x**2 - 4, side)) == [[2]]


def test_args():
    box = [(0, 5), (0, 5)]
    assert centres(og.roots(circle, zip([0, 0], [5, 5], strict=True), 8)) == [[2, 2]]
    assert centres(og.roots(lambda x, b: x - b, box, args=np.array([1, 2]))) == [[1, 2]]
    assert centres(og.roots(lambda v, x, y=0: v - [x, y], box, (3, 4))) == [[3, 4]]
    assert centres(og.roots(lambda y, x, k: [x - k, y - 1], {"x": (0, 5), "y": (0, 5)}, (3,))) == [[3, 1]]


def test_sources_with_names():
    v = og.variables("v", shape=2)
    for source in (["a = 1", "b - 2"], v == [1, 2], [og.Function("a - 1", "a b"), "b = 2"]):
        assert centres(og.roots(source, [(0, 5), (0, 5)])) == [[1, 2]]


def test_options_reach_the_solver():
    result = og.roots(np.sin, [(0.5, 100)], max_solutions=3)
    assert (len(result.solutions), result.complete, result.variables) == (3, False, ("x[0]",))


def bratu(u):
    n = len(u)
    return sparse.diags([1.0, -2.0, 1.0], [-1, 0, 1], shape=(n, n)) @ u * (n + 1) ** 2 + np.exp(u)


def flash(v, z=(0.5, 0.3, 0.2), K=(1.7, 0.9, 0.4)):
    z, K = np.asarray(z), np.asarray(K)
    return np.sum(z * (K - 1) / (1 + v * (K - 1)))


def implied_volatility(sigma):
    d1 = (np.log(100 / 95) + (0.03 + sigma**2 / 2)) / sigma
    return 100 * special.ndtr(d1) - 95 * np.exp(-0.03) * special.ndtr(d1 - sigma) - 12


def pipes(q):
    loss = np.array([2.0, 3.0, 1.5]) * q * np.abs(q)
    return np.array([q[0] + q[1] - 1, q[1] - q[2], loss[0] - loss[1] - loss[2]], dtype=float)


def eigenpair(v):
    return np.append(np.array([[2, 1], [1, 3]]).dot(v[:2]) - v[2] * v[:2], np.linalg.norm(v[:2]) - 1)


@pytest.mark.parametrize(
    ("residual", "bounds", "count"),
    [
        (lambda x: [x[0] * np.cos(x[1]) - 4, x[1] * x[0] - x[1] - 5], [(0, 10), (0, 3)], 1),
        (bratu, [(0, 6)] * 5, 2),
        (flash, [(0, 1)], 1),
        (implied_volatility, [(0.01, 2)], 1),
        (pipes, [(-2, 2)] * 3, 1),
        (eigenpair, [(-2, 2), (-2, 2), (0, 5)], 4),
        (optimize.rosen_der, [(-2, 2)] * 2, 1),
        (lambda x: np.where(x < 1, x**2, 3 - x) - 0.25, [(-5, 5)], 3),
        (lambda x: np.interp(x, [0, 1, 2], [0, 2, 1]) - 1.5, [(-5, 5)], 2),
        (lambda x: np.linalg.det(np.diag([1, 2, 4]) + 0.5 - x * np.eye(3)), [(0, 9)], 3),
    ],
)
def test_fsolve_finds_the_same_roots(residual, bounds, count):
    found = centres(og.roots(residual, bounds))
    assert len(found) == count
    for root in found:
        assert optimize.fsolve(residual, np.add(root, 1e-3)) == pytest.approx(root, abs=1e-7)


@pytest.mark.parametrize(
    ("fun", "bounds", "error", "message"),
    [
        (np.sin, [1.0, 2.0, 3.0], ValueError, "starting point"),
        (np.sin, ([0, 0, 0], [1, 1, 1]), ValueError, r"Bounds\(lower, upper\)"),
        (np.sin, [(1, 0)], ValueError, "above"),
        (np.sin, [(0, np.nan)], ValueError, "NaN"),
        (np.sin, None, TypeError, "pairs"),
        (np.sin, [], ValueError, "at least one"),
        (lambda x: [], [(0, 1)], ValueError, "no values"),
        (lambda x: None, [(0, 1)], TypeError, "None"),
        ("a + b", [(0, 1)], ValueError, "1 variable, but 2 occur"),
        (og.System("x", {"x": 0}), [(0, 1)], TypeError, "solve"),
    ],
)
def test_refusals(fun, bounds, error, message):
    with pytest.raises(error, match=message):
        og.roots(fun, bounds)
