"""Ten million boxes need under 50 MB beyond their input and output, and ten million calls leak nothing."""

import pytest
from harness.memory import batch_overhead, growth_over_calls, in_new_process
from harness.tables import Table

COUNT = 10_000_000

TABLE = Table("Rise in peak memory, MB", ["measured", "limit"], scale=1e-6)


def check(row, used, limit):
    TABLE.enter(row, "measured", used)
    TABLE.enter(row, "limit", limit)
    assert used < limit


@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_batch(dtype):
    check(f"{COUNT:,} {dtype} boxes, beyond input and output", in_new_process(batch_overhead, COUNT, dtype), 50e6)


@pytest.mark.parametrize("call", ["enclose", "Interval arithmetic"])
def test_calls(call):
    # A leak of one byte a call would be ten times this limit.
    check(f"{COUNT:,} calls of {call}", in_new_process(growth_over_calls, COUNT, call), 1e6)
