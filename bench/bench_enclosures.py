"""Every equation of each system, one box a call and in batches, beside codac and crival."""

from dataclasses import asdict
from functools import partial

import numpy as np
import pytest
from harness.boxes import random_boxes
from harness.codac_process import codac_process
from harness.native import compiled_system
from harness.programs import translate
from harness.systems import load_system, origin, system_names
from harness.tables import Ratio, Table

SINGLE_BOXES = 200
BATCH_BOXES = 20_000

CALLS = Table(
    "One call of enclose from Python, ns per equation",
    ["natural", "og", "codac"],
    [Ratio("codac", "og", target=30)],
    scale=1e9,
    mean=True,
    note=f"codac evaluates in natural mode. {origin()}",
)
NATIVE_CALLS = Table(
    "One call of enclose with og from Python, interpreted and native, ns per equation",
    ["Function", "native Function", "VectorFunction", "native VectorFunction"],
    [Ratio("Function", "native Function", target=1.3), Ratio("VectorFunction", "native VectorFunction", target=1.3)],
    scale=1e9,
    mean=True,
    note=origin(),
)
BATCHES = Table(
    f"VectorFunction.enclose_many on {BATCH_BOXES:,} boxes, ns per equation and box",
    ["natural", "monotonic", "og", "native natural", "native og", "crival"],
    [
        Ratio("crival", "natural", target=10),
        Ratio("crival", "og", target=2.5),
        Ratio("crival", "native natural", target=16),
        Ratio("crival", "native og", target=4, floor=1),
    ],
    scale=1e9,
    mean=True,
    note=f"crival computes the natural enclosure of every equation, on arrays made beforehand. {origin()}",
)
COMPILING = Table(
    "Compiling a whole system, and the count of boxes in a batch at which that has paid",
    ["natural, ms", "natural, boxes", "og, ms", "og, boxes"],
    mean=True,
    note="The first og of a process takes a little longer, as it also compiles what all functions share.",
)


@pytest.fixture(scope="module", params=system_names())
def name(request):
    """Its scope keeps the timings of one system together, so that both sides meet the same load."""
    return request.param


@pytest.fixture(scope="session")
def codac():
    with codac_process() as request:
        yield request


def assert_natural(function, box, enclosure):
    """A peer must have been given the same formula."""
    ours = function.enclose(box, method="natural")
    np.testing.assert_allclose(enclosure, tuple(ours), rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize("method", ["natural", "og"])
def test_call(measure, name, method):
    system = load_system(name)
    boxes = list(random_boxes(system.box, SINGLE_BOXES))
    calls = [function.enclose for function in system.functions]

    def job():
        for enclose in calls:
            for box in boxes:
                enclose(box, method)

    measure(CALLS, name, method, job, len(calls) * len(boxes))


@pytest.mark.parametrize("column", NATIVE_CALLS.columns)
def test_native_call(measure, name, column):
    system = load_system(name)
    boxes = list(random_boxes(system.box, SINGLE_BOXES))
    if column == "native VectorFunction":
        calls = [compiled_system(name, "og")[0].enclose]
    elif column == "native Function":
        pytest.importorskip("llvmlite")
        calls = [function.compile().enclose for function in system.functions]
    else:
        calls = [function.enclose for function in (system.functions if column == "Function" else [system.residuals])]

    def job():
        for enclose in calls:
            for box in boxes:
                enclose(box)

    measure(NATIVE_CALLS, name, column, job, len(system.functions) * len(boxes))


def test_call_in_codac(measure, codac, name):
    system = load_system(name)
    boxes = random_boxes(system.box, SINGLE_BOXES)
    firsts = codac("formulas", [asdict(translate(function)) for function in system.functions], boxes.tolist())
    for function, enclosure in zip(system.functions, firsts, strict=True):
        assert_natural(function, boxes[0], enclosure)
    measure(CALLS, name, "codac", lambda: codac("run"), len(system.functions) * len(boxes))


@pytest.mark.parametrize("method", ["natural", "monotonic", "og"])
def test_batch(measure, name, method):
    system = load_system(name)
    boxes = random_boxes(system.box, BATCH_BOXES)
    job = partial(system.residuals.enclose_many, boxes, method)
    measure(BATCHES, name, method, job, len(system.functions) * len(boxes))


@pytest.mark.parametrize("method", ["natural", "og"])
def test_native_batch(measure, name, method):
    system = load_system(name)
    boxes, (function, seconds) = random_boxes(system.box, BATCH_BOXES), compiled_system(name, method)
    job = partial(function.enclose_many, boxes, method)
    results = measure(BATCHES, name, f"native {method}", job, len(system.functions) * len(boxes))
    assert results.tobytes() == system.residuals.enclose_many(boxes, method).tobytes()
    COMPILING.enter(name, f"{method}, ms", 1e3 * seconds)
    cells = BATCHES.cells.get(name, {})
    if (gain := cells.get(method, 0) - cells.get(f"native {method}", 0)) > 0:
        COMPILING.enter(name, f"{method}, boxes", 1e9 * seconds / (gain * len(system.functions)))


def test_batch_in_crival(measure, name):
    ival = pytest.importorskip("ival")
    system = load_system(name)
    boxes = random_boxes(system.box, BATCH_BOXES)
    sides = [ival.Interval(lo.copy(), hi.copy()) for lo, hi in boxes.transpose(1, 2, 0)]
    calls = []
    for function in system.functions:
        program, names = translate(function), dict(vars(ival))
        exec(program.source, names)
        # crival is several times quicker with a constant spread over a whole array than with a scalar.
        constants = [ival.Interval(np.full(len(boxes), lo), np.full(len(boxes), hi)) for lo, hi in program.constants]
        calls.append(partial(names["formula"], *(sides[column] for column in program.columns), *constants))
        result = calls[-1]()
        assert_natural(function, boxes[0], (result.inf[0], result.sup[0]))

    def job():
        for call in calls:
            call()

    measure(BATCHES, name, "crival", job, len(calls) * len(boxes))
