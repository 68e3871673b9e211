"""Function.range: the searches for the two ends take turns, so that both have advanced whenever it stops."""

import math
import numbers
import time
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ogcore._errors import Interrupted
from ogcore.enclosure._extremum import Extremum
from ogcore.enclosure._grouping import Derivatives
from ogcore.expression._equal_forms import sharpened
from ogcore.expression._expr import Expr
from ogcore.expression._walk import variable_names
from ogcore.formats.domain import as_domain
from ogcore.machine._deadline import Deadline, OutOfTime
from ogcore.machine._rounding import default_mode
from ogcore.tape._tape import Tape
from ogcore.values._boxes import Bounds
from ogcore.values._interval_type import Interval

MEMORY_LIMIT = 256 << 20  # bytes of waiting boxes, for the two ends together
SLOTS_PER_TURN = 1 << 14  # about a millisecond; Python sees the clock and Ctrl-C between turns


@dataclass(frozen=True, eq=False)
class Range:
    """What `Function.range` proved: outer ⊇ the hull of the range ⊇ inner.

    inner
        Empty if no number is proved to lie between two values of f, as for a constant that is no double.
    argmin, argmax
        Points of the box, in the order of `variables`, at which f is defined and reaches the ends of `inner` or
        goes beyond. None if no such point was found. If no double is within a variable's bounds, one beside them stands
        for it.
    converged
        Each end of the range is known to within the tolerance.
    nodes
        How many boxes were examined.
    """

    __module__ = "ogcore"

    outer: Interval
    inner: Interval
    argmin: NDArray[np.float64] | None
    argmax: NDArray[np.float64] | None
    converged: bool
    nodes: int


def find_range(
    tape: Tape,
    variables: tuple[str, ...],
    box: Any,
    tol: Any,
    timeout: Any,
    grouping: bool = True,
    *,
    expr: Expr | None = None,
) -> Range:
    """With `expr`, the formula of the tape, other forms of it may give the bounds."""
    with default_mode():
        tolerance = None if tol is None else _nonnegative("tol", tol)
        deadline = math.inf if timeout is None else time.perf_counter() + _nonnegative("timeout", timeout)
    domain = as_domain(box, variables).with_intervals_whole()
    domain.check_order(variables)
    bounds, inner = domain.outer, domain.inner if domain.ends else None
    try:
        with Deadline(deadline):
            form = None if expr is None else _other_form(tape, expr, variables, bounds)
    except OutOfTime:
        form = None
    ends = [
        Extremum(tape, variables, bounds, top, tolerance, MEMORY_LIMIT // 2, grouping, form, inner)
        for top in (False, True)
    ]
    cuts = max(1, SLOTS_PER_TURN // len(form or tape))
    try:
        unfinished = ends
        while unfinished and time.perf_counter() < deadline:
            unfinished = [end for end in unfinished if end.advance(cuts)]
        return _result(*ends)
    except KeyboardInterrupt:
        raise Interrupted(_result(*ends)) from None


def _other_form(tape: Tape, expr: Expr, variables: tuple[str, ...], box: Bounds) -> Tape | None:
    if np.isfinite(box).all() and Derivatives(tape, variables, box).is_continuous:
        return None
    form = sharpened(expr, dict(zip(variables, map(Interval, box), strict=True)), tails=True)
    if form is expr or variable_names([form]) != variable_names([expr]):  # a point needs every coordinate
        return None
    return Tape(form, {name: place for place, name in enumerate(variables)})


def _result(lowest: Extremum, highest: Extremum) -> Range:
    outer_lo, inner_lo, argmin, low_converged = lowest.state()
    outer_hi, inner_hi, argmax, high_converged = highest.state()
    nodes = lowest.nodes + highest.nodes
    with default_mode():
        if outer_lo > outer_hi or math.inf in (outer_lo, -outer_hi):  # f is defined nowhere
            return Range(Interval.empty(), Interval.empty(), None, None, True, nodes)
        return Range(
            Interval(outer_lo, outer_hi),
            Interval(inner_lo, inner_hi) if inner_lo <= inner_hi else Interval.empty(),
            None if argmin is None else np.array(argmin) + 0.0,
            None if argmax is None else np.array(argmax) + 0.0,
            low_converged and high_converged,
            nodes,
        )


def _nonnegative(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    if value != value or value < 0:
        raise ValueError(f"{name} must be 0 or more, not {value}")
    return math.inf if value == math.inf else Interval(value).lo  # type: ignore[arg-type]
