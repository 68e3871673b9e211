"""Functions that a trace could take for others. The comparison with floats is off, so each must be read rightly."""

import copy
import functools
import math
import pickle
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

import ogcore as og

pytestmark = pytest.mark.filterwarnings("error", "ignore::PendingDeprecationWarning")
M = np.array([[1.0, 2], [3, 5]])


def roots(function, bounds, **options):
    result = og.roots(function, bounds, check=False, **options)
    assert result.complete and not len(result.undecided)
    return result.solutions.mean(axis=2).round(9).tolist()


def assert_as_on_floats(function, count=4):
    traced = og.VectorFunction(function, og.variables("x", shape=count), check=False)
    for point in np.random.default_rng(2).uniform(-2, 2, (24, count)):
        expected, found = np.asarray(function(point.copy()), float).ravel(), traced.enclose(point, "natural")
        assert found.lo.tolist() == pytest.approx(expected.tolist(), abs=1e-9) == found.hi.tolist()


# Nested calls.


def on_a_thread(call):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(call).result()


NESTED = [
    lambda d: og.maximize(lambda u: (d[0] - u[0]) ** 2, [(0, 2)], check=False).fun,
    lambda a: og.roots(lambda y: y**2 - a[0], (0.1, 10), check=False).solutions.mean() - 2,
    lambda a: og.roots(lambda y, k: y**2 - k, (0.1, 10), args=(a,), check=False).solutions.mean() - 2,
    lambda a: og.roots(og.variables("x", shape=1) ** 2 - a[0], (0.1, 10)).solutions.mean() - 2,
    lambda a: og.minimize(lambda y: y[0], (0, 9), constraints={"type": "ineq", "fun": lambda y: y - a}).fun,
    lambda a: og.Function(lambda t: t * a[0], [a[0]], check=False).range([(0, 1)]).outer.hi,
    lambda a: og.VectorFunction([a[0] * og.variables("x[0]")]).enclose([(0, 1)]).hi[0],
    lambda a: on_a_thread(lambda: og.maximize(lambda u: u[0] - a[0], [(0, 2)], check=False).fun),
]


@pytest.mark.parametrize("function", NESTED)
def test_an_unknown_of_an_enclosing_trace_is_refused(function):
    with pytest.raises(TypeError, match="enclosing call"):
        og.minimize(function, [(1, 9)], check=False)


def test_a_range_within_a_function():
    def outer(x):
        return og.Function(lambda x, a=x: (x - a) ** 2).range([(0, 2)]).outer.hi

    with pytest.raises(TypeError, match="enclosing call"):
        og.Function(outer, check=False)


def test_calls_that_share_no_unknown_may_nest():
    assert roots(lambda x: x - og.roots(lambda x: x**2 - 4, (0, 9)).solutions.mean(), (0, 9)) == [[2]]
    assert roots(lambda x: og.diff(np.sum(x**3 - 3 * x), x), (0, 9)) == [[1]]
    square = og.Function(lambda x: x**2)
    assert roots(lambda x: square(x[0]) - 4, (0, 9)) == [[2]]
    assert roots(lambda x: og.Function(x[0] ** 2 - 4)(x[0]), (0, 9)) == [[2]]


def test_a_variable_is_the_same_only_by_a_name_that_the_user_gave():
    x = og.variables("x", shape=1)
    with pytest.raises(TypeError, match="that it was not given"):
        og.roots(lambda y: y**2 - x[0], (0.5, 9), check=False)
    assert roots(lambda y: y[0] ** 2 - x[0], {"x": [(0.5, 9)]}) == [[1]]


# State.


def test_a_function_runs_once_and_leaves_what_floats_would():
    def by_argument(x, k):
        k *= 2
        y = np.asarray(x, dtype=float) - k
        k /= 2
        return y

    k, holder = np.array([1.0]), SimpleNamespace(k=1.0)

    def by_attribute(x):
        holder.k *= 2
        y = np.array([x[0] - holder.k], dtype=float)
        holder.k /= 2
        return y

    for check in (False, True):
        for function, args in ((by_argument, (k,)), (lambda x: by_argument(x, k), ()), (by_attribute, ())):
            assert og.roots(function, (0, 9), args, check=check).solutions.mean().round(9) == 2
            assert (k.tolist(), holder.k) == ([1], 1)


