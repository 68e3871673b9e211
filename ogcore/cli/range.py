"""ogcore range: the exact range of a formula, or of a file's objective or constraints, over a box."""

import argparse
import time
from typing import Any

from ogcore import Interrupted, Interval, Range
from ogcore.cli.operands import Problem, Subject, read_problem
from ogcore.cli.output import Status, json_box, json_interval, print_columns, print_json, report
from ogcore.values._printing import bound_text

SUMMARY = "bound the exact range of a formula, or of a file's objective or constraints, from outside and inside"
USAGE = "ogcore range FORMULA NAME=LO:HI ... [options]\n       ogcore range FILE [NAME=LO:HI ...] [options]"
EXAMPLES = """examples:
  ogcore range "-x^3+2*x^2+14*x" x=-2:1
  ogcore range "x*sin(y) - x^2" x=0:2 y=-pi:pi --tol 1e-12
  ogcore range problem.bch --timeout 10 --json"""


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--tol", type=float, help="find each end to within TOL*max(1, |end|) (default: nine digits, in any units)"
    )
    parser.add_argument("--timeout", type=float, metavar="SECONDS", help="stop after this long, with bounds that hold")


def run(options: argparse.Namespace) -> Status:
    for name in ("tol", "timeout"):
        if (value := getattr(options, name)) is not None and not value >= 0:
            raise ValueError(f"--{name} must be 0 or more, not {value}")
    problem = read_problem(options.operands)
    subjects, ignored = problem.subjects, 0
    if problem.system is not None and problem.system.objective is not None:
        subjects, ignored = subjects[-1:], len(subjects) - 1
    if ignored:
        report(f"warning: this is the objective's range over the whole box; constraints ignored: {ignored}")

    ranges, interrupted = _search(problem, subjects, options.tol, options.timeout)
    if options.json:
        functions = [_as_json(subject, found) for subject, found in zip(subjects, ranges, strict=True)]
        box = json_box(problem.box)
        print_json({"variables": problem.variables, "box": box, "functions": functions, "ignored_constraints": ignored})
    else:
        for index, (subject, found) in enumerate(zip(subjects, ranges, strict=True)):
            if problem.system is not None:
                print(f"\n{subject.name}" if index else subject.name)
            print_columns(_rows(found, problem.variables))
    if interrupted:
        report("interrupted")
        return Status.INTERRUPTED
    return Status.DONE if all(found.converged for found in ranges) else Status.STOPPED_BY_LIMIT


def _search(
    problem: Problem, subjects: list[Subject], tol: float | None, timeout: float | None
) -> tuple[list[Range], bool]:
    """Each function gets an even share of the time that is left. After Ctrl-C the rest get one evaluation."""
    start, interrupted = time.monotonic(), False
    ranges: list[Range] = []
    sides = problem.domain.sides()
    for subject in subjects:
        share = None if timeout is None else max(0, start + timeout - time.monotonic()) / (len(subjects) - len(ranges))
        try:
            ranges.append(subject.function.range(sides, tol, 0 if interrupted else share))
        except Interrupted as stop:
            ranges.append(stop.result)
            interrupted = True
    return ranges, interrupted


def _rows(found: Range, variables: tuple[str, ...]) -> list[list[str]]:
    rows = [["outer", str(found.outer)], ["inner", _inward(found.inner)]]
    for label, point in (("argmin", found.argmin), ("argmax", found.argmax)):
        if point is not None and variables:
            coordinates = (repr(x).removesuffix(".0") for x in point.tolist())
            rows.append([label, " ".join(map("{}={}".format, variables, coordinates))])
    return [*rows, ["converged", "yes" if found.converged else "no"]]


def _inward(inner: Interval) -> str:
    """An inner enclosure stays true only if its bounds are rounded inward, and a point only with all its digits."""
    if inner.is_empty:
        return str(inner)
    digits = 800 if inner.lo == inner.hi else None
    return f"[{bound_text(inner.lo, True, digits)}, {bound_text(inner.hi, False, digits)}]"


def _as_json(subject: Subject, found: Range) -> dict[str, Any]:
    return {
        "name": subject.name,
        "outer": json_interval(found.outer),
        "inner": json_interval(found.inner),
        "argmin": None if found.argmin is None else found.argmin.tolist(),
        "argmax": None if found.argmax is None else found.argmax.tolist(),
        "converged": found.converged,
        "nodes": found.nodes,
    }
