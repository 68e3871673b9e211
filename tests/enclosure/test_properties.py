"""Random formulas and boxes against MPFR, for every method. support/properties.py lists the properties."""

import math
import random
from collections import Counter
from fractions import Fraction
from itertools import combinations_with_replacement, product

import numpy as np
import pytest

import ogcore as og
from support.formulas import FAMILIES, random_boxes, random_formula
from support.modes import HOSTILE_MODES, bits, host_mode
from support.properties import check_seed


@pytest.mark.parametrize("first", range(0, 240, 60))
def test_every_method_on_random_formulas(first):
    tally = sum(map(check_seed, range(first, first + 60)), Counter())
    assert tally["values"] > 2 * tally["pairs"] and tally["slopes"] > tally["pairs"]
    assert min(tally["undefined"], tally["horner"], tally["sharpened"]) > 20


def test_the_formulas_use_every_operation():
    used = {op for seed in range(240) for op, _, _ in random_formula(random.Random(seed)).steps}
    assert used == {*FAMILIES["everything"], "variable", "constant"}


def test_products_are_rounded_outward_for_every_sign():
    rng, f = random.Random(1), og.Function("x*y")
    boxes = [[sorted(rng.uniform(-3, 3) for _ in "lh") for _ in "xy"] for _ in range(400)]
    for (x, y), (lo, hi) in zip(boxes, f.enclose_many(boxes).tolist(), strict=True):
        products = [Fraction(a) * Fraction(b) for a in x for b in y]
        assert og.Interval(lo, hi) == og.Interval(min(products), max(products))


@pytest.mark.parametrize("mode", HOSTILE_MODES)
def test_no_method_depends_on_the_mode_of_the_caller(mode):
    def everything(f, boxes):
        f = og.Function(f)  # compiled anew, and so is its Horner form
        batches = [f.enclose_many(boxes, method).tobytes() for method in og.METHODS]
        singles = [bits(f.enclose(box, method)) for method in og.METHODS for box in boxes]
        return batches, singles

    for seed in range(15):
        rng = random.Random(seed)
        f = random_formula(rng, "polynomial").function()
        boxes = random_boxes(rng, 9, len(f.variables))
        with host_mode(mode):
            found = everything(f, boxes)
        assert found == everything(f, boxes)


@pytest.mark.parametrize("formula", ["x*y - x*z + y*z", "1 - (x*y - z*(x - y))", "x*y*z - x/4", "x*x - y*y + x*z"])
def test_outer_products_where_zero_meets_infinity(formula):
    f = og.Function(formula, "x y z")
    ends = [-math.inf, -2, 0, 3, math.inf]
    sides = [side for side in combinations_with_replacement(ends, 2) if side[0] < math.inf and side[1] > -math.inf]
    boxes = list(product(sides, repeat=3))
    for box, (lo, hi), plain in zip(boxes, f.enclose_many(boxes), f.enclose_many(boxes, "natural"), strict=True):
        assert plain[0] <= lo <= hi <= plain[1] and tuple(f.enclose(box)) == (lo, hi)
        for x, y, z in product(*np.clip(box, -1000, 1000).astype(int).tolist()):
            assert lo <= eval(formula, {"x": x, "y": y, "z": z}) <= hi
