"""Small systems of the kinds that break interval solvers, under `auto` and `paper`.

A root given as a double is the exact root or a neighbour of it, so every true enclosure contains it.
"""

import io
import math
from fractions import Fraction

import gmpy2
import numpy as np
import pytest

import ogcore as og
from support.solving import assert_certifies, assert_covers, holds, times_covered

LINE = (-math.inf, math.inf)
with gmpy2.context(precision=200):
    PI = gmpy2.const_pi()
    MULTIPLES_OF_PI = [float(k * PI) for k in range(4)]
    LOG_ROOT = float(-gmpy2.log(2) / 3)
    LOG_2 = float(gmpy2.log(2))
    SINE_ROOT = gmpy2.mpfr(1)
    for _ in range(20):
        SINE_ROOT -= (SINE_ROOT - gmpy2.sin(2 * SINE_ROOT)) / (1 - 2 * gmpy2.cos(2 * SINE_ROOT))
    SINE_ROOT = float(SINE_ROOT)


@pytest.fixture(params=["auto", "paper"])
def solve(request):
    def run(constraints, *sides, precision=1e-8):
        system = constraints if not sides else og.System(constraints, dict(zip("xyz", sides, strict=False)))
        result = og.solve(system, request.param, precision, timeout=60)
        assert result.complete
        return result

    return run


def cases(*rows):
    return pytest.mark.parametrize(("constraints", "sides", "roots"), rows, ids=[f"{r[0]} on {r[1]}" for r in rows])


def assert_close_to(boxes, points, distance):
    """Each box lies within the distance of one of the points."""
    points = np.reshape(points, (-1, boxes.shape[1], 1))
    assert (np.abs(boxes[:, None] - points) <= distance).all(axis=(2, 3)).any(axis=1).all()


@cases(
    ("x^2 = 2", [(-4, 4)], [-math.sqrt(2), math.sqrt(2)]),
    ("x^2 = 2", [LINE], [-math.sqrt(2), math.sqrt(2)]),
    ("x^2 - x = 0", [LINE], [0, 1]),
    ("x^3 - 7*x + 6 = 0", [LINE], [-3, 1, 2]),
    ("exp(x) = 2", [LINE], [LOG_2]),
    ("x^2 = 2^200", [LINE], [-(2.0**100), 2.0**100]),
    (["x^2 + y^2 = 25", "x*y = 12"], [LINE] * 2, [(-4, -3), (-3, -4), (3, 4), (4, 3)]),
    (["x - 2*y*sin(2*x) = 0", "y = 0.5"], [(-3, 3), (-1, 1)], [(-SINE_ROOT, 0.5), (0, 0.5), (SINE_ROOT, 0.5)]),
    ("abs(x - 1) = 2", [(-5, 5)], [-1, 3]),
    ("sqrt(x) = 2", [(-5, 5)], [4]),
    ("x + floor(x) = 2.5", [(-5, 5)], [1.5]),
    ("chi(x, x + 1, sqrt(x) + 5) = 0", [(-2, -0.5)], [-1]),
    (["x^2 = 4", "x >= 0"], [(-5, 5)], [2]),
    (["x^2 + y^2 = 25", "x*y = 12", "x > y"], [(-9, 9)] * 2, [(-3, -4), (4, 3)]),
    ("x^2 + 1 = 0", [LINE], []),
    ("sqrt(x) + 1 = 0", [LINE], []),
    (["x = 1", "x = 2"], [(0, 3)], []),
)
def test_all_roots_are_certified_and_nothing_is_left(solve, constraints, sides, roots):
    assert_certifies(solve(constraints, *sides), roots)


