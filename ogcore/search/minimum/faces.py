"""Feasible points that are no doubles. On [4*pi, 5*pi], sign(sin(x)) is 0 only at the ends.

Where a jump is within rounding of some bounds, those variables are fixed at their exact values, and the rest of the
problem is searched for a moment. What is feasible there is so for the whole.
"""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from time import perf_counter

import numpy as np

from ogcore.expression._closed_forms import with_exact_values
from ogcore.expression._expr import Constraint, Expr, as_expr, postorder
from ogcore.formats.domain import Domain, End
from ogcore.model._system import System, assemble
from ogcore.search.minimum.jumps import Jumps
from ogcore.search.minimum.record import Record
from ogcore.search.minimum.task import Settings, Task, make_minimizer
from ogcore.values._boxes import Bounds

MOST_WORK = 20_000  # nodes of the problem, counted for each face
SECONDS = 0.02  # for a face, after its first box
SHARE = 0.2  # of the time that is left, after which no further face is begun
ROOM = 64  # boxes
HAIR = Fraction(1, 2**200)  # of the way from an open end to the first double


def points_on_faces(system: System, settings: Settings, deadline: float) -> Iterator[tuple[float, Bounds]]:
    """Ever better values of what is minimised, each with a box that holds its point. A face that gains is kept to."""
    domain, objective = system._domain, system._objective_expr
    assert objective is not None
    roots = [objective, *(constraint.expr for constraint in system.constraints)]
    if not (corners := list(Jumps(roots, system.variables, domain).corners)):
        return
    best, until = np.inf, (1 - SHARE) * perf_counter() + SHARE * deadline
    kept: dict[int, Expr] = {}
    for corner in [(), *corners][: MOST_WORK // len(postorder(*roots))]:
        if perf_counter() >= until:
            return
        fixed = kept | {place // 2: x for place in corner if (x := _point_at(domain, place)) is not None}
        face = _face(system, roots, fixed)
        root = Record.unsearched(Task.of(face, settings)).waiting
        findings = make_minimizer(face, settings).run(root, best, SECONDS, deadline - perf_counter(), ROOM)
        if findings.box is not None:
            best, kept = findings.value, fixed
            for i, x in fixed.items():
                findings.box[i] = np.clip(tuple(End(x).enclosure), *domain.outer[i])
            yield best, findings.box


def _point_at(domain: Domain, place: int) -> Expr | None:
    """A number within the bounds, which have been checked to be in order: this one or, if it is open, one beside it."""
    end, inner = domain.end(place), domain.inner.flat[place]
    if not end.is_open:
        return end.value
    if np.isfinite(inner):
        further_in = as_expr(inner)
    elif not np.isfinite(domain.outer[place // 2]).all() or (further_in := domain.end(place ^ 1).value).known is None:
        return None
    return end.value + (further_in - end.value) * HAIR


def _face(system: System, roots: list[Expr], fixed: Mapping[int, Expr]) -> System:
    """The variables that are fixed stay, but nothing depends on them."""
    objective, *exprs = with_exact_values(roots, {system.variables[i]: x for i, x in fixed.items()})
    constraints = [Constraint(expr, old.relation) for expr, old in zip(exprs, system.constraints, strict=True)]
    outer = system.box.copy()
    outer[list(fixed)] = 0.0
    ends = {place: end for place, end in system._domain.ends.items() if place // 2 not in fixed}
    return assemble(system.variables, Domain(outer, ends), constraints, objective)
