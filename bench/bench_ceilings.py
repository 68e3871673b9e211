"""Natural batches on the polynomial systems, beside the least time that memory and the vector units allow."""

import ctypes
from collections import Counter
from functools import partial

import numpy as np
import pytest
from harness.boxes import random_boxes
from harness.compiling import load_c
from harness.native import compiled_system
from harness.systems import load_system, origin, system_names
from harness.tables import Ratio, Table

from ogcore.enclosure.native._emitter import Writer
from ogcore.enclosure.native._program import Kind
from ogcore.enclosure.native._recorder import record_plan
from ogcore.machine._instruction_sets import usable_lanes

BOXES = 20_000
ROUNDS = 100_000
ARITHMETIC = (Kind.ADD, Kind.MUL, Kind.MAX, Kind.MIN)
FLAGS = {4: ["-mavx2", "-DLANES=4"], 8: ["-mavx512f", "-DLANES=8"]}

TABLE = Table(
    "Natural batches of whole systems and their limits, ns per equation and box",
    ["memory", "vector units", "interpreted", "native"],
    [Ratio(ours, limit) for ours in ("interpreted", "native") for limit in ("memory", "vector units")],
    scale=1e9,
    mean=True,
    note="Memory is NumPy reading the boxes and writing the results once. The vector units do the multiplications, "
    f"maxima and additions of the native code at the rate of a loop that never leaves the registers. {origin()}",
)


def operations(name):
    """The arithmetic of the whole system, with all that is known folded in; None unless it is a polynomial one."""
    listing = record_plan(compiled_system(name, "natural")[0]._native["natural"])
    stores = [index for index, step in enumerate(listing) if step[0] == Kind.STORE]
    kinds = Counter(listing[index][0] for index in Writer(listing, 4, (0, 0), False).cone(stores))
    return None if kinds[Kind.CALL] or kinds[Kind.DIV] else sum(kinds[kind] for kind in ARITHMETIC)


@pytest.fixture(scope="module", params=system_names())
def name(request):
    if operations(request.param) is None:
        pytest.skip("only polynomials have a simple count of operations")
    return request.param


def test_memory(measure, name):
    system = load_system(name)
    boxes, results = random_boxes(system.box, BOXES), np.empty((BOXES, len(system.functions), 2))
    measure(TABLE, name, "memory", lambda: (boxes.max(), results.fill(1.0)), len(system.functions) * BOXES)


def test_vector_units(measure, name):
    if usable_lanes() == 1:
        pytest.skip("there are no vector kernels here")
    library = load_c("vector_loop.c", *FLAGS[usable_lanes()])
    each = operations(name) / len(load_system(name).functions)
    boxes = 8 * ROUNDS * usable_lanes() / each  # as many as the loop's operations would serve
    measure(TABLE, name, "vector units", lambda: library.spin(ctypes.c_long(ROUNDS)), boxes)


@pytest.mark.parametrize("column", ["interpreted", "native"])
def test_natural(measure, name, column):
    system = load_system(name)
    function = compiled_system(name, "natural")[0] if column == "native" else system.residuals
    boxes, results = random_boxes(system.box, BOXES), np.empty((BOXES, len(system.functions), 2))
    job = partial(function.enclose_many, boxes, "natural", out=results)
    measure(TABLE, name, column, job, len(system.functions) * BOXES)
