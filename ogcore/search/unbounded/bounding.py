"""A smaller box that holds every solution of an unbounded one."""

import math
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import product
from time import perf_counter

import numpy as np

from ogcore._known import assert_covers, assert_within
from ogcore.branching._polynomials import Expansion, Polynomial, TooLong, accumulate, signed_numerator
from ogcore.contractors._hc4 import HC4
from ogcore.expression._expr import Constraint
from ogcore.expression._walk import postorder
from ogcore.machine._deadline import Deadline, OutOfTime
from ogcore.model._function import functions_of
from ogcore.model._system import System, assemble
from ogcore.search.auxiliaries import Extension
from ogcore.search.unbounded.charts import Row, radii
from ogcore.search.unbounded.elimination import Basis, projections
from ogcore.search.unbounded.growth import signs_on_tail
from ogcore.values._boxes import Bounds
from ogcore.values._interval_type import Interval

MOST_SIZE = 1000  # variables or constraints
STEPS = 30_000  # for each of expanding, eliminating and projecting: a tenth of a second, or so
GROWTH_STEPS = 6000  # nodes evaluated on tails
LONGEST = 0.5  # seconds, for one box
STARTS = [16.0**power for power in sorted(range(-24, 80), key=abs)]  # of a tail: any size may be the right one

_SIGNS = {"==": {0}, "<=": {-1, 0}, "<": {-1}, ">=": {0, 1}, ">": {1}, "integer": {-1, 0, 1}}


