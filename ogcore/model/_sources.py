"""From anything that can describe a function to an expression and the order of its variables."""

import inspect
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from ogcore.expression._expr import Constraint, Expr, coerce, split_names, variable
from ogcore.expression._walk import variable_names
from ogcore.formats.formula import Formulas
from ogcore.formats.source import nearest, quoted


def resolve(source: Any, variables: Any = None) -> tuple[Expr, tuple[str, ...]]:
    """Text, an Expr, a number, a callable, a Function or a SymPy expression, with the names of its variables.

    Those are `variables` if given, else a callable's parameters, else the names that occur, with x2 before x10.
    """
    names = None if variables is None else names_of(variables)
    if isinstance(source, str):
        expr = Formulas(names).expression(source)
        return expr, sorted_names([expr]) if names is None else names
    if isinstance(getattr(source, "expr", None), Expr) and hasattr(source, "variables"):  # a Function
        source, names = source.expr, source.variables if names is None else names
    elif callable(source) and not is_from_sympy(source):
        source, names = trace(source, names)
    converted = convert(source)
    if isinstance(converted, Constraint):
        raise TypeError("a function is an expression, without a relation: constraints belong in a System")
    if names is None:
        return converted, sorted_names([converted])
    check_declared([converted], names)
    return converted, names


def convert(source: Any) -> Expr | Constraint:
    """An expression or a constraint of ours or of SymPy, a number or an Interval."""
    if isinstance(source, Expr | Constraint):
        return source
    if is_from_sympy(source):
        from ogcore.formats.sympy import from_sympy

        return from_sympy(source)
    if isinstance(source, bool | np.bool_):
        raise TypeError(f"got {source} where an expression was expected: a comparison was decided by Python")
    expr = coerce(source)
    if expr is None:
        raise TypeError(f"expected a formula, an expression or a number, not {type(source).__name__}")
    return expr


def is_from_sympy(source: object) -> bool:
    """Found without importing SymPy."""
    return any(kind.__module__ == "sympy.core.basic" for kind in type(source).__mro__)


def name_of(item: Any) -> str:
    """The name of a variable that is given as text, as an Expr or as a SymPy symbol."""
    if isinstance(item, str) and item:
        return str(item)
    if is_from_sympy(item):
        item = convert(item)
    if isinstance(item, Expr) and item.op == "variable":
        return str(item.value)
    raise (ValueError if isinstance(item, str | Expr) else TypeError)(f"{item!r:.60} is not a variable or its name")


def names_of(variables: Any) -> tuple[str, ...]:
    """Distinct names, from a list of variables or from text such as "x y"."""
    if isinstance(variables, set | frozenset):
        raise TypeError("variables must have an order: give a list, not a set")
    if isinstance(variables, str):
        variables = split_names(variables)
    names = tuple(map(name_of, [variables] if is_from_sympy(variables) and variables.is_Atom else variables))
    if len(set(names)) < len(names):
        raise ValueError(f"the variable {quoted(Counter(names).most_common(1)[0][0])} is listed twice")
    return names


def sorted_names(expressions: Iterable[Expr]) -> tuple[str, ...]:
    """The variables that occur, with runs of digits compared as numbers."""

    def key(name: str) -> tuple[list[Any], str]:
        parts: list[Any] = re.split("([0-9]+)", name)
        parts[1::2] = [(len(digits.lstrip("0")), digits.lstrip("0")) for digits in parts[1::2]]
        return parts, name

    return tuple(sorted(variable_names(expressions), key=key))


def check_declared(expressions: Iterable[Expr], names: Sequence[str]) -> None:
    unknown = variable_names(expressions).difference(names)
    if unknown:
        name = min(unknown)
        hint = nearest(name, names) or f". The variables are: {', '.join(names[:8]) or 'none'}"
        raise ValueError(f"unknown variable {quoted(name)}{hint}")


def trace(function: Callable[..., Any], names: tuple[str, ...] | None) -> tuple[Any, tuple[str, ...]]:
    """Call `function` once, on variables. A parameter with a default keeps it unless `names` provides for it.

    Parameters receive the variables of their own names if all are among `names`, and `names` in order if none is.
    """
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):  # some compiled functions do not tell
        parameters = [inspect.Parameter("values", inspect.Parameter.VAR_POSITIONAL)]
    named = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    required = [p.name for p in named if p.default is p.empty]
    takes_any_number = any(p.kind is p.VAR_POSITIONAL for p in parameters)
    if names is None:
        if takes_any_number and not required:
            raise ValueError("the callable does not name its parameters: give variables=[...]")
        names = tuple(required)
    elif takes_any_number or not {p.name for p in named} & set(names) or not set(required) <= set(names):
        return function(*_in_order(named, required, takes_any_number, names)), names
    listed = set(names)
    values = {p.name: variable(p.name) for p in named if p.name in listed}
    positional = [values.pop(p.name, p.default) for p in named if p.kind is p.POSITIONAL_ONLY]
    return function(*positional, **values), names


def _in_order(
    named: list[inspect.Parameter], required: list[str], takes_any_number: bool, names: tuple[str, ...]
) -> list[Expr]:
    places = [p.name for p in named if p.kind is not p.KEYWORD_ONLY]
    if not named and not takes_any_number:
        return []
    described = f"the callable's parameters ({', '.join(places[:8])}) and the variables ({', '.join(names[:8])})"
    if len(names) < len(required) or (len(names) > len(places) and not takes_any_number):
        raise ValueError(f"{described} match neither by name nor in number")
    listed = set(names)
    if not listed.isdisjoint(places) and any(place != name for place, name in zip(places, names, strict=False)):
        raise ValueError(f"{described} agree only in part, so one may be mistyped: use the same names")
    return [variable(name) for name in names]
