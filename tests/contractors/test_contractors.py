"""What each public contractor achieves, and how it treats its arguments, the host's mode and threads."""

import math
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from math import inf

import numpy as np
import pytest

import ogcore as og
from support.modes import HOSTILE_MODES, host_mode

PROPAGATORS = {
    "HC4": og.HC4,
    "BoxConsistency": og.BoxConsistency,
    "Mohc": og.Mohc,
    "Mohc without grouping": lambda system: og.Mohc(system, grouping=False),
    "ThreeBCID of HC4": lambda system: og.ThreeBCID(og.HC4(system)),
    "ThreeBCID of BoxConsistency": lambda system: og.ThreeBCID(og.BoxConsistency(system), slices=3),
    "ACID of Mohc": lambda system: og.ACID(og.Mohc(system), middle_slices=3),
    "ACID of ThreeBCID": lambda system: og.ACID(og.ThreeBCID(og.HC4(system), slices=2)),
}
CONTRACTORS = {**PROPAGATORS, "Newton": og.Newton, "ThreeBCID of Newton": lambda s: og.ThreeBCID(og.Newton(s))}

PARABOLA = og.System("x^2 - 2*x - y = 0", {"x": (2, 6), "y": (-10, 30)})
CURVES = og.System(["x^3 - x*y + exp(y/7) = 1.3", "sin(x) + y^2 - 0.1*y = 1"], {"x": (-2, 2), "y": (-2, 2)})


def each(table):
    return pytest.mark.parametrize("make", table.values(), ids=table)


def contracted(make, constraints, **sides):
    system = og.System(constraints, sides)
    found = make(system).contract(system.box)
    return None if found is None else found.tolist()


def assert_encloses(side, lo, hi, slack):
    assert lo - slack <= side[0] <= lo and hi <= side[1] <= hi + slack


def test_monotonicity_beats_hc4_on_a_parabola():
    assert og.HC4(PARABOLA).contract(PARABOLA.box).tolist() == [[2, 6], [-8, 30]]
    for grouping in (True, False):
        assert og.Mohc(PARABOLA, grouping).contract(PARABOLA.box).tolist() == [[2, 6], [0, 24]]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("relation", ["=", "<=", ">="])
@pytest.mark.parametrize("mirror", [1, -1])
def test_mohc_reaches_the_hull_in_a_monotonic_variable(sign, relation, mirror):
    constraint = f"{sign}*(x^2 - {2 * mirror}*x - y) {relation} 0"
    found = contracted(lambda s: og.Mohc(s, epsilon=1e-9), constraint, x=sorted([2 * mirror, 6 * mirror]), y=(3, 8))
    ends = (3, 4) if relation == "=" else (2, 4) if (relation == "<=") == (sign > 0) else (3, 6)
    assert_encloses(found[0], *sorted(mirror * end for end in ends), 1e-7)


def test_grouping_contracts_where_no_variable_is_monotonic():
    """The range over [-2, 1] is [-13.18..., 15], and the report's [f]_og is [-20, 16.125]."""
    cubic, sides = "-x^3 + 2*x^2 + 14*x = y", {"x": (-2, 1), "y": (-99, 99)}
    assert contracted(lambda s: og.Mohc(s, grouping=False), cubic, **sides) == [[-2, 1], [-29, 30]]
    lo, hi = contracted(og.Mohc, cubic, **sides)[1]
    assert -20 - 1e-12 <= lo <= -13.19 and 15 <= hi <= 16.125 + 1e-12


def test_a_doubt_about_one_variable_leaves_monotonicity_to_the_others():
    assert contracted(og.Mohc, "x^2 - x + sqrt(y) = z", x=(1, 2), y=(-1, 4), z=(-9, 9))[2] == [0, 4]
    assert contracted(og.Mohc, "x^2 - x + floor(y) - y = z", x=(1, 2), y=(0, 1), z=(-9, 9))[2] == [-1, 3]


