"""Arrays of expressions, and every kind of operand that NumPy can bring to an expression."""

import operator
import pickle
import random
from fractions import Fraction
from itertools import permutations
from math import prod

import numpy as np
import pytest

import ogcore as og
from ogcore.expression._expr import as_expr, postorder, rational
from ogcore.expression._matrices import _eliminate
from support.modes import HOSTILE_MODES, host_mode
from support.reading import exact_value

t = og.variables("t")
x = og.variables("x", shape=2)
OPERATORS = [operator.add, operator.sub, operator.mul, operator.truediv, operator.pow]


def texts(array):
    return [str(item) for item in np.ravel(array)]


def test_variables_with_a_shape():
    a, b = og.variables("A B", shape=(2, 2))
    assert texts(a) == ["A[0,0]", "A[0,1]", "A[1,0]", "A[1,1]"] and b.shape == (2, 2) and isinstance(a, np.ndarray)
    assert str(og.variables("s", shape=())) == "s" and og.variables("e", shape=0).size == 0
    assert texts(og.variables("A[0,1], y")) == ["A[0,1]", "y"]
    assert texts(pickle.loads(pickle.dumps(x + 1)) <= 0) == ["x[0] + 1 <= 0", "x[1] + 1 <= 0"]
    for shape, error in [(-1, ValueError), (1.5, TypeError), ("3", TypeError)]:
        with pytest.raises(error, match="shape"):
            og.variables("x", shape=shape)


def test_a_comparison_gives_an_array_of_constraints():
    assert texts(np.array([[1, 2], [0, -1]]) @ x <= [1, 0]) == ["x[0] + 2*x[1] - 1 <= 0", "-x[1] <= 0"]
    assert texts(x == t) == ["x[0] - t == 0", "x[1] - t == 0"]
    with pytest.raises((TypeError, ValueError), match="truth value"):
        operator.truth(0 <= x <= 1)


def test_our_functions_take_arrays():
    assert texts(og.sin(x)) == texts(og.sin(np.array([*x]))) == texts(og.sin([*x])) == ["sin(x[0])", "sin(x[1])"]
    assert texts(og.maximum(np.array([1, 2]), t)) == ["maximum(1, t)", "maximum(2, t)"]
    assert texts(og.chi(x, "0.5", t)) == ["chi(x[0], [0.5, 0.5], t)", "chi(x[1], [0.5, 0.5], t)"]
    with pytest.raises(TypeError, match="one interval or an array of two"):
        og.maximum(x, (0, 1))


@pytest.mark.parametrize(
    "intervals", [og.IntervalArray([0, 2], [1, 3]), np.array([og.Interval(0, 1), og.Interval(2, 3)])]
)
def test_arrays_of_intervals_are_constants(intervals):
    assert texts(intervals * x) == ["[0, 1]*x[0]", "[2, 3]*x[1]"]
    assert texts(t + intervals) == ["t + [0, 1]", "t + [2, 3]"]
    assert texts(intervals - t) == ["[0, 1] - t", "[2, 3] - t"]
    assert str(intervals @ x) == str(np.dot(intervals, x)) == "[0, 1]*x[0] + [2, 3]*x[1]"
    assert texts(np.concatenate([intervals, x])) == ["[0, 1]", "[2, 3]", "x[0]", "x[1]"]
    assert texts(og.pi * x) == ["pi*x[0]", "pi*x[1]"]


@pytest.mark.parametrize("masked", [np.ma.array([1, 99], mask=[0, 1]), np.ma.masked, np.ma.array(99.0, mask=True)])
@pytest.mark.parametrize("ours", [t, x])
@pytest.mark.parametrize("op", [*OPERATORS, np.subtract, np.maximum, np.less, og.minimum, operator.le])
def test_masked_values_are_refused(masked, ours, op):
    for operands in ((masked, ours), (ours, masked)):
        with pytest.raises(ValueError, match="masked"):
            op(*operands)


