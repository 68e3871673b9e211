"""The two ways in which the `auto` strategy spends effort where it pays. Both go by gains, never by the clock."""

from ogcore.contractors._context cimport Context
from ogcore.contractors._contractor cimport ANY_VARIABLE, Contractor, ready
from ogcore.contractors._sides cimport *

cdef int MOST_ROUNDS = 50


cdef class Watcher(Contractor):
    """Runs one contractor, and sees what it gains."""

    cdef Contractor inner
    cdef double enough
    cdef size_t inner_at, before_at

    cdef int watch(self, inner, double enough) except -1:
        self.prepare(ready(inner).problem, {"inner": inner, "enough": enough})
        self.inner, self.enough = inner, enough
        self.inner_at = self.reserve(self.inner.scratch_size, 1)
        self.before_at = self.reserve(self.problem.variables, sizeof(ival))
        return 0

    cdef double attempt(self, ival* box, char* scratch, Context* context) noexcept nogil:
        """The largest share of a width that was removed, or infinity if the box is refuted."""
        cdef ival* before = <ival*>(scratch + self.before_at)
        copy_box(before, box, self.problem.variables)
        if not self.inner.run(box, ANY_VARIABLE, scratch + self.inner_at, context):
            return INFINITY
        return largest_gain(before, box, self.problem.variables)


cdef class Repeat(Watcher):
    """Runs `inner` again as long as it removes `enough` of some width."""

    def __init__(self, inner, enough):
        self.watch(inner, enough)

    cdef bint run(self, ival* box, int changed, char* scratch, Context* context) noexcept nogil:
        cdef double gained = 1.0
        cdef int rounds = 0
        while self.enough <= gained < INFINITY and rounds < MOST_ROUNDS and not context.expired:
            gained, rounds = self.attempt(box, scratch, context), rounds + 1
        return gained < INFINITY


cdef struct Record:
    double failures  # in a row, more or less: a success halves it
    int waiting      # calls still to skip


cdef class WhilePaying(Watcher):
    """Runs `inner`, but skips ever more calls, up to `longest_pause`, while it removes less than `enough`.

    The first `patience` failures in a row are free. An unbounded box is never skipped: no split will bound it.
    """

    cdef int patience, longest_pause
    cdef size_t record_at

    def __init__(self, inner, enough, int patience, int longest_pause):
        self.watch(inner, enough)
        self.patience, self.longest_pause = patience, longest_pause
        self.record_at = self.reserve(1, sizeof(Record))

    cdef bint run(self, ival* box, int changed, char* scratch, Context* context) noexcept nogil:
        cdef Record* record = <Record*>(scratch + self.record_at)
        cdef bint bounded = True
        cdef int i
        for i in range(self.problem.variables):
            bounded &= is_bounded(box[i])
        if record.waiting > 0 and bounded:
            record.waiting -= 1
            return True
        cdef bint hinted = context.nearly_linear
        cdef double gained = self.attempt(box, scratch, context)
        if gained >= self.enough or (context.nearly_linear and not hinted):
            record.failures *= 0.5
        else:
            record.failures = min(record.failures + 1.0, self.patience + self.longest_pause)
            record.waiting = <int>record.failures - self.patience
        return gained < INFINITY
