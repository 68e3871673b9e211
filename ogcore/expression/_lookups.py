"""`x in {0, 1}` and `table.get(x)` ask for the hash of x, and never compare it with a key: so they would just miss.

A cache whose keys are expressions misses too, and rightly. So the hash is refused only if the look-up, as it is
written, names a set or a dictionary of numbers.
"""

import dis
from collections.abc import Iterator, Mapping, Set
from contextlib import suppress
from functools import lru_cache
from inspect import getattr_static
from itertools import islice
from numbers import Number
from types import CodeType, FrameType
from typing import Any

from ogcore.expression._refusals import refusal

LOOKUP = (
    "an expression cannot be looked up in a set or a dictionary of numbers. For `x in {a, b}`, write "
    "(x == a) | (x == b); for a table, np.select or np.interp"
)
_BY_VALUE = ("collections", "pandas.core.algorithms", "pandas.core.indexes")  # modules that count and look up values
_DISPLAYS = ("BUILD_SET", "BUILD_MAP", "BUILD_CONST_KEY_MAP")
_STORES = (*_DISPLAYS, "SET_ADD", "SET_UPDATE", "MAP_ADD", "STORE_SUBSCR")


def refuse_among_numbers(frame: FrameType) -> None:
    """For the frame that asks for the hash of an expression."""
    if str(frame.f_globals.get("__name__")).startswith(_BY_VALUE):
        raise refusal(LOOKUP)
    steps, is_returned = _operands(frame.f_code, frame.f_lasti)
    if not is_returned and any(step.argval in ("set", "frozenset") for step in steps[:2] if "GLOBAL" in step.opname):
        raise refusal("a set of expressions would hold them all, whether or not their values are equal")
    if any(step.opname in _DISPLAYS for step in steps) or any(map(_has_numbers, _values(steps, frame))):
        raise refusal(LOOKUP)


@lru_cache(maxsize=256)
def _operands(code: CodeType, offset: int) -> tuple[list[dis.Instruction], bool]:
    """The instructions whose text lies within that of the one at `offset`, and whether its result is returned.

    There are none if it makes a key.
    """
    steps = list(dis.get_instructions(code))
    *before, current = (step for step in steps if step.offset <= offset)
    after = next((step.opname for step in steps[len(before) + 1 :] if step.opname != "CALL"), None)
    start, end = _span(current)
    within = [step for step in before if start <= _span(step)[0] and _span(step)[1] <= end]
    return [] if current.opname in _STORES else within, after == "RETURN_VALUE"


def _span(step: dis.Instruction) -> tuple[tuple[int, int], tuple[int, int]]:
    first_line, last_line, first_column, last_column = (place or 0 for place in step.positions or (0, 0, 0, 0))
    return (first_line, first_column), (last_line, last_column)


def _values(steps: list[dis.Instruction], frame: FrameType) -> Iterator[Any]:
    """The constants, names and attributes that the steps load, as far as that runs no code."""
    value = None
    for step in steps:
        if step.opcode in dis.hasconst:
            yield (value := step.argval)
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD"):
            yield (value := getattr_static(value, step.argval, None))
        elif "LOAD_" in step.opname:
            for name in step.argval if isinstance(step.argval, tuple) else [step.argval]:
                yield (value := _named(name, frame))


def _named(name: str, frame: FrameType) -> Any:
    for names in (frame.f_locals, frame.f_globals):
        with suppress(KeyError):
            return names[name]
    return None


def _has_numbers(value: Any) -> bool:
    """By its first key."""
    keys = islice(value, 1) if isinstance(value, Set | Mapping) else ()
    return any(all(isinstance(part, Number) for part in (key if isinstance(key, tuple) else [key])) for key in keys)
