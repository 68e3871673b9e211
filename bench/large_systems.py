"""Large sparse systems: time and peak memory, building included. Each is the best of three new processes.

    IBEXSOLVE=/path/to/ibexsolve python bench/large_systems.py [--timeout SECONDS] [PART OF A NAME ...]

With IBEXSOLVE, the ring is also given to Ibex. The public files are left out if they are absent.
"""

import argparse
import os
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from against_ibex import run_ibex
from harness import large
from harness.hardware import describe_hardware
from harness.memory import in_new_process, peak_bytes
from harness.solves import timed_solve
from harness.systems import system_files
from harness.tables import figure, markdown

import ogcore as og

SMALLER, LARGER = "Bratu, 10,000", "Bratu, 100,000"
RING = 200

SYSTEMS: dict[str, Callable[[], og.System]] = {
    SMALLER: partial(large.bratu, 10_000),
    LARGER: partial(large.bratu, 100_000),
    "Bratu, 100 x 100": partial(large.bratu, 100, 2),
    "Bratu, 20 x 20 x 20": partial(large.bratu, 20, 3),
    "Helmholtz, 10,000": partial(large.helmholtz, 10_000),
    "Helmholtz, 100 x 100": partial(large.helmholtz, 100, 2),
    "beam, 10,000": partial(large.beam, 10_000),
    "arrowhead, 10,000": partial(large.arrowhead, 10_000),
    "random network, 10,000": partial(large.network, 10_000),
    "boundary value, 200": partial(large.boundary_value, 200),
    "ring, 200": partial(large.log_ring, RING),
    "ring, 10,000": partial(large.log_ring, 10_000),
}


def copies(path: Path, count: int) -> og.System:
    """So many independent blocks, each the system in a file."""
    one = og.read(path)
    names = [[f"v{copy}_{i}" for i in range(len(one.variables))] for copy in range(count)]
    equations = [f(*og.variables(" ".join(own))) == 0 for own in names for f in one.functions]
    return og.System(equations, {name: side for own in names for name, side in zip(own, one.box, strict=True)})


def from_files() -> dict[str, Callable[[], og.System]]:
    files = {name: path for folder in ("paper", "more", "hard") for name, path in system_files(folder).items()}
    if not files:
        return {}
    found = {name: partial(og.read, files[name]) for name in ("BroydenTri-1000", "Bratu-0200")}
    return {**found, **{f"Hayes, {count} times": partial(copies, files["Hayes"], count) for count in (2, 20)}}


def measure(build: Callable[[], og.System], timeout: float) -> Any:
    start = time.perf_counter()
    system = build()
    built = time.perf_counter()
    result = og.solve(system, timeout=timeout)
    end = time.perf_counter()
    answer = f"{len(result.solutions)} certified" + ("" if result.complete else ", not complete")
    answer += f", {len(result.undecided)} undecided" if len(result.undecided) else ""
    return end - start, end - built, peak_bytes() / 1e6, f"{result.nodes:,}", answer


def ring_beside_ibex(program: str, timeout: float) -> str:
    equations = "".join(f"x({i + 1}) + ln(2 + x({i + 1}) + x({(i + 1) % RING + 1})) = 0;\n" for i in range(RING))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "ring.bch")
        path.write_text(f"Variables\nx[{RING}] in [-1e8, 1e8];\nConstraints\n{equations}end\n")
        ours, ibex = timed_solve(path, "auto", timeout), run_ibex(program, path, timeout)
    ratio = figure(ibex.seconds / ours.seconds)
    return f"The ring of {RING}, from a file: {ours.time} s, and Ibex {ibex.time} s. Ibex / ours: {ratio}x"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--timeout", type=float, default=60)
    parser.add_argument("names", nargs="*", default=[""])
    arguments = parser.parse_args()
    lines, seconds = [], {}
    for name, build in {**SYSTEMS, **from_files()}.items():
        if any(part in name for part in arguments.names):
            runs = [in_new_process(measure, build, arguments.timeout) for _ in range(3)]
            seconds[name], solving, megabytes, *rest = min(runs)
            lines.append([name, f"{seconds[name]:.3g}", f"{solving:.3g}", f"{megabytes:.0f}", *rest])
            print(*lines[-1], file=sys.stderr)
    header = ["", "seconds", "of which solve", "peak MB", "nodes", "answer"]
    print(describe_hardware(), markdown(header, lines), sep="\n\n")
    if SMALLER in seconds and LARGER in seconds:
        print(f"\nTen times the unknowns of Bratu's problem: {figure(seconds[LARGER] / seconds[SMALLER])}x the time")
    if program := os.environ.get("IBEXSOLVE"):
        print(f"\n{ring_beside_ibex(program, arguments.timeout)}")


if __name__ == "__main__":
    main()
