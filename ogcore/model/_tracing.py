"""Which variables a Python function is given, and as which of its arguments."""

import inspect
from collections.abc import Callable, Sequence
from inspect import Parameter
from math import prod
from typing import Any

from ogcore.expression._expr import Expr, variable
from ogcore.expression._variables import array_of
from ogcore.model._running import run
from ogcore.values._elements import arrays_among, extent, split_element


def trace_array(function: Callable[..., Any], names: Sequence[str], args: Sequence[Any] = ()) -> list[Any]:
    """As SciPy calls it: with one array of all the variables, and then `args`."""
    try:
        return run(function, lambda: ([array_of(names, (len(names),)), *args], {}))
    except (IndexError, ValueError) as error:
        error.add_note(f"The function was given an array of length {len(names)}: one unknown for each pair of bounds")
        raise


def grouped(names: Sequence[str]) -> dict[str, Any]:
    """The variables by name, with the elements of each whole array as that array."""
    if not any("[" in name for name in names):
        return {name: variable(name) for name in names}
    listed = set(names)
    whole = {
        name: found
        for name, found in arrays_among(names).items()
        if name not in listed and len(found) == prod(extent(found))
    }
    groups: dict[str, Any] = {}
    for name in names:
        array = (split_element(name) or (name,))[0]
        if array not in whole:
            groups[name] = variable(name)
        elif array not in groups:
            groups[array] = array_of((element for _, element in sorted(whole[array].items())), extent(whole[array]))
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
    signature = {p.name for p in named}
    takes_any_number = any(p.kind is p.VAR_POSITIONAL for p in parameters)
    if names is None:
        names = tuple(p.name for p in named if p.default is p.empty)
        if takes_any_number and not names:
            raise ValueError("the callable does not name its parameters: give variables=[...]")
        takes_any_number = False
    elif args:
        return _trace_with(function, names, args, named), names

    def arguments() -> tuple[list[Any], dict[str, Any]]:
        values = {name: value for name, value in grouped(constants).items() if name in signature}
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
