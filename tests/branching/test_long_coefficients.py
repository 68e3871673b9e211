"""Exact coefficients have a cap on their size, past which they are enclosed."""

import math
from fractions import Fraction

import numpy as np
import pytest

import ogcore as og
from ogcore.branching.minimum import _rationals

RATE = 1 + 0.04 / 365


def balance(payments, start=2e5, rate=RATE):
    for payment in payments:
        start = start * rate - payment
    return start


@pytest.fixture
def divisions(monkeypatch):
    """The bits of the longer operand of each gcd that minimize takes."""
    lengths = []

    def gcd(a, b):
        lengths.append(max(a.bit_length(), b.bit_length()))
        return math.gcd(a, b)

    monkeypatch.setattr(_rationals, "gcd", gcd)
    return lengths


def test_ten_years_of_daily_interest(divisions):
    optimum = og.minimize(lambda p: balance([p[0]] * 3650) ** 2, [(0, 1000)])
    assert optimum.success and 0 in optimum.minimum and optimum.x[0] == pytest.approx(66.48504008)
    assert max(divisions) < 4200 and len(divisions) < 15 * 3650


@pytest.mark.parametrize("rate", [RATE, 1 / 3])
def test_a_sum_that_is_scaled_at_each_step_costs_in_proportion(rate, divisions):
    counts = []
    for size in (200, 2000):
        assert og.minimize(lambda p: balance(p, rate=rate), [(0, 1)] * size).success
        counts.append(len(divisions) - sum(counts))
    assert counts[1] <= 15 * counts[0]


@pytest.mark.parametrize("seed", range(12))
def test_enclosed_coefficients_keep_the_exact_minimum(seed):
    """A linear recurrence has its minimum at a corner."""
    rng = np.random.default_rng(seed)
    count = int(rng.choice([1, 3, 40, 150]))
    steps = [(rng.choice([-1, 1]) * rng.uniform(0.9, 1.1), rng.normal(), rng.integers(count)) for _ in range(300)]

    def recurrence(x):
        total = 1
        for rate, weight, place in steps:
            total = total * float(rate) + x[place] / weight
        return total

    slopes, constant = [Fraction(0)] * count, Fraction(1)
    for rate, weight, place in reversed(steps):
        slopes[place] += constant / Fraction(weight)
        constant *= Fraction(rate)
    least = constant + sum(min(-slope, 2 * slope) for slope in slopes)
    optimum = og.minimize(recurrence, [(-1, 2)] * count, rtol=1e-11)
    assert optimum.success and least in optimum.minimum
    bound = og.minimize(lambda x: x[-1], [(-1, 2)] * count + [(-1e9, 1e9)], rtol=1e-9,
                        constraints={"type": "ineq", "fun": lambda x: x[-1] - recurrence(x)})  # fmt: skip
    assert bound.success and least in bound.minimum
