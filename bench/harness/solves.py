"""Timing one solve, reading included."""

import time
from pathlib import Path
from typing import NamedTuple

import ogcore as og


class Solve(NamedTuple):
    seconds: float  # a time-out counts as its limit
    nodes: int
    solutions: int
    complete: bool
    og_calls: int = 0

    @property
    def time(self) -> str:
        return f"{self.seconds:.3g}" if self.complete else f"> {self.seconds:.0f}"


def timed_solve(path: Path, strategy: str, timeout: float) -> Solve:
    start = time.perf_counter()
    result = og.solve(og.read(path), strategy=strategy, timeout=timeout)
    seconds = time.perf_counter() - start if result.complete else timeout
    return Solve(seconds, result.nodes, len(result.solutions), result.complete, result.og_calls)
