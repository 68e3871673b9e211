"""The operands of a command: a formula or a file, and intervals such as x=-2:1."""

import os
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ogcore import Function, Interval, System, read
from ogcore.formats.formula import FUNCTION_NAMES, Formulas
from ogcore.formats.source import Source, escaped, quoted
from ogcore.values._boxes import Bounds, as_box
from ogcore.values._numbers import read_bound

_SIDE = re.compile(r"\s*([^\W\d]\w*(?:\([\d, ]+\)|(?:\[[\d, ]+\])+)?)\s*=(?!=)\s*(.*?)\s*", re.DOTALL)
_OUTER_COMMA = re.compile(r",(?![^(]*\))")

# No formula starts like a path or ends in a suffix; "2.e3" is a number.
_SURELY_A_PATH = re.compile(r"^(?:\.{0,2}/|~|[A-Za-z]:[\\/])|^\.{1,2}$|(?!(?<=\d)\.[eE]\d+$)\.[A-Za-z]\w*$")
_PERHAPS_A_PATH = re.compile(r"\w(?:[\w./\\-]|(?<=\w) (?=\w))*")


@dataclass
class Subject:
    """A function to work on. `relation` is that of its constraint, if it has one."""

    name: str
    function: Function
    relation: str | None = None


@dataclass
class Problem:
    """Functions of the same variables, and their box. `system` is None for a formula."""

    variables: tuple[str, ...]
    box: Bounds
    subjects: list[Subject]
    system: System | None = None


def read_problem(operands: Sequence[str]) -> Problem:
    """One formula and its intervals, or one file and any intervals that replace its own."""
    sources = [operand for operand in operands if not _SIDE.fullmatch(operand) or os.path.isfile(operand)]
    if not sources:
        hint = f". {quoted(operands[0])} was taken for an interval; a formula has no '='" if operands else ""
        raise ValueError(f'give a file, or a formula and its intervals, as in "x^2 - x" x=0:1{hint}')
    if len(sources) > 1:
        raise ValueError(
            f"{quoted(sources[1])} is not an interval such as x=0:1. Give one formula or file, in quotes if need be"
        )
    sides = read_sides(operand for operand in operands if operand != sources[0])
    return read_file(sources[0], sides) if names_a_file(sources[0], sides) else _read_formula(sources[0], sides)


def is_side(operand: str) -> bool:
    """Whether this is NAME=LO:HI, NAME=[LO,HI] or NAME=MID±RADIUS. Beside equations, NAME=VALUE is one of them."""
    match = _SIDE.fullmatch(operand)
    return match is not None and re.search(r":|±|\+/-|^\[[^][]*\]$", match[2]) is not None


def read_sides(operands: Iterable[str]) -> dict[str, Interval]:
    """Intervals by name, from NAME=LO:HI, NAME=[LO,HI] or NAME=VALUE."""
    sides = {}
    for operand in operands:
        name, _, text = (part.strip() for part in unicodedata.normalize("NFC", operand).partition("="))
        name = name.replace(" ", "").replace("][", ",")
        if name in sides:
            raise ValueError(f"the interval of {quoted(name)} is given twice")
        try:
            sides[name] = _read_interval(text)
        except ValueError as error:
            raise ValueError(f"in {quoted(operand)}: {error}") from None
    return sides


def names_a_file(source: str, sides: dict[str, Interval]) -> bool:
    """With an interval for x, "x" and "x/2" are formulas even if there are files of those names."""
    if source == "-" or _SURELY_A_PATH.search(source) is not None:
        return True
    return os.path.exists(source) and set(map(_stem, sides)).isdisjoint(Source(source).tokens)


def read_file(path: str, sides: dict[str, Interval]) -> Problem:
    system = read(path)
    variables = tuple(system.variables)
    box = as_box({**dict(zip(variables, system.box, strict=True)), **_spread(sides, variables)}, variables)
    subjects = [
        Subject(f"constraint {number}", function, constraint.relation)
        for number, (function, constraint) in enumerate(zip(system.functions, system.constraints, strict=True), 1)
    ]
    if system.objective is not None:
        subjects.append(Subject("objective", system.objective))
    return Problem(variables, box, subjects, system)


def _read_formula(text: str, sides: dict[str, Interval]) -> Problem:
    try:
        # gamma(1) is a call, unless it has an interval.
        has_namesake = any(name != _stem(name) and _stem(name) in FUNCTION_NAMES for name in sides)
        function = Function(Formulas(sides).expression(text) if has_namesake else text)
        sides = _spread(sides, function.variables)
        missing = [name for name in function.variables if name not in sides]
        if missing:
            raise ValueError(f"the variable {quoted(missing[0])} needs an interval, as in {missing[0][:40]}=0:1")
    except ValueError as error:
        if not sides and _PERHAPS_A_PATH.fullmatch(text):
            raise ValueError(f"{escaped(text[:300])}: No such file. If it is a formula: {error}") from None
        raise
    return Problem(function.variables, as_box(sides, function.variables), [Subject("formula", function)])


def _stem(name: str) -> str:
    return re.split(r"[([]", name)[0]


def _spread(sides: dict[str, Interval], variables: Sequence[str]) -> dict[str, Interval]:
    """The interval of an array goes to each of its elements that has none of its own."""
    arrays = {_stem(name) for name in variables}.difference(variables).intersection(sides)
    spread = {name: sides[_stem(name)] for name in variables if _stem(name) in arrays}
    return spread | {name: side for name, side in sides.items() if name not in arrays}


def _read_interval(text: str) -> Interval:
    if "±" in text or "+/-" in text:
        return Interval(text)
    bracketed = text.startswith("[") and text.endswith("]")
    ends = _OUTER_COMMA.split(text[1:-1]) if bracketed else text.split(":")
    if len(ends) > 2 or not all(map(str.strip, ends)) or any(map(_OUTER_COMMA.search, ends)):
        raise ValueError("write an interval as LO:HI or [LO,HI], with a point for decimals and inf for no bound")
    return Interval(_read_end(ends[0]), _read_end(ends[-1]))


def _read_end(text: str) -> str | Interval:
    """A number stays text, so that the ends are compared exactly. Anything else must be a constant formula."""
    try:
        read_bound(text)
    except ValueError:
        function = Function(text)
    else:
        return text
    if function.variables:
        raise ValueError(f"{quoted(text.strip())} is not a number")
    value = function.enclose([])
    if value.is_empty:
        raise ValueError(f"{quoted(text.strip())} is undefined")
    return value
