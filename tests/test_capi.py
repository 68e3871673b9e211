"""The C API, through ctypes. It must give the very bits of the Python API, which the other tests hold to oracles."""

import ctypes
import gc
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

import ogcore as og
from ogcore import capi
from ogcore.capi import api, handle
from support.digest import FORMULAS, sample_boxes
from support.modes import HOSTILE_MODES, current_mode, host_mode

METHODS = {name: getattr(capi, name.upper().replace("+", "_")) for name in og.METHODS if name != "horner"}
VARIABLES = ["x", "unused", "y", "z"]
BOXES = sample_boxes(60)[:, [0, 0, 1, 2]].copy()
CUBIC = og.Function("-x^3 + 2*x^2 + 14*x")
PARABOLA = og.System("x^2 - 2*x - y = 0", {"x": (2, 6), "y": (-10, 30)})
GUARD = 0xA5


@contextmanager
def scratch(size, fill=0xFF):
    """Exactly so many bytes at an odd address, full of NaNs. Nothing around them may be written."""
    memory = np.full(size + 130, GUARD, np.uint8)
    memory[65:-65] = fill
    yield memory.ctypes.data + 65, size
    assert (memory[:65] == GUARD).all() and (memory[-65:] == GUARD).all()


def call(member, function, box, count, *method):
    box, result = np.array(box, float), np.full((count, 2), 7.0)
    with scratch(api.function_scratch(handle(function))) as memory:
        return member(handle(function), *method, box.ctypes.data, result.ctypes.data, *memory), result


def contract(contractor, box):
    box = np.array(box, float)
    with scratch(api.contractor_scratch(handle(contractor)), fill=0) as memory:
        return api.contract(handle(contractor), box.ctypes.data, *memory), box


def group(derivatives):
    slopes, weights = np.array(derivatives, float), np.empty((len(derivatives), 3, 2))
    case, objective = ctypes.c_int(), ctypes.c_double()
    with scratch(api.grouping_scratch(len(slopes))) as memory:
        outputs = weights.ctypes.data, ctypes.byref(case), ctypes.byref(objective)
        status = api.occurrence_grouping(slopes.ctypes.data, len(slopes), *outputs, *memory)
    return status, case.value, objective.value, weights


def as_rows(intervals):
    return np.reshape([(np.nan, np.nan) if x.is_empty else (x.lo, x.hi) for x in intervals], (-1, 2))


@contextmanager
def held():
    saved = ctypes.create_string_buffer(capi.MODE_SIZE)
    api.enter(saved)
    try:
        yield
    finally:
        api.leave(saved)


def test_the_header_the_pxd_and_ctypes_agree():
    header = Path(og.get_include(), "ogcore.h").read_text()
    pxd = (Path(og.__file__).parent / "capi.pxd").read_text()
    members = [name for name, _ in capi.Api._fields_[2:]]
    assert re.findall(r"\(\*(\w+)\)\(", header) == re.findall(r"\(\*(\w+)\)\(", pxd) == members
    constants = re.findall(r"OGCORE_(\w+) = (-?\d+)", header)
    assert len(constants) == 18 and all(getattr(capi, name) == int(value) for name, value in constants)
    assert all(f"OGCORE_{name}\n" in pxd for name, _ in constants)
    assert f"#define OGCORE_API_VERSION {api.version}\n" in header and api.size == ctypes.sizeof(capi.Api)


def test_version_1_is_a_prefix_of_the_struct():
    first = """version size function contractor enter leave status_text function_variables function_scratch enclose
    gradient occurrences occurrence_gradients grouping_scratch occurrence_grouping contractor_variables
    contractor_scratch contract"""
    assert [name for name, _ in capi.Api._fields_[:18]] == first.split()


@pytest.mark.parametrize("method", METHODS)
def test_enclose(method):
    for formula in [*FORMULAS, "x", "2.5", "sqrt(-1 - x^2)"]:
        function = og.Function(formula, VARIABLES)
        for box, expected in zip(BOXES, function.enclose_many(BOXES, method), strict=True):
            status, result = call(api.enclose, function, box, 1, METHODS[method])
            assert result.tobytes() == expected.tobytes()
            assert status == (capi.EMPTY if np.isnan(expected[0]) else capi.OK)


@pytest.mark.parametrize("formula", [*FORMULAS, "z*y + x*z", "sqrt(-1 - x^2)", "3"])
def test_derivatives(formula):
    function, counts = og.Function(formula, VARIABLES), np.empty(4, np.uintp)
    assert api.function_variables(handle(function)) == 4
    assert api.occurrences(handle(function), counts.ctypes.data) == capi.OK
    for box in BOXES:
        expected = capi.EMPTY if function.enclose(box, "natural").is_empty else capi.NOT_CONTINUOUS
        expected = capi.OK if function.is_continuous(box) else expected
        status, gradient = call(api.gradient, function, box, 4)
        assert status == expected
        np.testing.assert_array_equal(gradient, as_rows(function.gradient(box)))
        by_variable = function.occurrence_gradients(box).values()
        assert counts.tolist() == list(map(len, by_variable))
        status, slopes = call(api.occurrence_gradients, function, box, int(counts.sum()))
        assert status == expected
        np.testing.assert_array_equal(slopes, as_rows(slope for slopes in by_variable for slope in slopes))


