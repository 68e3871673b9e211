"""compile(). The interpreter is the oracle here; the other tests hold it to exact arithmetic and to MPFR."""

import gc
import pickle
import random
import subprocess
import sys
import weakref
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import ogcore as og
from ogcore.capi import NATURAL, OG, api, handle
from ogcore.enclosure._batch import kernel
from ogcore.enclosure.native import _compiling, _emitter, _library
from ogcore.machine._rounding import widest_lanes
from ogcore.operations._table import OPERATIONS
from support.formulas import random_boxes
from support.modes import bits
from support.native import COMPILED, check_seed, hard_boxes, single_bits

pytest.importorskip("llvmlite")

F = og.Function("x^3 - x*y + y^2 - 3*x + 0.1*sin(x)*cos(x)")
SYSTEM = og.VectorFunction([F.expr, "x*y - y/(2 + x^2) - sqrt(x)", "y", "3"], "x y")
BOXES = hard_boxes(random.Random(0), 203, 2)
PLAIN_BOXES = np.sort(np.random.default_rng(0).uniform(-2, 2, (64, 2, 2)))


@pytest.fixture(scope="module")
def compiled():
    return F.compile(("natural", "og"))


def assert_same_bits(interpreted, native, boxes):
    """Returns the least share of the boxes that native code did itself."""
    shares = []
    for method, plan in native._native.items():
        expected = interpreted.enclose_many(boxes, method)
        for lanes in {1, plan.lanes}:
            found = np.empty_like(expected)
            shares.append(lanes * kernel(lanes)(plan, boxes, found) / len(boxes))
            assert found.tobytes() == expected.tobytes(), (method, lanes)
    return min(shares)


def test_random_formulas_in_every_mode_of_the_caller():
    tally = sum((check_seed(seed, 64) for seed in range(24)), Counter())
    assert tally["runs"] > tally["native"] > tally["runs"] / 2 and tally["empty"] > 50


def test_every_operation():
    x, y = og.variables("x y")
    public = [name for name, operation in OPERATIONS.items() if operation.doc]
    values = [getattr(og, name)(*[x, y, x * y][: OPERATIONS[name].arity]) for name in public]
    values += [x / y, x**y, abs(x), x**-3, x**12, og.chi(x, y, og.log(x))]
    every = og.VectorFunction([value - x for value in values], "x y")
    native, rng = every.compile(("natural", "og")), np.random.default_rng(0)
    in_every_domain = rng.uniform([[0.1, 1.1], [0.5, 1]], [[0.9, 2], [1, 1.5]], (40, 2, 2))  # at least in part
    assert assert_same_bits(every, native, in_every_domain) == 1
    assert_same_bits(every, native, BOXES)


@pytest.mark.parametrize(
    "formula",
    [
        "x^8*y^8*(x - y)*(x + y) - x^2*y",  # it may overflow, and then meet 0
        "1e300*x*x*y - 1e-300*y*y*x",
        "-x^2*y^2*x + 0.1*y^4*(-0.3*x^2) - x*(-y^2)",  # factors whose signs are known
        "[0, 1]*x*y + [-2, 0]*x^2 + [1, 1e400]*y*x - 0*x",
        "(x - 1)^2 - (x - 2)^2 + x^3 - x*y + 2*x - x^4 + x^2*y - x/4 + y",  # too many occurrences to unroll
    ],
)
def test_what_is_folded_in(formula):
    f = og.Function(formula, "x y")
    assert assert_same_bits(f, f.compile(("natural", "og")), BOXES) > 0.05


@pytest.mark.parametrize(
    "formula",
    ["1/([0, 1]*x)", "1/([-1, 0]*x)", "1/(x*[0, 1] + [0, 1])", "y/([0, 1]*x - [0, 1]*y)", "1/(1e-400*x)", "x/(-y^2)"],
)
def test_a_divisor_that_is_known_to_reach_zero(formula):
    f, sides = og.Function(formula, "x y"), [(0.0, 1.0), (-0.0, 1.0), (-1.0, 0.0), (-1.0, -0.0), (0.0, 0.0), (1.0, 2.0)]
    assert assert_same_bits(f, f.compile("natural"), np.array([[x, y] for x in sides for y in sides])) == 1


def test_plain_boxes_never_need_the_interpreter(compiled):
    assert assert_same_bits(F, compiled, PLAIN_BOXES) == 1


def test_every_method_and_way_in():
    native = SYSTEM.compile(og.METHODS)
    assert type(native) is og.VectorFunction and set(native._native) == set(COMPILED) and not SYSTEM._native
    for method in set(og.METHODS) - {"horner"}:
        expected = SYSTEM.enclose_many(BOXES, method)
        for count in (0, 1, 5, len(BOXES)):
            assert native.enclose_many(BOXES[:count], method).tobytes() == expected[:count].tobytes()
        assert single_bits(native, BOXES[0], method) == expected[0].tobytes()
    sides = og.IntervalArray([og.Interval(1, 2), og.Interval.empty()])
    assert native(sides, 1).is_empty.tolist() == SYSTEM(sides, 1).is_empty.tolist() == [[False] * 4, [True] * 4]
    with pytest.raises(ValueError, match="row 1: variable 'y'"):
        native.enclose_many([[(0, 1), (0, 1)], [(0, 1), (np.nan, np.nan)]] * 8)


