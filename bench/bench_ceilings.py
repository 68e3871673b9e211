"""Natural batches on the polynomial systems, beside the least time that memory and the vector units allow."""

import ctypes

import numpy as np
import pytest
from harness.boxes import random_boxes
from harness.compiling import load_c
from harness.systems import load_system, origin, system_names
from harness.tables import Ratio, Table

from ogcore.expression._walk import postorder
from ogcore.machine._instruction_sets import usable_lanes

BOXES = 20_000
ROUNDS = 100_000
FLAGS = {4: ["-mavx2", "-DLANES=4"], 8: ["-mavx512f", "-DLANES=8"]}

TABLE = Table(
    "Natural batches and their limits, ns per equation and box",
    ["memory", "vector units", "natural"],
    [Ratio("natural", "memory"), Ratio("natural", "vector units")],
    scale=1e9,
    mean=True,
    note="Memory is NumPy reading the boxes and writing the results once. The vector units do the formula's "
    f"multiplications, maxima and additions at the rate of a loop that never leaves the registers. {origin()}",
)


def operations(function):
    """The arithmetic on both bounds, with equal parts counted once; None unless the formula is a polynomial."""
    costs, varying = {}, set()
    for node in postorder(function.expr):
        varies = [id(arg) in varying for arg in node.args]
        if node.op == "variable" or any(varies):
            varying.add(id(node))
        if not any(varies) or node.op == "neg":
            continue
        if node.op in ("add", "sub") or (node.op == "mul" and not all(varies)) or (node.op == "div" and not varies[1]):
            costs[str(node)] = 2
        elif node.op == "mul":
            costs[str(node)] = 14  # eight products and six maxima
        elif node.op == "integer_power" and node.value > 0:
            costs[str(node)] = 2 * node.value + 1
        else:
            return None
    return sum(costs.values())


@pytest.fixture(scope="module", params=system_names())
def name(request):
    if None in map(operations, load_system(request.param).functions):
        pytest.skip("only polynomials have a simple count of operations")
    return request.param


def test_memory(measure, name):
    boxes, results = random_boxes(load_system(name).box, BOXES), np.empty((BOXES, 2))
    measure(TABLE, name, "memory", lambda: (boxes.max(), results.fill(1.0)), BOXES)


def test_vector_units(measure, name):
    if usable_lanes() == 1:
        pytest.skip("there are no vector kernels here")
    library = load_c("vector_loop.c", *FLAGS[usable_lanes()])
    each = np.mean([operations(function) for function in load_system(name).functions])
    boxes = 8 * ROUNDS * usable_lanes() / each  # as many as the loop's operations would serve
    measure(TABLE, name, "vector units", lambda: library.spin(ctypes.c_long(ROUNDS)), boxes)


def test_natural(measure, name):
    system = load_system(name)
    boxes, results = random_boxes(system.box, BOXES), np.empty((BOXES, 2))

    def job():
        for function in system.functions:
            function.enclose_many(boxes, "natural", out=results)

    measure(TABLE, name, "natural", job, len(system.functions) * BOXES)
