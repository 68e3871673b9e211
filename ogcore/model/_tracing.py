"""Which variables a Python function is given, and as which of its arguments."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from inspect import Parameter
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ogcore.values._elements import arrays_among, extent, split_element


class Places(NamedTuple):
    """Stands for the argument that has the variables at these places: one, or an array of them."""

    where: Any


class Call(NamedTuple):
    """A function with its arguments, which may be made on expressions and on floats alike."""

    function: Callable[..., Any]
    positional: Sequence[Any]
    named: Mapping[str, Any]

    def arguments(self, values: NDArray[Any]) -> tuple[list[Any], dict[str, Any]]:
        """With a value for each variable. The arrays are new, since the function may write to them."""
        positional = [values[item.where] if type(item) is Places else item for item in self.positional]
        if not self.named:
            return positional, {}
        return positional, {k: values[item.where] if type(item) is Places else item for k, item in self.named.items()}


def array_call(function: Callable[..., Any], count: int, args: Sequence[Any] = ()) -> Call:
    """As SciPy calls it: with one array of all the variables, and then `args`."""
    return Call(function, [Places(np.arange(count)), *args], {})


def _grouped(names: Sequence[str], first: int = 0) -> dict[str, Places]:
    """The variables by name, with the elements of each whole array as that array."""
    places = {name: place for place, name in enumerate(names, first)}
    if not any("[" in name for name in names):
        return {name: Places(place) for name, place in places.items()}
    whole = {
        name: found
        for name, found in arrays_among(names).items()
        if name not in places and len(found) == prod(extent(found))
    }
    groups: dict[str, Places] = {}
    for name in names:
        array = (split_element(name) or (name,))[0]
        if array not in whole:
            groups[name] = Places(places[name])
        elif array not in groups:
            index = [places[element] for _, element in sorted(whole[array].items())]
            groups[array] = Places(np.reshape(index, extent(whole[array])))
    return groups


def _parameters(function: Callable[..., Any]) -> tuple[list[Parameter], bool]:
    """Those that have names, and whether it takes any number of others."""
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):  # some compiled functions do not tell
        return [], True
    named = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    return named, any(p.kind is p.VAR_POSITIONAL for p in parameters)


def call_by_signature(
    function: Callable[..., Any], names: tuple[str, ...] | None, args: Sequence[Any] = (), constants: Sequence[str] = ()
) -> tuple[Call, tuple[str, ...]]:
    """The call that the function's signature asks for, and the names. The places of `constants` follow theirs.

    A parameter with a default keeps it unless `names` provides for it. The last positional ones take `args`, and any
    that is named in `constants` takes that. The others receive the variables or arrays of their own names if all are
    among `names`; else the variables in order, or one array of them all.
    """
    named, takes_any_number = _parameters(function)
    if names is None:
        names = tuple(p.name for p in named if p.default is p.empty)
        if takes_any_number and not names:
            raise ValueError("the callable does not name its parameters: give variables=[...]")
        takes_any_number = False
    elif args:
        return _call_with(function, names, args, named), names
    signature = {p.name for p in named}
    values = {name: value for name, value in _grouped(constants, len(names)).items() if name in signature}
    free = [p for p in named if p.name not in values]
    groups = _grouped(names)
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
    return Call(function, [*(values.pop(p.name, p.default) for p in positional), *rest], values), names


def _call_with(
    function: Callable[..., Any], names: tuple[str, ...], args: Sequence[Any], named: list[Parameter]
) -> Call:
    """The first parameters take the variables of their names, or else the first takes them all. Then come `args`."""
    groups = _grouped(names)
    first = [p.name for p in named[: len(groups)]]
    if set(first) != groups.keys():
        return array_call(function, len(names), args)
    return Call(function, [*map(groups.get, first), *args], {})


def _in_order(
    named: list[Parameter], takes_any_number: bool, names: tuple[str, ...], groups: dict[str, Places]
) -> list[Places]:
    places = [p.name for p in named if p.kind is not p.KEYWORD_ONLY]
    required = sum(p.default is p.empty for p in named)
    if not named and not takes_any_number:
        return []
    given = {name: Places(place) for place, name in enumerate(names)}
    has_arrays = not all(isinstance(value.where, int) for value in groups.values())
    if has_arrays and not takes_any_number and required == len(groups):
        given = groups
    elif required == 1 and len(names) > len(places) and not takes_any_number and groups.keys().isdisjoint(places):
        return [Places(np.arange(len(names)))]
    described = f"the callable's parameters ({', '.join(places[:8])}) and the variables ({', '.join([*given][:8])})"
    if len(given) < required or (len(given) > len(places) and not takes_any_number):
        raise ValueError(f"{described} match neither by name nor in number")
    if not set(given).isdisjoint(places) and any(place != name for place, name in zip(places, given, strict=False)):
        raise ValueError(f"{described} agree only in part, so one may be mistyped: use the same names")
    return list(given.values())
