"""From an objective, bounds and constraints, in our forms or in SciPy's, to a System."""

import inspect
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from ogcore.expression._expr import Constraint, Expr, as_expr, relate, variable
from ogcore.machine._deadline import Deadline, OutOfTime
from ogcore.model._ambiguity import warn_of_args, warn_of_bounds
from ogcore.model._sources import is_traced, listed
from ogcore.model._system import System, assemble
from ogcore.model._unknowns import Unknowns
from ogcore.values._ends import plain_array


class Untraced(OutOfTime):
    """Time has run out, and only the variables and their bounds are known."""

    def __init__(self, unknowns: Unknowns) -> None:
        self.unknowns = unknowns


def stated(
    fun: Any, bounds: Any, args: Any, constraints: Any, integrality: Any, check: bool, deadline: Deadline
) -> System:
    if not (isinstance(args, tuple) and not args) and (isinstance(fun, System) or not is_traced(fun)):
        raise TypeError("args are passed to a Python function, and the objective is none")
    sources = [] if constraints is None else [constraints] if _is_of_scipy(constraints) else listed(constraints)
    if fun is None or (isinstance(fun, System) and fun._objective_expr is None):
        raise ValueError(
            "there is no objective: give a function, a System with objective=..., or a file with a 'minimize' section"
        )
    if isinstance(bounds, Iterator):  # they are read twice
        bounds = list(bounds)
    if isinstance(fun, System):
        if bounds is None and not sources and integrality is None:
            fun._domain.check_order(fun.variables)
            return fun
        unknowns = Unknowns(_in_place_of_own(bounds, fun), variables=fun.variables)
    elif bounds is None:
        raise TypeError("bounds are needed: a pair (lo, hi) for each variable, with None for no bound, or a mapping")
    else:
        unknowns = Unknowns(bounds, [fun, *(source for source in sources if not _is_of_scipy(source))])
    try:
        with deadline:
            if isinstance(fun, System):
                objective, made = fun._objective_expr, list(fun.constraints)
            else:
                objective, made = _objective(fun, args, unknowns), []
            made += unknowns.constraints([() if _is_of_scipy(source) else source for source in sources])
            for position, source in enumerate(sources, 1):
                if _is_of_scipy(source):
                    made += _from_scipy(source, unknowns, f"constraint {position}")
            comparisons = unknowns.compared() if check else ()
    except OutOfTime:
        raise Untraced(unknowns) from None
    made += _integers(integrality, unknowns.names)
    unknowns.domain.check_order(unknowns.names)
    warn_of_bounds(bounds, len(unknowns.names), not isinstance(fun, System) and is_traced(fun))
    warn_of_args(args)
    system = assemble(unknowns.names, unknowns.domain, made, objective)
    if check:
        system._comparisons = (*comparisons, *(fun._comparisons if isinstance(fun, System) else ()))
    return system


def _in_place_of_own(bounds: Any, system: System) -> Any:
    """A mapping may name only some of the variables, and an array for all its elements."""
    if bounds is not None and not isinstance(bounds, Mapping):
        return bounds
    given = set(map(str, bounds or {}))
    own = zip(system.variables, system._domain.sides(), strict=True)
    return {name: side for name, side in own if given.isdisjoint((name, name.rpartition("[")[0]))} | dict(bounds or {})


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
        values = _values(source["fun"], _unpacked(source.get("args", ()), source["fun"]), unknowns)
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
    arrays = [np.squeeze(plain_array(end)) for end in (lower, upper)]
    try:
        ends = [list(map(_plain, np.broadcast_to(array, len(values)))) for array in arrays]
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


def _plain(number: Any) -> Any:
    """NumPy's scalars would round a large integer to compare with it."""
    return number.item() if isinstance(number, np.generic | np.ndarray) else number


def _unpacked(args: Any, function: Any) -> tuple[Any, ...]:
    """As SciPy does with those of a constraint. What it could not unpack into the function is one argument."""
    if isinstance(args, tuple | list):
        return tuple(args)
    if isinstance(args, str | bytes | Mapping) or not isinstance(args, Iterable) or getattr(args, "ndim", 1) == 0:
        return (args,)
    items = tuple(args)
    try:
        inspect.signature(function).bind(None, *items)
    except TypeError:
        return (args,)
    except ValueError:  # it has no signature
        pass
    return items


def _values(function: Any, args: tuple[Any, ...], unknowns: Unknowns) -> list[Expr]:
    """SciPy's constraints get one array, however the bounds were given."""
    return unknowns.expressions(unknowns.on_array(function, args) if is_traced(function) else function)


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
