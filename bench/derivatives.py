"""How the time and the memory of og.diff grow with the number of unknowns.

python bench/derivatives.py
"""

import time
import tracemalloc

import numpy as np
from harness.hardware import describe_hardware

import ogcore as og


def rosenbrock(x):
    return np.sum((x[1:] - x[:-1] ** 2) ** 2)


def huber(x):
    steps = np.diff(x)
    return np.sum(np.where(abs(steps) <= 1, steps**2 / 2, abs(steps) - 0.5))


# What is differentiated, and the smaller size. A Hessian's array has n^2 elements, though few are not 0.
CASES = {
    "gradient of Rosenbrock's function": (rosenbrock, 1000),
    "gradient of Huber's loss of differences": (huber, 1000),
    "Hessian of Rosenbrock's function": (lambda x: og.diff(rosenbrock(x), x), 200),
}


def cost(function, size):
    """The least processor time of three runs in ms, and the peak memory in MB."""
    x = og.variables("x", shape=size)
    expr, times = function(x), []
    for _ in range(3):
        start = time.process_time()
        og.diff(expr, x)
        times.append(time.process_time() - start)
    tracemalloc.start()
    og.diff(expr, x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return 1e3 * min(times), peak / 1e6


if __name__ == "__main__":
    print(describe_hardware(), end="\n\n")
    print("| | n | ms | ms at 10n | MB | MB at 10n |\n|---|---:|---:|---:|---:|---:|")
    for name, (function, size) in CASES.items():
        times, memories = zip(cost(function, size), cost(function, 10 * size), strict=True)
        print(f"| {name} | {size:,} | {times[0]:,.0f} | {times[1]:,.0f} | {memories[0]:.1f} | {memories[1]:.1f} |")
