"""Propagation over Pyomo constraints, under Pyomo's tolerances.

The queue is here, and not that of one Mohc for the whole model, because each revision needs decisions that a
contractor does not make: relaxing a constraint, rounding with a tolerance, and noting that a constraint always holds.
"""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ogcore.expression._expr import Expr
from ogcore.interop._pyomo_constraints import Row, shared_contractor
from ogcore.interop._pyomo_variables import Infeasible, Variable

# For each of `max_iter` after the first. Where bounds converge slowly, the order of revisions matters, and ours differs
# from Pyomo's. With only as many revisions as Pyomo makes, we could stop short of its bounds.
PASSES_PER_ITERATION = 4


@dataclass(frozen=True)
class Options:
    """The arguments of `fbbt` by the same names."""

    deactivate_satisfied_constraints: bool
    integer_tol: float
    feasibility_tol: float
    max_iter: int
    improvement_tol: float


class Tightening:
    """Constraints and their variables. `run` leaves its findings in those and in `satisfied`, and not in the model."""

    def __init__(self, constraints: Iterable[Any], options: Options) -> None:
        self.options = options
        known: dict[int, Expr] = {}
        self.rows = [Row(constraint, options.feasibility_tol, known) for constraint in constraints]
        self.variables: list[Variable] = []
        self.satisfied: set[int] = set()  # indices of rows
        self._places: list[list[int]] = []  # for each row, the indices of its variables
        self._users: list[list[int]] = []  # for each variable, the indices of its rows
        self._place_of: dict[str, int] = {}  # by our name for a variable
        for index, row in enumerate(self.rows):
            places = []
            for name, var in zip(row.names, row.free, strict=True):
                place = self._place_of.setdefault(name, len(self.variables))
                if place == len(self.variables):
                    self.variables.append(Variable(var, options.feasibility_tol))
                    self._users.append([])
                self._users[place].append(index)
                places.append(place)
            self._places.append(places)

    def run(self) -> None:
        """Raises only on proof that no point meets all the constraints within the tolerance.

        Bounds from the exact constraints may exclude such a point, so a failure is confirmed with all of them relaxed.
        """
        start = [variable.side for variable in self.variables]
        if self._propagate(relaxed=False) is None:
            return
        for variable, side in zip(self.variables, start, strict=True):
            variable.side = side
        self.satisfied.clear()
        if (failed := self._propagate(relaxed=True)) is not None:
            raise Infeasible(f"{failed} cannot be met within the bounds on the variables")

    def _propagate(self, relaxed: bool) -> str | None:
        """Revise every row, and then those whose variables have improved. Names what fails, if anything does.

        Whenever the rows have settled, those that share sub-expressions are revised together, which may wake some.
        """
        variables, least_gain, max_iter = self.variables, self.options.improvement_tol, self.options.max_iter
        queue = deque(range(len(self.rows)))
        skip = [True] * len(self.rows)  # rows that are in the queue, or satisfied
        announced = [variable.side for variable in variables]  # each side when it last woke its rows

        def wake(places: Iterable[int]) -> None:
            for place in places:
                (lo, hi), (old_lo, old_hi) = variables[place].side, announced[place]
                if lo - old_lo > least_gain or old_hi - hi > least_gain:
                    announced[place] = lo, hi
                    for user in self._users[place]:
                        if not skip[user]:
                            skip[user] = True
                            queue.append(user)

        revisions = len(self.rows) * (1 + PASSES_PER_ITERATION * max(max_iter - 1, 0))
        shared = shared_contractor(self.rows, relaxed)
        for _ in range(max(max_iter, 1)):
            while queue and revisions:
                revisions -= 1
                index = queue.popleft()
                if not self._revise(index, relaxed):
                    return f"the constraint {self.rows[index].source.name!r}"
                skip[index] = index in self.satisfied
                wake(self._places[index])
            if shared is None:
                break
            places = [self._place_of[name] for name in shared.system.variables]
            left = shared.contract([variables[place].side for place in places])
            if left is None or not self._narrow(places, left.tolist()):
                return "the constraints that share a sub-expression"
            wake(places)
            if not (queue and revisions):
                break
        return None

    def _narrow(self, places: list[int], sides: list[list[float]]) -> bool:
        """False if an integer variable has no integer left."""
        for place, (lo, hi) in zip(places, sides, strict=True):
            variable = self.variables[place]
            side = variable.round_inward(lo, hi, self.options.integer_tol) if variable.is_integer else (lo, hi)
            if side is None:
                return False
            variable.side = side
        return True

    def _revise(self, index: int, relaxed: bool) -> bool:
        row, options = self.rows[index], self.options
        variables = [self.variables[place] for place in self._places[index]]
        box = [variable.side for variable in variables]
        left = row.contract(box, relaxed)
        if left is None and not relaxed:
            left = row.contract(box, relaxed=True)
        if left is None or not self._narrow(self._places[index], left):
            return False
        if (
            options.deactivate_satisfied_constraints
            and row.holds_where_defined(box)
            and row.is_defined([variable.side for variable in variables])
        ):
            self.satisfied.add(index)
        return True
