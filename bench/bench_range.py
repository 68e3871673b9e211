"""Function.range beside the same branch and bound on the natural extension alone."""

import math
import time

import pytest
from harness.tables import Ratio, Table

import ogcore as og
from ogcore.enclosure._range import find_range
from ogcore.tape._tape import Tape

PROBLEMS = {
    "report's f1": ("-x^3 + 2*x^2 + 14*x", [(-2, 1)]),
    "report's f2": ("x^3 - x", [(0.5, 2)]),
    "six-hump camel": ("4*x^2 - 2.1*x^4 + x^6/3 + x*y - 4*y^2 + 4*y^4", [(-3, 3), (-2, 2)]),
    "Rosenbrock, 4 variables": (
        " + ".join(f"100*(x{i + 1} - x{i}^2)^2 + (1 - x{i})^2" for i in range(3)),
        [(-5, 10)] * 4,
    ),
    "Goldstein-Price": (
        "(1 + (x + y + 1)^2*(19 - 14*x + 3*x^2 - 14*y + 6*x*y + 3*y^2))"
        " * (30 + (2*x - 3*y)^2*(18 - 32*x + 12*x^2 + 48*y - 36*x*y + 27*y^2))",
        [(-2, 2)] * 2,
    ),
    "Rastrigin, 2 variables": ("20 + x^2 - 10*cos(2*pi*x) + y^2 - 10*cos(2*pi*y)", [(-5.12, 5.12)] * 2),
}
SEARCHES = {"range": True, "natural": False}

BOXES = Table("Range to 1e-9, boxes", list(SEARCHES), [Ratio("natural", "range")])
TIMES = Table("Range to 1e-9, CPU µs", list(SEARCHES), [Ratio("natural", "range")], scale=1e6)
DIGITS = Table(
    "Range to 1e-9, digits proved",
    list(SEARCHES),
    note="At the worse end. Fewer than 9 means that the search stopped at the memory limit.",
)


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("name", PROBLEMS)
def test_range(name, search):
    f, box = og.Function(PROBLEMS[name][0]), PROBLEMS[name][1]
    tape = Tape(f.expr, {variable: place for place, variable in enumerate(f.variables)})
    times = []
    while len(times) < 50 and sum(times) < 1:
        start = time.process_time()
        found = find_range(tape, f.variables, box, 1e-9, None, grouping=SEARCHES[search])
        times.append(time.process_time() - start)
    assert found.converged or search == "natural"
    gap = max(abs(outer - inner) / max(1, abs(inner)) for outer, inner in zip(found.outer, found.inner, strict=True))
    BOXES.enter(name, search, found.nodes)
    TIMES.enter(name, search, min(times))
    DIGITS.enter(name, search, -math.log10(max(gap, 1e-16)))
