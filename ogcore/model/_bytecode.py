"""What a function's code does with the names that it loads, as far as its stand-ins need to know."""

import dis
from itertools import pairwise
from types import CodeType
from typing import NamedTuple

_BY_TEXT = frozenset(["eval", "exec", "globals", "query", "f_globals"])
_CALLERS = frozenset(["map", "filter", "partial", "reduce", "vectorize", "frompyfunc"])  # of what they are handed
_ATTRIBUTES = ("LOAD_ATTR", "LOAD_METHOD")
KEPT = 1024  # readings


class Reading(NamedTuple):
    code: CodeType  # so that its id stays its own
    could_tell: bool  # whether a copy might act otherwise than the function
    imports: bool
    called: frozenset[int]  # the offsets of the loads whose value is called at once
    passed: frozenset[int]  # and of those whose value is handed on, so that it might outlive the call or be compared
    free: dict[str, bool]  # for each free variable that is not only handed on: whether it is only called


_readings: dict[int, Reading] = {}


def reading(code: CodeType) -> Reading:
    if (found := _readings.get(id(code))) is None:
        if len(_readings) >= KEPT:
            _readings.clear()
        found = _readings[id(code)] = _read(code)
    return found


def _read(code: CodeType) -> Reading:
    steps = [step for step in dis.get_instructions(code) if step.opname not in ("EXTENDED_ARG", "PUSH_NULL")]
    inner = [reading(item) for item in code.co_consts if isinstance(item, CodeType)]
    starts = {_start(step) for step in steps if step.opname.startswith("CALL")}
    called, passed = set(), set()
    uses = [(name, only, False) for item in inner for name, only in item.free.items()]
    first = steps[0]  # of a name and its attributes
    for step, after in pairwise(steps):
        first = first if step.opname in _ATTRIBUTES else step
        if not step.opname.startswith("LOAD"):
            continue
        is_last = after.opname not in _ATTRIBUTES
        if _start(first)[1] is None:  # Python keeps no columns, so nothing is known
            pass
        elif is_last and (step.opname == "LOAD_METHOD" or _start(first) in starts):
            called.add(step.offset)
        elif is_last and not after.opname.startswith("STORE_FAST") and _CALLERS.isdisjoint(code.co_names):
            passed.add(step.offset)
        if step.opname == "LOAD_DEREF":
            uses.append((step.argval, step.offset in called, step.offset in passed))
    free = {name: True for name, _, is_passed in uses if not is_passed}
    free |= {name: False for name, is_called, _ in uses if name in free and not is_called}
    imports = any(step.opname == "IMPORT_NAME" for step in steps) or any(item.imports for item in inner)
    could_tell = _could_tell(code, steps) or any(item.could_tell for item in inner)
    return Reading(code, could_tell, imports, frozenset(called), frozenset(passed), free)


def _start(step: dis.Instruction) -> tuple[int | None, int | None]:
    return (step.positions.lineno, step.positions.col_offset) if step.positions else (None, None)


def _could_tell(code: CodeType, steps: list[dis.Instruction]) -> bool:
    """If it assigns to outer names, asks for the identity of anything, or reads names in another way than by a load."""
    return not _BY_TEXT.isdisjoint(code.co_names) or any(
        step.opname in ("STORE_GLOBAL", "DELETE_GLOBAL", "LOAD_BUILD_CLASS")
        or (step.opname == "IS_OP" and before.opname != "LOAD_CONST")
        or (step.opname in ("STORE_DEREF", "DELETE_DEREF") and step.argval in code.co_freevars)
        for before, step in pairwise(steps)
    )