def test_recursion_goes_as_deep_as_without_a_trace():
    def total(x, depth):
        return step(x, depth - 1) if depth else np.asarray(x, dtype=float)

    def step(x, depth):
        return total(x, depth) + 1

    assert roots(total, (-900, 0), args=(400,)) == [[-400]]


def test_an_array_of_objects_may_hold_anything():
    def function(x):
        shelves = np.empty(2, dtype=object)
        shelves[0], shelves[1] = [], np.array([2, 3], dtype=object) ** 70
        flags = np.empty(2, dtype=object)
        flags[0], flags[1] = True, x[0]
        shelves[0].append(flags[1])
        return np.array(object=shelves[0]) - float(shelves[1][0] >> 69)

    assert roots(function, (0, 9)) == [[2]]


def test_an_array_of_objects_computes_as_ever_until_it_meets_an_unknown():
    def function(x):
        counts = np.zeros(3, object)
        counts[0] = 1
        counts[1:] = counts[1:] + counts[:-1]
        rows = np.full(2, None)
        rows[0], rows[1] = np.array([3.0]), x
        out = np.zeros(2, dtype=object)
        out[0] = rows[1][0] - len(range((counts * 2)[1])) - np.linalg.eigvalsh(np.diag(counts.astype(float)))[-1]
        return np.where(out > -9, out, 1).sum() - len(rows[0])

    assert roots(function, (0, 9)) == [[4]]


class Model:
    def __init__(self, activation=None):
        self.activation = activation

    def value(self, x):
        return x**2 - (4 if self.activation is np.sin else 1)

    @staticmethod
    def __call__(x):
        return np.asarray(x, dtype=float) - 3


def as_floats(x):
    return np.asarray(x, dtype=float)


def test_no_stand_in_is_handed_on():
    model = Model()

    def function(x):
        model.activation, model.helper = np.sin, as_floats
        return copy.deepcopy(Model(np.sin)).value(as_floats(x)) * callable(np.sin) + callable(np)

    assert roots(function, (0, 9)) == [[2]] and roots(Model(), (0, 9)) == [[3]]
    assert pickle.loads(pickle.dumps(model.activation)) is np.sin and model.helper is as_floats


def test_a_routine_may_be_called_by_another_name():
    def function(x):
        xp = np
        return xp.asarray(list(map(as_floats, [x])), dtype=float) - 2

    assert roots(function, (0, 9)) == [[2]]


def test_names_that_are_read_as_text():
    assert roots(lambda x: eval("np.sqrt(x) - M[0, 1]"), (0, 9)) == [[4]]


# Masks and integers.


def test_the_differences_of_a_mask():
    assert og.minimize(lambda x: np.sum(np.diff(x > 0)), [(-1, 1)] * 2, check=False).minimum == og.Interval(0)


@pytest.mark.parametrize(
    "product",
    [np.matmul, np.dot, np.inner, np.vdot, functools.partial(np.einsum, "i,i"), lambda a, b: np.convolve(a, b)[2]],
)
def test_a_product_of_masks_is_a_mask(product):
    assert og.maximize(lambda x: 1.0 * product(x > 0, x > -1), [(-1, 1)] * 3, check=False).maximum == og.Interval(1)


@pytest.mark.parametrize("sum_", [lambda m: m * m + m, lambda m: np.diff(m) + m[1:], lambda m: abs(m) + np.roll(m, 1)])
def test_a_sum_of_masks_is_refused(sum_):
    with pytest.raises(TypeError, match="their `or`"):
        og.maximize(lambda x: np.max(1.0 * sum_(x > 0)), [(-1, 1)] * 3, check=False)


def stores(make):
    def function(x):
        y = make(x)
        y[0] = 2.5 * x[0]
        y[1:3] = x[1:3] * 3
        np.put(y, 3, -1.5)
        return 1.0 * y

    return function


def counts_in_an_array_of_floats(x):
    y = np.zeros_like(x)
    y[:] = x > 0
    return [*np.diff(y), *(y + y), y @ y]


def adds_at(x):
    y = x.copy()
    np.add.at(y, [1, 2], y[:2])
    return y


