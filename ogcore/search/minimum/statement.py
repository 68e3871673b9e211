"""From an objective, bounds and constraints, in our forms or in SciPy's, to a System."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ogcore.expression._expr import Constraint, Expr, as_expr, relate, variable
from ogcore.model._sources import is_traced, listed
from ogcore.model._system import System, assemble
from ogcore.model._tracing import trace_array
from ogcore.model._unknowns import Unknowns
from ogcore.search.minimum.inner import inside_given, inside_rounded
from ogcore.values._boxes import Bounds


def stated(fun: Any, bounds: Any, args: Any, constraints: Any, integrality: Any) -> tuple[System, Bounds]:
    """The system, and a box that lies in the domain that was meant."""
    if not (isinstance(args, tuple) and not args) and (isinstance(fun, System) or not is_traced(fun)):
        raise TypeError("args are passed to a Python function, and the objective is none")
    sources = [] if constraints is None else [constraints] if _is_of_scipy(constraints) else listed(constraints)
    if fun is None or (isinstance(fun, System) and fun._objective_expr is None):
        raise ValueError(
            "there is no objective: give a function, a System with objective=..., or a file with a 'minimize' section"
        )
    if isinstance(bounds, Iterator):  # they are read twice
        bounds = list(bounds)
    kept: list[int] = []  # the places of the sides that a System brings
    if isinstance(fun, System):
        if bounds is None and not sources and integrality is None:
            return fun, inside_rounded(fun.box)
        if bounds is None:
            bounds, kept = fun.box, list(range(len(fun.variables)))
        elif isinstance(bounds, Mapping):  # which may name only some, and an array for all its elements
            given = set(map(str, bounds))
            kept = [i for i, name in enumerate(fun.variables) if given.isdisjoint((name, name.rpartition("[")[0]))]
            bounds = {**{fun.variables[i]: tuple(fun.box[i].tolist()) for i in kept}, **bounds}
        unknowns = Unknowns(bounds, variables=fun.variables)
        objective, made = fun._objective_expr, list(fun.constraints)
    elif bounds is None:
        raise TypeError("bounds are needed: a pair (lo, hi) for each variable, with None for no bound, or a mapping")
    else:
        unknowns = Unknowns(bounds, [fun, *(source for source in sources if not _is_of_scipy(source))])
        objective, made = _objective(fun, args, unknowns), []
    made += unknowns.constraints([() if _is_of_scipy(source) else source for source in sources])
    for position, source in enumerate(sources, 1):
        if _is_of_scipy(source):
            made += _from_scipy(source, unknowns, f"constraint {position}")
    made += _integers(integrality, unknowns.names)
    system = assemble(unknowns.names, unknowns.box, made, objective)
    inner = inside_given(bounds, unknowns).copy()
    inner[kept] = inside_rounded(system.box[kept])
    return system, inner


def _objective(fun: Any, args: Any, unknowns: Unknowns) -> Expr:
    try:
        values = unknowns.expressions(fun, args)
    except IndexError as error:
        count = len(unknowns.names)
        raise ValueError(
            f"the bounds are for {count} variable{'s' * (count != 1)}, and the objective seems to use more: {error}"
        ) from error
    if len(values) != 1:
        raise ValueError(f"the objective must be one number, not {len(values)}")
    return values[0]


def _is_of_scipy(source: Any) -> bool:
    return isinstance(source, Mapping) or (hasattr(source, "lb") and hasattr(source, "ub"))


def _from_scipy(source: Any, unknowns: Unknowns, place: str) -> Iterator[Constraint]:
    """A dictionary, a NonlinearConstraint, a LinearConstraint or Bounds."""
    if isinstance(source, Mapping):
        kind = source.get("type")
        if not isinstance(kind, str) or kind.lower() not in ("eq", "ineq"):
            raise ValueError(f"{place}: its 'type' must be 'eq' or 'ineq', not {kind!r}")
        if not callable(source.get("fun")):
            raise ValueError(f"{place}: its 'fun' must be a function")
        args = source.get("args", ())
        values = _values(source["fun"], tuple(args) if isinstance(args, tuple | list) else (args,), unknowns)
        lower, upper = 0, 0 if kind.lower() == "eq" else math.inf
    else:
        lower, upper = source.lb, source.ub
        if hasattr(source, "fun"):
            values = _values(source.fun, (), unknowns)
        elif hasattr(source, "A"):
            if source.A.shape[-1] != len(unknowns.names):
                raise ValueError(f"{place}: A has {source.A.shape[-1]} columns, for {len(unknowns.names)} variables")
            values = unknowns.expressions((np.asarray(source.A) if isinstance(source.A, np.ndarray) else source.A)
                                          @ unknowns.array)  # fmt: skip
        else:
            values = list(map(variable, unknowns.names))
    try:
        ends = [np.broadcast_to(np.squeeze(end), len(values)).tolist() for end in (lower, upper)]
    except ValueError:
        raise ValueError(f"{place}: its lb and ub do not fit its {len(values)} values") from None
    for value, lo, hi in zip(values, *ends, strict=True):
        if not (lo < math.inf and hi > -math.inf):
            raise ValueError(f"{place}: no number lies between {lo} and {hi}")
        if lo == hi:
            yield relate(value, "==", as_expr(lo))
            continue
        if lo > -math.inf:
            yield relate(value, ">=", as_expr(lo))
        if hi < math.inf:
            yield relate(value, "<=", as_expr(hi))


def _values(function: Any, args: tuple[Any, ...], unknowns: Unknowns) -> list[Expr]:
    """SciPy's constraints get one array, however the bounds were given."""
    return unknowns.expressions(trace_array(function, unknowns.names, args) if is_traced(function) else function)


def _integers(integrality: Any, names: tuple[str, ...]) -> list[Constraint]:
    if integrality is None:
        return []
    flags = np.asarray(integrality)
    if flags.dtype.kind not in "biuf" or not np.isin(flags, (0, 1)).all():
        raise ValueError("integrality must be True or False, or 1 or 0, for each variable")
    if flags.ndim > 1 or flags.size not in (1, len(names)):
        raise ValueError(f"integrality has {flags.size} entries, for {len(names)} variables")
    whole = np.broadcast_to(flags, len(names))
    return [Constraint(variable(name), "integer") for name, flag in zip(names, whole, strict=True) if flag]
