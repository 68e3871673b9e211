"""The memory that ten million boxes, ten million calls and each solve take."""

import pytest
from harness.memory import batch_overhead, growth_over_calls, growth_over_compiling, in_new_process, peak_of_solving
from harness.systems import system_files
from harness.tables import Table

COUNT = 10_000_000

TABLE = Table("Peak memory, MB", ["measured", "limit"], scale=1e-6, note="For batches and calls, its rise.")


def check(row, used, limit):
    TABLE.enter(row, "measured", used)
    TABLE.enter(row, "limit", limit)
    assert used < limit


@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_batch(dtype):
    check(f"{COUNT:,} {dtype} boxes, beyond input and output", in_new_process(batch_overhead, COUNT, dtype), 50e6)


def test_native_batch():
    pytest.importorskip("llvmlite")
    check(f"{COUNT:,} boxes in native code, likewise", in_new_process(batch_overhead, COUNT, "float64", True), 50e6)


def test_compiling():
    pytest.importorskip("llvmlite")
    check("compiling and dropping 200 functions", in_new_process(growth_over_compiling, 200), 1e6)


@pytest.mark.parametrize("call", ["enclose", "Interval arithmetic"])
def test_calls(call):
    # A leak of one byte a call would be ten times this limit.
    check(f"{COUNT:,} calls of {call}", in_new_process(growth_over_calls, COUNT, call), 1e6)


@pytest.mark.parametrize("name", system_files())
def test_solve(name):
    check(f"solving {name}", in_new_process(peak_of_solving, system_files()[name]), 200e6)