@pytest.mark.parametrize("shaver", [og.ThreeBCID, og.ACID])
def test_shaving_calls_an_overriding_contract(shaver):
    class RightHalf(og.HC4):
        def contract(self, box):
            return None if box[0, 1] < 4 else box

    assert 3 < shaver(RightHalf(PARABOLA)).contract(PARABOLA.box)[0, 0] <= 4


@pytest.mark.parametrize("method", [name for name in og.METHODS if name != "horner"])
def test_box_consistency_shaves_with_every_method(method):
    found = contracted(lambda s: og.BoxConsistency(s, method), "x^2 - 2*x - y = 0", x=(2, 6), y=(3, 8))
    assert_encloses(found[0], 3, 4, 0.02)


def test_box_consistency_bounds_the_whole_line():
    assert_encloses(contracted(og.BoxConsistency, "x^2 <= 9", x=(-inf, inf))[0], -3, 3, 0.05)


def test_box_consistency_does_not_crawl_along_a_half_line():
    """Slices of a small width are refuted everywhere, and wide ones nowhere."""
    system = og.System("sin(x)^2 + cos(x)^2 = 2", {"x": (0, inf)})
    assert og.solve(system, [og.BoxConsistency(system), lambda box: None], timeout=60).complete


def test_a_smaller_ratio_propagates_further():
    chain, sides = ["x = y/2", "y = x/2"], {"x": (-1, 1), "y": (-1, 1)}
    assert contracted(lambda s: og.HC4(s, ratio=1), chain, **sides) == [[-0.5, 0.5], [-0.25, 0.25]]
    assert_encloses(contracted(og.HC4, chain, **sides)[0], 0, 0, 1e-50)


@pytest.mark.parametrize("shaver", [og.ThreeBCID, og.ACID])
def test_shaving_sees_what_no_single_constraint_shows(shaver):
    cross, sides = ["x + y = 0", "x - y = 0"], {"x": (-1, 1), "y": (-1, 1)}
    assert contracted(og.HC4, cross, **sides) == [[-1, 1], [-1, 1]]
    assert contracted(lambda s: shaver(og.HC4(s)), cross, **sides) == [[0, 0], [0, 0]]
    assert contracted(lambda s: shaver(og.HC4(s)), [*cross, "x*y = 0.01"], **sides) is None


@pytest.mark.parametrize("shaver", [og.ThreeBCID, og.ACID])
@pytest.mark.parametrize("slices", [2, 3, 10, 40])
@pytest.mark.parametrize("middle_slices", [1, 4])
def test_shaving_keeps_a_solution_between_its_outer_survivors(shaver, slices, middle_slices):
    """The solutions are (-1, 0), (0, 1) and (1, 0), so only the middle of x reaches the top of y."""
    system = og.System(["x^3 = x", "y = 1 - x^2"], {"x": (-2, 2), "y": (-5, 5)})
    x, y = shaver(og.HC4(system), slices=slices, middle_slices=middle_slices).contract(system.box).tolist()
    assert_encloses(x, -1, 1, 0.01)
    assert_encloses(y, 0, 1, 0.02)


@pytest.mark.parametrize("hansen", [True, False])
def test_newton_converges_on_a_regular_root_and_refutes_a_box_beside_it(hansen):
    system = og.System(["x^2 + y^2 = 1", "x = y"], {"x": (0.5, 1), "y": (0.5, 1)})
    newton = og.Newton(system, hansen=hansen)
    for lo, hi in newton.contract(system.box).tolist():
        assert Fraction(lo) ** 2 <= Fraction(1, 2) <= Fraction(hi) ** 2 and hi - lo < 1e-14
    assert newton.contract([(0.8, 1), (0.5, 1)]) is None


