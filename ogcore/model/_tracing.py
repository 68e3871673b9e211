"""Running a Python function on variables, and saying at which of its lines that fails."""

import inspect
import linecache
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence, ValuesView
from contextlib import suppress
from inspect import Parameter
from math import prod
from types import TracebackType
from typing import Any

import numpy as np

from ogcore.expression._expr import Expr, variable
from ogcore.expression._operands import objects
from ogcore.expression._refusals import RAISED
from ogcore.expression._variables import array_of
from ogcore.model import _stand_ins
from ogcore.values._array import IntervalArray
from ogcore.values._elements import arrays_among, element_names, extent, split_element

ADVICE = (
    "The function is run on expressions in place of floats. Keep to arithmetic and the functions of NumPy, "
    "scipy.special and ogcore; np.stack([a, b]) makes an array that all of those take"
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


def run(function: Callable[..., Any], arguments: Callable[[], tuple[Sequence[Any], Mapping[str, Any]]]) -> list[Any]:
    """What the function returns, flat. `arguments` makes them afresh, since a first run may have written to them."""
    positional, named = arguments()
    with suppress(Exception):
        return _attempt(function, positional, named, [])
    positional, named = arguments()
    raised: list[TypeError] = []
    try:
        return _attempt(_stand_ins.call, [function, *positional], named, raised)
    except Exception as error:
        place = _place(error.__traceback__)
        if place is None:
            raise
        if error in raised:
            raise TypeError(f"{place}\n{error}") from error
        if isinstance(error, TypeError | AttributeError) and any(kind in str(error) for kind in _SIGNS):
            raise TypeError(f"{place}\n{error}. {ADVICE}") from error
        error.add_note(place)
        raise


# Words by which an error of Python's, NumPy's or SciPy's shows that it is about expressions.
_SIGNS = ("Expr", "Constraint", "dtype('O')", "object", "ufunc", "types")


def _attempt(
    function: Callable[..., Any], positional: Sequence[Any], named: Mapping[str, Any], raised: list[TypeError]
) -> list[Any]:
    token = RAISED.set(raised)
    try:
        result = function(*positional, **named)
        items = list(flattened(list(result) if isinstance(result, set | frozenset) else result))
    finally:
        RAISED.reset(token)
    for error in raised:
        # A traceback begins at the frame that caught the error. What that code did instead, it would not do on floats.
        if error.__traceback__ is not None and _is_users(error.__traceback__):
            error.args = (f"{error}. The function caught this error, and so did something else than it does on floats",)
            raise error
    return items


def _is_users(step: TracebackType) -> bool:
    return not _stand_ins.is_library(step.tb_frame.f_globals.get("__name__"))


def _place(step: TracebackType | None) -> str | None:
    """The innermost line that is not a library's."""
    found = None
    while step is not None:
        found, step = step if _is_users(step) else found, step.tb_next
    if found is None:
        return None
    code = found.tb_frame.f_code
    line = linecache.getline(code.co_filename, found.tb_lineno).strip()
    return f"cannot trace {code.co_name}, at line {found.tb_lineno} of {code.co_filename}:" + (line and f"\n    {line}")


def trace_array(function: Callable[..., Any], names: Sequence[str], args: Sequence[Any] = ()) -> list[Any]:
    """As SciPy calls it: with one array of all the variables, and then `args`."""
    try:
        return run(function, lambda: ([array_of(names, (len(names),)), *args], {}))
    except (IndexError, ValueError) as error:
        error.add_note(f"The function was given an array of length {len(names)}: one unknown for each pair of bounds")
        raise


def grouped(names: Sequence[str]) -> dict[str, Any]:
    """The variables by name, with the elements of each whole array as that array."""
    listed = set(names)
    shapes = {name: extent(found) for name, found in arrays_among(names).items() if name not in listed}
    counts = {name: len(found) for name, found in arrays_among(names).items()}
    groups: dict[str, Any] = {}
    for name in names:
        array = (split_element(name) or (name,))[0]
        if array not in shapes or prod(shapes[array]) != counts[array]:
            groups[name] = variable(name)
        elif array not in groups:
            groups[array] = array_of(element_names(array, shapes[array]), shapes[array])
    return groups


def trace(
    function: Callable[..., Any], names: tuple[str, ...] | None, args: Sequence[Any] = (), constants: Sequence[str] = ()
) -> tuple[list[Any], tuple[str, ...]]:
    """Run `function` on variables, as its signature asks for them. Gives what it returns, flat, and the names.

    A parameter with a default keeps it unless `names` provides for it. The last positional ones take `args`, and any
    that is named in `constants` takes that. The others receive the variables or arrays of their own names if all are
    among `names`; else the variables in order, or one array of them all.
    """
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):  # some compiled functions do not tell
        parameters = [Parameter("values", Parameter.VAR_POSITIONAL)]
    named = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    takes_any_number = any(p.kind is p.VAR_POSITIONAL for p in parameters)
    if names is None:
        names = tuple(p.name for p in named if p.default is p.empty)
        if takes_any_number and not names:
            raise ValueError("the callable does not name its parameters: give variables=[...]")
        takes_any_number = False
    elif args:
        return _trace_with(function, names, args, named), names

    def arguments() -> tuple[list[Any], dict[str, Any]]:
        values = {name: value for name, value in grouped(constants).items() if name in {p.name for p in named}}
        free = [p for p in named if p.name not in values]
        groups = grouped(names)
        wanted = {p.name for p in free if p.default is p.empty}
        rest = []
        if not takes_any_number and any(p.name in groups for p in free) and wanted <= groups.keys():
            values |= {p.name: groups[p.name] for p in free if p.name in groups}
        else:
            rest = _in_order(free, takes_any_number, names, groups)
            places = [p.name for p in free if p.kind is not p.KEYWORD_ONLY]
            values |= dict(zip(places, rest, strict=False))
            rest = rest[len(places) :]
        positional = [p for p in named if p.kind is not p.KEYWORD_ONLY]
        while positional and positional[-1].name not in values:
            positional.pop()
        return [*(values.pop(p.name, p.default) for p in positional), *rest], values

    return run(function, arguments), names