def writes_through_a_view(x):
    y = 2 * x.reshape(2, 2).T
    y.ravel()[0] = 7  # to a copy
    y.T.ravel()[1] = 8
    return y


def writes_to_a_single_value(x):
    chosen, copied = np.where(x[0] > 0, x[1], 0), np.copy(x[2])
    squeezed = np.squeeze(x[3])
    before = [chosen, copied, squeezed]
    squeezed -= 1
    chosen += 1
    copied *= 2
    return before


def as_matrix(x):
    return np.matrix(M) + np.diag(x[:2])


@pytest.mark.parametrize(
    "function",
    [
        lambda x: np.diff(x > 0, 2),
        lambda x: np.diff([x[0] > 0, x[1] > 0, x[2] > 0]),
        lambda x: np.diff(x > 0, prepend=0),
        lambda x: np.diff(np.concatenate([x > 0, x])[:4]),
        lambda x: np.diff(np.pad(x > 0, 1)),
        lambda x: np.diff((x > 0).astype(np.uint8)),
        lambda x: np.tensordot(x > 0, x > -1, 1),
        lambda x: np.linalg.matrix_power((x > 0).reshape(2, 2), 3),
        lambda x: np.trace(np.outer(x > 0, x < 1)),
        lambda x: np.cumsum(x > 0),
        lambda x: 1.0 * ~((x > 0) * (x < 1)),
        lambda x: np.maximum(x > 0, x < -1) @ (x < 5),
        lambda x: np.reciprocal(np.where(x > 0, 1, 2)),
        lambda x: np.full_like(np.where(x > 0, 1, 2), 2.5),
        lambda x: np.insert(np.where(x > 0, 1, 2), 1, 3 * x[0]),
        lambda x: x * ~np.zeros_like(x > 0)[0],
        lambda x: np.inner(x[0], x.reshape(2, 2)),
        lambda x: pytest.importorskip("scipy.sparse").csr_array(np.ones((1, 4), bool)) @ (x > 0),
        counts_in_an_array_of_floats,
        stores(lambda x: np.where(x > 0, 1, 0)),
        stores(lambda x: np.where(x > 0, 1.0, 0)),
        stores(lambda x: (x > 0).astype(int)),
        stores(lambda x: 2 * np.cumsum(x > 0) - 1),
        stores(lambda x: np.array([np.sum(x > 0) + 1, 0, 0, 0])),
        stores(lambda x: np.zeros_like(x > 0)),
        stores(lambda x: x > 0),
        stores(lambda x: np.r_[np.sum(x > 0), 1, 2, 3]),
        adds_at,
        lambda x: np.hypot.reduce(x[:, None], axis=1),
        lambda x: np.linalg.vector_norm(x.reshape(2, 2), ord=1, axis=(0, 1)) if np.__version__ > "2" else x,
        lambda x: np.linalg.vector_norm(x.reshape(2, 2), ord=np.inf, keepdims=True) if np.__version__ > "2" else x,
        lambda x: np.sin(x.reshape(2, 2).T).ravel("K"),
        lambda x: np.where(x.reshape(2, 2).T > 0, x.reshape(2, 2).T, 0).flatten("A"),
        lambda x: np.array(np.clip(x.reshape(2, 2, order="F"), -1, 1)).ravel("K"),
        writes_through_a_view,
        writes_to_a_single_value,
        lambda x: np.diff(x.reshape(2, 2), prepend=1).ravel("K"),
        lambda x: np.cumsum(x.reshape(2, 2), axis=0).ravel("K"),
        lambda x: np.linalg.inv(as_matrix(x)) * M,
        lambda x: np.linalg.solve(M, as_matrix(x)) * M,
        lambda x: np.clip(as_matrix(x), 0, 4) * M,
        lambda x: np.sum(as_matrix(x), axis=0) * M,
        lambda x: M * np.mean(as_matrix(x), axis=1),
        lambda x: np.concatenate([as_matrix(x), M]) * M,
        lambda x: np.asanyarray(as_matrix(x)) * M + np.asarray(as_matrix(x)) * M,
        lambda x: np.copysign(x, -0.0),
        lambda x: np.copysign(x, np.array([0, -0.0, 1, -0.0], np.float32)),
        lambda x: np.arctan2(-0.0, x),
        lambda x: np.arctan2(np.maximum(x, 0), -1),
        lambda x: x * np.isscalar(x[0]) + np.asarray(x[0]).ndim,
        lambda x: np.piecewise(x, [x > 0, x > 1], [lambda v: v**2 + x[0], 7, np.exp]),
        lambda x: np.piecewise(x, [np.arange(4) > 1], [lambda v: v + np.mean(v), 0]),
    ],
)
def test_as_on_floats(function):
    assert_as_on_floats(function)


