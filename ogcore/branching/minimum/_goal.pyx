"""A problem of minimisation, compiled: as it was written, for proofs, and as atoms, for bounds. Threads share it."""

cimport cython

from ogcore._interval cimport *
from ogcore.branching.minimum._exact cimport implied_equations, in_whole_numbers, opposite_pairs
from ogcore.branching.minimum._identities cimport add_identities
from ogcore.branching.minimum._lifting cimport Lifter, add_to
from ogcore.branching.minimum._squares cimport complete_squares, multiplied_out
from ogcore.machine._memory cimport allocate
from ogcore.machine._rounding cimport Mode, enter_upward, leave
from ogcore.tape._sweeps cimport natural
from ogcore.tape._tape cimport Tape

from ogcore.branching.minimum._growth import minorant
from ogcore.expression._equal_forms import sharpened
from ogcore.expression._sharing import outermost_choices, shared_parts, with_parts_named
from ogcore.values._interval_type import Interval

cdef dict DEMANDS = {"==": ZERO, "<=": WITHIN, ">=": WITHIN, "<": STRICTLY, ">": STRICTLY, "integer": WHOLE}
cdef dict SIGNS = {"<=": 1, "<": 1, ">=": -1, ">": -1}  # that make a function at most 0


@cython.final
cdef class Goal:
    """`box` holds the domain, and `inner` lies in it: they differ where a bound is no double, such as 1/10.

    With an `equality_tol` above 0, an equation holds within that. The caller must be in the default mode.
    """

    def __cinit__(self, names, box, inner, objective, constraints, double equality_tol):
        cdef list others = [], sides = box.tolist()
        cdef bint bounded = True
        cdef int i
        self.keep, self.names, self.variables = [objective, constraints], names, len(names)
        self.domain = <ival*>allocate(self.keep, 2 * self.variables, sizeof(ival))
        self.inner = self.domain + self.variables
        self.integral = <bint*>allocate(self.keep, self.variables, sizeof(bint))
        for i, ((lo, hi), (inner_lo, inner_hi)) in enumerate(zip(sides, inner.tolist())):
            self.domain[i] = constant(lo, hi)
            self.inner[i] = constant(inner_lo, inner_hi) if inner_lo <= inner_hi else empty()
            bounded &= is_bounded(self.domain[i])
        cdef dict places = {name: place for place, name in enumerate(names)}
        for constraint in constraints:
            if constraint.relation == "integer" and constraint.expr.op == "variable":
                self.integral[<int>places[constraint.expr.value]] = self.has_integers = True
            else:
                others.append(constraint)

        cdef Lifter lifter = Lifter(places, sides, [self.integral[i] for i in range(self.variables)])
        add_conditions(self, lifter, names, others, equality_tol)
        self.objective = compile_tape(self, objective, places)
        cdef dict form = complete_squares(lifter, lift(lifter, objective), 1)
        cdef dict below = None if bounded else minorant(multiplied_out(lifter, form), sides)
        if below is None and not has_bounded_enclosure(self):
            named = {name: Interval(lo, hi) for name, (lo, hi) in zip(names, sides)}
            if (sharp := sharpened(objective, named, not bounded)) is not objective:
                below = lift(lifter, sharp)
        lifter.minimise(form, below)
        add_identities(lifter)
        lifter.finish()
        self.graph = Atoms(lifter)


cdef int add_conditions(Goal goal, Lifter lifter, names, list constraints, double equality_tol) except -1:
    cdef dict form, equations = {}, inequalities = {}
    cdef Condition* condition
    cdef int index, other, sign
    goal.count = len(constraints)
    goal.conditions = <Condition*>allocate(goal.keep, goal.count, sizeof(Condition))
    cdef list roots = [constraint.expr for constraint in constraints]
    cdef dict places = lifter.places
    if parts := shared_parts(roots):
        roots, definitions = with_parts_named(roots, parts, names)
        places = add_parts(goal, lifter, definitions)
    for index, constraint in enumerate(constraints):
        condition, sign = &goal.conditions[index], SIGNS.get(constraint.relation, 0)
        condition.code, form = compile_tape(goal, roots[index], places), lift(lifter, roots[index])
        condition.demand = DEMANDS[constraint.relation]
        if condition.demand == WHOLE:
            condition.target = entire()
            lifter.make_integral(form)
            continue
        condition.target = neg(nonnegative()) if sign > 0 else nonnegative() if sign < 0 else zero()
        if condition.demand == ZERO and equality_tol > 0.0:
            condition.demand, condition.target = WITHIN, both(equality_tol)
        elif goal.has_integers and condition.code.risks == 0:
            if (scaled := in_whole_numbers(form, names, goal.integral)) is not None:
                condition.code, form = compile_tape(goal, scaled, lifter.places), lifter.lift(scaled)
        if condition.demand == ZERO:
            equations[index] = form
        elif condition.demand == WITHIN and sign:
            inequalities[index] = form if sign > 0 else add_to({}, form, (-1, 1))
        lifter.rows.append(
            lifter.require(complete_squares(lifter, dict(form), sign) if sign else dict(form), condition.target)
        )
    for index, other in opposite_pairs(inequalities):
        goal.conditions[index].demand, goal.conditions[other].demand = ZERO, IMPLIED
        goal.conditions[index].target = goal.conditions[other].target = zero()
        equations[index] = inequalities[index]
    for other in implied_equations(equations):
        goal.conditions[other].demand = IMPLIED
    goal.equations = sum([goal.conditions[index].demand == ZERO for index in range(goal.count)])
    return 0


cdef dict add_parts(Goal goal, Lifter lifter, dict definitions):
    """Returns the places of the variables and the parts."""
    cdef dict places = lifter.places | {name: goal.variables + i for i, name in enumerate(definitions)}
    goal.definitions = <const Code**>allocate(goal.keep, len(definitions), sizeof(Code*))
    for name, expr in definitions.items():
        goal.definitions[goal.parts] = compile_tape(goal, expr, places)
        goal.parts += 1
        lifter.define(name, with_choices_apart(lifter, expr, places))
    return places


cdef dict lift(Lifter lifter, expr):
    return lifter.lift(with_choices_apart(lifter, expr, lifter.places))


cdef object with_choices_apart(Lifter lifter, expr, dict places):
    """Each choice gets a tape of its own, so the lifter is given a name for each large part that many of them share."""
    if not (parts := shared_parts(outermost_choices(expr))):
        return expr
    (named,), definitions = with_parts_named([expr], parts, [*places, *lifter.parts])
    for name, definition in definitions.items():
        lifter.define(name, definition)
    return named


cdef bint has_bounded_enclosure(Goal goal) except -1:
    cdef list keep = []
    cdef ival* values = <ival*>allocate(keep, goal.objective.slots, sizeof(ival))
    cdef Mode saved
    enter_upward(&saved)
    cdef bint bounded = is_bounded(natural(goal.objective, goal.domain, values))
    leave(&saved)
    return bounded


cdef const Code* compile_tape(Goal goal, expr, dict places) except NULL:
    cdef Tape tape = Tape(expr, places)
    goal.keep.append(tape)
    goal.most_slots = max(goal.most_slots, tape.code.slots)
    goal.size += tape.code.slots + 8
    return &tape.code
