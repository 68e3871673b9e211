"""The order in which `auto` works on a large sparse system."""

from cpython.ref cimport PyObject

from ogcore.contractors._context cimport Context
from ogcore.contractors._contractor cimport ANY_VARIABLE, Contractor, ready
from ogcore.contractors._sides cimport *

from ogcore.contractors._acid import ACID
from ogcore.contractors._hc4 import HC4
from ogcore.contractors._mohc import Mohc
from ogcore.contractors._newton import Newton
from ogcore.contractors.sparse._monotone import MonotoneIteration

cdef enum:
    CHEAP_STEPS = 5
    MOST_ROUNDS = 50
    LONGEST_REST = 32  # calls

cdef double ENOUGH = 0.1  # of the widths, on average
cdef double TIGHT = 1e-6  # of the size of a domain


cdef struct Record:
    int failures  # calls in a row in which the cheap steps gained little
    int rest      # calls for which they are still left out


cdef class Staged(Contractor):
    """The steps that act on all the unknowns at once go first. They often settle a whole domain, alone or after plain
    shaving. So `general`, whose first run is costly, only runs when they have not.

    One split does little among so many unknowns, so everything is repeated for as long as it pays.
    """

    cdef list keep
    cdef PyObject* cheap[<int>CHEAP_STEPS]
    cdef size_t cheap_at[<int>CHEAP_STEPS]
    cdef Contractor general
    cdef size_t record_at, before_at, general_at

    def __init__(self, system, general):
        cdef int i
        self.prepare(system, {"general": general})
        problem, self.general = self.problem, ready(general)
        hc4 = HC4(problem, ratio=0.1)
        self.keep = [
            hc4, Newton(problem, hansen=False), MonotoneIteration(problem), Mohc(problem, ratio=0.1),
            ACID(hc4, slices=6),
        ]
        for i in range(CHEAP_STEPS):
            self.cheap[i], self.cheap_at[i] = <PyObject*>self.keep[i], self.reserve(ready(self.keep[i]).scratch_size, 1)
        self.record_at = self.reserve(1, sizeof(Record))
        self.before_at = self.reserve(self.problem.variables, sizeof(ival))
        self.general_at = self.reserve(self.general.scratch_size, 1)

    cdef bint is_tight(self, const ival* box) noexcept nogil:
        cdef double size
        cdef int i
        for i in range(self.problem.variables):
            size = magnitude(self.problem.domain[i] if is_bounded(self.problem.domain[i]) else box[i])
            if not width(box[i]) <= TIGHT * size < INFINITY:
                return False
        return True

    cdef bint has_paid(self, const ival* box, const ival* before, const Context* context) noexcept nogil:
        """A box that came ready for its certificate has nothing to gain."""
        return mean_gain(before, box, self.problem.variables) >= ENOUGH or (
            context.nearly_linear and self.is_tight(box)
        )

    cdef bint run_cheap_steps(self, ival* box, const ival* before, char* scratch, Context* context) noexcept nogil:
        """After propagation and Newton, each only if those before it have gained too little."""
        cdef int i
        for i in range(CHEAP_STEPS):
            if not (<Contractor>self.cheap[i]).run(box, ANY_VARIABLE, scratch + self.cheap_at[i], context):
                return False
            if i > 0 and self.has_paid(box, before, context):
                break
        return True

    cdef bint run(self, ival* box, int changed, char* scratch, Context* context) noexcept nogil:
        cdef Record* record = <Record*>(scratch + self.record_at)
        cdef ival* before = <ival*>(scratch + self.before_at)
        cdef bint paid = False
        cdef int _round, n = self.problem.variables
        for _round in range(MOST_ROUNDS):
            copy_box(before, box, n)
            context.work += n
            if record.rest == 0:
                if not self.run_cheap_steps(box, before, scratch, context):
                    record.failures = 0
                    return False
                if self.has_paid(box, before, context):
                    paid = True
                    if context.nearly_linear:
                        break
                    continue
            if context.expired:
                return True
            if not self.general.run(box, ANY_VARIABLE, scratch + self.general_at, context):
                return False
            if context.nearly_linear or mean_gain(before, box, n) < ENOUGH:
                break
        if record.rest:
            record.rest -= 1
        elif not context.expired:
            record.failures = 0 if paid else min(record.failures + 1, LONGEST_REST)
            record.rest = record.failures // 2
        return True
