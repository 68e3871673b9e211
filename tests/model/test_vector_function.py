import copy
import pickle
import random
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import ogcore as og
from ogcore.enclosure._method_codes import METHOD_CODES
from ogcore.enclosure._plan import plan_of_many
from ogcore.expression._expr import variable
from support.formulas import random_boxes, random_formula
from support.modes import HOSTILE_MODES, bits, host_mode
from support.native import single_bits

F = og.VectorFunction(["x^2 - x*y + sin(x)", "x*y + cos(x)*sqrt(y)", "y", "2"])
BOXES = random_boxes(random.Random(0), 203, 2)


def assert_as_its_functions(vector, boxes, methods):
    functions = [og.Function(expr, vector.variables) for expr in vector.exprs]
    for method in methods:
        expected = np.stack([f.enclose_many(boxes, method) for f in functions], 1)
        assert vector.enclose_many(boxes, method).tobytes() == expected.tobytes(), (vector, method)
        assert single_bits(vector, boxes[0], method) == expected[0].tobytes(), (vector, method)
    for box in boxes[:3]:
        jacobian = vector.jacobian(box)
        slopes = b"".join(bits(slope) for f in functions for slope in f.gradient(box))
        assert np.stack([jacobian.lo, jacobian.hi], -1).tobytes() == slopes, (vector, box)


def test_each_output_has_the_bits_of_its_own_function():
    """The outputs share parts, are parts of each other, and may be repeated, constant or a mere variable."""
    for seed in range(150):
        rng = random.Random(seed)
        formula = random_formula(rng)
        parts = [*rng.choices(formula.exprs, k=3), formula.exprs[-1]]
        vector = og.VectorFunction([*parts, parts[0] * parts[1] - 3 * parts[2]], formula.variables)
        assert_as_its_functions(vector, random_boxes(rng, 21, len(formula.variables)), set(og.METHODS) - {"horner"})


def test_horner():
    assert_as_its_functions(og.VectorFunction(["(x + y)^3 - x*y", "x^2*y - x"]), BOXES, ["horner"])
    with pytest.raises(ValueError, match="polynomial"):
        F.enclose(BOXES[0], "horner")


@pytest.mark.parametrize("lanes", ["1", "4", "8"])
def test_any_lanes_and_workers(monkeypatch, lanes):
    expected = F.enclose_many(BOXES).tobytes()
    monkeypatch.setenv("OGCORE_LANES", lanes)
    monkeypatch.setattr("ogcore.enclosure._batch.SLOTS_PER_CHUNK", 500)
    assert F.enclose_many(BOXES, workers=3).tobytes() == expected


@pytest.mark.parametrize("mode", HOSTILE_MODES)
def test_the_callers_mode_does_not_matter(mode):
    def everything(f):
        return f.enclose_many(BOXES).tobytes(), [
            (single_bits(f, box, "og"), f.jacobian(box).hi.tobytes()) for box in BOXES
        ]

    with host_mode(mode):
        found = everything(og.VectorFunction(F))
    assert found == everything(F)


def test_shapes_and_sources():
    box = {"x": (1, 2), "y": (0, 1)}
    assert (
        F.enclose(box).shape == (4,) and F.jacobian(box).shape == (4, 2) and F.enclose_many(BOXES).shape == (203, 4, 2)
    )
    traced = og.VectorFunction(lambda y, x: [x - y, x * y])
    assert traced.variables == ("y", "x") and traced.jacobian(box).lo.tolist() == [[-1, 1], [1, 0]]
    assert og.VectorFunction(traced, ["x", "y"]).jacobian(box).hi.tolist() == [[1, -1], [1, 2]]
    assert repr(traced) == "VectorFunction(['x - y', 'x*y'], variables=['y', 'x'])"


def test_no_outputs():
    nothing = og.VectorFunction([], "x y")
    assert nothing.enclose(BOXES[0]).shape == (0,) and nothing.jacobian(BOXES[0]).shape == (0, 2)
    assert nothing.enclose_many(BOXES).shape == (203, 0, 2)
    with pytest.raises(ValueError, match="variable 'x'"):
        nothing.enclose_many(np.full((1, 2, 2), np.nan))


def test_out_and_bad_input():
    for out in (np.empty((203, 4, 2)), np.empty((2, 4, 203)).T):
        assert F.enclose_many(BOXES, out=out) is out and out.tobytes() == F.enclose_many(BOXES).tobytes()
    with pytest.raises(ValueError, match=r"shape \(203, 4, 2\)"):
        F.enclose_many(BOXES, out=np.empty((203, 2)))
    with pytest.raises(ValueError, match="unknown method"):
        F.enclose(BOXES[0], "best")
    with pytest.raises(ValueError, match="'y'"):
        F.jacobian({"x": (0, 1)})
    with pytest.raises(TypeError, match="cannot be changed"):
        F.__init__(["x"])
    with pytest.raises(TypeError, match="never initialised"):
        og.VectorFunction.__new__(og.VectorFunction).enclose([])


def test_what_the_outputs_share_is_evaluated_once():
    """Here each output alone is as long as the whole."""
    x = [variable(f"x{i}") for i in range(300)]
    total = sum(og.sin(item) for item in x)
    places = {item.value: i for i, item in enumerate(x)}
    plan = plan_of_many(METHOD_CODES["natural"], tuple(total - og.sin(item) for item in x), places)
    assert plan.slots < 4 * len(x) + 10  # a leaf, a sine, a difference and a root each


def test_memory_does_not_grow_with_the_boxes():
    boxes, out = np.broadcast_to(np.float32(BOXES[0]), (600_000, 2, 2)), np.empty((600_000, 4, 2))
    peaks = []
    for count in (150_000, 600_000):
        tracemalloc.start()
        F.enclose_many(boxes[:count], "natural", out=out[:count])
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]


@pytest.mark.parametrize("name", ["vector_function", "compiled_function"])
def test_pickles(name):
    stored = pickle.loads((Path(__file__).parents[1] / "data" / f"format1_{name}.pickle").read_bytes())
    original = F if name == "vector_function" else og.Function(F.exprs[0], F.variables)
    for restored in (stored, pickle.loads(pickle.dumps(original))):
        assert repr(restored) == repr(original)
        assert restored.enclose_many(BOXES).tobytes() == original.enclose_many(BOXES).tobytes()
    assert copy.deepcopy(F) is F
