"""Systems compiled to native code, once for all the benchmarks."""

import time
from functools import cache

import pytest

import ogcore as og
from harness.systems import load_system


@cache
def compiled_system(name: str, method: str) -> tuple[og.VectorFunction, float]:
    """The residuals, and the seconds that compiling them took. Those leave out loading llvmlite."""
    pytest.importorskip("llvmlite")
    og.Function("x").compile("natural")
    start = time.perf_counter()
    function = load_system(name).residuals.compile(method)
    return function, time.perf_counter() - start
