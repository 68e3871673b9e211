"""Constraints in forms that stay bounded where the originals give 0 * inf, 0 / 0 or inf / inf. They only refute."""

from ogcore.expression._equal_forms import sharpened
from ogcore.expression._expr import Constraint
from ogcore.expression._walk import postorder
from ogcore.model._system import System, assemble
from ogcore.values._interval_type import Interval

MOST_NODES = 10_000  # that are rewritten
MOST_IN_TAILS = 100  # of those, the first that also get a form for far out, which costs much more


def sharper_system(system: System) -> System | None:
    """Those constraints that have such a form, if any has."""
    places = {name: place for place, name in enumerate(system.variables)}
    constraints, left = [], MOST_NODES
    for constraint in system.constraints:
        nodes = postorder(constraint.expr)
        if (left := left - len(nodes)) < 0:
            break
        sides = {node.value: Interval(*system.box[places[node.value]]) for node in nodes if node.op == "variable"}
        if (form := sharpened(constraint.expr, sides, tails=left > MOST_NODES - MOST_IN_TAILS)) is not constraint.expr:
            constraints.append(Constraint(form, constraint.relation))
    return assemble(system.variables, system.box, constraints, None) if constraints else None
