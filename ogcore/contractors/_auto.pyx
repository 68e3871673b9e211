"""The ways in which the `auto` strategy spends effort where it pays. They go by gains, never by the clock."""

from ogcore.contractors._context cimport Context
from ogcore.contractors._contractor cimport ANY_VARIABLE, Contractor, ready
from ogcore.contractors._sides cimport *


cdef bint all_bounded(const ival* box, int n) noexcept nogil:
    cdef bint bounded = True
    cdef int i
    for i in range(n):
        bounded &= is_bounded(box[i])
    return bounded


cdef class WhileUnbounded(Contractor):
    """Runs `inner` on unbounded boxes only."""

    cdef Contractor inner

    def __init__(self, inner):
        self.prepare(ready(inner).problem, {"inner": inner})
        self.inner = inner
        self.reserve(self.inner.scratch_size, 1)

    cdef bint run(self, ival* box, int changed, char* scratch, Context* context) noexcept nogil:
        return all_bounded(box, self.problem.variables) or self.inner.run(box, changed, scratch, context)


cdef struct Record:
    double failures  # in a row, more or less: a success halves it
    int waiting      # calls still to skip


cdef class WhilePaying(Contractor):
    """Runs `inner`, but skips ever more calls, up to `longest_pause`, while it removes less than `enough` of a width.

    An unbounded box is never skipped: no split will bound it.
    """

    cdef Contractor inner
    cdef double enough
    cdef int longest_pause
    cdef size_t inner_at, before_at, record_at

    def __init__(self, inner, double enough, int longest_pause):
        self.prepare(ready(inner).problem, {"inner": inner, "enough": enough, "longest_pause": longest_pause})
        self.inner, self.enough, self.longest_pause = inner, enough, longest_pause
        self.inner_at = self.reserve(self.inner.scratch_size, 1)
        self.before_at = self.reserve(self.problem.variables, sizeof(ival))
        self.record_at = self.reserve(1, sizeof(Record))

    cdef bint run(self, ival* box, int changed, char* scratch, Context* context) noexcept nogil:
        cdef Record* record = <Record*>(scratch + self.record_at)
        cdef ival* before = <ival*>(scratch + self.before_at)
        cdef int n = self.problem.variables
        if record.waiting > 0 and all_bounded(box, n):
            record.waiting -= 1
            return True
        copy_box(before, box, n)
        cdef bint hinted = context.nearly_linear
        cdef bint possible = self.inner.run(box, ANY_VARIABLE, scratch + self.inner_at, context)
        if not possible or largest_gain(before, box, n) >= self.enough or (context.nearly_linear and not hinted):
            record.failures *= 0.5
        else:
            record.failures = min(record.failures + 1.0, self.longest_pause)
            record.waiting = <int>record.failures
        return possible
