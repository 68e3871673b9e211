"""Why a search has ended with no finite bound on the minimum. This is evidence for a reason, and proves nothing."""

import math
from collections.abc import Sequence

import numpy as np

from ogcore.expression._expr import Constraint
from ogcore.model._function import Function, functions_of
from ogcore.values._boxes import Bounds

FAR = 1e100


def cause_of_infinity(
    variables: tuple[str, ...],
    domain: Bounds,
    objective: Function,
    constraints: Sequence[Constraint],
    box: Bounds | None,
) -> str:
    """One of "unbounded", "overflow" and "precision". `box` is that of the best point."""
    if np.isfinite(domain).all() and objective.is_continuous(domain):  # then it is bounded
        return "overflow" if objective.enclose(domain).lo == -math.inf else "precision"
    if box is None:
        return "precision"
    if ((np.abs(box) > FAR) & np.isinf(domain).any(axis=1, keepdims=True)).any() or _is_at_pole(objective, domain, box):
        return "unbounded"
    if objective.enclose(box).lo > -math.inf:
        return "precision"
    return "unbounded" if _goes_on(variables, domain, objective, constraints, box) else "overflow"


def _is_at_pole(objective: Function, domain: Bounds, box: Bounds) -> bool:
    """Whether the objective has neither a lower bound nor continuity within rounding of the point."""
    with np.errstate(over="ignore", under="ignore"):
        near = box + (1e-14 * np.abs(box) + 1 / FAR) * [-1, 1]
    near = np.clip(near, domain[:, :1], domain[:, 1:])
    return objective.enclose(near).lo == -math.inf and not objective.is_continuous(near)


def _goes_on(
    variables: tuple[str, ...], domain: Bounds, objective: Function, constraints: Sequence[Constraint], box: Bounds
) -> bool:
    """Whether the value overflows as well, and may be feasible, with the largest unbounded variable far further out."""
    point = box[:, 0]
    sizes = np.where(np.isinf(np.where(point > 0, domain[:, 1], domain[:, 0])), np.abs(point), 0.0)
    if not sizes.any():
        return False
    further, place = box.copy(), sizes.argmax()
    further[place] = math.copysign(FAR, point[place])
    for function, constraint in zip(functions_of([c.expr for c in constraints], variables), constraints, strict=True):
        found, relation = function.enclose(further), constraint.relation
        if (found.lo > 0 and relation in ("==", "<=", "<")) or (found.hi < 0 and relation in ("==", ">=", ">")):
            return False
    return objective.enclose(further).hi <= objective.enclose(box).hi