class Bounder:
    """The work is bounded by counts and by the clock. When either runs out, the box is merely left larger."""

    def __init__(self, system: System, may_extend: bool = True) -> None:
        self._system, self._may_extend = system, may_extend
        self._growth_steps = GROWTH_STEPS

    def bound(self, box: Bounds, seconds: float) -> Bounds | None:
        """None if the box holds no solution. One that is bounded comes back as it is."""
        system, end = self._system, perf_counter() + min(seconds, LONGEST)
        if np.isfinite(box).all() or max(len(box), len(system.constraints)) > MOST_SIZE or seconds <= 0:
            return box
        self._growth_steps = GROWTH_STEPS
        found: Bounds | None = box
        with suppress(OutOfTime), Deadline(end):
            if self._extended is not None:
                extension, bounder = self._extended
                found = bounder.bound(extension.extended(box), end - perf_counter())
                return None if found is None else extension.projected(found)
            found = HC4(system).contract(box, timeout=min(seconds, LONGEST))
            for step in (lambda box, end: box, self._by_growth, self._by_charts, self._by_growth):
                if found is None or np.isfinite(found).all() or perf_counter() >= end:
                    break
                found = step(found, end)
                if found is not None:
                    found = self._propagator.contract(found, timeout=max(0.0, end - perf_counter()))
        return found

    @cached_property
    def _extended(self) -> "tuple[Extension, Bounder] | None":
        extension = Extension.of(self._system) if self._may_extend else None
        return None if extension is None else (extension, Bounder(extension.system, may_extend=False))

    @cached_property
    def _expansion(self) -> Expansion:
        return Expansion(self._system.variables, STEPS)

    @cached_property
    def _rows(self) -> list[Row]:
        """Polynomial constraints that every solution satisfies: those given, and those derived."""
        expansion, equations, inequalities = self._expansion, [], []
        with suppress(TooLong):
            for constraint in self._system.constraints:
                if constraint.relation == "==":
                    equations.append(signed_numerator(expansion, constraint.expr, True))
                elif constraint.relation != "integer":
                    sign = 1 if "<" in constraint.relation else -1
                    top = signed_numerator(expansion, constraint.expr, False)
                    inequalities.append(expansion.product(top, {(): sign}))
            equations += self._definitions([*equations, *inequalities])
        expansion.allow(STEPS)
        basis = Basis(expansion, equations)
        expansion.allow(STEPS)
        derived: list[Polynomial] = []
        if len(inequalities) > 0:
            with suppress(TooLong):
                derived = [basis.reduced(row) for row in (*inequalities, *self._sides())]
                opposite = [expansion.product(row, {(): sign}) for row in basis.equations for sign in (1, -1)]
                derived += projections(expansion, [*derived, *opposite])
        rows = [(row, "==") for row in (*equations, *basis.equations)] + [(row, "<=") for row in inequalities + derived]
        return list({(frozenset(row.items()), relation): (row, relation) for row, relation in rows if row}.values())

    def _definitions(self, rows: list[Polynomial]) -> list[Polynomial]:
        """The square of a root or of an absolute value. An atom in one of the rows is defined at every solution."""
        expansion, n = self._expansion, len(self._system.variables)
        made = []
        for place in sorted({place for row in rows for monomial in row for place, _ in monomial if place >= n}):
            atom = expansion.atoms[place - n]
            if atom.op in ("sqrt", "abs"):
                top, bottom = expansion.quotient(atom.args[0] if atom.op == "sqrt" else atom.args[0] ** 2)
                for monomial, value in expansion.product(bottom, {((place, 2),): -1}).items():
                    accumulate(top, monomial, value)
                made.append(top)
        return made

    def _sides(self) -> list[Polynomial]:
        return [
            {((place, 1),): sign, **({(): -sign * Fraction(end)} if end else {})}
            for place, side in enumerate(self._system.box.tolist())
            for sign, end in zip((-1, 1), side, strict=True)
            if math.isfinite(end)
        ]

    @cached_property
    def _constraints(self) -> list[Constraint]:
        derived = [Constraint(self._expansion.expression(row), relation) for row, relation in self._rows]
        for row in derived:
            least = 0.0 if row.relation == "==" else -math.inf
            assert_within("consequence by elimination", self._system.variables, row.expr, least, 0.0)
        return [*self._system.constraints, *derived]

    @cached_property
    def _propagator(self) -> HC4:
        return HC4(assemble(self._system.variables, self._system.box, self._constraints, None))

    def _by_growth(self, box: Bounds, end: float) -> Bounds | None:
        """Cut off each tail on which a constraint with no other unbounded variable has the wrong sign."""
        given, box, places = box, box.copy(), {name: place for place, name in enumerate(self._system.variables)}
        tasks = []
        for constraint in self._constraints:
            nodes = postorder(constraint.expr)
            sides = {node.value: Interval(*box[places[node.value]]) for node in nodes if node.op == "variable"}
            far = [name for name, side in sides.items() if side.mag == math.inf]
            if len(far) == 1 and constraint.relation != "integer":
                tasks.append((nodes, far[0], sides, _SIGNS[constraint.relation]))
        for size in STARTS:
            for (nodes, name, sides, allowed), (which, sign) in product(tasks, ((0, -1), (1, 1))):
                side = box[places[name]]
                if math.isinf(side[which]) and len(nodes) <= self._growth_steps and perf_counter() < end:
                    self._growth_steps -= len(nodes)
                    if not allowed & signs_on_tail(nodes, name, sign * size, sides):
                        if sign * side[1 - which] >= size:
                            assert_covers("growth on a tail", self._system.variables, given)
                            return None
                        side[which] = sign * size
        assert_covers("growth on a tail", self._system.variables, given, box)
        return box

    def _by_charts(self, box: Bounds, end: float) -> Bounds | None:
        rows = self._rows
        atoms = [atom.enclose(box, "natural") for atom in functions_of(self._expansion.atoms, self._system.variables)]
        found = radii(rows, atoms, box, end)
        if found is not None:
            assert_covers("charts at infinity", self._system.variables, box, np.stack([-found, found], axis=1))
            box = np.stack([np.maximum(box[:, 0], -found), np.minimum(box[:, 1], found)], axis=1)
        return box if (box[:, 0] <= box[:, 1]).all() else None
