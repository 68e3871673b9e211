"""`roots`: `solve` for a function that was written for SciPy."""

from time import perf_counter
from typing import Any

from ogcore.machine._deadline import OutOfTime
from ogcore.model._ambiguity import warn_of_args, warn_of_bounds
from ogcore.model._sources import is_traced, listed
from ogcore.model._system import System, assemble
from ogcore.model._unknowns import Unknowns
from ogcore.search.arguments import time_left, tracing_deadline
from ogcore.search.entry import solve
from ogcore.search.problem import UNTRACED, Problem
from ogcore.search.result import Result


def roots(fun: Any, bounds: Any, args: Any = (), *, check: bool = True, **options: Any) -> Result:
    """Find every point within the bounds at which all the values of `fun(x, *args)` are 0.

    fun: a function of one array, as for scipy.optimize.fsolve. It is run on expressions, not on numbers. It may also
        be anything that a System takes as its constraints.
    bounds: a pair (lo, hi) for each unknown, with None for no bound; a scipy.optimize.Bounds; or a mapping by name.
    check: compare the function with its trace on floats, at some points of the bounds and at those of the answer.
    options: those of `solve`. The timeout counts from this call, so tracing is part of it.

    >>> r = roots(lambda x, k: [x @ x - k, x[0] - x[1]], [(-5, 5), (-5, None)], args=(2,))
    >>> r.complete, r.solutions.mean(axis=2).round(9).tolist()
    (True, [[-1.0, -1.0], [1.0, 1.0]])
    """
    began = perf_counter()
    if isinstance(fun, System):
        raise TypeError("a System has its own box: pass it to solve")
    sources = listed(fun)
    if not (isinstance(args, tuple) and not args) and not any(map(is_traced, sources)):
        raise TypeError("args are passed to a Python function, and none was given")
    unknowns = Unknowns(bounds, sources)
    try:
        with tracing_deadline(options.get("timeout"), began):
            constraints = unknowns.constraints(sources, args)
            comparisons = unknowns.compared() if check else ()
    except OutOfTime:
        return _untraced(unknowns, options)
    if not constraints:
        raise ValueError("the function returns no values")
    warn_of_bounds(bounds, len(unknowns.names), any(map(is_traced, sources)))
    warn_of_args(args)
    system = assemble(unknowns.names, unknowns.domain, constraints, None)
    system._comparisons = comparisons
    options["timeout"] = time_left(options.get("timeout"), began)
    return solve(system, **options)


def _untraced(unknowns: Unknowns, options: dict[str, Any]) -> Result:
    """The whole domain is pending. The options are checked as ever, and any checkpoint is left as it is."""
    nothing = assemble(unknowns.names, unknowns.domain, [], None)
    options.update(timeout=0, checkpoint=None)
    record = solve(nothing, **options)._record
    problem = Problem(unknowns.names, record.problem.domain, record.problem.precision, UNTRACED)
    return Result(record._replace(problem=problem))
