"""The report's worked examples, recomputed, and the inputs that break interval software."""

import itertools
import math
import random
from fractions import Fraction

import pytest

import ogcore as og
from ogcore import Interval
from ogcore.enclosure._method_codes import METHOD_CODES

INF = math.inf
F1 = "-x^3 + 2*x^2 + 14*x", [(-2, 1)]
F2 = "x^3 - x", [(0.5, 2)]
F3 = "-6*x1 + x1*x2^2 + 3*x2", [(-2, -1), (0, 1)]
GENERAL_METHODS = [method for method in og.METHODS if method != "horner"]


def test_the_names_their_order_and_their_published_numbers():
    assert list(METHOD_CODES.items()) == [
        ("natural", 0), ("horner", 11), ("taylor", 3), ("hansen", 4), ("monotonic", 1), ("monotonic+taylor", 5),
        ("monotonic+hansen", 6), ("recursive", 7), ("recursive+hansen", 8), ("recursive+og", 9), ("og01", 10),
        ("og", 2),
    ]  # fmt: skip
    assert tuple(METHOD_CODES) == og.METHODS


@pytest.mark.parametrize(
    ("example", "method", "expected"),
    [
        (F1, "natural", (-29, 30)),
        (F1, "monotonic", (-29, 30)),
        (F1, "horner", (-36, 18)),
        (F1, "og01", (-20, 21)),
        (F1, "og", (-20, 16.125)),
        (F2, "natural", (-1.875, 7.5)),
        (F2, "horner", (-1.5, 6)),
        (F3, "natural", (4, 15)),
        (F3, "taylor", (5.625, 14.625)),
        (F3, "hansen", (5.75, 14.5)),
        (F3, "monotonic", (5, 15)),
        (F3, "monotonic+taylor", (5.75, 14.5)),
        (F3, "monotonic+hansen", (5.75, 14.5)),
        (F3, "recursive", (6, 15)),
        (F3, "recursive+hansen", (6, 14.5)),
        (F3, "og", (5.9375, 13.875)),
        (F3, "recursive+og", (6, 13.875)),
    ],
)
def test_worked_examples(example, method, expected):
    assert og.Function(example[0]).enclose(example[1], method) == Interval(*expected)


def test_the_example_of_algorithm_2():
    lo, hi = map(Fraction, og.Function(F2[0]).enclose(F2[1]))
    assert 0 <= Fraction(-5051, 6750) - lo < 1e-14
    assert 0 <= hi - Fraction(162179, 27000) < 1e-14


def test_grouping_on_a_face_alone_would_be_wider_than_on_the_box():
    f, box = og.Function("-4*x + 2*x^3 + x^2*y"), [(-2, -1), (-1, 1)]
    assert f.enclose([(-2, -1), 1]).hi > 4.4
    assert f.enclose(box, "recursive+og").hi == f.enclose(box).hi == pytest.approx(4.25, abs=0.01)


def test_hansen_takes_the_variables_in_their_given_order():
    # y occurs once, so the tape lists it after x whatever their order. The term by y is x^2 * [-1, 1].
    text, box = "x^2*y - 3*x", {"x": (1, 2), "y": (0, 2)}
    assert og.Function(text, ["x", "y"]).enclose(box, "hansen") == Interval(-6, 2.25)
    assert og.Function(text, ["y", "x"]).enclose(box, "hansen") == Interval(-6, 2.5)


@pytest.mark.parametrize(
    ("text", "box", "expected"),
    [
        ("x^0 + x", [(-1, 1)], (0, 2)),
        ("x - x", [(0, 1)], (0, 0)),
        ("x - x + x^2", [(-1, 1)], (0, 1)),
        ("x^(0.2*10)", [(-3, -1)], (1, 9)),
        ("1/x - x", [(-1, 1)], (-INF, INF)),
        ("chi(x, x - x, sqrt(x))", [(-2, -1)], (0, 0)),
    ],
)
def test_hard_cases_exactly(text, box, expected):
    assert og.Function(text).enclose(box) == Interval(*expected)


