"""A problem of minimisation, compiled: as it was written, for proofs, and as atoms, for bounds. Threads share it."""

cimport cython

from ogcore._interval cimport *
from ogcore.branching.minimum._lifting cimport Lifter
from ogcore.machine._memory cimport allocate
from ogcore.tape._tape cimport Tape
from ogcore.values._interval_type cimport Interval

from ogcore.branching.minimum._identities import add_identities

cdef dict TARGETS = {
    "==": Interval(0), "<=": Interval(-INFINITY, 0), "<": Interval(-INFINITY, 0), ">=": Interval(0, INFINITY),
    ">": Interval(0, INFINITY), "integer": Interval(-INFINITY, INFINITY),
}
cdef dict DEMANDS = {"==": ZERO, "<=": WITHIN, ">=": WITHIN, "<": STRICTLY, ">": STRICTLY, "integer": WHOLE}


@cython.final
cdef class Goal:
    """`box` holds the domain, and `inner` lies in it: they differ where a bound is no double, such as 1/10.

    With an `equality_tol` above 0, an equation holds within that. The caller must honour subnormals.
    """

    def __cinit__(self, names, box, inner, objective, constraints, double equality_tol):
        cdef dict places = {name: place for place, name in enumerate(names)}
        cdef list others = []
        cdef Condition* condition
        cdef int i
        self.keep, self.variables = [objective, constraints], len(names)
        self.domain = <ival*>allocate(self.keep, 2 * self.variables, sizeof(ival))
        self.inner = self.domain + self.variables
        self.integral = <bint*>allocate(self.keep, self.variables, sizeof(bint))
        for i, ((lo, hi), (inner_lo, inner_hi)) in enumerate(zip(box.tolist(), inner.tolist())):
            self.domain[i] = constant(lo, hi)
            self.inner[i] = constant(inner_lo, inner_hi) if inner_lo <= inner_hi else empty()
        for constraint in constraints:
            if constraint.relation == "integer" and constraint.expr.op == "variable":
                self.integral[<int>places[constraint.expr.value]] = self.has_integers = True
            else:
                others.append(constraint)

        cdef Lifter lifter = Lifter(names, box, [self.integral[i] for i in range(self.variables)])
        self.objective = compile_tape(self, objective, places)
        self.conditions = <Condition*>allocate(self.keep, len(others), sizeof(Condition))
        for constraint in others:
            condition = &self.conditions[self.count]
            self.count += 1
            condition.code = compile_tape(self, constraint.expr, places)
            condition.demand, target = DEMANDS[constraint.relation], TARGETS[constraint.relation]
            if condition.demand == ZERO and equality_tol > 0.0:
                condition.demand, target = WITHIN, Interval(-equality_tol, equality_tol)
            condition.target = (<Interval>target).value
            self.equations += condition.demand == ZERO
            if condition.demand == WHOLE:
                lifter.make_integral(constraint.expr)
            else:
                lifter.constrain(constraint.expr, target)
        lifter.minimise(objective)
        add_identities(lifter)
        lifter.finish()
        self.graph = Atoms(lifter)


cdef const Code* compile_tape(Goal goal, expr, dict places) except NULL:
    cdef Tape tape = Tape(expr, places)
    goal.keep.append(tape)
    goal.most_slots = max(goal.most_slots, tape.code.slots)
    goal.size += tape.code.slots + 8
    return &tape.code