def _trace_with(
    function: Callable[..., Any], names: tuple[str, ...], args: Sequence[Any], named: list[Parameter]
) -> list[Any]:
    """The first parameters take the variables of their names, or else the first takes them all. Then come `args`."""
    groups = grouped(names)
    first = [p.name for p in named[: len(groups)]]
    if set(first) != groups.keys():
        return trace_array(function, names, args)
    return run(function, lambda: ([*map(grouped(names).get, first), *args], {}))


def _in_order(
    named: list[Parameter], takes_any_number: bool, names: tuple[str, ...], groups: dict[str, Any]
) -> list[Any]:
    places = [p.name for p in named if p.kind is not p.KEYWORD_ONLY]
    required = sum(p.default is p.empty for p in named)
    if not named and not takes_any_number:
        return []
    given = list(names)
    has_arrays = not all(isinstance(value, Expr) for value in groups.values())
    if has_arrays and not takes_any_number and required == len(groups):
        given = list(groups)
    elif required == 1 and len(names) > len(places) and not takes_any_number and groups.keys().isdisjoint(places):
        return [array_of(names, (len(names),))]
    described = f"the callable's parameters ({', '.join(places[:8])}) and the variables ({', '.join(given[:8])})"
    if len(given) < required or (len(given) > len(places) and not takes_any_number):
        raise ValueError(f"{described} match neither by name nor in number")
    if not set(given).isdisjoint(places) and any(place != name for place, name in zip(places, given, strict=False)):
        raise ValueError(f"{described} agree only in part, so one may be mistyped: use the same names")
    return [groups[name] if name in groups else variable(name) for name in given]