def test_masked_values_are_refused_within_anything():
    masked = np.ma.array([1, 99], mask=[0, 1])
    attempts = [
        lambda: np.add([masked], t),
        lambda: np.add([1, np.ma.masked], t),
        lambda: x @ masked,
        lambda: t <= masked,
        lambda: np.where(masked > 0, t, 0),
        lambda: np.dot(x, masked),
        lambda: np.append(x, masked),
        lambda: np.polyval(masked, t),
        lambda: np.outer(x, masked),
        lambda: x.copy().__setitem__(slice(None), masked),
    ]
    for attempt in attempts:
        with pytest.raises(ValueError, match="masked"):
            attempt()
    assert texts(np.ma.array([1, 2]) - t) == texts(np.ma.array([1, 2], mask=False) - t) == ["1 - t", "2 - t"]


@pytest.mark.parametrize(
    "stranger",
    [None, np.array([None, 1]), np.array(["1", "2"]), np.timedelta64(1, "ns"), np.array([1, 2], "m8[ns]")]
    + [np.array([1, 2], "M8[ns]"), np.zeros(2, "f8,f8"), np.array([b"1", b"2"])],
)
@pytest.mark.parametrize("op", [operator.add, np.multiply, og.atan2, og.minimum])
def test_what_is_no_number_is_refused(stranger, op):
    for operands in ((stranger, t), (t, stranger), (x, stranger)):
        with pytest.raises(TypeError):
            op(*operands)


@pytest.mark.parametrize("number", [1j, np.complex64(1), np.array([1, 2j]), np.array([1, 2j], object)])
def test_complex_numbers(number):
    for attempt in (lambda: t * number, lambda: number + x, lambda: og.maximum(t, number), lambda: np.dot(number, x)):
        with pytest.raises(TypeError, match="imaginary"):
            attempt()


def test_elements_keep_their_exact_values():
    long, third = 2**63 - 1, np.longdouble(1) / 3
    for given in ([long, 0.5], np.array([long, 1]), (np.int64(long), Fraction(1, 3))):
        assert exact_value(np.add(t, given)[0], {"t": 0}) == long
        assert exact_value(np.dot(given, x), {"x[0]": 1, "x[1]": 0}) == long
    assert exact_value((np.array([third]) + t)[0], {"t": 0}) == Fraction(*third.as_integer_ratio())
    assert exact_value(np.mean(np.append(x, 1)), {"x[0]": 0, "x[1]": 0}) == Fraction(1, 3)


@pytest.mark.parametrize("mode", HOSTILE_MODES)
def test_a_subnormal_coefficient_is_not_zero(mode):
    double, single = np.array([5e-324, 0]), np.array([1e-45, 0], np.float32)
    with host_mode(mode):
        products = double @ x, single @ x, x @ np.array([5e-324, 0], object)
    assert [exact_value(e, {"x[0]": 2**1074, "x[1]": 1}) for e in products] == [1, 2**925, 1]


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_a_matrix_stays_one():
    matrix = np.matrix([[1, 2], [3, 4]])
    assert exact_value(((matrix - t) * matrix)[0, 0], {"t": 1}) == 3
    assert texts(x * matrix) == ["x[0] + x[1]*3", "x[0]*2 + x[1]*4"]


def test_other_types_keep_their_say():
    class Labelled(np.ndarray):
        def __array_ufunc__(self, *arguments, **options):
            return "theirs"

    assert np.add(t, np.zeros(2).view(Labelled)) == "theirs"


def test_a_ufunc_is_not_known_by_its_name():
    def sin(value):
        return value + 1

    assert texts(np.frompyfunc(sin, 1, 1)(x)) == ["x[0] + 1", "x[1] + 1"]


def test_in_place_operations_write_through_views():
    y = x.copy()
    view = y[1:]
    view *= 3
    np.negative(y, out=y)
    assert texts(y) == ["-x[0]", "-(x[1]*3)"] and texts(x) == ["x[0]", "x[1]"]


