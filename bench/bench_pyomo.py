"""fbbt and compute_bounds_on_expr beside Pyomo's own, with the conversion of the model included."""

import gc
import random
import time

import pyomo.environ as pyo
import pytest
from harness.tables import Ratio, Table
from pyomo.contrib.fbbt import fbbt as pyomos

from ogcore.interop import pyomo as ours

COUNT = 10_000
LIBRARIES = {"ogcore": ours, "Pyomo": pyomos}
BODIES = [
    lambda x, y, z: x**2 - 2 * x + y * z,
    lambda x, y, z: x * y - pyo.exp(0.3 * z) + x,
    lambda x, y, z: -(x**3) + 2 * x**2 + 14 * x - y + pyo.log(z),
    lambda x, y, z: x / (1 + y**2) + pyo.sqrt(z) * y,
    lambda x, y, z: pyo.sin(x) * z + y**2 - x * y,
]
# By how much a body may differ from its value at the planted point. With wide limits each constraint is revised once,
# which is where converting it counts most.
SLACKS = {"bounds propagate": 0.5, "nothing to tighten": 1e4}

TIMES = Table(
    f"fbbt on {COUNT:,} nonlinear constraints, CPU ms",
    list(LIBRARIES),
    [Ratio("Pyomo", "ogcore", target=1, row="bounds propagate")],
    scale=1e3,
    note="The garbage collector is on, and each round has a new model.",
)
WIDTHS = Table("Mean width of a variable after fbbt", list(LIBRARIES), [Ratio("Pyomo", "ogcore")])
EXPRESSIONS = Table("compute_bounds_on_expr, µs", list(LIBRARIES), [Ratio("Pyomo", "ogcore")], scale=1e6)


def planted_model(count, slack):
    """Each constraint links three nearby variables, and holds at the point that is returned."""
    rng = random.Random(5)
    point = [rng.uniform(1, 3) for _ in range(count)]
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(count), bounds=lambda _, i: (point[i] - 0.9 * rng.random(), point[i] + 3 * rng.random()))
    m.c = pyo.ConstraintList()
    for i in range(count):
        body, places = BODIES[i % len(BODIES)], (i, (i + 1) % count, (i + 7) % count)
        expr, value = body(*(m.x[k] for k in places)), body(*(point[k] for k in places))
        m.c.add([expr <= value + slack, expr >= value - slack, (value - slack, expr, value + slack)][i % 3])
    return m, point


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize("name", SLACKS)
def test_fbbt(name, library):
    times = []
    while len(times) < 3 and sum(times) < 10:
        m, point = planted_model(COUNT, SLACKS[name])
        gc.collect()
        start = time.process_time()
        LIBRARIES[library].fbbt(m)
        times.append(time.process_time() - start)
    assert all(m.x[i].lb <= value <= m.x[i].ub for i, value in enumerate(point))
    TIMES.enter(name, library, min(times))
    WIDTHS.enter(name, library, sum(x.ub - x.lb for x in m.x.values()) / COUNT)


@pytest.mark.parametrize("library", LIBRARIES)
def test_compute_bounds_on_expr(measure, library):
    m, _ = planted_model(100, 1.0)
    bodies, compute = [c.body for c in m.c.values()], LIBRARIES[library].compute_bounds_on_expr
    bounds = measure(EXPRESSIONS, "the same bodies", library, lambda: [compute(body) for body in bodies], len(bodies))
    assert all(lo < hi for lo, hi in bounds)
