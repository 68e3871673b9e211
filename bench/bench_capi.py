"""A loop in C over the C API, beside the loop of our own one-lane kernel on the same boxes."""

import ctypes

import numpy as np
import pytest
from harness.boxes import random_boxes
from harness.compiling import load_c
from harness.systems import load_system, origin, system_names
from harness.tables import Ratio, Table

import ogcore as og
from ogcore import capi

BOXES = 20_000
CALLERS = ["kernel", "mode set once", "mode set by each call"]
TABLES = {
    method: Table(
        f"The C API with {method}, ns per equation and box",
        CALLERS,
        [Ratio("kernel", "mode set once", target=round(1 / 1.2, 3)), Ratio("kernel", "mode set by each call")],
        scale=1e9,
        mean=True,
        note=f"The kernel is enclose_many with OGCORE_LANES=1. {origin()}",
    )
    for method in ("natural", "og")
}


@pytest.fixture(scope="session")
def enclose_all():
    loop, pointer = load_c("capi_loop.c", "-I", og.get_include()).enclose_all, ctypes.c_void_p
    loop.argtypes = [pointer, pointer, ctypes.c_int, ctypes.c_int, pointer, ctypes.c_size_t, pointer, pointer]
    return loop


@pytest.mark.parametrize("caller", CALLERS)
@pytest.mark.parametrize("method", TABLES)
@pytest.mark.parametrize("name", system_names())
def test_c_api(measure, monkeypatch, enclose_all, name, method, caller):
    monkeypatch.setenv("OGCORE_LANES", "1")
    system = load_system(name)
    boxes, results = random_boxes(system.box, BOXES), np.empty((BOXES, 2))
    handles = [capi.handle(function) for function in system.functions]
    scratch = np.empty(max(map(capi.api.function_scratch, handles)), np.uint8)
    choices = getattr(capi, method.upper()), caller == "mode set once"
    arrays = boxes.ctypes.data, BOXES, results.ctypes.data, scratch.ctypes.data

    def job():
        for function, f in zip(system.functions, handles, strict=True):
            if caller == "kernel":
                function.enclose_many(boxes, method, out=results)
            else:
                assert enclose_all(ctypes.addressof(capi.api), f, *choices, *arrays) >= 0

    measure(TABLES[method], name, caller, job, len(handles) * BOXES)
    np.testing.assert_array_equal(results, system.functions[-1].enclose_many(boxes, method))
