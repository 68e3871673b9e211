"""Exact coefficients have a cap on their size, past which they are enclosed."""

import math
from fractions import Fraction

import numpy as np
import pytest

import ogcore as og
from ogcore.branching._polynomials import Expansion
from ogcore.branching.minimum import _rationals
from ogcore.expression._expr import postorder
from ogcore.expression._horner import horner_form
from ogcore.search.unbounded.growth import forms_on_tail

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


def exact_balance(payment, days):
    rate = Fraction(RATE)
    return 200_000 * rate**days - payment * (rate**days - 1) / (rate - 1)


def test_the_payment_that_ends_the_loan():
    paid = {"type": "ineq", "fun": lambda p: -balance([p[0]] * 3650)}
    optimum = og.minimize(lambda p: p[0], [(66, 67)], constraints=paid)
    owed = exact_balance(0, 3650)
    is_enclosed = owed / (owed - exact_balance(1, 3650)) in optimum.minimum
    assert optimum.success and is_enclosed


def length_of(number):
    return max(Fraction(number).numerator.bit_length(), Fraction(number).denominator.bit_length())


@pytest.mark.parametrize("days", [77, 78, 500, 3650])
def test_a_polynomial_encloses_its_long_coefficients(days):
    expansion = Expansion(["p"], 10**6)
    top, bottom = expansion.quotient(balance([og.variables("p")] * days) ** 2)
    assert bottom == {(): 1} and len(top) <= 10 and max(map(length_of, top.values())) <= 4000
    value = og.Function(expansion.expression(top)).enclose({"p": 5})
    assert exact_balance(5, days) ** 2 in value and value.width < 1e-12 * value.mag


def test_a_horner_form_encloses_its_long_coefficients():
    form = horner_form(balance([og.variables("p")] * 1000), ["p"])
    assert all(length_of(node.known) <= 2200 for node in postorder(form) if isinstance(node.known, Fraction))
    assert exact_balance(5, 1000) in og.Function(form).enclose({"p": 5})


def test_a_long_rate_of_growth_is_dropped():
    nodes = postorder(og.exp(balance([og.variables("p")] * 200)))
    assert max(length_of(number) for order in forms_on_tail(nodes, "p", 1.0, {}) for number in order) <= 4000


def test_a_weighted_regression_is_not_multiplied_out_beyond_the_cap(divisions):
    t, sigma = np.random.default_rng(0).uniform(1, 2, (2, 400))
    optimum = og.minimize(lambda p: np.sum(((p[0] + p[1] * t - t) / sigma) ** 2) + 1, [(-5, 5)] * 2)
    assert optimum.success and 1 in optimum.minimum and max(divisions) < 4400


@pytest.mark.parametrize("repeated", [False, True])
def test_dense_equations_are_eliminated_only_if_one_may_be_implied(repeated, divisions):
    matrix = np.random.default_rng(0).integers(-9, 10, (24, 40)) / 4
    matrix = np.vstack([matrix, matrix[0] + matrix[-1]]) if repeated else matrix
    constraint = {"type": "eq", "fun": lambda x: matrix @ x * 3 - matrix.sum(axis=1)}
    optimum = og.minimize(lambda x: np.sum((3 * x - 1) ** 2) + 1, [(-1, 1)] * 40, constraints=constraint)
    assert optimum.success and 1 in optimum.minimum
    assert (len(divisions) > 24_000) == repeated
