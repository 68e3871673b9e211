"""What `auto` does on the lifted system, against points that are exact rationals or known to 300 bits."""

import random
from fractions import Fraction
from itertools import product
from math import inf

import gmpy2
import numpy as np
import pytest

import ogcore as og
from ogcore.contractors._lifted import Lifted
from ogcore.contractors._lifted_hc4 import LiftedHC4
from ogcore.contractors._lifted_strategy import LiftedStrategy
from ogcore.contractors._lifting import lift_and_share
from ogcore.contractors._network import Network
from ogcore.contractors._problem import Problem
from ogcore.contractors._relaxation import Relaxation
from support.modes import HOSTILE_MODES, host_mode


def strategy(system):
    return LiftedStrategy(Problem(system))


def propagation(system):
    return LiftedHC4(Problem(system), Network(Lifted(lift_and_share(system))), 0.01)


def keeps(box, point):
    return box is not None and all(lo <= at <= hi for at, (lo, hi) in zip(point, box.tolist(), strict=True))


def around(chance, point, size):
    """The point is often at an end, or nearly so."""
    shares = [0, 0, Fraction(1, 1000), 1, 2, 3]
    return [og.Interval(at - size * chance.choice(shares), at + size * chance.choice(shares)) for at in point]


def tangled_system(chance):
    """Sums and products that overlap, with common factors. Each formula goes along with its value at the point."""
    names = [f"x{i}" for i in range(chance.randint(2, 4))]
    point = [Fraction(chance.randint(-25, 25), 10) for _ in names]
    pool = list(zip(og.variables(names), point, strict=True))

    def combination(count):
        terms = [(chance.choice([1, 1, -1, 2, Fraction(3, 10)]), *term) for term in chance.choices(pool, k=count)]
        return sum(c * term for c, term, _ in terms), sum(c * value for c, _, value in terms)

    for _ in range(chance.randint(3, 9)):
        (a, u), (b, v), kind = chance.choice(pool), chance.choice(pool[:5]), chance.random()
        power = chance.choice([2, 2, 3, 4, 5])
        made = (a * b, u * v) if kind < 0.5 else (b**power, v**power) if kind < 0.65 else combination(2)
        pool.append((a / b, u / v) if kind > 0.9 and v else made)
    constraints = []
    for _ in range(len(names) + chance.choice([-1, 0, 0, 1])):
        left, right = combination(chance.randint(1, 6))
        constraints.append(chance.choice([left == right] * 4 + [left <= right, left >= right]))
    return og.System(constraints, dict.fromkeys(names, (-inf, inf))), point


@pytest.mark.parametrize("make", [propagation, Relaxation, strategy])
def test_a_rational_point_is_kept(make):
    halved = 0
    for seed in range(300):
        chance = random.Random(seed)
        system, point = tangled_system(chance)
        contractor = make(system)
        for size in (10**40, 100, 1, Fraction(1, 10), Fraction(1, 1000), Fraction(1, 10**13)):
            sides = around(chance, point, size)
            found = contractor.contract(sides)
            assert keeps(found, point), (seed, size)
            halved += any(hi - lo < side.width / 2 for (lo, hi), side in zip(found, sides, strict=True))
    assert halved > 600