def test_algorithm_1():
    status, case, objective, weights = group([(-12, 0), (-8, 4), (14, 14)])
    assert (status, case, objective, weights[1].tolist()) == (capi.OK, 3, 21, [[0.25, 0.25], [0, 0], [0.75, 0.75]])
    rng = np.random.default_rng(0)
    for count in [*range(50), 1000]:
        slopes = np.sort(rng.integers(-9, 10, (count, 2)) / 7 + rng.integers(-1, 2, (count, 1)), axis=1)
        expected, (status, case, objective, weights) = og.occurrence_grouping(slopes), group(slopes)
        assert (status, case, objective) == (capi.OK, expected.case, expected.objective)
        np.testing.assert_array_equal(weights.reshape(-1, 2), as_rows(w for row in expected.weights for w in row))


def test_contraction():
    status, box = contract(og.Mohc(PARABOLA), PARABOLA.box)
    assert (status, box.tolist()) == (capi.OK, [[2, 6], [0, 24]])
    status, box = contract(og.Mohc(PARABOLA), [(2, 6), (25, 30)])
    assert (status, box.tolist()) == (capi.EMPTY, [[2, 6], [25, 30]])
    system = og.System(["x^2 + y^2 = 1", "x = y^3"], {"x": (0.5, 0.7), "y": (0.7, 0.9)})
    hc4 = og.HC4(system)
    for contractor in (hc4, og.BoxConsistency(system), og.Newton(system), og.ThreeBCID(hc4), og.ACID(hc4)):
        assert api.contractor_variables(handle(contractor)) == 2
        np.testing.assert_array_equal(contract(contractor, system.box)[1], contractor.contract(system.box))


@pytest.mark.parametrize("side", [(1, 0), (np.nan, 1), (0, np.nan), (np.inf, np.inf), (-np.inf, -np.inf), (5e-324, 0)])
def test_a_bad_interval_is_refused_and_nothing_is_written(side):
    for member, *method in [(api.enclose, capi.OG), (api.gradient,), (api.occurrence_gradients,)]:
        status, result = call(member, CUBIC, [side], 3, *method)
        assert status == capi.BAD_INTERVAL and (result == 7).all()
    assert contract(og.HC4(PARABOLA), [(2, 6), side])[0] == group([(0, 1), side])[0] == capi.BAD_INTERVAL
    assert current_mode() == "nearest"


def test_other_bad_calls():
    for method in (-1, len(METHODS), 1 << 30):
        assert call(api.enclose, CUBIC, [(0, 1)], 1, method)[0] == capi.BAD_METHOD
    contractor, memory = og.HC4(PARABOLA), np.zeros(10_000)
    f, c, at = handle(CUBIC), handle(contractor), memory.ctypes.data
    for member, arguments, size in [
        (api.enclose, [f, 0, at, at, at], api.function_scratch(f)),
        (api.gradient, [f, at, at, at], api.function_scratch(f)),
        (api.occurrence_gradients, [f, at, at, at], api.function_scratch(f)),
        (api.contract, [c, at, at], api.contractor_scratch(c)),
        (api.occurrence_grouping, [at, 2, at, None, None, at], api.grouping_scratch(2)),
    ]:
        assert member(*arguments, size - 1) == capi.SMALL_SCRATCH
        for place in [place for place, argument in enumerate(arguments) if argument in (f, c, at)]:
            assert member(*arguments[:place], None, *arguments[place + 1 :], size) == capi.BAD_POINTER
    assert api.occurrence_grouping(at, 1 << 40, at, None, None, at, api.grouping_scratch(1 << 40)) == capi.SMALL_SCRATCH
    assert api.occurrences(None, at) == api.occurrences(f, None) == capi.BAD_POINTER
    assert api.function_scratch(None) == api.contractor_scratch(None) == api.function_variables(None) == 0
    assert len({api.status_text(status) for status in range(-5, 3)}) == 8


def test_only_functions_and_contractors_have_handles():
    for stranger in (None, "x", PARABOLA, og.Function.__new__(og.Function), og.HC4.__new__(og.HC4)):
        with pytest.raises(TypeError, match="expected a Function or a contractor"):
            handle(stranger)
    assert api.function(og.HC4(PARABOLA)) is None and api.contractor(CUBIC) is None


def test_a_contractor_keeps_its_system_alive():
    contractor = og.Mohc(og.System("x^2 - 2*x - y = 0", {"x": (2, 6), "y": (-10, 30)}))
    gc.collect()
    assert contract(contractor, PARABOLA.box)[1].tolist() == [[2, 6], [0, 24]]


@pytest.mark.parametrize("mode", HOSTILE_MODES)
def test_the_callers_mode_changes_nothing_and_stays(mode):
    function, contractor = og.Function("x/3 - x^2*1e-200"), og.Mohc(PARABOLA)
    box, wide, slopes = np.array([[1e-120, 1e-110]]), np.array([[2.1, 5.3], [-10, 30]]), np.array([[1, 7], [-3, -0.1]])

    def answers():
        found = [call(api.enclose, function, box, 1, capi.OG), call(api.gradient, function, box, 1)]
        return [outcome[-1].tobytes() for outcome in [*found, contract(contractor, wide), group(slopes)]]

    expected = answers()
    with host_mode(mode):
        assert answers() == expected
        with held():
            with held():
                assert answers() == expected
            assert answers() == expected and current_mode() == "upward"
    with held(), host_mode(mode):  # the caller changes the mode that it was to leave alone
        assert answers() == expected
    assert current_mode() == "nearest"


def test_threads_share_a_handle():
    function = og.Function(FORMULAS[4], VARIABLES)
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda box: call(api.enclose, function, box, 1, capi.OG)[1], [*BOXES] * 10))
    np.testing.assert_array_equal(np.concatenate(results), np.tile(function.enclose_many(BOXES), (10, 1)))
