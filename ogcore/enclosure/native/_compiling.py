"""What `compile` does: record a Plan, have LLVM compile it for one box and for a block, and check the result."""

import random
from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np

from ogcore.enclosure._batch import VECTOR_METHODS, kernel
from ogcore.enclosure._method_codes import METHOD_CODES, method_code
from ogcore.enclosure._plan import Plan
from ogcore.enclosure.native._emitter import Writer, declarations
from ogcore.enclosure.native._library import Library, llvm
from ogcore.enclosure.native._program import Kind
from ogcore.machine._forks import imported
from ogcore.machine._instruction_sets import BATCH_KERNELS, usable_lanes
from ogcore.machine._rounding import default_mode
from ogcore.values._boxes import Bounds

MOST_SLOTS = 3000  # a larger Plan keeps the interpreter: its code would take long to make, and not fit the caches

# Up to so many occurrences, a variable's leaves are placed by a function made for their count. With more, the kernel is
# the quicker, as it ranks only the occurrences that need it.
MOST_OCCURRENCES = 6
# How many of that function's branches are kept. In a block, some lane mostly needs the work behind the others.
BRANCHES = {"single": 2, "block": 1}

# Those functions depend on no formula, so all share them. They are few, and never freed.
_placers: dict[tuple[int, bool, int, tuple[int, int]], Library] = {}


def chosen_methods(methods: str | Iterable[str]) -> list[str]:
    """Those that native code covers. Raises if it is not available, whichever they are."""
    if not isinstance(methods, Iterable):
        raise TypeError(f"methods is a name or a sequence of names, not {type(methods).__name__}")
    codes = {method_code(name) for name in ([methods] if isinstance(methods, str) else methods)}
    llvm()
    _recorder()
    return [name for name, code in METHOD_CODES.items() if code in codes & VECTOR_METHODS]


def compiled(plan: Plan) -> Plan:
    """The plan with native code, unless it is too large for that."""
    if plan.lanes or plan.slots > MOST_SLOTS:
        return plan
    lanes = usable_lanes()
    with default_mode():
        library = Library(assembly(plan, lanes))
        native = plan.with_native(library, library.address("enclose1"), library.address(f"enclose{lanes}"), lanes)
        _check(native, plan)
    return native


def assembly(plan: Plan, widest: int) -> str:
    listing = _recorder().record_plan(plan)
    fractional = plan.method == METHOD_CODES["og"]
    counts = {step[2] for step in listing if step[0] == Kind.PLACE and step[2] <= MOST_OCCURRENCES}
    parts = [declarations({1, widest})]
    for lanes in sorted({1, widest}):
        callees = _callees(lanes, widest)
        placers = {count: _placer(count, fractional, lanes, callees).address("place") for count in counts}
        parts.append(Writer(listing, lanes, callees, fractional).routine(f"enclose{lanes}", placers))
    return "\n".join(parts)


def _placer(count: int, fractional: bool, lanes: int, callees: tuple[int, int]) -> Library:
    key = count, fractional, lanes, callees
    if key not in _placers:
        size = "single" if lanes == 1 else "block"
        steps, paths = _recorder().record_placing(count, fractional, lanes == 1, BRANCHES[size])
        library = Library(declarations([lanes]) + Writer(steps, lanes, callees, fractional).placer(count, paths))
        _placers.setdefault(key, library)  # another thread may have made one meanwhile, and be using it
    return _placers[key]


@cache
def _recorder() -> Any:
    try:
        return imported("ogcore.enclosure.native._recorder")
    except ModuleNotFoundError as error:
        raise ImportError("compile() needs a part of ogcore that is built with a C++ compiler: reinstall it") from error


def _callees(lanes: int, widest: int) -> tuple[int, int]:
    name = "ogcore.enclosure._single_avx2" if lanes == 1 < widest else BATCH_KERNELS[lanes]
    callees: tuple[int, int] = imported(name).CALLEES
    return callees


def _check(native: Plan, interpreted: Plan) -> None:
    boxes = _trial_boxes(native.variables)
    expected, found = np.empty((2, len(boxes), native.outputs, 2))
    kernel(1)(interpreted, boxes, expected)
    for lanes in {1, native.lanes}:
        kernel(lanes)(native, boxes, found)
        if found.tobytes() != expected.tobytes():
            raise RuntimeError(
                "the native code differs from the interpreter, so it is not used. This is a fault in ogcore or in LLVM"
                f" {'.'.join(map(str, llvm().llvm_version_info))}: please report it"
            )


def _trial_boxes(variables: int) -> Bounds:
    """Eight of each kind, so that a block that is left to the interpreter takes no other kind with it.

    Most mantissas are full, so that a wrong rounding shows. Most functions are defined on the first or second kind.
    The last has zeros of both signs.
    """
    rng = random.Random(0)
    kinds = [(0.1, 0.8, 0.1), (1, 3, 1), (-2, 1, 0.01), (-2, 1, 2), (-1e-310, 1e-310, 1e-310)]
    sides = [
        (lo := rng.uniform(least, most), lo + width * rng.random())
        for least, most, width in kinds
        for _ in range(8 * variables)
    ]
    sides += rng.choices([(0.0, 1.0), (-0.0, 1.0), (-1.0, 0.0), (-1.0, -0.0), (0.0, 0.0)], k=8 * variables)
    return np.array(sides).reshape(8 * len(kinds) + 8, variables, 2)