def test_newton_keeps_all_three_roots_where_hansens_matrix_maps_inward():
    found = contracted(og.Newton, ["x - 2*y*sin(2*x) = 0", "y = 0.5"], x=(-3, 3), y=(-1, 1))
    assert found[0][0] < -0.9477471335169906 and found[0][1] > 0.9477471335169906 and found[1] == [0.5, 0.5]


def test_newton_keeps_the_root_for_every_value_of_a_constant():
    x = og.variables("x")
    assert_encloses(contracted(og.Newton, x**2 == og.Interval(4, 9), x=(1, 9))[0], 2, 3, 1)


def test_newton_takes_a_fixed_variable_as_a_parameter():
    assert_encloses(contracted(og.Newton, "x^2 = a", x=(1, 3), a=4)[0], 2, 2, 1e-14)


@pytest.mark.parametrize(
    ("constraints", "side", "options"),
    [
        ("x = 1", [0, 3], {"max_width": 2}),
        ("x = 1", [0, inf], {"max_width": inf}),
        ("x <= 1", [0, 3], {}),
        (["x = 1", "2*x = 2"], [0, 3], {}),
        ("1/x - x = 0", [-2, 3], {}),
        ("x + floor(x) = 2.5", [0, 3], {}),
        ("x + x^1.5 = 2", [-1, 3], {}),
    ],
    ids=["wide", "unbounded", "inequality", "not square", "pole", "jump", "edge of a domain"],
)
def test_newton_leaves_alone_what_it_cannot_linearise(constraints, side, options):
    assert contracted(lambda s: og.Newton(s, **options), constraints, x=side) == [side]


@each(PROPAGATORS)
def test_equations(make):
    x, y = contracted(make, ["x^2 = 4", "x*y = 6"], x=(0, 9), y=(-9, 9))
    assert_encloses(x, 2, 2, 1e-6)
    assert_encloses(y, 3, 3, 1e-6)
    assert contracted(make, ["x^2 = 4", "x*y = 60"], x=(0, 9), y=(-9, 9)) is None


@each(PROPAGATORS)
@pytest.mark.parametrize(("below", "above"), [("<=", ">="), ("<", ">")])
def test_inequalities(make, below, above):
    x, y = contracted(make, [f"x^2 + y^2 {below} 25", f"x {above} 3"], x=(-9, 9), y=(-9, 9))
    assert_encloses(x, 3, 5, 0.05)
    assert_encloses(y, -4, 4, 0.05)
    assert contracted(make, [f"x^2 + y^2 {below} 25", f"x {above} 6"], x=(-9, 9), y=(-9, 9)) is None


@each(PROPAGATORS)
def test_integers(make):
    assert contracted(make, "integer(x)", x=(-2.5, 3.5)) == [[-2, 3]]
    assert contracted(make, "integer(x)", x=(0.5, inf)) == [[1, inf]]
    assert contracted(make, "integer(x/4)", x=(1, 9)) == [[4, 8]]
    assert contracted(make, ["integer(x)", "x^2 <= 10"], x=(-9, 9)) == [[-3, 3]]
    assert contracted(make, ["integer(x)", "2*x = 1"], x=(-9, 9)) is None


@each(CONTRACTORS)
@pytest.mark.parametrize(
    ("constraint", "side", "roots"),
    [
        ("1/x - x = 0", (-2, 2), [-1, 1]),
        ("sqrt(x) + x = 6", (-9, 5), [4]),
        ("sqrt(x) + x = 0", (-9, 0), [0]),
        ("x - floor(x) = 0.25", (0, 1.5), [0.25, 1.25]),
        ("abs(x) + x/2 = 3", (-9, 9), [-6, 2]),
        ("max(x, 0) - x = 0", (-1, 1), [0, 1]),
        ("atan2(x, -1) + x = pi", (-1, 1), [0]),
        ("chi(x, x + 1, sqrt(x) + 5) = 0", (-2, -0.5), [-1]),
        ("chi(x, x + 1, x - 2) = 0", (-3, 3), [-1, 2]),
        ("x^2 - x = 0", (-inf, inf), [0, 1]),
        ("x*x - x*x = 0", (-1e308, 1e308), [-1e308, 1e308]),
        ("x*x*x - x*x = 0", (-5e-324, 5e-324), [0]),
        ("x + x + x = 0.3", (-1, 1), [Fraction(1, 10)]),
    ],
)
def test_roots_survive_poles_jumps_kinks_and_extremes(make, constraint, side, roots):
    ((lo, hi),) = contracted(make, constraint, x=side)
    assert side[0] <= lo <= min(roots) and max(roots) <= hi <= side[1]


