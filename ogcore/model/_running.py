"""Running a user's function on expressions, and saying at which of its lines that fails."""

import linecache
import re
import sys
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence, ValuesView
from contextlib import contextmanager
from types import FrameType, TracebackType
from typing import Any

import numpy as np

from ogcore.expression._expr import Constraint, Expr
from ogcore.expression._notes import NOTES, Notes
from ogcore.expression._operands import has_expressions, objects
from ogcore.expression._walk import variable_names
from ogcore.model import _stand_ins
from ogcore.model._by_dtype import WATCHED, refuse_by_dtype
from ogcore.values._array import IntervalArray

OURS = "Expr|ExprArray|Typed|Constraint|Conjunction|Indicator"
# Words by which an error of NumPy's or SciPy's shows that it is about expressions.
SIGNS = re.compile(rf"\b({OURS}|dtype|object|ufunc|types)\b")
ADVICE = (
    "The function is run on expressions in place of floats. Keep to arithmetic and the functions of NumPy, "
    "scipy.special and ogcore; np.stack([a, b]) makes an array that all of those take"
)
ONE_FOR_MANY = (
    "If this is meant to be an array of unknowns, give its length: by a pair of bounds for each element, or by "
    'variables=og.variables("x", shape=n)'
)


def flattened(value: Any) -> Iterator[Any]:
    """The items of lists and arrays within each other, in the order of the rows. Anything else is one item."""
    if isinstance(value, np.ndarray | IntervalArray):
        value = objects(value).flat
    elif isinstance(value, Expr) or not isinstance(value, list | tuple | Iterator | ValuesView | deque):
        yield value
        return
    for item in value:
        if type(item) is Expr:
            yield item
        else:
            yield from flattened(item)


def run(
    function: Callable[..., Any], positional: Sequence[Any], named: Mapping[str, Any], notes: Notes
) -> tuple[Any, list[Any]]:
    """What the function returns, as it is and flat. It runs once, so no run can inherit what another has left."""
    try:
        return _attempt(function, positional, named, notes)
    except Exception as error:
        place = _place(error.__traceback__)
        if place is None:
            raise
        if error in notes.refusals:
            raise TypeError(f"{place}\n{error}") from error
        if _is_about_objects(error) or (isinstance(error, TypeError | AttributeError) and _names_ours(error)):
            is_indexed = "'Expr'" in str(error) and ("subscript" in str(error) or "len()" in str(error))
            raise TypeError(f"{place}\n{error}. {ONE_FOR_MANY if is_indexed else ADVICE}") from error
        error.add_note(place)
        raise


def _attempt(
    function: Callable[..., Any], positional: Sequence[Any], named: Mapping[str, Any], notes: Notes
) -> tuple[Any, list[Any]]:
    """An error that only expressions cause must not be caught: what the code does instead, it does not do on floats."""
    token = NOTES.set(notes)
    try:
        with _watching() as from_libraries:
            result = _stand_ins.call(function, *positional, **named)
            items = list(flattened(list(result) if isinstance(result, set | frozenset) else result))
    finally:
        NOTES.reset(token)
        notes.copies.clear()
    for error in [*notes.refusals, *from_libraries]:
        if error.__traceback__ is not None and _is_users(error.__traceback__.tb_frame):  # the frame that caught it
            hidden = TypeError(f"{error}. The function caught this error, and so did something else than on floats")
            if _may_be_meant([*positional, *named.values()], items):
                warnings.warn(f"{_place(error.__traceback__)}\n{hidden}", stacklevel=2)
                break
            notes.refusals.append(hidden)
            raise hidden.with_traceback(error.__traceback__)
    return result, items


def _may_be_meant(arguments: list[Any], items: list[Any]) -> bool:
    """A function of single variables may try math.sin and fall back on ours. One that ends on a constant has not."""
    formulas = [item.expr if isinstance(item, Constraint) else item for item in items]
    return all(isinstance(argument, Expr) or not has_expressions(argument) for argument in arguments) and all(
        isinstance(formula, Expr) and variable_names([formula]) for formula in formulas
    )


@contextmanager
def _watching() -> Iterator[list[Exception]]:
    """Collects the complaints of libraries about objects that reach a user's `try`. It gives way to a debugger."""
    seen: list[Exception] = []

    def on_event(frame: FrameType, event: str, details: Any) -> Any:
        if event == "exception" and _is_about_objects(details[1], details[2]):
            seen.append(details[1])
        return on_event

    def on_call(frame: FrameType, event: str, details: Any) -> Any:
        if frame.f_code.co_name in WATCHED:
            refuse_by_dtype(frame)
        if not (frame.f_code.co_exceptiontable and _is_users(frame)):
            return None
        frame.f_trace_lines = False
        return on_event

    if sys.gettrace() is not None:
        yield seen
        return
    sys.settrace(on_call)
    try:
        yield seen
    finally:
        if sys.gettrace() is on_call:
            sys.settrace(None)


def _is_about_objects(error: BaseException, traceback: TracebackType | None = None) -> bool:
    """Whether NumPy or SciPy has turned down an array of objects."""
    if not isinstance(error, TypeError | ValueError | NotImplementedError) or not SIGNS.search(str(error)):
        return False
    frames = [step.tb_frame for step in _steps(traceback or error.__traceback__)]
    module = frames[-1].f_globals.get("__name__", "") if frames else ""
    return "ufunc" in str(error) or "dtype" in str(error) or module.startswith(("numpy.", "scipy."))


def _names_ours(error: BaseException) -> bool:
    return re.search(rf"\b({OURS})\b", str(error)) is not None


def _is_users(frame: FrameType) -> bool:
    module = frame.f_globals.get("__name__")
    return not _stand_ins.is_library(module) and str(module).partition(".")[0] not in ("contextlib", "pandas")


def _steps(step: TracebackType | None) -> Iterator[TracebackType]:
    while step is not None:
        yield step
        step = step.tb_next


def _place(traceback: TracebackType | None) -> str | None:
    """The innermost line that is not a library's."""
    steps = [step for step in _steps(traceback) if _is_users(step.tb_frame)]
    if not steps:
        return None
    code, number = steps[-1].tb_frame.f_code, steps[-1].tb_lineno
    line = linecache.getline(code.co_filename, number).strip()
    return f"cannot trace {code.co_name}, at line {number} of {code.co_filename}:" + (line and f"\n    {line}")
