"""What is to be minimised, and how closely. A search resumes only from an answer to the same task."""

from collections.abc import Iterator
from dataclasses import dataclass

from ogcore.branching.minimum._goal import Goal
from ogcore.branching.minimum._minimizer import Minimizer
from ogcore.expression._expr import Constraint, Expr, as_expr, relate, variable
from ogcore.model._system import System
from ogcore.search.minimum.jumps import Jumps
from ogcore.search.problem import Problem
from ogcore.values._boxes import Bounds


@dataclass(frozen=True)
class Settings:
    maximizing: bool
    rtol: float
    atol: float
    equality_tol: float  # 0 for exact equations


@dataclass(frozen=True)
class Task:
    problem: Problem  # whose first constraint stands for the objective
    settings: Settings

    @property
    def inner(self) -> Bounds:
        """Lies in the domain, in which a feasible point must be."""
        return self.problem.domain.inner

    @property
    def is_exact(self) -> bool:
        return self.problem.is_exact

    @property
    def is_traced(self) -> bool:
        return self.problem.is_traced

    @staticmethod
    def of(system: System, settings: Settings) -> "Task":
        assert system._objective_expr is not None
        constraints = [Constraint(system._objective_expr, "<="), *system.constraints]
        return Task(Problem(system.variables, system._domain, 1.0, constraints), settings)

    def difference(self, other: "Task") -> str | None:
        """In words, what sets this task apart from the other, if anything does."""
        if difference := self.problem.difference(other.problem):
            return difference.replace("another system", "another problem")
        if self.settings.maximizing != other.settings.maximizing:
            return "the maximum" if self.settings.maximizing else "the minimum"
        for name in ("rtol", "atol", "equality_tol"):
            if getattr(self.settings, name) != getattr(other.settings, name):
                return f"another {name}, {getattr(self.settings, name)!r}"
        return None


def minimized(system: System, settings: Settings) -> Expr:
    """A maximum is found as the minimum of -f."""
    objective = system._objective_expr
    assert objective is not None
    return -objective if settings.maximizing else objective


def make_minimizer(system: System, settings: Settings) -> Minimizer:
    roots = [minimized(system, settings), *(constraint.expr for constraint in system.constraints)]
    objective, *exprs = Jumps(roots, system.variables, system._domain).roots
    pairs = zip(system.constraints, exprs, strict=True)
    constraints = [old if expr is old.expr else Constraint(expr, old.relation) for old, expr in pairs]
    constraints += _exclusions(system)
    goal = Goal(system.variables, system.box, system._domain.inner, objective, constraints, settings.equality_tol)
    return Minimizer(goal, settings.rtol, settings.atol)


def _exclusions(system: System) -> Iterator[Constraint]:
    """An integer variable would stay undecided at the double beyond its bound, so a constraint rules that out."""
    domain = system._domain
    if not domain.ends:
        return
    whole = {c.expr.value for c in system.constraints if c.relation == "integer" and c.expr.op == "variable"}
    for place in filter(domain.excludes, domain.ends):
        name, beyond = system.variables[place // 2], float(domain.outer.flat[place])
        if name in whole and beyond.is_integer():
            yield relate(variable(name), "<=" if place % 2 else ">=", as_expr(int(beyond) + (-1 if place % 2 else 1)))