def test_a_constraint_stays_one_among_residuals():
    def mixed(x):
        return np.concatenate([x >= 0, x**2 - 4])

    assert roots(mixed, (-9, 9)) == [[2]]


def test_a_product_of_conditions_stays_a_number():
    x, y = og.variables("x y")
    assert og.Function((x > 0) * (y > 0) + (x > 1)).enclose([2, 1]) == og.Interval(2)


def test_overlapping_operands():
    assert roots(lambda x: adds_at(x) - [1, 3, 5], [(-9, 9)] * 3) == [[1, 2, 3]]


# Powers.


def test_a_whole_exponent_allows_a_negative_base():
    assert roots(lambda x: x ** np.where(x > 0, 2, 3) + 8, (-5, 5)) == [[-2]]
    assert [2.5] in og.roots(lambda x: (-1) ** np.floor(x) * x - 2.5, (0, 9)).solutions.mean(axis=2).round(9).tolist()
    best = og.minimize(lambda x: x[0] ** x[1], [(-2, 2), (1, 3)], integrality=[0, 1], check=False)
    assert best.success and -8 in best.minimum


@pytest.mark.parametrize("power", [pow, np.power, np.float_power])
def test_powers_at_points_and_on_boxes(power):
    f = og.Function(lambda x, y: power(x, y), check=False)
    rng = np.random.default_rng(3)
    for base in (-2.5, -1, 0, 0.5, 3):
        for exponent in range(-3, 4):
            value = f.enclose([base, exponent])
            if base == 0 and exponent < 0:
                assert value.is_empty
                continue
            exact = Fraction(base) ** exponent
            assert value.lo <= exact <= value.hi and value.width < 1e-12
            for radii in rng.uniform(0, 2, (5, 2, 2)):
                around = f.enclose(np.array([[base], [exponent]]) + radii * [-1, 1])
                assert around.lo <= exact <= around.hi
    assert f.enclose([-2, (1.1, 1.9)]).is_empty


def test_a_power_follows_numpy_wherever_it_was_made():
    cached = functools.cache(pow)
    constraint = {"type": "ineq", "fun": lambda x: cached(*x) + 100}
    best = og.minimize(lambda x: cached(*x), [(-2, 2), (1, 3)], (), constraint, integrality=[0, 1], check=False)
    assert -8 in best.minimum
    assert roots(lambda x: on_a_thread(lambda: x ** np.where(x > 0, 2, 3) + 8), (-5, 5)) == [[-2]]
    system = og.System(lambda x, p: x ** np.floor(p) + 8, {"x": (-5, 5)}, parameters={"p": (2.5, 3.5)}, check=False)
    assert og.solve(system, precision=0.1).hull[0, 0] <= -2


def test_the_angle_of_the_origin_is_zero():
    assert 0 in og.minimize(lambda x: np.arctan2(x[1], x[0]), [(-1, 0), (0, 1)], check=False, timeout=1).minimum
    assert og.roots(lambda x: np.angle(x) + x, (-0.5, 3), check=False).hull is not None
    assert og.Function(lambda y: np.arctan2(y, -0.0)).enclose([0]) == og.pi


@pytest.mark.parametrize("multiple", [lambda t: -t, lambda t: -2 * t, lambda t: t / -3, lambda t: -(-1 * t), np.sin])
def test_a_negative_multiple_of_zero_is_negative(multiple):
    for function in (lambda t: np.copysign(2, multiple(t)), lambda t: np.arctan2(multiple(t), -1)):
        for point in np.array([-0.5, 0, 0.5]):
            assert og.Function(function, check=False).enclose([point]).mid == pytest.approx(function(point))


def test_the_bounds_of_a_system_do_not_decide_its_powers():
    system = og.System([], {"x": (1, 2), "n": (1, 3)}, objective=lambda x, n: x**n)
    assert -8 in og.minimize(system, {"x": (-2, 2)}, integrality=[0, 1]).minimum


