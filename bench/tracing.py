"""What it costs to trace and compile a function of one array, to compare it with floats, and to change a parameter.

python bench/tracing.py
"""

import gc
import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
import scipy.optimize
import scipy.sparse
from harness.hardware import describe_hardware
from harness.tables import markdown

import ogcore as og

SIZES = (1_000, 10_000)


def broyden(x):
    f = (3 - 2 * x) * x + 1
    f[1:] -= x[:-1]
    f[:-1] -= 2 * x[1:]
    return f


def bratu(x, p=1):
    n = len(x)
    return scipy.sparse.diags([1.0, -2.0, 1.0], [-1, 0, 1], shape=(n, n)) @ x + p * np.exp(x) / (n + 1) ** 2


def loop(x):
    out = np.zeros_like(x)
    for i in range(len(x)):
        out[i] = np.sin(x[i - 1]) + x[i] ** 2 - 1
    return out


RESIDUALS = {
    "Broyden, by slices": broyden,
    "Bratu, by a sparse matrix": bratu,
    "a loop over the elements": loop,
    "scipy.optimize.rosen, one sum": scipy.optimize.rosen,
    "np.var, one sum": lambda x: np.var(x),
}
SMALL = {
    "roots of x**2 - 2": (lambda x: x**2 - 2, (0, 2)),
    "roots of the README's residual": (lambda x: [x[0] ** 2 + x[1] ** 2 - 4, np.exp(x[0]) - x[1]], [(-5, 5)] * 2),
    "roots of Broyden, n = 5": (broyden, [(-2, 2)] * 5),
}
SWEEPS = {
    "x^2 = p": (["x^2 = p"], {"x": (0, 10)}),
    "Kepler's equation": (["E - 0.967*sin(E) = p"], {"E": (0, 7)}),
    "3 equations as text": (["x^2 + y^2 + z^2 = p", "x*y - p*z = 1", "exp(x) = y + z"], dict.fromkeys("xyz", (-5, 5))),
    "Bratu, 100 unknowns, traced": (bratu, {"x": [(0, 5)] * 100}),
}


def seconds(call: Callable[[], object], repeats: int = 1) -> float:
    """The best of five, in CPU time."""
    times = []
    for _ in range(5):
        gc.collect()
        start = time.process_time()
        for _ in range(repeats):
            call()
        times.append((time.process_time() - start) / repeats)
    return min(times)


def peak_bytes(call: Callable[[], object]) -> int:
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def compiled(constraints, box, **options):
    return og.System(constraints, box, **options).functions


def growth() -> str:
    rows = []
    for name, residual in RESIDUALS.items():
        calls = {n: partial(compiled, residual, {"x": [(-2, 2)] * n}) for n in SIZES}
        times = [f"{seconds(call) / n * 1e6:.1f}" for n, call in calls.items()]
        rows.append([name, *times, *(f"{peak_bytes(call) / n:,.0f}" for n, call in calls.items())])
    return markdown(["function", *(f"{unit}, n = {n:,}" for unit in ("µs", "bytes") for n in SIZES)], rows)


def comparison() -> str:
    """What the comparison with floats adds. The two calls take turns, so that a change of load meets both."""
    calls = {name: (partial(og.roots, *arguments), 200) for name, arguments in SMALL.items()}
    box = {"x": [(-2, 2)] * SIZES[-1]}
    calls |= {f"{name}, n = {SIZES[-1]:,}": (partial(og.System, f, box), 1) for name, f in RESIDUALS.items()}
    rows = []
    for name, (call, repeats) in calls.items():
        turns = [[seconds(partial(call, check=check), repeats) for check in (False, True)] for _ in range(3)]
        without, with_ = np.min(turns, axis=0)
        rows.append([name, f"{without * 1e3:,.3f}", f"{with_ * 1e3:,.3f}", f"{with_ / without - 1:.0%}"])
    return markdown(["call", "check=False", "check=True", "more"], rows)


def sweep(name: str) -> list[str]:
    constraints, box = SWEEPS[name]
    repeats = 5 if callable(constraints) else 200
    system = og.System(constraints, box, parameters={"p": 1})
    anew = seconds(partial(compiled, constraints, box, parameters={"p": 2.5}), repeats)
    times = [seconds(call, 10 * repeats) for call in (lambda: system.at(p=2.5), lambda: system.at(p=2.5).functions)]
    return [name, *(f"{spent * 1e6:,.1f}" for spent in (anew, *times)), *(f"{spent / anew:.3f}" for spent in times)]


def main() -> None:
    print(describe_hardware(), "\n\nTracing and compiling, for each of n unknowns\n")
    print(growth(), "\n\nThe comparison with floats, in ms\n")
    print(comparison(), "\n\nOther values for a parameter, in µs\n")
    header = ["system", "built anew", "at", "at, with its tapes", "at / anew", "with its tapes / anew"]
    print(markdown(header, [sweep(name) for name in SWEEPS]))


if __name__ == "__main__":
    main()
