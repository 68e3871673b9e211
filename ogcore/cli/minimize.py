"""ogcore minimize: the global minimum of a file's objective, or of a formula under constraints."""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

from ogcore import ExecutorError, Interrupted, System
from ogcore.cli.operands import is_side, names_a_file, read_sides
from ogcore.cli.output import Status, json_box, json_interval, json_number, print_json, report
from ogcore.cli.solve import cluster, read_file, sigterm_as_interrupt, take_short_options
from ogcore.formats.source import escaped, quoted
from ogcore.search.minimum import Optimum, maximize, minimize
from ogcore.values._printing import interval_text

SUMMARY = "enclose the global minimum of a function, and find a point that reaches it"
USAGE = (
    "ogcore minimize FORMULA [CONSTRAINT ...] NAME=LO:HI ... [options]\n"
    "       ogcore minimize FILE [NAME=LO:HI ...] [options]"
)
EXAMPLES = """examples:
  ogcore minimize "x^4 - 3*x^2 + x" x=-3:3
  ogcore minimize "x*y" "x^2 + y^2 = 1" "integer(4*x)" x=-1:1 y=-1:1 --maximize
  ogcore minimize problem.bch --rtol 1e-3 --equality-tol 1e-8 -t 60 --json"""

_ENDINGS = {
    "complete": "The search is complete.",
    "infeasible": "The search is complete: no point of the box is feasible.",
    "unbounded": "No finite bound can be proved: the objective seems to be unbounded.",
    "overflow": "The objective overflows: it or one of its terms is too large for a float. Try to rescale it.",
    "precision": "The enclosure cannot be made as narrow as was asked. Try larger tolerances, or finite bounds.",
    "timeout": "The search is incomplete: stopped by the timeout.",
    "interrupted": "The search is incomplete: interrupted.",
    "error": "The search is incomplete: stopped by an error.",
}


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--maximize", action="store_true", help="find the maximum instead")
    add("--rtol", type=float, metavar="SHARE", help="stop at this width, relative to the value (default: 1e-6)")
    add("--atol", type=float, metavar="WIDTH", help="or at this width (default: 1e-12)")
    add("--equality-tol", type=float, metavar="EPSILON", help="relax each equation by this much (default: exact)")
    add("--timeout", type=float, metavar="SECONDS", help="or -t: stop after this time")
    add("--max-boxes", type=int, metavar="N", help="go on depth first once N boxes wait (default: 48 MB of them)")
    add("--workers", type=int, metavar="N", help="threads, or -1 for every CPU; with --scheduler, the workers to feed")
    add("--scheduler", metavar="ADDRESS", help="search on the Dask cluster with this scheduler")
    add("--checkpoint", metavar="FILE", help="keep the state of the search in this file, and resume from it")


def run(options: argparse.Namespace) -> Status:
    system = _read_problem(take_short_options(options))
    if getattr(options, "precision", None) is not None:
        raise ValueError("-e is the width of a solution. That of a minimum is set by --rtol and --atol")
    names = ("rtol", "atol", "equality_tol", "timeout", "max_boxes", "workers", "checkpoint")
    settings = {name: getattr(options, name) for name in names if getattr(options, name) is not None}
    name = "maximum" if options.maximize else "minimum"
    with ExitStack() as stack:
        if options.scheduler is not None:
            settings["executor"] = stack.enter_context(cluster(options.scheduler))
        optimum, status = _optimize(maximize if options.maximize else minimize, system, settings)
        if options.json:
            print_json(_as_json(optimum, name))
        else:
            _print_summary(optimum, name, options.checkpoint)
    return status


def _optimize(search: Any, system: System, settings: dict[str, Any]) -> tuple[Optimum, Status]:
    with sigterm_as_interrupt() as received:
        try:
            optimum = search(system, progress=sys.stderr is not None and sys.stderr.isatty(), **settings)
        except Interrupted as interruption:
            report("terminated" if received else "interrupted")
            return interruption.result, Status.TERMINATED if received else Status.INTERRUPTED
        except ExecutorError as error:
            report(f"error: {error}")
            return error.result, Status.FAILED
    return optimum, Status.DONE if optimum.success else Status.STOPPED_BY_LIMIT


def _read_problem(operands: Sequence[str]) -> System:
    sides = read_sides(operand for operand in operands if is_side(operand) and not os.path.isfile(operand))
    sources = [operand for operand in operands if not is_side(operand) or os.path.isfile(operand)]
    if not sources:
        raise ValueError('give a file, or an objective and its intervals, as in "x^2 - x" x=0:1')
    if names_a_file(sources[0], sides):
        if extra := [source for source in sources[1:] if not re.fullmatch(r"[\w(), ]+=[^=]+", source)]:
            raise ValueError(f"{quoted(extra[0])} is not an interval such as x=0:1. Give one file, or formulas")
        system = read_file(sources[0], read_sides(operand for operand in operands if operand != sources[0]))
        if system.objective is None:
            raise ValueError(f"{escaped(sources[0][:300])} has no objective: it needs a 'minimize' section")
        return system
    if not sides:
        if len(sources) == 1 and re.fullmatch(r"[\w./\\ -]+", sources[0]):
            raise ValueError(f"{escaped(sources[0][:300])}: No such file. A formula needs intervals, as in x=0:1")
        raise ValueError("each variable needs an interval, as in x=0:1 or x=-inf:inf")
    try:
        return System(sources[1:], sides, objective=sources[0])
    except ValueError as error:
        if re.search("[<=>]", sources[0]) and "(" not in re.split("[<=>]", sources[0])[0]:
            raise ValueError(f"the objective comes first, and {quoted(sources[0])} is a constraint") from error
        raise


def _as_json(optimum: Optimum, name: str) -> dict[str, Any]:
    return {
        "variables": optimum.variables,
        name: json_interval(getattr(optimum, name)),
        "fun": json_number(optimum.fun),
        "x": None if optimum.x is None else optimum.x.tolist(),
        "box": None if optimum.box is None else json_box(optimum.box),
        "success": optimum.success,
        "reason": optimum.reason,
        "nodes": optimum.nodes,
        "seconds": optimum.seconds,
    }


def _print_summary(optimum: Optimum, name: str, checkpoint: str | None) -> None:
    """The point comes first, so that the verdict is what stays on the screen."""
    if optimum.box is not None:
        width = max(map(len, optimum.variables))
        print("best point:")
        for variable, (lo, hi) in zip(optimum.variables, optimum.box.tolist(), strict=True):
            print(f"  {variable:{width}} " + (f"= {lo!r}" if lo == hi else f"in {interval_text(lo, hi)}"))
    effort = f"({optimum.nodes} node{'s' * (optimum.nodes != 1)}, {optimum.seconds:.3f} s)"
    enclosure = getattr(optimum, name)
    print(f"no {name} {effort}" if enclosure.is_empty else f"{name} in {interval_text(*enclosure)} {effort}")
    if optimum.box is None and not enclosure.is_empty:
        print("No point has been proved feasible.")
    print(_ENDINGS[optimum.reason])
    if checkpoint is not None and optimum.reason in ("timeout", "interrupted", "error"):
        print(f"It can resume from --checkpoint {checkpoint}")
