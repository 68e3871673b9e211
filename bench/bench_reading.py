"""Reading Minibex: time and memory per byte as files grow, and the time for each of the report's systems."""

import pytest
from harness.memory import in_new_process
from harness.reading import chain, dense_system, reading_cost
from harness.systems import system_files
from harness.tables import Table

import ogcore as og

FILES = {
    "1.5 MB of equations": lambda: dense_system(1_500_000),
    "15 MB of equations": lambda: dense_system(15_000_000),
    "a chain of 10,000 terms": lambda: chain(10_000),
    "a chain of 100,000 terms": lambda: chain(100_000),
}

GROWTH = Table(
    "Reading generated files, per byte of the file",
    ["read, ns", "compile, ns", "peak memory, bytes"],
    note="Costs that grow in proportion give equal rows. Each file is read once, in a new process.",
)
SYSTEMS = Table("Reading the report's systems, ms", ["read", "read and compile"], scale=1e3, mean=True)


@pytest.mark.parametrize("name", FILES)
def test_generated_file(name, tmp_path):
    path = tmp_path / "generated.bch"
    size = path.write_text(FILES[name]())
    read, compiled, memory = in_new_process(reading_cost, path)
    for column, cost in zip(GROWTH.columns, (read * 1e9, compiled * 1e9, memory), strict=True):
        GROWTH.enter(name, column, cost / size)
    assert memory < 2e9


@pytest.mark.parametrize("column", SYSTEMS.columns)
@pytest.mark.parametrize("name", system_files())
def test_system(measure, name, column):
    path = system_files()[name]
    call = (lambda: og.read(path)) if column == "read" else (lambda: og.read(path).functions)
    assert measure(SYSTEMS, name, column, call, rounds=20)
