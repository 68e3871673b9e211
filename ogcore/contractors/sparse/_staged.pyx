"""The order in which `auto` works on a large sparse system."""

from ogcore.contractors._context cimport Context
from ogcore.contractors._contractor cimport ANY_VARIABLE, Contractor, ready
from ogcore.contractors._sides cimport *

from ogcore.contractors._acid import ACID
from ogcore.contractors._hc4 import HC4
from ogcore.contractors._newton import Newton
from ogcore.contractors.sparse._monotone import MonotoneIteration

cdef enum:
    MOST_ROUNDS = 50
    LONGEST_REST = 32  # calls

cdef double ENOUGH = 0.1  # of the widths, on average


cdef struct Record:
    int failures  # calls in a row in which the cheap steps gained little
    int rest      # calls for which they are still left out


cdef class Staged(Contractor):
    """The steps that act on all the unknowns at once go first. They often settle a whole domain, alone or after plain
    shaving. So `general`, whose first run is costly, only runs when they have not.

    One split does little among so many unknowns, so everything is repeated for as long as it pays.
    """

    cdef Contractor propagator, newton, monotone, shaver, general
    cdef size_t record_at, before_at, propagator_at, newton_at, monotone_at, shaver_at, general_at

    def __init__(self, system, general):
        self.prepare(system, {"general": general})
        self.general = ready(general)
        self.propagator = HC4(self.problem, ratio=0.1)
        self.newton = Newton(self.problem, hansen=False)
        self.monotone = MonotoneIteration(self.problem)
        self.shaver = ACID(self.propagator, slices=6)
        self.record_at = self.reserve(1, sizeof(Record))
        self.before_at = self.reserve(self.problem.variables, sizeof(ival))
        self.propagator_at = self.reserve(self.propagator.scratch_size, 1)
        self.newton_at = self.reserve(self.newton.scratch_size, 1)
        self.monotone_at = self.reserve(self.monotone.scratch_size, 1)
        self.shaver_at = self.reserve(self.shaver.scratch_size, 1)
        self.general_at = self.reserve(self.general.scratch_size, 1)

    cdef bint run_cheap_steps(self, ival* box, const ival* before, char* scratch, Context* context) noexcept nogil:
        """Each only if those before it have gained too little."""
        cdef int n = self.problem.variables
        if not self.propagator.run(box, ANY_VARIABLE, scratch + self.propagator_at, context):
            return False
        if not self.newton.run(box, ANY_VARIABLE, scratch + self.newton_at, context):
            return False
        if mean_gain(before, box, n) < ENOUGH and not self.monotone.run(
            box, ANY_VARIABLE, scratch + self.monotone_at, context
        ):
            return False
        return mean_gain(before, box, n) >= ENOUGH or self.shaver.run(
            box, ANY_VARIABLE, scratch + self.shaver_at, context
        )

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
                if mean_gain(before, box, n) >= ENOUGH:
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