@cases(
    ("tan(x) = 0", [(-1, 10)], MULTIPLES_OF_PI),
    (["ln(y/x) + 3*x = 0", "y = 2*x"], [(-100, 100)] * 2, [(LOG_ROOT, 2 * LOG_ROOT)]),
    ("1/x - x = 0", [(-3, 3)], [-1, 1]),
    ("1/x^9 - 1/x^8 = 0", [(-2, 3)], [1]),
    ("(x^20 - 2^20)/(x - 1)^3 = 0", [(-3, 3)], [-2, 2]),
    ("1/(x - 1)^7 = 128", [(-5, 5)], [1.5]),
    ("x^-50 - x^-51 = 0", [(-2, 2)], [1]),
    ("1/x = 0", [(1, math.inf)], []),
    ("1/x = 0", [(-1, 1)], []),
    ("exp(x) = 0", [LINE], []),
    ("exp(x) - exp(2*x) = 0", [LINE], [0]),
    ("x^5 - x^4 = 16", [LINE], [2]),
    ("x*exp(-x^2) = 0", [LINE], [0]),
    ("exp(x) - x^2 - 1 = 0", [LINE], [0]),
    ("sign(x) = 0.5", [(-1, 1)], []),
    ("x - floor(x) = 1", [(0.5, 3.5)], []),
    ("chi(x, x + 1, x - 2) = 0", [(-3, 3)], [-1, 2]),
    ("x = sqrt(0.3 - 0.1*3 - 1e-30)", [(-1, 1)], []),
    ("x = sqrt(-sin(pi) - 1e-30)", [(-1, 1)], []),
    ("atan2(x, -1) = 0", [(-1, 1)], []),
)
def test_roots_are_certified_but_no_pole_jump_or_overflow(solve, constraints, sides, roots):
    result = solve(constraints, *sides)
    assert len(result.solutions) == len(roots) and len(result.inner) == 0 and len(result.undecided) <= 4
    assert all(holds(result.solutions, root).sum() == 1 for root in roots)


@cases(
    ("x*(x - 1) = 0", [(0, 1)], [0, 1]),
    ("sin(x) = 0", [(0, 4)], MULTIPLES_OF_PI[:2]),
    ("x = 1", [(1, 1)], [1]),
    ("x + sign(x) = 0", [(-5, 5)], [0]),
    ("sqrt(x) = 0", [(-1, 1)], [0]),
    ("sqrt(x) + x = 0", [(-1, 1)], [0]),
    ("sqrt(1 - x^2) = 0", [(-2, 2)], [-1, 1]),
    ("acos(x) = 0", [(-2, 2)], [1]),
    ("acosh(x) + x = 1", [(-2, 2)], [1]),
    ("x^1.5 + x = 0", [(-1, 1)], [0]),
    ("abs(x) = 0", [(-1, 2)], [0]),
    ("abs(x - 1) + 2*x = 2", [(-5, 5)], [1]),
    ("maximum(x, 2*x - 1) = 1", [(-5, 5)], [1]),
    (["sqrt(x - y) = 0", "x + y = 2"], [(-3, 3)] * 2, [(1, 1)]),
    (["z = atan2(y, x)", "y = 1", "x = 0"], [(-100, 100)] * 3, [(0, 1, math.pi / 2)]),
    (["x^2 = 4", "x >= 2"], [(-5, 5)], [2]),
    (["x + y = 3", "x*y = 2", "x^2 + y^2 = 5"], [(-9, 9)] * 2, [(1, 2), (2, 1)]),
    ("x^2 + y^2 = 0", [(-1, 2)] * 2, [(0, 0)]),
    ("x^2 <= 0", [(-1, 2)], [0]),
)
def test_a_root_on_a_border_an_edge_or_a_kink_is_covered_once(solve, constraints, sides, roots):
    result = solve(constraints, *sides)
    assert_covers(result, roots)
    assert [times_covered(result, root) for root in roots] == [1] * len(roots)
    assert_close_to(np.concatenate([result.inner, result.undecided]), roots, 1e-6)


@cases(
    ("sin(x) - x = 0", [(-10, 11)], [0]),
    ("2*x^2 - (4*x - 2) = 0", [(-10, 10)], [1]),
    ("x^3 - 3*x^2 + 3*x - 1 = 0", [(-10, 10)], [1]),
    ("x^4 - 4*x^3 + 6*x^2 - 4*x + 1 = 0", [(-10, 10)], [1]),
    ("x^5 - 5*x^4 + 10*x^3 - 10*x^2 + 5*x - 1 = 0", [(-10, 10)], [1]),
    ("x^4 - 2*x^2 + 1 = 0", [(-10, 10)], [-1, 1]),
    ("cos(x) - 1 + x^2/2 = 0", [(-1, 2)], [0]),
    (["x^2 + y^2 = 2", "x + y = 2"], [(-3, 3)] * 2, [(1, 1)]),
    (["x^3 - 3*x^2 + 3*x - 1 = 0", "y = x"], [(-3, 3)] * 2, [(1, 1)]),
)
def test_a_multiple_root_is_one_undecided_cluster(solve, constraints, sides, roots):
    result = solve(constraints, *sides)
    assert (len(result.solutions), len(result.undecided)) == (0, len(roots))
    assert_covers(result, roots)
    assert_close_to(result.undecided, roots, 0.01)


