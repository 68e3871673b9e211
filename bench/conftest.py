"""Time calls with pytest-benchmark, and print the filled tables at the end."""

import pytest
from harness.hardware import describe_hardware
from harness.tables import TABLES


@pytest.fixture
def measure(benchmark):
    """measure(table, row, column, call, count): enter the time of `call` over `count`, and return its result.

    Both sides of a ratio get their fastest round, which other work on the machine disturbs least.
    """

    def timed(table, row, column, call, count=1, rounds=None):
        benchmark.group = f"{table.title}: {row}"
        result = benchmark(call) if rounds is None else benchmark.pedantic(call, rounds=rounds)
        if benchmark.stats is not None:  # None under --benchmark-disable
            table.enter(row, column, benchmark.stats.stats.min / count)
        return result

    return timed


def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_sep("=", "ogcore benchmarks")
    terminalreporter.write_line(describe_hardware())
    for table in TABLES:
        if table.cells:
            terminalreporter.write_line(f"\n{table.render()}")
