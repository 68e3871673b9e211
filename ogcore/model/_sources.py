"""From anything that can describe functions or constraints to expressions and the order of their variables."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np

from ogcore.expression._dtypes import Indicator, Typed, untyped
from ogcore.expression._expr import Conjunction, Constraint, Expr, coerce
from ogcore.expression._operands import as_value
from ogcore.expression._variables import split_names
from ogcore.expression._walk import variable_names
from ogcore.formats.formula import Formulas
from ogcore.formats.source import nearest, quoted
from ogcore.model._comparison import Comparison
from ogcore.model._running import flattened
from ogcore.model._scope import Scope
from ogcore.model._tracing import call_by_signature
from ogcore.values._array import IntervalArray
from ogcore.values._interval_type import Interval

# SymPy's symbols by name, as far as one problem has used them. Two that differ may not share a name.
Symbols: TypeAlias = dict[str, Any]


def resolve(
    source: Any, variables: Any = None, symbols: Symbols | None = None, comparisons: list[Comparison] | None = None
) -> tuple[Expr, tuple[str, ...]]:
    """Text, an Expr, a number, a callable, a Function or a SymPy expression, with the names of its variables.

    Those are `variables` if given, else a callable's parameters, else the names that occur, with x2 before x10.
    """
    expressions, names = resolve_many(source, variables, symbols, comparisons)
    return only(expressions), names


def only(expressions: Sequence[Expr]) -> Expr:
    if len(expressions) != 1:
        raise TypeError(f"expected one expression, not {len(expressions)}: sum them, or make a VectorFunction")
    return expressions[0]


def resolve_many(
    sources: Any, variables: Any = None, symbols: Symbols | None = None, comparisons: list[Comparison] | None = None
) -> tuple[list[Expr], tuple[str, ...]]:
    """As `resolve`, for lists and arrays of sources and for callables that return such.

    Callables and Functions give the order of the variables, each in its turn. The other names come after theirs.
    With `comparisons`, each callable is compared with its trace, and that comparison is appended for later points.
    """
    symbols = {} if symbols is None else symbols
    names = None if variables is None else names_of(variables, symbols)
    formulas = Formulas(names)
    ordered: dict[str, None] = {}
    made: list[Expr] = []
    unordered: list[Expr] = []
    unchecked: list[Expr] = []
    traced: list[Comparison] = []
    for source in flattened(sources):
        if isinstance(source, str):
            made.append(formulas.expression(source))
            unordered.append(made[-1])
            continue
        items, own = [source], source.variables if is_function(source) else None
        if is_traced(source):
            call, own = call_by_signature(source, names)
            items = Scope(own).trace(call, traced)
        elif comparisons is not None and own is not None:
            comparisons += comparisons_of(source)
        expressions = [as_function(part) for item in items for part in parts_of(item, symbols)]
        if names is None and own is not None:
            check_declared(expressions, own)
            ordered.update(dict.fromkeys(own))
        else:
            unordered += expressions
        made += expressions
        unchecked += expressions
    if names is None:
        names = (*ordered, *(name for name in sorted_names(unordered) if name not in ordered))
    else:
        check_declared(unchecked, names)
    if comparisons is not None:
        for comparison in traced:
            comparison.at_sample()
        comparisons += traced
    return made, names


def comparisons_of(function: Any) -> tuple[Comparison, ...]:
    """Those of the callables that a Function or a VectorFunction was made from."""
    return getattr(function, "_comparisons", None) or ()


def as_function(part: Expr | Constraint) -> Expr:
    if type(part) is Indicator:
        return as_value(part)
    if isinstance(part, Constraint):
        raise TypeError("a function is an expression, without a relation: constraints belong in a System")
    return part


def is_function(source: object) -> bool:
    """Whether it is a Function or a VectorFunction, which build on this module."""
    is_one = isinstance(getattr(source, "expr", None), Expr) or isinstance(getattr(source, "exprs", None), tuple)
    return is_one and hasattr(source, "variables")


def is_traced(source: object) -> bool:
    return callable(source) and not is_from_sympy(source) and not is_function(source)


def parts_of(source: Any, symbols: Symbols) -> Sequence[Expr | Constraint]:
    """What one item stands for, if it is neither text nor to be traced."""
    if isinstance(source, Expr | Constraint):
        return [source.plain if type(source) is Typed else source]
    if is_function(source):
        return source.exprs if hasattr(source, "exprs") else [source.expr]
    if is_from_sympy(source):
        from ogcore.formats.sympy import all_from_sympy

        return all_from_sympy(source, symbols)
    if isinstance(source, bool | np.bool_):
        raise TypeError(f"got {source} where an expression was expected: a comparison was decided by Python")
    expr = coerce(source)
    if expr is None:
        raise TypeError(f"expected a formula, an expression or a number, not {type(source).__name__}")
    return [expr]


def listed(sources: Any) -> list[Any]:
    """One source may stand in place of a list."""
    if isinstance(sources, Mapping | bytes):
        raise TypeError(f"the constraints must be a list, not {type(sources).__name__}")
    if isinstance(sources, np.ndarray | IntervalArray):
        return list(flattened(sources))
    is_one = isinstance(sources, str | Expr | Interval) or callable(sources)
    return [sources] if is_one or not (hasattr(sources, "__iter__") or hasattr(sources, "__len__")) else list(sources)


def conjuncts(part: Expr | Constraint) -> Iterator[Constraint]:
    """The constraints that together say the same. An expression alone means that it is 0."""
    stack = [part if isinstance(part, Constraint) else Constraint(part, "==")]
    while stack:
        constraint = untyped(stack.pop())
        if isinstance(constraint, Conjunction):
            stack += reversed(constraint.parts)
        else:
            yield constraint


def is_from_sympy(source: Any) -> bool:
    """Found without importing SymPy."""
    return _is_sympys(source.__class__)


@lru_cache(maxsize=256)
def _is_sympys(kind: type) -> bool:
    return any(base.__module__ in ("sympy.core.basic", "sympy.matrices.matrixbase") for base in kind.__mro__)


def name_of(item: Any, symbols: Symbols | None = None) -> str:
    """The name of a variable that is given as text, as an Expr or as a SymPy symbol."""
    if isinstance(item, str) and item:
        return str(item)
    if is_from_sympy(item):
        from ogcore.formats.sympy import from_sympy

        item = from_sympy(item, symbols)
    if isinstance(item, Expr) and item.op == "variable":
        return str(item.value)
    raise (ValueError if isinstance(item, str | Expr) else TypeError)(f"{item!r:.60} is not a variable or its name")


def names_of(variables: Any, symbols: Symbols | None = None) -> tuple[str, ...]:
    """Distinct names, from variables in lists and arrays, or from text such as "x y"."""
    if isinstance(variables, set | frozenset):
        raise TypeError("variables must have an order: give a list, not a set")
    if isinstance(variables, str):
        variables = split_names(variables)
    elif isinstance(variables, np.ndarray):
        variables = variables.ravel().tolist()
    elif is_from_sympy(variables) and getattr(variables, "is_Atom", False):
        variables = [variables]
    items = (item for entry in variables for item in (entry.flat if isinstance(entry, np.ndarray) else [entry]))
    names = tuple(name_of(item, symbols) for item in items)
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