def test_it_is_the_same_function(compiled):
    assert type(compiled) is og.Function and (compiled.expr, compiled.variables) == (F.expr, F.variables)
    assert compiled.gradient(BOXES[0]) == F.gradient(BOXES[0]) and not F._native
    assert set(F.compile()._native) == {"og"} and set(compiled.compile("monotonic")._native) == set(COMPILED)
    assert tuple(og.Function("3").compile(COMPILED).enclose([])) == (3, 3)


def test_bad_methods():
    with pytest.raises(ValueError, match="unknown method 'fast'"):
        F.compile(["og", "fast"])
    with pytest.raises(TypeError, match="sequence of names"):
        SYSTEM.compile(None)


@pytest.mark.parametrize("lanes", ["1", "4"])
def test_another_lane_count(monkeypatch, compiled, lanes):
    expected = F.enclose_many(BOXES).tobytes()
    monkeypatch.setenv("OGCORE_LANES", lanes)
    assert compiled.enclose_many(BOXES).tobytes() == F.compile().enclose_many(BOXES).tobytes() == expected
    assert F.compile()._native["og"].lanes <= min(int(lanes), widest_lanes())


def test_a_large_tape_keeps_the_interpreter(monkeypatch):
    monkeypatch.setattr(_compiling, "MOST_SLOTS", 10)
    for function in (F, SYSTEM):
        kept = function.compile()
        assert not kept._native and kept.enclose_many(BOXES).tobytes() == function.enclose_many(BOXES).tobytes()


def test_threads(compiled):
    boxes = random_boxes(random.Random(1), 4000, 2)
    expected = F.enclose_many(boxes).tobytes()
    assert compiled.enclose_many(boxes, workers=3).tobytes() == expected
    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(lambda _: F.compile().enclose_many(boxes).tobytes(), range(3))) == {expected}


def test_the_c_api(compiled):
    scratch, result = np.empty(api.function_scratch(handle(compiled)) + 1, np.uint8), np.empty(2)
    for box in BOXES:
        for method, code in (("natural", NATURAL), ("og", OG)):
            pointers = box.ctypes.data, result.ctypes.data, scratch.ctypes.data + 1
            assert api.enclose(handle(compiled), code, *pointers, scratch.size - 1) >= 0
            assert result.tobytes() == bits(F.enclose(box, method))


def test_pickles(compiled):
    for function in (compiled, SYSTEM.compile("natural")):
        restored = pickle.loads(pickle.dumps(function))
        assert restored._native.keys() == function._native.keys()
        assert restored.enclose_many(BOXES).tobytes() == function.enclose_many(BOXES).tobytes()


def test_the_code_is_freed_with_the_last_function_that_has_it(monkeypatch):
    engines = []

    class Watched(_library.Library):
        def __init__(self, assembly):
            super().__init__(assembly)
            engines.append(weakref.ref(self._engine))

    monkeypatch.setattr(_compiling, "Library", Watched)
    first = F.compile("natural")
    second = first.compile([])
    del first
    gc.collect()
    assert second.enclose(PLAIN_BOXES[0], "natural") == F.enclose(PLAIN_BOXES[0], "natural") and engines[0]()
    del second
    assert engines[0]() is None


def test_no_text_of_the_users_and_no_plain_rounding_reaches_llvm():
    x, y = (og.Expr("variable", (), name) for name in ('hostile"\n}', "secret"))
    plan = og.Function(x * y - x / (3 + y**2) + og.exp(x)).compile()._native["og"]
    text = _compiling.assembly(plan, plan.lanes)
    assert "hostile" not in text and "secret" not in text and "round.upward" in text
    assert not [word for word in ("= fadd", "= fsub", "= fmul", "= fdiv", " fast ", " contract ") if word in text]


def test_wrong_code_is_caught_before_it_is_returned(monkeypatch):
    monkeypatch.setitem(_emitter.CHOICES, _emitter.Kind.MAX, "olt")
    with pytest.raises(RuntimeError, match="differs from the interpreter"):
        F.compile("natural")


@pytest.mark.slow
def test_without_llvmlite(compiled):
    program = f"""
import pickle, sys, ogcore as og
f = og.Function("x^2 - x")
f.enclose_many([[(0, 1)]] * 5000), og.VectorFunction([f]).enclose([(0, 1)])
assert "llvmlite" not in sys.modules
sys.modules["llvmlite"] = None
print(pickle.loads({pickle.dumps(compiled)!r}).enclose([(0, 1), (1, 2)]))
try:
    f.compile()
except ImportError as error:
    print(error)
"""
    printed = subprocess.check_output([sys.executable, "-P", "-c", program], text=True).splitlines()
    assert printed == [
        str(F.enclose([(0, 1), (1, 2)])),
        "compile() needs llvmlite: pip install 'ogcore-interval[native]'",
    ]
