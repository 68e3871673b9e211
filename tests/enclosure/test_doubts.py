"""A term that may jump or be undefined turns derivatives off for the variables that reach it, and for no others."""

import math
import random
from fractions import Fraction

import pytest

import ogcore as og

SHARP = [method for method in og.METHODS if method not in ("natural", "horner", "taylor", "hansen")]
X = (1, 2)


@pytest.mark.parametrize(
    ("formula", "y", "expected"),
    [
        ("x^2 - x + sqrt(y)", (-1, 4), (0, 4)),
        ("x^2 - x + floor(y)", (0.5, 1.5), (0, 3)),
        ("x^2 - x + 1/y", (0, 1), (1, math.inf)),
        ("(x^2 - x)*(1 + sqrt(y)^2/4) + 8*x", (-1, 4), (8, 20)),
        ("x^2 - x + chi(y, 0, sqrt(y))", (-1, 4), (0, 4)),
        ("x^2 - x + sqrt(y) + 0*sqrt(sin(pi))", (0, 4), (0, 4)),
    ],
)
def test_the_other_variables_are_still_grouped(formula, y, expected):
    f = og.Function(formula)
    assert not f.is_continuous([X, y])
    for method in SHARP:
        found = f.enclose([X, y], method)
        assert og.Interval(*expected) in found
        assert "+" in method or tuple(found) == expected
        assert f.enclose_many([[X, y]] * 9, method).tolist() == [list(found)] * 9
    assert f.group([X, y])["x"].case == 1


@pytest.mark.parametrize("method", ["taylor", "hansen"])
def test_a_centred_form_keeps_the_doubted_variable_whole(method):
    found = og.Function("x^2 - 2*x + floor(y)").enclose([(0.75, 1.25), (0.5, 1.5)], method)
    assert tuple(found) == (-1.125, 0.125)


def test_a_variable_that_reaches_the_term_is_doubted_wherever_it_occurs():
    f, box = og.Function("x^2 - x + y^2 - y + floor(y)"), [X, X]
    assert tuple(f.enclose(box)) == (0, 7)
    assert [group.case for group in f.group(box).values()] == [1, 0]
    assert "y: not grouped (it reaches a term that may jump" in f.explain(box) and "f^og = x_a^2" in f.explain(box)


def test_planted_points_on_both_sides_of_jumps_and_poles():
    """In exact arithmetic. The slope of 1/t has one sign, which would mislead every method across the pole."""
    sharpened = 0
    for seed in range(120):
        rng = random.Random(seed)
        a, b, c, d = (rng.choice([-3, -2, -1, 1, 2, 3]) for _ in range(4))

        def formula(x, y, z, floor=og.floor, a=a, b=b, c=c, d=d, kind=seed % 4):
            t = [2 * y, 2 * y, y / 8 + z, (y + 3) * z][kind] + Fraction(1, 1009)
            trouble = 2 * y - floor(t) if kind == 0 else 1 / t
            return a * x * x + b * x + c * trouble * (x if d > 1 else 1) + d * (z * z - 3 * z) / 8 + y

        f = og.Function(formula(*og.variables("x y z")))
        box = [(lo := Fraction(rng.randint(-8, most), 8), lo + Fraction(rng.randint(1, 12), 8)) for most in (16, 2, 2)]
        points = [[lo + (hi - lo) * rng.choice([0, 1, Fraction(rng.random())]) for lo, hi in box] for _ in range(40)]
        values = [formula(*point, floor=math.floor) for point in points]
        for method in og.METHODS[2:]:
            found = f.enclose(box, method)
            assert found.lo <= min(values) and max(values) <= found.hi, (seed, method)
        sharpened += not f.is_continuous(box) and f.enclose(box) != f.enclose(box, "natural")
    assert sharpened > 20
