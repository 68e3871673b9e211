"""ogcore solve: every solution of a file's system, or of equations, in a box."""

import argparse
import os
import re
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, TypeVar, cast

from ogcore import ExecutorError, Interrupted, System, read, solve
from ogcore._errors import require
from ogcore.branching._strategies import STRATEGIES
from ogcore.cli.figures import figure_for
from ogcore.cli.operands import Sides, is_side, names_a_file, read_sides, replaced
from ogcore.cli.output import Status, print_json, report
from ogcore.cli.summary import as_json, print_summary
from ogcore.expression._variables import split_names
from ogcore.formats.source import escaped, quoted
from ogcore.model._system import assemble
from ogcore.search.entry import boxes_at_limit

SUMMARY = "find and certify every solution of a system in a box"
USAGE = "ogcore solve EQUATION ... NAME=LO:HI ... [options]\n       ogcore solve FILE [NAME=LO:HI ...] [options]"
EXAMPLES = """examples:
  ogcore solve "x^2 + y^2 = 1" "x = y" x=-2:2 y=-2:2
  ogcore solve system.bch -e 1e-6 -t 60 --json
  ogcore solve system.bch --workers -1 --checkpoint system.json"""

CONNECTION_SECONDS = 10

T = TypeVar("T")

_SHORT_OPTION = re.compile(r"-([et])(\.?\d[\d.]*(?:[eE][-+]?\d+)?)?")
_LONG_NAMES = {"e": "precision", "t": "timeout"}


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--strategy", choices=list(STRATEGIES), metavar="NAME", help=f"one of {', '.join(STRATEGIES)} (default: auto)")
    add("--precision", metavar="WIDTH", help="or -e: a narrower side is not split; x=1e-12,y=1e-3 gives it by variable")
    add("--timeout", type=float, metavar="SECONDS", help="or -t: stop after this time")
    add("--max-solutions", type=int, metavar="N", help="stop after N certified solutions")
    add("--max-boxes", type=int, metavar="N", help="stop once N boxes are stored (default: 1000000 / variables)")
    add("--workers", type=int, metavar="N", help="threads, or -1 for every CPU; with --scheduler, the workers to feed")
    add("--scheduler", metavar="ADDRESS", help="search on the Dask cluster with this scheduler")
    add("--checkpoint", metavar="FILE", help="keep the state of the search in this file, and resume from it")
    add("--plot", metavar="FILE", help="draw the boxes in the first two variables, as .png, .svg or .pdf")


def run(options: argparse.Namespace) -> Status:
    system = _read_system(take_short_options(options))
    names = ("strategy", "precision", "timeout", "max_solutions", "max_boxes", "workers", "checkpoint")
    settings = {name: getattr(options, name) for name in names if getattr(options, name) is not None}
    if "precision" in settings:
        settings["precision"] = _precision(settings["precision"])
    figure = None if options.plot is None else figure_for(options.plot)
    with ExitStack() as stack:
        if options.scheduler is not None:
            settings["executor"] = stack.enter_context(cluster(options.scheduler))
        result, status = run_search(solve, system, settings)
        status = status or (Status.DONE if result.complete else Status.STOPPED_BY_LIMIT)
        if options.json:
            print_json(as_json(result))
        else:
            print_summary(result, options.max_boxes or boxes_at_limit(result), options.checkpoint)
    if figure is not None and status in (Status.DONE, Status.STOPPED_BY_LIMIT):
        result.plot(ax=figure.add_subplot())
        figure.savefig(options.plot)
    return status


def run_search(search: Callable[..., T], system: System, settings: dict[str, Any]) -> tuple[T, Status | None]:
    """The answer, however the search ends, and the status if a signal or a failure ended it."""
    with sigterm_as_interrupt() as received, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the search stopped at the limit")  # the summary says so
        try:
            result = search(system, progress=sys.stderr is not None and sys.stderr.isatty(), **settings)
        except Interrupted as interruption:
            report("terminated" if received else "interrupted")
            return interruption.result, Status.TERMINATED if received else Status.INTERRUPTED
        except ExecutorError as error:
            report(f"error: {error}")
            return cast(T, error.result), Status.FAILED
    return result, None


def take_short_options(options: argparse.Namespace) -> list[str]:
    """Read -e and -t, and give the operands that remain. argparse would take "-exp(x)=1" for one of them."""
    operands = []
    words = iter(options.operands)
    for word in words:
        if match := _SHORT_OPTION.fullmatch(word):
            text = match[2] or next(words, "")
            try:
                setattr(options, _LONG_NAMES[match[1]], text if match[1] == "e" and "=" in text else float(text))
            except ValueError:
                raise ValueError(
                    f"-{match[1]} needs a number, the {_LONG_NAMES[match[1]]}, not {quoted(text)}"
                ) from None
        else:
            operands.append(word)
    return operands


def _precision(text: str | float) -> float | dict[str, float]:
    try:
        if isinstance(text, float) or "=" not in text:
            return float(text)
        return {name: float(width) for name, _, width in (part.partition("=") for part in split_names(text))}
    except ValueError:
        raise ValueError(f"--precision needs a number, or some as in x=1e-12,y=1e-3, not {quoted(str(text))}") from None


def _read_system(operands: Sequence[str]) -> System:
    sides = read_sides(operand for operand in operands if is_side(operand) and not os.path.isfile(operand))
    sources = [operand for operand in operands if not is_side(operand) or os.path.isfile(operand)]
    if not sources:
        raise ValueError('give a file, or equations and their intervals, as in "x^2 = 2" x=-4:4')
    paths = [source for source in sources if names_a_file(source, sides)]
    if paths:
        sources.remove(paths[0])
        if extra := [source for source in sources if not re.fullmatch(r"[\w(), ]+=[^=]+", source)]:
            raise ValueError(f"{quoted(extra[0])} is not an interval such as x=0:1. Give one file, or equations")
        return read_file(paths[0], read_sides(operand for operand in operands if operand != paths[0]))
    if not sides:
        if len(sources) == 1 and re.fullmatch(r"[\w./\\ -]+", sources[0]):
            raise ValueError(f"{escaped(sources[0][:300])}: No such file. An equation needs intervals, as in x=0:1")
        raise ValueError("each variable needs an interval, as in x=0:1 or x=-inf:inf")
    return System(sources, sides)


def read_file(path: str, sides: Sides) -> System:
    system = read(path)
    if not sides:
        return system
    objective = None if system.objective is None else system.objective.expr
    return assemble(system.variables, replaced(system, sides), system.constraints, objective)


@contextmanager
def cluster(address: str) -> Iterator[Any]:
    distributed = require("distributed", "dask")
    if not address.strip():  # Dask would start a cluster of its own
        raise ValueError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    try:
        client = distributed.Client(address, timeout=CONNECTION_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise ValueError(f"cannot reach a Dask scheduler at {quoted(address)}: {error}") from None
    try:
        yield client.get_executor(pure=False)
    finally:
        with suppress(OSError):  # the scheduler may be gone
            client.close(timeout=0.5)


@contextmanager
def sigterm_as_interrupt() -> Iterator[list[int]]:
    """Inside, SIGTERM acts as Ctrl-C does, and is noted in the list."""
    received: list[int] = []

    def interrupt(number: int, _frame: object) -> None:
        received.append(number)
        raise KeyboardInterrupt

    with ExitStack() as stack:
        if signal.getsignal(signal.SIGTERM) is signal.SIG_DFL:
            with suppress(ValueError):  # not the main thread
                stack.callback(signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, interrupt))
        yield received
