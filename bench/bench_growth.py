"""The cost of building and enclosing a long sum, over n log n: a row that does not rise is within that bound."""

import math
import random

import numpy as np
import pytest
from harness.tables import Table

import ogcore as og

SIZES = [1_000, 10_000, 100_000]
SHAPES = {"3 variables": lambda terms: 3, "n/4 variables": lambda terms: terms // 4}

TABLE = Table("Growth with the number of terms n, ns per n log2 n", [f"{size:,}" for size in SIZES], scale=1e9)

pytestmark = [pytest.mark.parametrize("terms", SIZES), pytest.mark.parametrize("shape", SHAPES)]


def random_terms(shape, terms):
    """(coefficient, i, j) for coefficient * x_i * x_j^2."""
    rng, count = random.Random(0), SHAPES[shape](terms)
    return [(rng.randint(1, 999), rng.randrange(count), rng.randrange(count)) for _ in range(terms)]


def formula_text(shape, terms):
    return " + ".join(f"{coefficient}*x{i}*x{j}^2" for coefficient, i, j in random_terms(shape, terms))


def enter(measure, step, shape, terms, call):
    rounds = max(1, 30_000 // terms) if step.startswith("build") else 5
    return measure(TABLE, f"{step}, {shape}", f"{terms:,}", call, terms * math.log2(terms), rounds)


def test_build_from_text(measure, shape, terms):
    text = formula_text(shape, terms)
    enter(measure, "build from text", shape, terms, lambda: og.Function(text))


def test_build_from_expressions(measure, shape, terms):
    x = og.variables(" ".join(f"x{i}" for i in range(SHAPES[shape](terms))))
    parts = random_terms(shape, terms)
    enter(measure, "build from Expr", shape, terms, lambda: og.Function(sum(c * x[i] * x[j] ** 2 for c, i, j in parts)))


def test_enclose(measure, shape, terms):
    # The first term's derivatives keep their sign and most others change it, which sends Algorithm 1 to its sort.
    function = og.Function(f"100000*(x0 + x1 + x2) + {formula_text(shape, terms)}")
    box = np.random.default_rng(0).uniform(0.1, 1, (len(function.variables), 2)) * (-1, 1)
    enter(measure, "enclose with og", shape, terms, lambda: function.enclose(box))