def test_other_powers_keep_their_rule():
    x, y = og.variables("x y")
    ours = og.Function(x**y)
    assert ours.enclose([-2, 3]).is_empty and og.Function(lambda a, b: ours(a, b)).enclose([-2, 3]).is_empty
    assert og.Function(lambda a: a ** og.Interval(3)).enclose([-2]).is_empty
    assert str(og.System(lambda x, p: x**p - 4, {"x": (-3, 3)}, parameters={"p": 2}).constraints) == "(x^2 - 4 == 0,)"


# Refusals.

CHOICES = {0.0, 1.0}
TABLE = SimpleNamespace(prices=defaultdict(float, {1: 5.0}))


class Helper:
    def without_nan(self, x):
        return np.nan_to_num([np.sqrt(x[0]), x[1]])

    def changes_of_sign(self, x):
        return np.diff(np.array([x[0] > 1, x[1] > 1]))


def frame_sum(x, **options):
    return pytest.importorskip("pandas").DataFrame({"a": x, "b": [1.0, 2.0]}).sum(**options).to_numpy()


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda x: np.piecewise(x, [x > 0], [lambda v: v + np.mean(v), 0]) - [3, 5], "each element by itself"),
        (lambda x: np.piecewise(x, [x > 0], [np.cumsum, 0]), "each element by itself"),
        (lambda x: np.piecewise(x, [x > 0], [len, 0]), "each element by itself"),
        (lambda x: np.piecewise(x, [x > 0], [lambda v: v * M[0], 0]), "each element by itself"),
        (lambda x: x * (x[0] in {0, 1}), "set or a dictionary"),
        (lambda x: x * (x[0] not in CHOICES), "set or a dictionary"),
        (lambda x: x * ((x[0], x[1]) in {(0, 1)}), "set or a dictionary"),
        (lambda x: x * (x[0] in {x[1], 1}), "set or a dictionary"),
        (lambda x: x * TABLE.prices[x[0]], "set or a dictionary"),
        (lambda x: x * {True: 1, False: 2}.get(x[0] > 0, 0), "set or a dictionary"),
        (lambda x: x * Counter(x)[4], "set or a dictionary"),
        (lambda x: x * len(set(x)), "a set of expressions"),
        (lambda x: pytest.importorskip("pandas").Series(x).map({4: 5.0}).to_numpy(), "set or a dictionary"),
        (lambda x: pytest.importorskip("pandas").DataFrame(x).round().to_numpy(), "round"),
        (lambda x: np.nan_to_num([np.sqrt(x[0]), x[1]]), "nan_to_num"),
        (lambda x: Helper().without_nan(x), "nan_to_num"),
        (lambda x: Helper().changes_of_sign(x), "np.diff"),
        (lambda x: np.copysign(1, 0 * x), "-0.0"),
        (lambda x: np.arctan2(np.where(x > 1, -0.0, 1), -1), "-0.0"),
        (lambda x: np.arctan2(-np.zeros_like(x), x), "-0.0"),
        (lambda x: np.copysign(1, np.ceil(x)), "-0.0"),
        (lambda x: np.arctan2((x > 1) % -x, -1), "-0.0"),
        (lambda x: frame_sum(x, numeric_only=True), "numeric_only"),
    ],
)
def test_refused_by_name(function, cause):
    with pytest.raises(TypeError, match=cause):
        og.roots(function, [(0.1, 9)] * 2, check=False)


def test_expressions_may_be_the_keys_of_a_cache():
    @functools.cache
    def root(t):
        return np.sqrt(t)

    def function(x):
        known = {}
        if x[0] not in known:
            known[x[0]] = root(x[0])
        return {known[x[0]] + root(x[0]) - 2 * math.sqrt(4)}

    assert roots(function, (0, 9)) == [[4]]


def test_a_frame_sums_as_on_floats():
    assert_as_on_floats(frame_sum, 2)


def test_a_base_may_be_negative_once_its_parameter_is_put_in():
    system = og.System(lambda x, n, p: (x**p) ** n, {"x": (-2, 2), "n": (1, 3)}, parameters={"p": 3}, check=False)
    assert -8 in system.functions[0].enclose([-2, 1])