@pytest.mark.parametrize("power", range(2, 10))
def test_a_root_is_enclosed_closely_at_any_size(power):
    chance = random.Random(power)
    contractor = propagation(og.System(f"x^{power} = z", dict.fromkeys("xz", (-inf, inf))))
    for _ in range(300):
        x = Fraction(
            chance.choice([-1, 1]) * chance.uniform(1, 2) * 2.0 ** chance.randint(-1100 // power, 980 // power)
        )
        found = contractor.contract([(0, inf) if x > 0 else (-inf, 0), og.Interval(x**power)])
        assert keeps(found, (x, x**power))
        assert abs(x) ** power < 1e-299 or np.diff(found[0]) < 1e-5 * abs(x)


def test_a_product_is_projected_onto_the_hull_of_its_solutions():
    ends = [-inf, -3, -1, 0, 0.5, 2, inf]
    sides = [(lo, hi) for lo, hi in product(ends, ends) if lo <= hi and lo < inf and hi > -inf]
    system = og.System("x*y = z", dict.fromkeys("xyz", (-inf, inf)))
    lanes, plain = propagation(system), og.HC4(Problem(system))
    points = np.array(list(product([-6, -3, -1, -0.25, 0, 0.25, 0.5, 2, 4], repeat=2)))
    points = np.column_stack([points, points.prod(axis=1)])
    for box in np.array(random.Random(0).sample(list(product(sides, repeat=3)), 3000)):
        found, expected = lanes.contract(box), plain.contract(box)
        inside = points[((box[:, 0] <= points) & (points <= box[:, 1])).all(axis=1)]
        if found is None:
            assert len(inside) == 0
        else:
            assert ((found[:, 0] <= inside) & (inside <= found[:, 1])).all()
            assert expected is not None and np.allclose(found[:2], expected[:2], rtol=0.2), box


CURVES = {
    "exp(x)": gmpy2.exp,
    "log(x)": gmpy2.log,
    "sin(x)": gmpy2.sin,
    "cos(x)": gmpy2.cos,
    "1/x": lambda x: 1 / x,
    "x^3": lambda x: x**3,
    "x^7": lambda x: x**7,
}


@pytest.mark.parametrize("curve", CURVES)
def test_the_second_order_cancels_and_the_third_is_kept(curve):
    """With its own parabola taken off, a curve is of third order, so the ends of x come close to the bounds."""
    f, chance = CURVES[curve], random.Random(0)
    for _ in range(25):
        centre, radius = Fraction(chance.randint(32, 200), 64), Fraction(1, 2 ** chance.randint(3, 7))
        with gmpy2.context(precision=300):
            c, h = gmpy2.mpfr(gmpy2.mpq(centre)), gmpy2.mpfr(2) ** -60
            slope, bend = float((f(c + h) - f(c - h)) / (2 * h)), float((f(c + h) - 2 * f(c) + f(c - h)) / (2 * h * h))
            steps = [gmpy2.mpq(radius) * k / 4 for k in range(-4, 5)]
            values = [f(c + d) - slope * d - bend * d * d for d in steps]
        d = og.variables("x") - centre
        formula = og.Function(curve).expr - slope * d - bend * d**2
        system = og.System(formula == og.variables("z"), {"x": (centre - radius, centre + radius), "z": (-1e9, 1e9)})
        relaxation = Relaxation(system)
        lo, hi = relaxation.contract(relaxation.contract(system.box))[1].tolist()
        assert lo <= min(values) and max(values) <= hi
        assert hi - lo < 6 * (max(values) - min(values)) + radius**4


def crossing_lines(chance, scale=1):
    """Each equation is a product of three planes, multiplied out. The roots are where one of each meet."""
    x, y = og.variables("x y")
    values = [chance.sample(range(-20, 21), 3) for _ in range(2)]
    equations = []
    for u, (a, b, c) in zip([(x + 2 * y) / scale, (x - y) / scale], values, strict=True):
        equations.append(u**3 - (a + b + c) * u**2 + (a * b + a * c + b * c) * u - a * b * c)
    roots = [(Fraction(a + 2 * b, 3) * scale, Fraction(a - b, 3) * scale) for a, b in product(*values)]
    return og.System(equations, dict.fromkeys("xy", (-97 * scale, 101 * scale))), roots


def test_no_root_is_lost_to_a_gap_or_to_the_bounds_of_another_box():
    for seed in range(60):
        system, roots = crossing_lines(random.Random(seed))
        result = og.solve(system)
        assert result.complete and len(result.solutions) == 9 and len(result.undecided) == 0
        assert all(any(keeps(box, root) for box in result.solutions) for root in roots), seed


@pytest.mark.parametrize("exponent", [-83, -40, 40, 83])
@pytest.mark.parametrize(
    "make", [strategy, og.Mohc, og.BoxConsistency, lambda system: og.ACID(og.HC4(system), slices=5)]
)
def test_units_do_not_matter(make, exponent):
    def contracted(scale):
        system, roots = crossing_lines(random.Random(1), scale)
        box = [(at - scale / 4, at + scale / 2) for at in roots[0]]
        return np.diff(make(system).contract(box)) / float(scale)

    expected = contracted(Fraction(1))
    assert (expected < 0.75).any() and np.allclose(contracted(Fraction(2) ** exponent), expected, 0.3, 1e-9)


def all_bits(systems):
    found = [strategy(system).contract([(at - 1.5, at + 1) for at in map(float, point)]) for system, point in systems]
    return [box.tobytes() for box in found]


def test_one_lane_and_four_give_the_same_bits(monkeypatch):
    systems = [tangled_system(random.Random(seed)) for seed in range(100)]
    systems.append((og.System(["exp(x) + sin(x*y) = 1", "x + y*cos(y) = 0"], dict.fromkeys("xy", (-9, 9))), (0, 0)))
    expected = all_bits(systems)
    monkeypatch.setenv("OGCORE_LANES", "1")
    assert all_bits(systems) == expected


@pytest.mark.parametrize("mode", HOSTILE_MODES)
def test_the_hosts_mode_changes_no_bit(mode):
    system = og.System(["1e-310*x + 0.1*x*y = 1e-311", "x/3 + y^3 + x*y = 0.7"], {"x": (1, 3), "y": (-0.5, 0.5)})
    expected = strategy(system).contract(system.box)
    with host_mode(mode):
        found = strategy(system).contract(system.box)
    assert found.tobytes() == expected.tobytes()


def test_the_relaxation_works_on_a_large_system():
    """No single equation says anything, and each pair is solved."""
    n = 600
    x = og.variables([f"x{i}" for i in range(n)])
    pairs = [(x[i] + x[i + 1] + x[i - 1] ** 2 / 1000, x[i] - x[i + 1]) for i in range(0, n, 2)]
    system = og.System([each for pair in pairs for each in pair], {f"x{i}": (-1, 1) for i in range(n)})
    found = Relaxation(system).contract(system.box)
    assert keeps(found, [0] * n) and np.median(np.diff(found)) < 0.01


def test_splitting_goes_to_the_variables_that_bend():
    """Every equation holds v, but linearly."""
    n = 16
    cubics = [f"2.5*x{i}^3 - 10.5*x{i}^2 + 11.8*x{i} + v = {i + 1}" for i in range(n)]
    names = [f"x{i}" for i in range(n)]
    result = og.solve(og.System([*cubics, " + ".join(names) + " = v"], dict.fromkeys([*names, "v"], (-1e8, 1e8))))
    assert result.complete and result.nodes < 1000 and len(result.solutions) > 0
