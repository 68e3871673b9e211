"""IntervalArray beside crival's arrays, on 100,000 elements and one thread."""

import numpy as np
import pytest
from harness.tables import Ratio, Table

import ogcore as og

COUNT = 100_000
STATEMENTS = ["a + b", "a * b", "a / b", "exp(a)", "sin(a)"]

TABLE = Table(
    "Arrays of intervals, ns an element", ["ogcore", "crival"], [Ratio("crival", "ogcore", target=2)], scale=1e9
)


@pytest.mark.parametrize("library", ["ogcore", "crival"])
@pytest.mark.parametrize("statement", STATEMENTS)
def test_arrays(measure, statement, library):
    module = og if library == "ogcore" else pytest.importorskip("ival")
    make = og.IntervalArray if library == "ogcore" else module.Interval
    rng = np.random.default_rng(0)
    lows = {"a": rng.uniform(-5, 5, COUNT), "b": rng.uniform(1, 5, COUNT) * rng.choice([-1, 1], COUNT)}
    names = {**vars(module), **{name: make(lo, lo + 0.5 * rng.random(COUNT)) for name, lo in lows.items()}}
    code = compile(statement, "<benchmark>", "eval")
    measure(TABLE, statement, library, lambda: eval(code, names), COUNT, rounds=15)
