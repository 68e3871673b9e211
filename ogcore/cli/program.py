"""Choose a subcommand, run it, and turn whatever goes wrong into one message and an exit status."""

import argparse
import re
import sys
import warnings
from collections.abc import Sequence
from importlib.metadata import PackageNotFoundError, version
from typing import Any, NoReturn

from ogcore.cli import enclose, minimize, solve
from ogcore.cli import range as exact_range
from ogcore.cli.output import Status, abandon_output, prepare_streams, report, show_warning
from ogcore.formats.source import escaped, nearest, quoted
from ogcore.machine._instruction_sets import usable_lanes
from ogcore.machine._rounding import default_mode

# Each module has SUMMARY, USAGE, EXAMPLES, add_options(parser) and run(options) -> Status.
# It finds in `options.operands` every argument that is not an option, and `options.json`.
COMMANDS = {
    "enclose": enclose,
    "range": exact_range,
    "solve": solve,
    "minimize": minimize,
}

_LONG_OPTION = re.compile(r"--([a-z][a-z-]+)(=.*)?", re.IGNORECASE | re.DOTALL)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `ogcore` with these arguments, by default those of the process, and return the exit status."""
    prepare_streams()
    try:
        with default_mode(), warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = show_warning
            status = _run(list(sys.argv[1:] if arguments is None else arguments))
        if sys.stdout is not None:
            sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        report("interrupted")
        return Status.INTERRUPTED
    except BrokenPipeError:
        abandon_output()
        return Status.CLOSED_PIPE
    except OSError as error:
        place = "" if error.filename is None else f"{escaped(str(error.filename)[:300])}: "
        report(f"error: {place}{error.strerror or error}")
        abandon_output()
    except MemoryError:
        report("error: the input needs more memory than this process may use")
    except (ValueError, ImportError) as error:
        report(f"error: {error}")
    return Status.BAD_INPUT


def _run(arguments: list[str]) -> int:
    try:
        options = _parse(arguments)
    except SystemExit:  # --help or --version has been answered
        return Status.DONE
    usable_lanes()  # refuses a bad OGCORE_LANES, whether or not the command would meet it
    return Status(COMMANDS[options.command].run(options))


def _parse(arguments: list[str]) -> argparse.Namespace:
    """argparse is told of long options alone. What it leaves over are the operands, so "-x^2" needs no escape."""
    end = arguments.index("--") if "--" in arguments else len(arguments)
    before, after = arguments[:end], arguments[end + 1 :]
    if not any(argument.startswith("h=") for argument in arguments):  # else -h is a formula
        before = ["--help" if argument == "-h" else argument for argument in before]
    options, operands = _parser().parse_known_args(before, argparse.Namespace(command=None))
    for operand in operands:
        if match := _LONG_OPTION.fullmatch(operand):
            hint = nearest(match[1], (name.replace("_", "-") for name in vars(options))).replace(" '", " '--")
            raise ValueError(f"unknown option {quoted('--' + match[1])}{hint}")
    if options.command is None:
        raise ValueError(f"give a command: {', '.join(COMMANDS)}. See 'ogcore --help'")
    options.operands = operands + after
    return options


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        layout = argparse.RawDescriptionHelpFormatter
        super().__init__(add_help=False, allow_abbrev=False, formatter_class=layout, **settings)
        self.add_argument("--help", action="help", help="show this help")

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{escaped(message)}. See '{self.prog} --help'")


def _parser() -> _Parser:
    parser = _Parser(prog="ogcore", description="Rigorous interval enclosures by occurrence grouping.")
    parser.add_argument("--version", action="version", version=f"ogcore {_version()}", help="show the version")
    subparsers = parser.add_subparsers(dest="command", title="commands", metavar="COMMAND")
    for name, module in COMMANDS.items():
        subparser = subparsers.add_parser(
            name, help=module.SUMMARY, description=module.SUMMARY, usage=module.USAGE, epilog=module.EXAMPLES
        )
        module.add_options(subparser)
        subparser.add_argument("--json", action="store_true", help="print one JSON document")
    return parser


def _version() -> str:
    try:
        return version("ogcore-interval")
    except PackageNotFoundError:
        return "(built in place)"
