"""One interval operation from Python, on operands with full mantissas."""

import timeit

import pytest
from harness.codac_process import codac_process
from harness.tables import Ratio, Table

import ogcore as og

COUNT = 20_000
OPERANDS = {"a": (1 / 3, 1 / 3 + 1e-9), "b": (5 / 7, 5 / 7 + 1e-9)}
STATEMENTS = ["a + b", "a * b", "a / b", "a ** 3", "sqrt(a)", "exp(a)", "log(a)", "sin(a)"]
MODULES = {"python-flint": "flint", "pyintval": "pyintval", "crival": "ival"}

TABLE = Table(
    "Interval operations from Python, ns",
    ["ogcore", *MODULES, "codac"],
    [Ratio("python-flint", "ogcore", target=2, row="a * b"), Ratio("pyintval", "ogcore")],
    scale=1e9,
)


@pytest.fixture(scope="module")
def codac():
    with codac_process() as request:
        yield request


@pytest.mark.parametrize("library", ["ogcore", *MODULES])
@pytest.mark.parametrize("statement", STATEMENTS)
def test_operation(measure, statement, library):
    module = og if library == "ogcore" else pytest.importorskip(MODULES[library])
    if library == "python-flint":
        operands = {name: module.arb(lo).union(module.arb(hi)) for name, (lo, hi) in OPERANDS.items()}
        code = f"a.{statement[:-3]}()" if statement.endswith("(a)") else statement
    else:
        operands = {name: module.Interval(*ends) for name, ends in OPERANDS.items()}
        code = statement
    timer = timeit.Timer(code, globals={**vars(module), **operands})
    measure(TABLE, statement, library, lambda: timer.timeit(COUNT), COUNT, rounds=7)


@pytest.mark.parametrize("statement", STATEMENTS)
def test_operation_in_codac(measure, codac, statement):
    codac("statement", statement.replace("a ** 3", "pow(a, 3)"), OPERANDS, COUNT)
    measure(TABLE, statement, "codac", lambda: codac("run"), COUNT, rounds=7)
