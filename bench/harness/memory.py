"""Peak memory, each job in a new process so that nothing earlier hides it."""

import multiprocessing
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

import ogcore as og

FORMULA = "-x^3 + 2*x^2 + 14*x"


def in_new_process(job: Callable[..., float], *arguments: Any) -> float:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(job, *arguments).result()


def peak_bytes() -> int:
    if sys.platform == "linux":  # there, getrusage starts from the parent's peak
        return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) * 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def batch_overhead(count: int, dtype: str, native: bool = False) -> float:
    """The rise in peak memory during one batch, less its output."""
    function = og.VectorFunction([FORMULA, "x^2 - x"]).compile() if native else og.Function(FORMULA)
    boxes = np.empty((count, 1, 2), dtype)
    boxes[..., 0], boxes[..., 1] = -2, 1
    before = peak_bytes()
    enclosures = function.enclose_many(boxes)
    return max(0, peak_bytes() - before - enclosures.nbytes)


def growth_over_calls(count: int, call: str) -> float:
    """The rise in peak memory over `count` calls, after a thousand to warm up."""
    function, box, x = og.Function(FORMULA), np.array([[-2.0, 1.0]]), og.Interval(1) / 3
    job = {"enclose": lambda: function.enclose(box), "Interval arithmetic": lambda: (x * x + 1.5).hi}[call]
    for _ in range(1000):
        job()
    before = peak_bytes()
    for _ in range(count):
        job()
    return peak_bytes() - before


def growth_over_compiling(count: int) -> float:
    """The rise in peak memory over compiling and dropping `count` functions, after as many to warm up."""
    peaks = []
    for _ in range(2):
        for k in range(count):
            og.Function(f"{FORMULA} + {k}").compile()
        peaks.append(peak_bytes())
    return peaks[1] - peaks[0]


def peak_of_solving(path: Path) -> float:
    """The peak of the whole process, Python and NumPy included."""
    og.solve(og.read(path), timeout=240)
    return peak_bytes()
