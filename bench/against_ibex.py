"""`auto` beside Ibex's default solver, one core each and one after the other.

    IBEXSOLVE=/path/to/ibexsolve python bench/against_ibex.py [--folder NAME] [--timeout SECONDS] [SYSTEM ...]

Ibex runs at precision 1e-8, and `auto` at its default, which is relative.
Both times are wall-clock and include reading the file. Ours is taken inside this process, so it leaves out the start
of Python. Without IBEXSOLVE only our side is run. Only square systems without an objective are taken.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean

from harness.hardware import describe_hardware
from harness.solves import Solve, timed_solve
from harness.systems import origin, system_files
from harness.tables import figure, markdown

import ogcore as og


def run_ibex(program: str, path: Path, timeout: float) -> Solve:
    with tempfile.TemporaryDirectory() as folder:
        command = [program, "-e", "1e-8", "-t", f"{timeout:g}", "-o", str(Path(folder, "boxes.cov")), str(path)]
        start = time.perf_counter()
        try:  # it looks at its clock only between nodes
            output = subprocess.run(command, capture_output=True, text=True, check=True, timeout=timeout + 5).stdout
        except subprocess.TimeoutExpired:
            return Solve(timeout, 0, 0, False)
        seconds = time.perf_counter() - start

    def count(label: str) -> int:
        found = re.search(rf"number of {label}:\s+(\d+)", output)
        return int(found[1]) if found else 0

    if "number of cells" not in output:
        raise RuntimeError(f"ibexsolve did not solve {path.name}:\n{output}")
    complete = "time limit" not in output
    return Solve(seconds if complete else timeout, count("cells"), count("solution boxes"), complete)


def is_square(path: Path) -> bool:
    system = og.read(path)
    return system.objective is None and sum(c.relation == "==" for c in system.constraints) == len(system.variables)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", default="paper", help="paper, more or hard")
    parser.add_argument("--timeout", type=float, default=120)
    parser.add_argument("systems", nargs="*")
    arguments = parser.parse_args()
    files, program = system_files(arguments.folder), os.environ.get("IBEXSOLVE")
    if not files:
        sys.exit(f"This needs the public files. {origin()}")

    lines, ratios = [], []
    for name in arguments.systems or [name for name, path in files.items() if is_square(path)]:
        ours = timed_solve(files[name], "auto", arguments.timeout)
        line = [name, ours.time, f"{ours.nodes:,}", str(ours.solutions)]
        if program:
            ibex = run_ibex(program, files[name], arguments.timeout)
            ratios.append(ibex.seconds / ours.seconds)
            line += [ibex.time, f"{ibex.nodes:,}", str(ibex.solutions), figure(ratios[-1])]
        print(*line, file=sys.stderr)
        lines.append(line)

    header = ["", "seconds", "nodes", "certified", "Ibex: seconds", "nodes", "certified", "Ibex / ours"]
    print(describe_hardware(), markdown(header[: len(lines[0])], lines), sep="\n\n")
    if ratios:
        print(f"\nIbex / ours: geometric mean {figure(geometric_mean(ratios))}x, least {figure(min(ratios))}x")


if __name__ == "__main__":
    main()
