"""Curves, regions, thick roots and clusters."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest

import ogcore as og
from ogcore.search import arguments
from ogcore.search._volume import volume
from support.solving import assert_certifies, assert_covers, contains, holds, solved, times_covered

SIDE, WIDE, LINE = (-2, 2), (-10, 10), (-math.inf, math.inf)
CIRCLE = og.System("x^2 + y^2 = 1", {"x": SIDE, "y": SIDE})
ON_THE_CIRCLE = [
    (s * Fraction(a, c), t * Fraction(b, c)) for a, b, c in ((3, 4, 5), (12, 5, 13)) for s in (-1, 1) for t in (-1, 1)
]


def open_boxes(result):
    return np.concatenate([result.undecided, result.pending])


def assert_even(result, radius=1.0):
    """No box is much wider than an even share of the circle."""
    boxes = open_boxes(result)
    assert np.diff(boxes).max() < 4 * 2 * math.pi * radius / len(boxes)


@pytest.mark.parametrize(("radius", "side"), [(1, SIDE), (1e-20, (-1, 1)), (1e20, LINE)])
def test_a_circle_is_covered_evenly(radius, side):
    result = solved(f"x^2 + y^2 = {radius}^2", side, side)
    assert_even(result, radius)
    assert len(result.undecided) >= 20_000 and result.hull.ravel() / radius == pytest.approx([-1, 1, -1, 1])


@pytest.mark.parametrize("options", [{}, {"precision": 1e-9}, {"workers": 2}, {"strategy": "paper"}])
@pytest.mark.parametrize("max_boxes", [1000, 5000])
def test_a_circle_that_is_cut_short_is_covered_evenly(max_boxes, options):
    result = og.solve(CIRCLE, max_boxes=max_boxes, **options)
    assert result.reason == "max_boxes"
    assert_even(result)
    for point in ON_THE_CIRCLE:
        assert any(contains(box, point) for box in open_boxes(result)[holds(open_boxes(result), point)])


def test_refinement_resumes_from_a_checkpoint(tmp_path):
    first = og.solve(CIRCLE, max_boxes=1000, checkpoint=tmp_path / "state")
    second = og.solve(CIRCLE, max_boxes=4000, checkpoint=tmp_path / "state")
    assert_even(second)
    assert second.nodes < 6 * first.nodes and og.solve(CIRCLE, checkpoint=tmp_path / "state").complete


def test_a_curve_of_a_square_system_is_covered_evenly_beside_its_simple_root():
    result = solved(["(x^2 + y^2 - 1)*(x - 1.5) = 0", "(x^2 + y^2 - 1)*(y - 1.5) = 0"], SIDE, SIDE)
    assert_even(result)
    assert result.solutions.mean(axis=2).tolist() == [[1.5, 1.5]]


@pytest.mark.parametrize(
    ("constraints", "sides", "exact", "error"),
    [
        ("x^2 + y^2 <= 1", [SIDE] * 2, math.pi, 1e-3),
        ("x^2/1e-18 + y^2/1e18 <= 1", [LINE] * 2, math.pi, 1e-3),
        (["x + y <= 1", "x - y <= 1", "y - 2*x <= 1"], [LINE] * 2, 3, 1e-3),
        ("x^2 + y^2 + z^2 <= 1", [SIDE] * 3, 4 * math.pi / 3, 0.1),
        ("floor(x) <= 2", [(0, 5)], 3, 1e-12),
    ],
)
def test_the_volume_of_a_region(constraints, sides, exact, error):
    found = solved(constraints, *sides).volume
    assert exact in found and found.width < error * exact


def test_hull_and_volume_of_points_and_of_nothing():
    points, nothing = solved("x^2 = 4", WIDE), solved("x^2 = -4", WIDE)
    assert points.hull.ravel() == pytest.approx([-2, 2]) and nothing.hull is None
    assert points.volume == nothing.volume == og.Interval(0)
    unsearched = og.solve(og.System("x <= y", {"x": (0, 1), "y": LINE}), timeout=0)
    assert unsearched.volume == og.Interval(0, math.inf) and unsearched.hull.tolist() == [[0, 1], list(LINE)]


def test_volumes_are_rounded_outward():
    chance = random.Random(0)
    for _ in range(200):
        powers = [chance.randint(-250, 250) for _ in range(3)]
        scales = [10.0**power for power in (*powers, *(-power for power in powers))]
        boxes = [[sorted(chance.uniform(-s, s) for _ in "ab") for s in scales] for _ in range(3)]
        exact = sum(math.prod(Fraction(hi) - Fraction(lo) for lo, hi in box) for box in boxes)
        least, most = volume(np.array(boxes))
        assert least <= exact <= most <= least * (1 + 1e-13)
    assert volume(np.array([[[1.0, 1.0], LINE]])) == (0, 0)
    assert volume(np.array([[[0.0, 1.0], LINE]]))[1] == math.inf


def complex_polynomial(roots):
    """The real and imaginary parts of the monic polynomial, expanded."""
    parts = [[], []]
    for degree, coefficient in enumerate(np.poly(roots).real.round()[::-1]):
        for j in range(degree + 1):
            parts[j % 2].append(f"{int(coefficient) * math.comb(degree, j) * (-1) ** (j // 2)}*x^{degree - j}*y^{j}")
    return [" + ".join(part) + " = 0" for part in parts]


@pytest.mark.parametrize(
    ("multiple", "times", "simple", "width"),
    [
        ([1], 3, [-3], 1e-4),
        ([1], 4, [-3], 1e-3),
        ([1], 5, [-3, 2j, -2j], 1e-2),
        ([1j, -1j], 2, [2], 1e-6),
        ([0], 3, [2], 1e-9),
    ],
)
def test_a_multiple_root_is_one_small_box(multiple, times, simple, width):
    result = solved(complex_polynomial(multiple * times + simple), WIDE, WIDE)
    assert_covers(result, [(z.real, z.imag) for z in multiple + simple])
    assert (len(result.solutions), len(result.undecided)) == (len(simple), len(multiple))
    assert np.diff(result.undecided).max() < width and result.nodes < 60_000


def test_a_cluster_that_is_no_polynomial_does_not_starve_the_simple_roots():
    """exp(z) - 1 - z - z^2/2 has a triple root at 0, and simple ones near 3.84 +- 8.37i."""
    result = solved(["exp(x)*cos(y) - 1 - x - (x^2 - y^2)/2 = 0", "exp(x)*sin(y) - y - x*y = 0"], WIDE, WIDE)
    assert (len(result.solutions), len(result.undecided)) == (2, 1)
    assert times_covered(result, (0, 0)) == 1 and np.diff(result.undecided).max() < 0.01


@pytest.mark.parametrize(
    ("constraints", "simple"),
    [
        (["x^3 - y*z = 0", "y^3 - x*z = 0", "z^3 - x*y = 0"], 4),
        (["x^2*y - x^3 + y^4 = 0", "x*y^2 - y^3 + x^5 = 0"], 0),
        (["sin(x)*y - x*y = 0", "x^2 - y^3 = 0"], 0),
    ],
)
def test_a_multiple_root_at_the_origin_where_no_rounding_hides_f(constraints, simple):
    result = solved(constraints, *[SIDE] * len(constraints))
    assert (len(result.solutions), len(result.undecided)) == (simple, 1) and result.nodes < 200_000
    assert holds(result.undecided, np.zeros(len(constraints))).all() and np.diff(result.undecided).max() < 0.05


def test_each_cluster_is_refined_to_its_own_shape():
    for roots, side, count in (([1, 1, 1, 2, 2, 2, -1], WIDE, 2), ([1, 1, 1, -3], LINE, 1)):
        result = solved(complex_polynomial(roots), side, side)
        assert (len(result.solutions), len(result.undecided)) == (1, count) and np.diff(result.undecided).max() < 1e-3


@pytest.mark.parametrize(
    ("constraints", "sides", "hulls"),
    [
        (["x^2 + y^2 = [0.5, 2]", "x = y"], [SIDE] * 2, [[(-1, -0.5)] * 2, [(0.5, 1)] * 2]),
        (["x*y = [1, 4]", "x = 4*y"], [WIDE] * 2, [[(-4, -2), (-1, -0.5)], [(2, 4), (0.5, 1)]]),
        ("x^2 = [0.0625, 4]", [WIDE], [[(-2, -0.25)], [(0.25, 2)]]),
        ("x^2 = [-1, 1]", [WIDE], [[(-1, 1)]]),
    ],
)
def test_a_thick_root_is_one_box(constraints, sides, hulls):
    result = solved(constraints, *sides)
    boxes = np.array(sorted(np.concatenate([result.solutions, result.undecided]).tolist()))
    assert boxes == pytest.approx(np.array(hulls), abs=0.02) and result.nodes < 10_000
    assert (boxes[..., 0] <= np.array(hulls)[..., 0]).all() and (boxes[..., 1] >= np.array(hulls)[..., 1]).all()


@pytest.mark.parametrize("precision", [None, 1e-8])
def test_a_thick_root_is_not_certified_again_and_again(precision):
    equations = ["[2,4]*x + [-2,1]*y = [-2,2]", "[-1,2]*x + [2,4]*y = [-2,2]"]
    star = solved(equations, (-100, 100), (-100, 100), precision=precision)
    assert star.nodes < 20_000 and all(times_covered(star, tip) for tip in ((4, 3), (-3, 4), (-4, -3), (3, -4)))
    system = og.System("sin(x) = [0.4, 0.6]", {"x": WIDE})
    waves = og.solve(system, [og.HC4(system)], precision)
    assert waves.nodes < 1000 and len(waves.solutions) + len(waves.undecided) == 7


@pytest.mark.parametrize("seed", range(15))
def test_thick_roots_are_covered_for_every_value_of_the_constants(seed):
    chance = random.Random(seed)
    x, y = og.variables("x y")
    a, b = ((centre := chance.uniform(0.3, 2), centre + 10 ** chance.uniform(-3, 0)) for _ in "ab")
    system = og.System([x * x == og.Interval(*a) ** 2, y + x * x * x == og.Interval(*b)], {"x": WIDE, "y": (-40, 40)})
    result = og.solve(system, chance.choice(["auto", [og.HC4(system)], [lambda box: box]]))
    boxes = np.concatenate([result.solutions, result.undecided])
    for size in (*a, chance.uniform(*a)):
        for root in (Fraction(size), -Fraction(size)):
            assert all(any(contains(box, (root, Fraction(total) - root**3)) for box in boxes) for total in b)


def test_fixed_variables_keep_their_values_through_merging():
    box = {"x": SIDE, "y": SIDE, **{f"z{i}": (i, i) for i in range(498)}}
    result = og.solve(og.System("x^2 + y^2 = 1", box), precision=0.02)
    assert result.complete and (result.undecided[:, 2:, 0] == np.arange(498)).all()
    assert len(result.undecided) > 300 and np.diff(result.undecided).max() < 0.02


def test_pending_boxes_count_against_memory(monkeypatch):
    monkeypatch.setattr(arguments, "HELD_INTERVALS", 40)
    system = og.System(["sin(x) = 0", "sin(y) = x - x"], {"x": (1, 1e6), "y": (1, 1e6)})
    with pytest.warns(UserWarning, match="limit of 20 stored boxes"):
        assert og.solve(system).reason == "max_boxes"


@pytest.mark.parametrize("seed", range(12))
def test_a_cluster_along_a_line_stays_one(seed):
    """Only the first equation is noise there, and it is so in patches."""
    chance = random.Random(seed)
    root, times = Fraction(chance.randint(-40, 40) or 1, 8), chance.randint(2, 5)
    x, y = og.variables("x y")
    expanded = sum(math.comb(times, k) * (-root) ** (times - k) * x**k for k in range(times + 1))
    result = solved([expanded == 0, y == chance.choice([x, 1 - x / 3, og.sin(x)])], WIDE, WIDE)
    assert (len(result.solutions), len(result.undecided)) == (0, 1) and result.nodes < 100_000
    assert contains(result.undecided[0, :1], [root]) and np.diff(result.undecided).max() < 0.05


def test_an_equation_that_is_noisy_throughout_is_no_cluster():
    """It has six good digits, and takes some 50,000 nodes."""
    r = og.solve(og.System("(x - 60) * (sin(1e7*x)^2 + cos(1e7*x)^2 - 0.8) = 0", {"x": (59.99, 60.003)}))
    assert_certifies(r, [[60]])


def test_the_length_of_one_side_is_rounded_outward():
    least, most = volume(np.array([[[-1e-30, 1.0]]]))
    assert least <= 1 + Fraction(1e-30) <= most