@each(CONTRACTORS)
def test_a_variable_that_occurs_nowhere_is_left_alone(make):
    x, y = contracted(make, "x = 1", x=(0, 3), y=(-inf, 7))
    assert x[0] <= 1 <= x[1] and y == [-inf, 7]
    assert contracted(make, [], x=(0, 3)) == [[0, 3]]


@each(CONTRACTORS)
def test_the_result_is_new_whatever_form_the_box_has(make):
    contractor, box = make(PARABOLA), np.array(PARABOLA.box)
    found = contractor.contract(box)
    assert found.shape == (2, 2) and found.dtype == np.float64 and not np.shares_memory(found, box)
    assert np.array_equal(box, PARABOLA.box)
    for form in ({"y": "[-10, 30]", "x": og.Interval(2, 6)}, [(2, 6), (-10, 30)], np.asfortranarray(box, np.int8)):
        assert np.array_equal(contractor.contract(form), found)
    assert isinstance(contractor, og.Contractor) and contractor.system is PARABOLA


@each(CONTRACTORS)
def test_a_bad_box_is_refused(make):
    contractor = make(PARABOLA)
    for box, message in [
        ([(2, 6), (math.nan, 1)], "'y'.*NaN"),
        ([(6, 2), (0, 1)], "'x'.*above"),
        ([og.Interval.empty(), (0, 1)], "'x'.*empty"),
        ([(2, 6)], "length 2"),
        ({"x": 1}, "no interval for 'y'"),
        ({"x": 1, "y": 1, "z": 1}, "unknown variable 'z'"),
    ]:
        with pytest.raises(ValueError, match=message):
            contractor.contract(box)
    with pytest.raises(TypeError, match="NoneType"):
        contractor.contract(None)


@pytest.mark.parametrize(
    ("kind", "option", "wrong_values"),
    [
        (og.HC4, "ratio", [0, -1, 1.5, math.nan]),
        (og.BoxConsistency, "ratio", [0, inf]),
        (og.BoxConsistency, "epsilon", [0, 2, math.nan]),
        (og.Mohc, "ratio", [0, 2]),
        (og.Mohc, "epsilon", [0, 2, math.nan]),
        (og.Mohc, "tau", [0, 2, math.nan]),
        (og.Newton, "max_width", [0, -1, math.nan]),
        (og.ThreeBCID, "slices", [1, -3, 2**70]),
        (og.ThreeBCID, "middle_slices", [0, 2**31]),
        (og.ACID, "slices", [1]),
        (og.ACID, "middle_slices", [0]),
    ],
)
def test_a_bad_option_is_refused_by_name(kind, option, wrong_values):
    shaves = kind in (og.ThreeBCID, og.ACID)
    first = og.HC4(PARABOLA) if shaves else PARABOLA
    for value in wrong_values:
        with pytest.raises(ValueError, match=option):
            kind(first, **{option: value})
    for value in ("1", True, 2.5 if shaves else 1j):
        with pytest.raises(TypeError, match=option):
            kind(first, **{option: value})


def test_a_bad_method_is_refused():
    for method in ("horner", "best"):
        with pytest.raises(ValueError, match=method):
            og.BoxConsistency(PARABOLA, method)


