"""Functions of one array, written as for SciPy. The trace must give what the function itself gives on floats."""

import contextlib
import functools
import math
from types import SimpleNamespace

import numpy as np
import pytest
from numpy import array, cos, zeros_like

import ogcore as og
from ogcore.expression._expr import postorder
from ogcore.model._unknowns import Unknowns

scipy = pytest.importorskip("scipy")
special = pytest.importorskip("scipy.special")
sparse = pytest.importorskip("scipy.sparse")
optimize = pytest.importorskip("scipy.optimize")

N = 4
A = np.array([[4.0, 1, 0, 0], [1, 3, -1, 0], [0, -1, 5, 0.1], [0.3, 0, 2, 6]])
B = np.array([1, 2, 3, 4])
T = np.linspace(0, 1, 7)
LAPLACIAN = sparse.diags([1.0, -2.0, 1.0], [-1, 0, 1], shape=(N, N))


def broyden(x):
    f = (3 - 2 * x) * x + 1
    f[1:] -= x[:-1]
    f[:-1] -= 2 * x[1:]
    return f


def bratu(u, lam=1.0):
    r = np.empty_like(u)
    h = 1.0 / (u.size + 1)
    r[1:-1] = u[:-2] - 2 * u[1:-1] + u[2:]
    r[0], r[-1] = -2 * u[0] + u[1], u[-2] - 2 * u[-1]
    r /= h**2
    r += lam * np.exp(u)
    return r


def on_a_grid(p):
    u = p.reshape(2, 2)
    padded = np.pad(u, 1)
    d2 = padded[2:, 1:-1] + padded[:-2, 1:-1] + padded[1:-1, 2:] + padded[1:-1, :-2] - 4 * u
    return (d2 - 10 * np.cosh(u).mean() ** 2).ravel()


def unpacks(state):
    s, i, *rest = state
    return np.array([-0.3 * s * i, 0.3 * s * i - 0.1 * i, sum(rest), np.sum(state) - 1])


def loops(x):
    out = np.zeros_like(x, dtype=float)
    for i, xi in enumerate(x):
        for j in range(len(x)):
            out[i] += xi * x[j] / (i + j + 1)
    return out


def validates(x):
    x = np.atleast_1d(np.asarray(x, dtype=float))
    assert x.ndim == 1 and x.shape == (N,) and isinstance(x, np.ndarray)
    if not np.all(np.isfinite(x)):
        raise ValueError
    return np.array([x[0] ** 2, 1, x[1] * x[2], np.maximum(x[3], 0)], dtype=np.float64)


def overwrites_its_argument(x):
    x *= 2
    x[x < 0] = 0
    return np.asarray(x, float)


def rotates(q):
    c, s = np.cos(q[0]), np.sin(q[0])
    R = np.array([[c, -s], [s, c]])
    return np.concatenate([R @ q[1:3] - [1, 2], np.linalg.solve(R + 3 * np.eye(2), q[2:]), [np.linalg.det(R * q[3])]])


def assembles(x):
    force = np.zeros_like(x)
    np.add.at(force, [0, 1, 1, 3], x**2)
    force[[0, 2]] += np.array([1.5, 2])
    return force


def power_flow(v):
    theta, V = np.r_[0, v[:2]], np.r_[1.0, v[2:]]
    angles = theta[:, None] - theta[None, :]
    return (V * ((A[:3, :3] * np.cos(angles) + A[1:, 1:] * np.sin(angles)) @ V))[1:]


def shoots(p):
    def slope(y):
        return np.array([y[1], -p[2] * np.sin(y[0])])

    y = np.array([p[0], p[1]], dtype=float)
    for _ in range(3):
        y = y + 0.1 * slope(y + 0.05 * slope(y))
    return np.where(y > 0, y, 0.5 * y)


def imported_by_name(x):
    out = zeros_like(x)
    out[:2] = cos(array([x[0], 1.0]))
    return array(out, dtype=float)


