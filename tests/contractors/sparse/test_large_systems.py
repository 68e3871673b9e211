"""Whole solves of sparse systems, whose roots are checked by their residuals in plain doubles."""

import math
import random

import numpy as np
import pytest

import ogcore as og

N = 200
H2 = 1 / (N + 1) ** 2


def bratu(x, i, m):
    return x(i - 1) - 2 * x(i) + x(i + 1) + H2 * m.exp(x(i))


def waves(x, i, m):
    return x(i - 1) - 1.3 * x(i) + x(i + 1) + 1e-4 * m.sin(x(i)) - 0.01


def pendulum(x, i, m):
    """Steps in time, with a position and a speed in turn."""
    return x(i) - x(i - 2) + (0.5 * m.sin(x(i - 1)) if i % 2 else -0.5 * x(i - 1) - (i == 0))


def beam(x, i, m):
    return x(i - 2) - 4 * x(i - 1) + 6 * x(i) - 4 * x(i + 1) + x(i + 2) + (x(i) + x(i) ** 3 / 20 - 1) / 100


CASES = {  # an equation, the domain, and whether the ends meet
    "bratu": (bratu, (0, 1), False),
    "waves": (waves, (-1, 1), False),
    "waves in a ring": (waves, (-1, 1), True),
    "weak diagonal": (lambda x, i, m: x(i - 1) + x(i + 1) + 0.3 * x(i) + 1e-4 * x(i) ** 3 - 0.01, (-1, 1), True),
    "skew": (lambda x, i, m: x(i + 1) - x(i - 1) + 0.1 * x(i) + x(i) ** 3 - 1, (-5, 5), True),
    "logarithms": (lambda x, i, m: x(i) + m.log(2 + x(i) + x(i + 1)), (-1e8, 1e8), True),
    "beam": (beam, (-2, 2), False),
    "unbounded": (lambda x, i, m: 2 * x(i) - x(i - 1) - x(i + 1) + H2 * (x(i) ** 3 - 10), (-math.inf, math.inf), False),
}


def reader(values, ring):
    return lambda i: values[i % N] if ring or 0 <= i < N else 0


def build(equation, side, ring, seed=None):
    """With a seed, variables and equations are shuffled and rescaled. Returns the system, its order and its scales."""
    chance, names, order = random.Random(seed), [f"x{i}" for i in range(N)], list(range(N))
    scales = [1.0 if seed is None else 10.0 ** chance.randint(-25, 25) for _ in range(2 * N)]
    x = reader([v / scale for v, scale in zip(og.variables(" ".join(names)), scales[:N], strict=True)], ring)
    equations = [equation(x, i, og) * scales[N + i] for i in range(N)]
    if seed is not None:
        chance.shuffle(equations)
        chance.shuffle(order)
    box = {names[i]: (side[0] * scales[i], side[1] * scales[i]) for i in order}
    return og.System(equations, box), order, np.array(scales)[order]


def residual(equation, point, ring):
    return max(abs(equation(reader(point, ring), i, math)) for i in range(N))


@pytest.mark.parametrize("seed", [None, 1])
@pytest.mark.parametrize("name", CASES)
def test_the_one_root_is_certified_in_any_order_and_units(name, seed):
    equation, side, ring = CASES[name]
    system, order, scales = build(equation, side, ring, seed)
    result = og.solve(system, timeout=60)
    assert result.complete and (len(result.solutions), len(result.undecided)) == (1, 0) and result.nodes <= 3
    box = np.empty((N, 2))
    box[order] = result.solutions[0] / scales[:, None]
    assert np.ptp(box, axis=1).max() < 1e-9 and residual(equation, box.mean(axis=1).tolist(), ring) < 1e-12


def test_a_recurrence_is_enclosed_without_wrapping():
    system = build(pendulum, (-2, 2), False)[0]
    result = og.solve(system, timeout=60)
    assert result.complete and (len(result.solutions), len(result.undecided)) == (1, 0)
    assert np.ptp(result.solutions[0], axis=1).max() < 1e-9
    assert residual(pendulum, result.solutions[0].mean(axis=1).tolist(), False) < 1e-12


@pytest.mark.parametrize(("side", "count"), [((0, 0.1), 0), ((-1e8, 3), 1), ((-1e8, 20), 2)])
def test_bratu_has_a_low_and_a_high_solution(side, count):
    """Those of the differential equation peak at 0.140539 and 4.091467."""
    result = og.solve(build(bratu, side, False)[0], timeout=120)
    assert result.complete and len(result.undecided) == 0 and result.nodes < 20
    assert result.solutions.max(axis=(1, 2)).tolist() == pytest.approx([0.140539, 4.091467][:count], abs=1e-3)


def test_a_root_in_a_corner_of_the_domain():
    result = og.solve(build(lambda x, i, m: x(i - 1) - 2 * x(i) + x(i + 1) - H2 * x(i) ** 3, (0, 1), False)[0])
    assert result.solutions.tolist() == [[[0, 0]] * N] and len(result.undecided) == 0


def test_a_step_that_runs_out_of_time_keeps_the_box():
    system = build(bratu, (0, 1), False)[0]
    assert np.array_equal(og.Newton(system).contract(system.box, timeout=0), system.box)