@pytest.mark.parametrize("kind", [og.HC4, og.BoxConsistency, og.Mohc, og.Newton, og.ThreeBCID, og.ACID])
def test_a_bad_first_argument_is_refused(kind):
    shaves = kind in (og.ThreeBCID, og.ACID)
    for wrong in (None, "x = 1", lambda box: box, PARABOLA if shaves else og.HC4(PARABOLA)):
        with pytest.raises(TypeError, match="expected a contractor" if shaves else "expected a System"):
            kind(wrong)


@each(CONTRACTORS)
def test_a_contractor_is_initialised_exactly_once(make):
    contractor = make(PARABOLA)
    kind = type(contractor)
    with pytest.raises(TypeError, match="cannot be changed"):
        contractor.__init__(og.HC4(CURVES) if kind in (og.ThreeBCID, og.ACID) else CURVES)
    assert contractor.system is PARABOLA
    for use in (lambda blank: blank.contract(PARABOLA.box), repr, og.ThreeBCID):
        with pytest.raises(TypeError, match="never initialised"):
            use(kind.__new__(kind))


@pytest.mark.parametrize(
    ("kind", "first", "second"),
    [
        (og.HC4, {"ratio": 1}, {"ratio": 0.01}),
        (og.BoxConsistency, {"method": "natural"}, {"method": "og"}),
        (og.Mohc, {"epsilon": 1}, {"epsilon": 1e-9}),
        (og.Newton, {"max_width": 0.1}, {"max_width": 9}),
    ],
)
def test_a_refused_second_initialisation_changes_no_option(kind, first, second):
    x = og.variables("x")
    system = og.System(x**2 - 2 * x == og.Interval(3, 8), {"x": (2, 6)})
    contractor = kind(system, **first)
    before = contractor.contract(system.box).tolist()
    with pytest.raises(TypeError, match="cannot be changed"):
        contractor.__init__(system, **second)
    assert contractor.contract(system.box).tolist() == before != kind(system, **second).contract(system.box).tolist()


def test_the_base_class_is_abstract():
    with pytest.raises(TypeError, match="base"):
        og.Contractor()


def many_boxes():
    """Some hold a root of CURVES, some none, and one has subnormal bounds."""
    boxes = np.sort(np.random.default_rng(0).uniform(-2, 2, (30, 2, 2)))
    return [*boxes, np.array([[0.7, 1.1], [0.3, 0.7]]), np.array([[5e-324, 2], [-2, -1e-310]])]


def answers(contractor, boxes):
    return [None if found is None else found.tobytes() for found in map(contractor.contract, boxes)]


@each(CONTRACTORS)
@pytest.mark.parametrize("mode", HOSTILE_MODES)
def test_the_hosts_mode_changes_no_bit(make, mode):
    tiny = og.System("3*x = 1e-310", {"x": (5e-324, 1e-300)})
    for system, boxes in ((CURVES, many_boxes()), (tiny, [tiny.box])):
        expected = answers(make(system), boxes)
        with host_mode(mode):
            found = answers(make(system), boxes)
        assert found == expected and any(expected)


@each(CONTRACTORS)
def test_threads_share_a_contractor_and_calls_leave_no_trace(make):
    contractor, boxes = make(CURVES), many_boxes() * 3
    expected = [answers(make(CURVES), [box])[0] for box in boxes]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(answers, [contractor] * 4, [boxes] * 4)) == [expected] * 4


def test_mohc_rounds_its_newton_steps_outward():
    """Near 1, x - 1 is exact and far finer than x, so only the rounding of the step itself keeps the root."""
    x = og.variables("x")
    for k in range(1, 30):
        offset = Fraction((-1) ** k * k, 7 * 10**9)
        found = contracted(og.Mohc, 3 * (x - 1) - (x - 1) == 2 * offset, x=(1 - 2**-20, 1 + 2**-20))
        assert found is not None
        assert_encloses(found[0], 1 + offset, 1 + offset, 1e-15)
