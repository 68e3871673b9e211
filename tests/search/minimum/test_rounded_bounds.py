"""A point that is claimed feasible lies within the bounds as they were meant, and not only within the rounded ones."""

import io
import json
import math
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import Bounds

import ogcore as og
from ogcore.cli import main

PI = Fraction("3.14159265358979323846264338327950288")
TINY = Fraction(1, 10**20)


@pytest.mark.parametrize(
    ("side", "lo", "hi"),
    [
        ((og.pi, 4), PI, 4),
        ((0, 7 * og.pi / 3), 0, 7 * PI / 3),
        ((0, "0.99999999999999999999"), 0, 1 - TINY),
        ((1 + TINY, Decimal("1.99999999999999999999")), 1 + TINY, 2 - TINY),
        ((2**53 + 1, 2**54 - 1), 2**53 + 1, 2**54 - 1),
        (np.array([2**53 + 1, 2**54 - 1]), 2**53 + 1, 2**54 - 1),
        (("1e-400", 1), Fraction(1, 10**400), 1),
        ("[1e-400, 0.99999999999999999999]", Fraction(1, 10**400), 1 - TINY),
        ("2 ± 0.99999999999999999999", 1 + TINY, 3 - TINY),
        (og.Interval(0.1, 0.7), 0.1, 0.7),
        (og.pi, PI, PI),
        ((og.pi, og.pi), PI, PI),
        ("1.00000000000000000001", 1 + TINY, 1 + TINY),
    ],
)
def test_each_kind_of_side(side, lo, hi):
    system = og.System([], {"x": (-9, 9)}, objective="x")
    own = og.System("x >= p", {"x": side}, objective="x", parameters={"p": -9})
    for fun, bounds in [
        *(("x", [side]), ("x", {"x": side}), (system, [side]), (system, {"x": side})),
        *((own, None), (own, {}), (own.at(p=-8), None), (pickle.loads(pickle.dumps(own)), None)),
    ]:
        least, most = og.minimize(fun, bounds), og.maximize(fun, bounds)
        assert least.success and least.minimum.lo <= lo <= least.fun
        assert most.success and most.fun <= hi <= most.maximum.hi


def test_each_kind_of_box():
    lo, hi = 2**53 + 1, 2**54
    for bounds in (Bounds([lo], [hi]), np.array([[lo, hi]]), zip([lo], [hi], strict=True), (lo, hi), {"x": [(lo, hi)]}):
        assert og.minimize("x[0]", bounds).fun >= lo


def test_sympy_constants():
    sympy = pytest.importorskip("sympy")
    assert og.minimize("x", [sympy.Interval(7 * sympy.pi / 3, sympy.oo)]).fun >= 7 * PI / 3


def test_an_integer_just_outside_is_not_feasible():
    r = og.maximize("x", [(0, "2.99999999999999999999")], integrality=True)
    assert r.success and r.maximum == 2 and r.x.tolist() == [2]


def test_open_ends():
    sympy = pytest.importorskip("sympy")
    for fun, bounds in [("ceil(x)", {"x": sympy.Interval.open(0, 1)}), ("-floor(x) + 1", [sympy.Interval.Ropen(0, 1)])]:
        r = og.minimize(fun, bounds)
        assert 1 in r.minimum and r.fun == 1 and 0 <= r.x[0] < 1
    system = pickle.loads(pickle.dumps(og.System([], {"x": sympy.Interval.Lopen(0, sympy.pi)}, objective="x")))
    assert og.minimize(system).fun > 0 and og.maximize(system).fun < PI
    assert og.minimize(system, integrality=True).minimum == 1
    assert og.minimize("x", [sympy.Interval.Lopen(0, 1)], constraints="x <= 0").x is None
    assert og.minimize("x", [sympy.Interval.Ropen(0, 1)], constraints="x <= 0").minimum == 0