def test_two_axes(solve):
    result = solve("x*y = 0", (-1, 1), (-1, 1), precision=0.01)
    assert_covers(result, [point for t in np.linspace(-1, 1, 501) for point in ((t, 0), (0, t))])
    assert len(result.solutions) == 0 and not times_covered(result, (0.1, 0.1))


def test_a_circle_stays_a_string_of_boxes(solve):
    result = solve("x^2 + y^2 = 25", (-9, 9), (-9, 9), precision=0.05)
    assert_covers(
        result, [(x * s, y * t) for x, y in ((3, 4), (4, 3), (5, 0), (0, 5)) for s in (-1, 1) for t in (-1, 1)]
    )
    assert len(result.solutions) == 0 and np.diff(result.undecided).max() <= 0.1


@pytest.mark.parametrize(
    ("constraint", "side", "satisfies", "length"),
    [
        ("sqrt(x) >= 0", (-1, 1), lambda lo, hi: lo >= 0, 1),
        ("x > 0", (0, 1), lambda lo, hi: lo > 0, 1),
        ("ln(x) <= 0", (-1, 2), lambda lo, hi: lo > 0 and hi <= 1, 1),
        ("1/x^2 >= 0", (-1, 1), lambda lo, hi: lo > 0 or hi < 0, 2),
        ("x^2 < 4", LINE, lambda lo, hi: lo > -2 and hi < 2, 4),
        ("floor(x) >= 1", (0, 3), lambda lo, hi: lo >= 1, 2),
    ],
)
def test_inner_boxes_hold_only_solutions(solve, constraint, side, satisfies, length):
    inner = solve(constraint, side).inner[:, 0]
    assert all(satisfies(lo, hi) for lo, hi in inner)
    assert np.diff(inner).sum() == pytest.approx(length, abs=1e-6)


def test_a_disc(solve):
    result = solve("x^2 + y^2 <= 1", (-2, 2), (-2, 2), precision=0.02)
    assert all(sum(Fraction(far) ** 2 for far in np.abs(box).max(axis=1)) <= 1 for box in result.inner)
    inner, border = (np.diff(boxes).prod(axis=1).sum() for boxes in (result.inner, result.undecided))
    assert 2.9 < inner < math.pi < inner + border < 3.4


def test_a_claim_holds_for_every_value_of_an_interval_constant(solve):
    x = og.variables("x")
    result = solve([x**2 == og.Interval(4, 4.41)], (-5, 5))
    for value in (2, 2.05, 2.099):
        assert_covers(result, [-value, value])
    for box in solve([x <= og.Interval(1, 2)], (0, 3), precision=0.01).inner:
        assert box[0, 1] <= 1
    no_root_for_some = solve([x**2 == og.Interval(-1, 1)], (-5, 5), precision=0.01)
    assert len(no_root_for_some.solutions) == len(no_root_for_some.inner) == 0
    assert_covers(no_root_for_some, [-1, 0, 0.5, 1])


def minibex(variables, constraints):
    return og.read(io.StringIO(f"Variables {variables} Constraints {constraints} end"))


def test_integers(solve):
    pairs = solve(minibex("x in [0,9]; y in [0,9];", "x^2 + y^2 = 25; integer(x); integer(y);"))
    assert_certifies(pairs, [(0, 5), (3, 4), (4, 3), (5, 0)])
    assert_certifies(solve(minibex("x in [0.5,3.5];", "integer(x);")), [1, 2, 3])
    assert_certifies(solve(minibex("x in [0,3];", "x^2 = 2; integer(x);")), [])
    nearly = solve(minibex("x in [0,3];", "x = 1 + 1e-20; integer(x);"))
    assert len(nearly.solutions) == len(nearly.inner) == 0
