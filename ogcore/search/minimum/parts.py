"""A problem that falls into independent parts is solved part by part.

Branching on all of them at once would cost the product of their efforts, not the sum. The parts only advise the search
of the whole: with the sum of their lower bounds, and with a point, which it proves for itself.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from time import perf_counter

import numpy as np

from ogcore.branching.minimum._findings import Findings, Waiting
from ogcore.branching.minimum._minimizer import Minimizer
from ogcore.expression._expr import Constraint, Expr, number, postorder
from ogcore.machine._deadline import Deadline, OutOfTime, spend
from ogcore.machine._rounding import default_mode
from ogcore.model._system import System, assemble
from ogcore.search.minimum.account import MOST_STUCK, Account
from ogcore.search.minimum.task import Settings, Task, make_minimizer, minimized
from ogcore.values._interval_type import Interval

FIRST_TRY = 0.02  # seconds for the whole, before parts are looked for
SHARE = 0.9  # of the time, for the parts while they are not solved
MOST_TERMS = 100_000
MOST_BYTES = 8_000_000  # of waiting boxes, in a part


class Partwise:
    """A Minimizer that spends its time on the parts first, if there are any."""

    def __init__(self, system: System, settings: Settings) -> None:
        self._system, self._settings = system, settings
        self._whole = self._part = make_minimizer(system, settings)
        self._steps: Iterator[None] | None = None
        self._stopped = False
        self._value = math.inf
        self._until = self._deadline = 0.0

    def copy(self) -> Minimizer:
        return self._whole.copy()

    def stop(self) -> None:
        self._stopped = True
        self._whole.stop()
        self._part.stop()

    def run(self, waiting: Waiting, value: float, seconds: float, deadline: float, room: int, deep: bool) -> Findings:
        if self._steps is None:
            self._steps = self._solve_parts()
            return self._whole.run(waiting, value, min(seconds, FIRST_TRY), deadline, room, deep)
        began = perf_counter()
        self._value, self._until, self._deadline = value, began + SHARE * seconds, began + deadline
        try:
            with default_mode(), Deadline(self._deadline):
                for _ in self._steps:
                    if self._stopped or perf_counter() >= self._until:
                        break
        except OutOfTime:  # a worker of an executor may get more time in its next run
            self._steps = self._solve_parts()
        spent = perf_counter() - began
        return self._whole.run(waiting, value, seconds - spent, deadline - spent, room, deep)

    def _solve_parts(self) -> Iterator[None]:
        """Yields whenever it may be paused. It starts again if the value that it finds asks for more precision."""
        parts = independent_parts(self._system, minimized(self._system, self._settings))
        allowed, value = math.inf, self._value
        while len(parts) > 1 and (allowed == math.inf or self._allowed(value) < allowed / 2):
            allowed = self._allowed(value)
            settings = replace(self._settings, maximizing=False, rtol=0.0, atol=0.4 * allowed / len(parts))
            if allowed == math.inf:  # no value is known yet
                allowed, settings = 1e308, replace(settings, rtol=self._settings.rtol, atol=self._settings.atol)
            least, value, x = Interval(0), 0.0, np.zeros(len(self._system.variables))
            for places, part in parts:
                task = Task.of(part, settings)
                self._part = make_minimizer(part, settings)
                account = Account(task, None, MOST_BYTES)
                while account.waiting and account.stuck < MOST_STUCK:
                    yield
                    for unit, _ in account.deal(1, 1):
                        unit.seconds = self._until - perf_counter()
                        account.book(unit, unit.run(self._part, self._deadline - perf_counter()))
                if account.lower == math.inf:
                    self._whole.advise(math.inf, None)
                    return
                least, value = least + Interval(account.lower, math.inf), value + account.value
                if account.box is not None:
                    x[places] = 0.5 * account.box[:, 0] + 0.5 * account.box[:, 1]
            self._whole.advise(least.lo, x)

    def _allowed(self, value: float) -> float:
        rtol = self._settings.rtol
        return max(self._settings.atol, rtol / (1 + rtol) * abs(value)) if abs(value) < math.inf else math.inf


def independent_parts(system: System, objective: Expr) -> list[tuple[list[int], System]]:
    """Systems with no variable in common, whose objectives add up to this one; each with its variables' places."""
    terms = _terms(objective)
    leader = list(range(len(system.variables)))

    def find(place: int) -> int:
        while leader[place] != place:
            leader[place] = leader[leader[place]]
            place = leader[place]
        return place

    places = {name: place for place, name in enumerate(system.variables)}
    member: dict[int, int] = {}  # for each node that has a variable, one of them
    for node in postorder(*terms, *(constraint.expr for constraint in system.constraints)):
        spend(1)
        found = [places[node.value]] if node.op == "variable" else [member[id(x)] for x in node.args if id(x) in member]
        for place in found:
            leader[find(place)] = member[id(node)] = find(found[0])
    groups: dict[int, list[int]] = {}
    for place in places.values():
        groups.setdefault(find(place), []).append(place)
    sums = dict.fromkeys(groups, number(0))
    conditions: dict[int, list[Constraint]] = {key: [] for key in groups}
    for term in terms:
        spend(1)
        sums[find(member.get(id(term), 0))] += term
    for constraint in system.constraints:
        conditions[find(member.get(id(constraint.expr), 0))].append(constraint)
    return [
        (group, assemble([system.variables[i] for i in group], system._domain.part(group), conditions[key], sums[key]))
        for key, group in groups.items()
    ]


def _terms(objective: Expr) -> list[Expr]:
    """Through sums, and through products with numbers."""
    terms: list[Expr] = []
    stack = [(objective, number(1))]
    for _ in range(MOST_TERMS):
        if not stack:
            return terms
        spend(2)
        node, factor = stack.pop()
        first, last = (node.args[0], node.args[-1]) if node.args else (node, node)
        if node.op in ("add", "sub"):
            stack += [(first, factor), (last, factor if node.op == "add" else -factor)]
        elif node.op == "neg":
            stack.append((first, -factor))
        elif node.op == "mul" and (first.known is not None or last.known is not None):
            stack.append((last, factor * first) if first.known is not None else (first, factor * last))
        elif node.op == "div" and last.known is not None:
            stack.append((first, factor / last))
        else:
            terms.append(factor * node)
    return [objective]