@pytest.mark.parametrize(
    ("operands", "name"),
    [
        (["sign(sin(x))", "x=4*pi:5*pi"], "minimum"),
        (["floor(x)", "x=0:0.99999999999999999999", "--maximize"], "maximum"),
        (["floor(x)", "x=[0,1-1e-20]", "--maximize"], "maximum"),
        (["floor(x)", "x=0.5±0.49999999999999999999", "--maximize"], "maximum"),
        (["floor(x)", "x=0.99999999999999999999:0.99999999999999999999", "--maximize"], "maximum"),
    ],
)
def test_the_command(capsys, operands, name):
    main(["minimize", *operands, "--json"])
    lo, hi = map(float, json.loads(capsys.readouterr().out)[name])
    assert lo <= 0 <= hi


FILE = """constants c in [0, 0.99999999999999999999];
variables y[2] in {side}; z in [1e-400, 1];
minimize -floor(y(1)) - floor(y(2)) + sign(z)"""


@pytest.mark.parametrize("side", ["[0, 0.99999999999999999999]", "c", "1 + [-1, -1e-20]", "([0, 0.5]; c)"])
def test_a_file(side):
    r = og.minimize(og.read(io.StringIO(FILE.format(side=side))), timeout=0.1)
    assert 1 in r.minimum and r.fun == 1


def test_a_file_keeps_the_bounds_that_the_command_does_not_replace(tmp_path, capsys):
    (tmp_path / "f.bch").write_text(FILE.format(side="c"))
    main(["minimize", str(tmp_path / "f.bch"), "y(1)=0:0.99999999999999999998", "--json", "-t", "0.1"])
    assert json.loads(capsys.readouterr().out)["fun"] == 1


def test_an_executor():
    with ThreadPoolExecutor(1) as executor:
        r = og.maximize(og.System([], {"x": (0, "0.99999999999999999999")}, objective="x"), executor=executor)
    assert r.success and r.fun < 1


def test_the_doubles_of_a_system_are_its_bounds():
    r = og.minimize(og.System(lambda x: x <= 0.1, {"x": (0.1, 1)}, objective="x"))
    assert r.success and r.x[0] == 0.1


def test_a_stored_system_that_has_only_its_outer_box():
    """It has x in [4*pi, 5*pi], y in [0.1, 0.7], an integer n in [0, 5] and z = 0.3, and minimizes x - y - n + z."""
    system = pickle.loads((Path(__file__).parents[2] / "data" / "released" / "outer_box.pickle").read_bytes())
    for stored in (system, pickle.loads(pickle.dumps(system))):
        least, most = og.minimize(stored), og.maximize(stored)
        assert least.success and 4 * PI - Fraction(54, 10) in least.minimum
        assert most.success and 5 * PI + Fraction(2, 10) in most.maximum
        assert least.x[0] >= 4 * PI and least.x[1] <= Fraction(7, 10) and most.x[0] <= 5 * PI


def test_exact_bounds_stay_so_beside_rounded_ones():
    r = og.minimize("x + y", {"x": (0.1, 1), "y": ("0.1", 1)}, constraints=lambda x, y: x <= 0.1)
    assert r.success and r.x[0] == 0.1


def test_ends_that_cannot_be_ordered():
    with pytest.raises(ValueError, match="may be above"):
        og.minimize("x", [(og.pi, math.pi)])
    with pytest.raises(ValueError, match="may be above"):
        og.minimize(og.read(io.StringIO("variables x in [pi + 1e-20, pi]; minimize x")))


def test_a_bound_beyond_the_doubles():
    assert og.minimize("x", [("1e400", None)]).minimum == og.Interval(sys.float_info.max, math.inf)
    assert og.minimize(og.System([], {"x": ("1e400", None)}, objective="x")).minimum.hi == math.inf


def test_the_name_of_an_array_replaces_the_bounds_of_its_elements():
    system = og.System([], {"x[0]": (0, 5), "x[1]": (0, 5), "y": ("0.1", 1)}, objective="x[0] + x[1] + y")
    r = og.minimize(system, {"x": (1, 2)})
    assert r.success and r.minimum.lo <= Fraction(21, 10) <= r.fun and r.x[2] >= Fraction(1, 10)