@pytest.mark.parametrize("method", GENERAL_METHODS)
@pytest.mark.parametrize(
    ("text", "box", "contained"),
    [
        ("0.7 - 0.6353 - 0.0647", [], (0, 0)),
        ("sqrt(x) + y", [(0, 0), (0, 1)], (0, 1)),
        ("1/x - x", [(-1, 1)], (-INF, INF)),
        ("sqrt(x) + x", [(-1, 4)], (0, 6)),
        ("x - floor(x)", [(0.5, 1.5)], (0, 1)),
        ("x - 2*ceil(x)", [(0.5, 1.5)], (-3, -1)),
        ("sign(x) - x", [(-0.5, 0.5)], (-1, 1)),
        ("tan(x) + x", [(1, 2)], (-INF, INF)),
        ("x^-1 - x", [(-1, 1)], (-INF, INF)),
        ("chi(x, x + 1, x - 1)", [(-1, 1)], (-1, 1)),
        ("atan2(y, x) - y", [(-2, -1), (-1, 1)], (-3.14, 3.14)),
        ("x^2 - x", [(0, INF)], (-0.25, INF)),
        ("exp(x) + x", [(-INF, 0)], (-INF, 1)),
        ("x", [(-INF, INF)], (-INF, INF)),
    ],
)
def test_hard_cases_are_contained(text, box, contained, method):
    lo, hi = og.Function(text).enclose(box, method)
    assert lo <= contained[0] and contained[1] <= hi


@pytest.mark.parametrize("method", GENERAL_METHODS)
def test_a_function_defined_nowhere(method):
    assert og.Function("sqrt(x) + x").enclose([(-2, -1)], method).is_empty
    assert og.Function("x + x + 1/0").enclose([(-2, -1)], method).is_empty


def best_zero_one_enclosures(f, box, slopes):
    """What enclose_grouped gives for each 0/1 grouping of least G, found by trying all of them."""
    by_objective = {}
    for groups in itertools.product(range(3), repeat=len(slopes)):
        rising, falling, neither = ([g for g, k in zip(slopes, groups, strict=True) if k == j] for j in range(3))
        if sum(lo for lo, _ in rising) >= 0 >= sum(hi for _, hi in falling):
            objective = (
                sum(hi for _, hi in rising) - sum(lo for lo, _ in falling) + sum(max(-g[0], g[1]) for g in neither)
            )
            by_objective.setdefault(objective, []).append([[int(k == j) for j in range(3)] for k in groups])
    return {f.enclose_grouped(box, {"x": weights}) for weights in by_objective[min(by_objective)]}


def test_og01_reaches_the_optimum_of_the_zero_one_program():
    x, improved = og.variables("x"), 0
    for seed in range(60):
        rng = random.Random(seed)
        f = og.Function(sum(rng.randint(-9, 9) * (x + rng.randint(-3, 3)) ** rng.randint(1, 3) for _ in range(5)))
        box = [(rng.randint(-2, 0), rng.randint(1, 2))]
        slopes = [tuple(slope) for slope in f.occurrence_gradients(box)["x"]]
        assert f.enclose(box, "og01") in best_zero_one_enclosures(f, box, slopes), seed
        improved += f.enclose(box, "og01") != f.enclose(box, "monotonic")
    assert improved > 15


def test_og01_is_exact_where_the_greedy_choice_is_not():
    # The budget of 10 takes the two derivatives [-5, 0] rather than [-6, 0]. A tie in rank puts that one first.
    f = og.Function("-3*x^2 - 2.5*x^2 - 2.5*x^2 + 10*x")
    assert f.enclose([(0, 1)], "og01") == Interval(-3, 5)


def test_og01_beyond_its_exact_limit_is_sound_and_useful():
    x = og.variables("x")
    f = og.Function(sum(-(k + 1) * x**2 for k in range(200)) + 30000 * x)
    enclosure = f.enclose([(0, 1)], "og01")
    assert enclosure.lo <= 0 and enclosure.hi >= Fraction(30000**2, 4 * 20100)
    assert enclosure.width < 0.5 * f.enclose([(0, 1)], "natural").width