@pytest.mark.parametrize("undefined", [og.sqrt(t), 1 / (t + 1), (t + 1) ** -2, t**0.5, og.sin(og.log(t)), t / 0])
def test_a_zero_coefficient_keeps_an_operand_that_may_be_undefined(undefined):
    vector = np.stack([undefined, t])
    for expr in ([0, 1] @ vector, vector @ np.array([0.0, 1]), np.linalg.det(np.stack([vector[::-1], [0, 1]]))):
        assert og.Function(expr, "t").enclose([-1]).is_empty


def test_a_zero_coefficient_drops_any_other():
    vector = np.stack([og.exp(t) / 3, 2**t, abs(t) ** 3, og.floor(t) * og.pi, x[0]])
    assert str([0, 0, 0, 0, 1] @ vector) == "x[0]"
    u = og.variables("u", shape=300)
    assert len(postorder(*np.eye(300, k=1) @ og.tanh(u))) < 3 * 300


def leibniz(rows):
    size = len(rows)
    return sum(
        (-1) ** sum(p[i] > p[j] for j in range(size) for i in range(j)) * prod(rows[i][p[i]] for i in range(size))
        for p in permutations(range(size))
    )


@pytest.mark.parametrize("size", [1, 2, 3, 4, 5])
def test_determinants_and_solutions_are_exact(size):
    rng = random.Random(size)
    for _ in range(8):
        numbers = np.array([[rng.choice([0, 0, 1, -1, 3, 0.1]) for _ in range(size)] for _ in range(size)])
        right = np.array([t + k for k in range(size)])
        point = {"t": Fraction(rng.randrange(1, 99), 101)}
        for matrix in (numbers + t * np.eye(size)[::-1], numbers + as_expr(0)):
            exact = [[exact_value(item, point) for item in row] for row in matrix]
            assert exact_value(np.linalg.det(matrix), point) == leibniz(exact)
            if leibniz(exact):
                solution = [exact_value(item, point) for item in np.linalg.solve(matrix, right)]
                assert (np.array(exact) @ solution).tolist() == [point["t"] + k for k in range(size)]


@pytest.mark.parametrize("seed", range(4))
def test_a_large_inverse_is_enclosed(seed):
    """The solution is planted, and each column of the inverse is checked against the exact one."""
    rng = np.random.default_rng(seed)
    matrix = (rng.integers(-9, 10, (12, 12)) + 5 * np.eye(12, dtype=int)) * 2 ** rng.integers(0, 6, (12, 1))
    planted = rng.integers(-9, 10, 12)
    solution = np.linalg.solve(matrix, matrix @ planted + as_expr(0))
    assert all(
        int(value) in item.known and item.known.width < 1e-7 for value, item in zip(planted, solution, strict=True)
    )
    rows = np.hstack([matrix, np.eye(12, dtype=int)]).tolist()
    _eliminate(rows)
    inverse = np.linalg.inv(matrix + as_expr(0))
    assert all(inverse[i, j].known.lo <= rows[i][12 + j] <= inverse[i, j].known.hi for i, j in np.ndindex(12, 12))


def test_singular_matrices():
    assert og.Function(np.linalg.solve(np.array([[1, 0], [0, 1]]) * t, [1, 0])[1]).enclose([0]).is_empty
    assert rational(np.linalg.det(np.ones((2, 2)) + as_expr(0))) == 0
    with pytest.raises(np.linalg.LinAlgError, match="Singular"):
        np.linalg.solve(np.ones((2, 2)), x)
    with pytest.raises(np.linalg.LinAlgError, match="Singular"):
        np.linalg.inv(np.arange(144).reshape(12, 12) + as_expr(0))
    with pytest.raises(TypeError, match="make y unknowns"):
        np.linalg.solve(np.eye(11) * t, np.ones(11))


def test_a_long_sum():
    u = og.variables("u", shape=10_000)
    assert og.Function(u.sum()).enclose({"u": (-1, 2)}) == og.Interval(-10_000, 20_000)
