"""`minimize` beside Ibex's ibexopt, one core each and one after the other, with ibexopt's default tolerances.

    IBEXOPT=/path/to/ibexopt python bench/against_ibexopt.py [--folder optim] [--timeout SECONDS] [PROBLEM ...]

Both times are wall-clock and include reading the file. Ours is taken inside this process, so it leaves out the start
of Python. A run that does not finish counts as the time limit. Without IBEXOPT only our side is run.
The exit status is 1 if two enclosures do not meet, or if only Ibex finishes a problem.
"""

import argparse
import math
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from harness.hardware import describe_hardware
from harness.memory import peak_bytes
from harness.systems import system_files
from harness.tables import figure, markdown

import ogcore as og

EVERYTHING = og.Interval(-math.inf, math.inf)


class Run(NamedTuple):
    seconds: float
    nodes: int
    minimum: og.Interval
    ending: str  # empty if it finished

    def cells(self) -> list[str]:
        ends = "infeasible" if self.minimum.is_empty else f"{self.minimum.lo:.6g} to {self.minimum.hi:.6g}"
        return [self.ending or figure(1000 * self.seconds), f"{self.nodes:,}", ends]


def run_ours(path: Path, timeout: float) -> Run:
    start = time.perf_counter()
    r = og.minimize(og.read(path), rtol=1e-3, atol=1e-7, equality_tol=1e-8, timeout=timeout)
    seconds = time.perf_counter() - start
    return Run(seconds if r.success else timeout, r.nodes, r.minimum, "" if r.success else r.reason)


def run_ibex(program: str, path: Path, timeout: float) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        command = [program, "-t", f"{timeout:g}", "-o", str(Path(folder, "boxes.cov")), str(path)]
        start = time.perf_counter()
        try:  # it looks at its clock only between nodes
            output = subprocess.run(command, capture_output=True, text=True, timeout=timeout + 5).stdout
        except subprocess.TimeoutExpired:
            return Run(timeout, 0, EVERYTHING, "timeout")
        seconds = time.perf_counter() - start
    cells, ends = re.search(r"number of cells:\s+(\d+)", output), re.search(r"f\* in\s*\[(.*?),(.*?)\]", output)
    nodes, minimum = int(cells[1]) if cells else 0, og.Interval(*map(float, ends.groups())) if ends else EVERYTHING
    if "infeasible problem" in output:
        return Run(seconds, nodes, og.Interval.empty(), "")
    if "optimization successful" in output:
        return Run(seconds, nodes, minimum, "")
    return Run(timeout, nodes, minimum, "timeout" if "time limit" in output else "failed")


def agree(ours: og.Interval, theirs: og.Interval) -> bool:
    """Ibex prints 12 digits."""
    if ours.is_empty or theirs.is_empty:
        return all(enclosure.is_empty or enclosure.hi == math.inf for enclosure in (ours, theirs))
    return ours.lo <= theirs.hi + 1e-11 * abs(theirs.hi) and theirs.lo - 1e-11 * abs(theirs.lo) <= ours.hi


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", default="optim")
    parser.add_argument("--timeout", type=float, default=10)
    parser.add_argument("problems", nargs="*")
    arguments = parser.parse_args()
    files, program = system_files(arguments.folder), os.environ.get("IBEXOPT")
    if not files:
        sys.exit(f"This needs the public files: set OGCORE_SHARED to a folder that holds systems/{arguments.folder}.")

    lines, ratios, faults = [], [], []
    for name in arguments.problems or [name for name, path in files.items() if og.read(path).objective is not None]:
        ours = run_ours(files[name], arguments.timeout)
        line = [name, *ours.cells()]
        if program:
            ibex = run_ibex(program, files[name], arguments.timeout)
            counts = not (ours.ending and ibex.ending)
            ratios += [ibex.seconds / ours.seconds] * counts
            line += [*ibex.cells(), figure(ratios[-1]) if counts else ""]
            if not agree(ours.minimum, ibex.minimum):
                faults.append(f"{name}: the enclosures do not meet")
            if ours.ending and not ibex.ending:
                faults.append(f"{name}: only Ibex finishes")
        print(*line, file=sys.stderr)
        lines.append(line)

    header = ["", "ms", "nodes", "minimum", "Ibex: ms", "nodes", "minimum", "Ibex / ours"]
    print(describe_hardware(), markdown(header[: len(lines[0])], lines), sep="\n\n")
    print(f"\nOur peak memory over all of them: {peak_bytes() / 1e6:.0f} MB")
    if ratios:
        mean, least = figure(geometric_mean(ratios)), figure(min(ratios))
        print(f"\nIbex / ours on the {len(ratios)} that either finishes: geometric mean {mean}x, least {least}x")
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
