"""The operands of a command: a formula or a file, and intervals such as x=-2:1."""

import os
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from ogcore import Expr, Function, Interval, System, read
from ogcore.expression._graph import constant_value
from ogcore.formats.domain import Domain, as_domain
from ogcore.formats.formula import FUNCTION_NAMES, Formulas
from ogcore.formats.source import Source, escaped, quoted
from ogcore.values._boxes import Bounds, as_interval
from ogcore.values._numbers import read_bound

End: TypeAlias = str | Expr | Interval
Sides: TypeAlias = dict[str, str | tuple[End, End] | End]  # as they were written, so that nothing is rounded yet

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
    domain: Domain
    subjects: list[Subject]
    system: System | None = None

    @property
    def box(self) -> Bounds:
        return self.domain.outer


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


def read_sides(operands: Iterable[str]) -> Sides:
    """Intervals by name, from NAME=LO:HI, NAME=[LO,HI] or NAME=VALUE."""
    sides: Sides = {}
    for operand in operands:
        name, _, text = (part.strip() for part in unicodedata.normalize("NFC", operand).partition("="))
        name = name.replace(" ", "").replace("][", ",")
        if name in sides:
            raise ValueError(f"the interval of {quoted(name)} is given twice")
        try:
            sides[name] = _read_interval(text)
            as_interval(sides[name])
        except ValueError as error:
            raise ValueError(f"in {quoted(operand)}: {error}") from None
    return sides


def names_a_file(source: str, sides: Sides) -> bool:
    """With an interval for x, "x" and "x/2" are formulas even if there are files of those names."""
    if source == "-" or _SURELY_A_PATH.search(source) is not None:
        return True
    return os.path.exists(source) and set(map(_stem, sides)).isdisjoint(Source(source).tokens)


def read_file(path: str, sides: Sides) -> Problem:
    system = read(path)
    variables = tuple(system.variables)
    domain = replaced(system, _spread(sides, variables))
    subjects = [
        Subject(f"constraint {number}", function, constraint.relation)
        for number, (function, constraint) in enumerate(zip(system.functions, system.constraints, strict=True), 1)
    ]
    if system.objective is not None:
        subjects.append(Subject("objective", system.objective))
    return Problem(variables, domain, subjects, system)


def replaced(system: System, sides: Sides) -> Domain:
    """The system's domain, with these sides in place of its own."""
    return as_domain({**dict(zip(system.variables, system._domain.sides(), strict=True)), **sides}, system.variables)


def _read_formula(text: str, sides: Sides) -> Problem:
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
    return Problem(function.variables, as_domain(sides, function.variables), [Subject("formula", function)])


def _stem(name: str) -> str:
    return re.split(r"[([]", name)[0]


def _spread(sides: Sides, variables: Sequence[str]) -> Sides:
    """The interval of an array goes to each of its elements that has none of its own."""
    arrays = {_stem(name) for name in variables}.difference(variables).intersection(sides)
    spread = {name: sides[_stem(name)] for name in variables if _stem(name) in arrays}
    return spread | {name: side for name, side in sides.items() if name not in arrays}


def _read_interval(text: str) -> str | tuple[End, End] | End:
    if "±" in text or "+/-" in text:
        return text
    bracketed = text.startswith("[") and text.endswith("]")
    ends = _OUTER_COMMA.split(text[1:-1]) if bracketed else text.split(":")
    if len(ends) > 2 or not all(map(str.strip, ends)) or any(map(_OUTER_COMMA.search, ends)):
        raise ValueError("write an interval as LO:HI or [LO,HI], with a point for decimals and inf for no bound")
    return (_read_end(ends[0]), _read_end(ends[1])) if len(ends) == 2 else _read_end(ends[0])


def _read_end(text: str) -> End:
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
    return function.expr if constant_value(function.expr)[1] else value