def in_objects(x):
    out = np.zeros(len(x), dtype=x.dtype)
    out[0] = x[1]
    return np.tanh(out) + np.maximum(out, 0.1)


def asks_for_lengths(x):
    def total(value):
        try:
            return sum(value) / len(value)
        except TypeError:
            return value

    return [total(x), total(x[0]), np.iterable(x[1]) * x[1]]


def imports_for_itself(x):
    import numpy
    from scipy.stats import norm

    x = numpy.asarray(x, dtype=float)
    return [norm.cdf(x), norm.sf(x[0], 1, 2), norm.pdf(B, loc=x, scale=1 + x**2)]


def counts_its_calls(x):
    counts_its_calls.calls += 1
    return np.asarray(x, dtype=float) ** 2


counts_its_calls.calls = 0


class Model:
    matrix = LAPLACIAN.tocsr()

    def residual(self, x):
        return self.matrix @ np.asarray(x, dtype=float) + x**3

    __call__ = residual


def arrhenius(y, k=2.0):
    return np.array([k * np.exp(-1 / (2 + y[1] ** 2)) * y[0], y[2]], float)


RESIDUALS = [
    *(broyden, bratu, on_a_grid, unpacks, loops, validates, overwrites_its_argument, rotates, assembles, power_flow),
    *(shoots, imported_by_name, in_objects, imports_for_itself, asks_for_lengths, counts_its_calls),
    *(Model(), Model().residual),
    *(functools.partial(arrhenius, k=3), optimize.rosen, optimize.rosen_der),
    lambda x: arrhenius(x) - 1,
    lambda x: [np.maximum.reduce([x, B]), (x @ x).T, x[0].real, x.sum().item(), np.sum(x, 0, float)],
    lambda x: sparse.linalg.spsolve(LAPLACIAN.tocsc(), x),
    lambda x: (x[0] + 0.5 * (x[0] - x[1]) ** 3 - 1.0, 0.5 * (x[1] - x[0]) ** 3 + x[1]),
    lambda x: (xi**2 - i for i, xi in enumerate(x)),
    lambda x: [A @ x - B, A.dot(x), np.dot(x, A), x.dot(x), x @ A @ x, x.T @ x, np.inner(x, B), np.vdot(B, x)],
    lambda x: [A.tolist() @ x, np.dot(2, x), np.dot([x[0], x[1]], [1, 2]), np.stack([A, A.T]) @ x],
    lambda x: [np.einsum("ij,j->i", A, x), np.outer(x, x), np.kron(x[:2], B), np.cross(x[:3], x[1:]), np.diag(x) @ B],
    lambda x: [np.tensordot(A, x, 1), np.trace(np.outer(x, B)), np.linalg.matrix_power(x.reshape(2, 2), 3)],
    lambda x: [np.tril(np.subtract.outer(x, x)), np.linalg.multi_dot([A, A, x]), np.convolve(x, [1, -2, 1], "same")],
    lambda x: [LAPLACIAN @ x, x @ LAPLACIAN, LAPLACIAN.dot(x), sparse.csr_matrix(A) * x, x * sparse.csc_matrix(A)],
    lambda x: [sparse.csr_array(A) @ np.sin(x), sparse.coo_array(A[:, :2]) @ x.reshape(2, 2)],
    lambda x: sparse.coo_matrix(([1.0, 2, 3], ([0, 0, 1], [1, 1, 3])), shape=(2, 4)) @ np.array([*x]),
    lambda x: [np.linalg.solve(A, x), np.linalg.solve(A + np.diag(x), B), np.linalg.inv(A + np.outer(x, x) / 9)],
    lambda x: [np.linalg.det(A - x[0] * np.eye(4)), scipy.linalg.solve(A, x), scipy.linalg.norm(x)],
    lambda x: [np.linalg.norm(x, order) for order in (None, 1, 2, 3, 1.5, np.inf, -np.inf)],
    lambda x: [np.linalg.norm(A[:2] * x, order) for order in (None, "fro", 1, np.inf)],
    lambda x: [np.linalg.norm(A - x, axis=1) - B, np.linalg.norm([x[0] - 1, x[1]]), np.hypot(x[0], x[1:])],
    lambda x: [np.prod(x), np.mean(x), np.var(x), x.std(ddof=1), np.average(x, weights=B), np.ptp(x), np.median(x)],
    lambda x: [x.sum(), x.prod(), x.max(), np.min(x), np.max([x[0], x[1], 0]), np.cumsum(x), x.cumprod(), np.sort(x)],
    lambda x: [(A * x).sum(axis=0), np.mean(A * x, axis=-1), (A * x).max(1, keepdims=True), np.var(A * x, 0)],
    lambda x: [np.diff(x), np.diff(x, 2, prepend=0), np.roll(x, 1) * x[::-1], np.gradient(x, 0.5), np.flip(x)],
    lambda x: [np.append(x, 1), np.hstack((0, x, x[0])), np.column_stack([x, B]), np.tile(x, 2), np.insert(x, 1, 7)],
    lambda x: [np.polyval([1, 0, -2, 0.5], x), np.polyval(x, T), np.polyval([3], x[0]), np.poly1d([1, 2, 3])(x)],
    lambda x: [np.polynomial.polynomial.polyval(x, [1, 2, 3]), np.polynomial.Chebyshev([1, 2, 3])(x[0])],
    lambda x: [np.clip(x, -0.5, 0.5), x.clip(0), np.clip(x[0], None, 1), np.clip(x, 0, np.inf), np.clip(0.1, x, 2)],
    lambda x: [np.maximum(x, 0), np.minimum(x, x[::-1]), np.fmax(x, B), np.sign(x) * abs(x) ** 1.852],
    lambda x: [np.where(x > 0, x**2, -x), np.where(x[0] < x[1], 1, x[2]), np.where(B > 2, x, 0)],
    lambda x: [
        np.where((x > -1) & (x < 1), x, 0),
        np.where((x < -1) | ~(x <= 1), x, 0),
        np.where((x > 0) ^ (B > 2), x, 0),
    ],
    lambda x: [np.where(x != 0, np.sin(x) / x, 1), np.where(x[0] != 0, 1 / x[0], 0), np.sinc(x)],
    lambda x: [np.where(np.any(x > 1), 1, 2), np.where((x > -1).all(), 1, 2), np.where((x[0] > 0) == (x[1] > 0), 1, 2)],
    lambda x: [
        (x > 0) * x,
        x[0] * (x[1] <= 0),
        np.sum(x > 0),
        (x > 0).astype(float),
        np.heaviside(x, 0.5),
        1 - (x > 0),
    ],
    lambda x: [np.select([x < -1, x < 1], [-1, x], 1), np.piecewise(x, [x < 0], [lambda t: -t, np.exp])],
    lambda x: [np.divide(1, x, out=np.zeros_like(x), where=x > 0), np.sum(x, where=x > 0), np.sum(x[B > 2])],
    lambda x: [np.interp(x, [-1, 0, 0.5, 1], B), np.interp(x[0], [0, 1], [2, 3], left=-1), np.linspace(x[0], x[1], 4)],
    lambda x: [x % 0.75, x[0] // 0.5, np.fmod(x, 0.75), np.trunc(x), np.copysign(B, x), math.floor(x[0])],
    lambda x: [np.log10(x**2), np.log2(abs(x)), np.log1p(x**2), np.expm1(x), np.cbrt(x), np.deg2rad(x), 2**x],
    lambda x: [special.erf(x), special.erfc(x[0]), special.expit(x), special.ndtr(x), special.gamma(x**2 + 1)],
    lambda x: [special.xlogy(x**2, x**2), special.entr(x**2), special.logit(x**2 / 9), special.gammaln(3 + x)],
    lambda x: [special.logsumexp(x), special.softmax(x), np.logaddexp(0, 900 * x), special.erf([x[0], 1])],
    lambda x: [np.vectorize(lambda t: t**2 + 1)(x), np.apply_along_axis(np.sum, 0, A * x), list(map(np.sin, x))],
    lambda x: [np.full(2, x[0]), np.full_like(x, 2) * x, np.ones_like(x) @ x, x.astype(float), x.copy().real],
    lambda x: [x.imag + x, np.real(x), np.imag(x) + 1],
    lambda x: [scipy.integrate.trapezoid(x**2, dx=0.1), x[0] * np.exp(-x[1] * T) - T, x ** np.arange(4)],
    lambda x: [np.sin(np.array([x[0], x[1]])), np.abs(np.array([x[0], -1])), np.array([x[:2], x[2:]]).T.max(axis=0)],
]


def traced(function, count=N):
    unknowns = Unknowns([(-2, 2)] * count)
    return [og.Function(expr, unknowns.names) for expr in unknowns.expressions(function)]


def flat(value):
    if isinstance(value, np.ndarray | float | int):
        return np.ravel(value).tolist()
    return [number for item in value for number in flat(item)] if hasattr(value, "__iter__") else [float(value)]


@pytest.mark.parametrize("residual", RESIDUALS)
def test_the_trace_agrees_with_floats(residual):
    functions = traced(residual)
    for point in np.random.default_rng(1).uniform(-2, 2, (6, N)):
        expected = flat(residual(point.copy()))
        found = [function.enclose(point, "natural") for function in functions]
        assert [y.lo for y in found] == pytest.approx(expected, rel=1e-10, abs=1e-10)
        assert [y.hi for y in found] == pytest.approx(expected, rel=1e-10, abs=1e-10)


def fills_floats(x):
    out = np.zeros(len(x))
    out[0] = x[0] ** 2
    return out


def adds_to_floats(x):
    out = np.zeros(len(x))
    out += x
    return out


def branches(x):
    if x[0] > 0:
        return x
    return -x


def hides_the_error(x):
    try:
        return math.log(x[0])
    except Exception:
        return 1e10


def hides_numpys_error(x):
    try:
        return np.linalg.eigvalsh(np.diag(x))
    except TypeError:
        return x + 1e10


def hides_scipys_error(x):
    with contextlib.suppress(Exception):
        return scipy.linalg.cholesky(np.diag(x))
    return x


def picks(x):
    return x[x > 0].sum()


@pytest.mark.parametrize(
    ("function", "line", "advice"),
    [
        (fills_floats, "out[0] = x[0] ** 2", "np.zeros_like(x)"),
        (adds_to_floats, "out += x", "np.zeros_like(x)"),
        (branches, "if x[0] > 0:", "np.where"),
        (lambda x: branches(x[::-1]), "if x[0] > 0:", "np.where"),
        (hides_the_error, "return math.log(x[0])", "caught this error"),
        (hides_numpys_error, "eigvalsh", "caught this error"),
        (hides_scipys_error, "cholesky", "caught this error"),
        (lambda x: x[0][1], "x[0][1]", "give its length"),
        (picks, "return x[x > 0].sum()", "np.where"),
        (lambda x: math.sin(x[0]), "math.sin(x[0])", "np.sin"),
        (lambda x: max(x[0], 0), "max(x[0], 0)", "np.maximum"),
        (lambda x: float(x.sum()), "float(x.sum())", "leave out float()"),
        (lambda x: B[int(x[0])], "int(x[0])", "np.interp"),
        (lambda x: x[np.argmax(x)], "np.argmax(x)", "np.max"),
        (lambda x: x.astype(int), "astype(int)", "cannot become int"),
        (lambda x: x[0] + 1j * x[1], "1j", "real and imaginary"),
        (lambda x: np.exp(np.array([1j]) * x), "1j", "real and imaginary"),
        (lambda x: special.jv(0, x), "special.jv", "jv has no interval form"),
        (lambda x: np.isnan(np.sqrt(x)), "np.isnan", "NaN"),
        (lambda x: np.nan_to_num(np.sqrt(x)), "np.nan_to_num", "undefined"),
        (lambda x: np.linalg.eigvalsh(np.diag(x)), "eigvalsh", "Keep to arithmetic"),
        (lambda x: (x > 0) + (x > 1), "(x > 0) + (x > 1)", "write |"),
        (lambda x: np.empty_like(x) + x, "np.empty_like", "never set"),
    ],
)
def test_what_cannot_be_traced_is_shown_with_advice(function, line, advice):
    with pytest.raises(TypeError) as caught:
        traced(function)
    place, source, message = str(caught.value).split("\n", 2)
    assert "at line" in place and __file__ in place and line in source and advice in message


@pytest.mark.parametrize(
    ("function", "error", "message"),
    [
        (lambda x: x[7], IndexError, "array of length 4"),
        (lambda x: x + np.ones(3), ValueError, r"\(4,\).*\(3,\)"),
        (lambda x: np.ones((2, 3)) @ x, ValueError, r"\(2, 3\) and \(4,\)"),
        (lambda x: x * np.nan, ValueError, "nan"),
        (lambda x: x - np.ma.array(B, mask=[0, 1, 0, 0]), ValueError, "masked"),
        (lambda x: np.ma.array([x[0], x[1]], mask=[0, 1]), ValueError, "masked"),
        (lambda x: np.empty_like(x), TypeError, "NoneType"),
        (lambda x: {}["missing"], KeyError, "missing"),
        (lambda x, k: x, TypeError, "argument: 'k'"),
    ],
)
def test_other_errors_keep_their_kind(function, error, message):
    with pytest.raises(error, match=message):
        traced(function)


def test_a_function_that_traces_plainly_is_called_once():
    calls = []
    traced(lambda x: calls.append(x) or x)
    assert len(calls) == 1


SCALE = 1


def test_a_copy_is_not_run_where_it_could_act_otherwise():
    model = SimpleNamespace(activation=np.tanh)

    def by_identity(x):
        return np.asarray(x, dtype=float) * (1 if model.activation is np.tanh else 2)

    def by_equality(x):
        return np.asarray(x, dtype=float) * {np.tanh: 1}.get(np.tanh, 3) * (1 if model.activation == np.tanh else 2)

    def set_scale():
        global SCALE
        SCALE = 5

    def reads_what_is_set(x):
        y = np.asarray(x, dtype=float)
        set_scale()
        return SCALE * y

    with pytest.raises(TypeError, match="dtype=float"):
        traced(by_identity, 1)
    assert traced(by_equality, 1)[0].enclose([1]) == og.Interval(1)
    assert traced(reads_what_is_set, 1)[0].enclose([1]) == og.Interval(5)


@pytest.mark.parametrize(
    "function",
    [broyden, bratu, np.var, np.linalg.norm, lambda x: np.cumsum(x)[-1], lambda x: sparse.eye(len(x), k=1) @ x],
)
def test_the_trace_grows_in_proportion(function):
    small, large = (len(postorder(*Unknowns([(0, 1)] * n).expressions(function))) for n in (200, 2000))
    assert large < 10.2 * small


def test_a_function_of_single_variables_may_fall_back_on_ours():
    def sine(x):
        try:
            return math.sin(x)
        except TypeError:
            return og.sin(x)

    with pytest.warns(UserWarning, match="caught this error"):
        assert og.Function(sine).enclose([1]) == og.sin(1)
    with pytest.raises(TypeError, match="caught this error"):
        og.Function(lambda t: hides_the_error([t]))
