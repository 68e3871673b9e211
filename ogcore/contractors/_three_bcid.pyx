"""3BCID (Trombettoni and Chabert, CP 2007): contract slices of each variable, and keep the hull of what survives."""

from ogcore.contractors._context cimport out_of_time
from ogcore.contractors._contractor cimport ready, whole_number
from ogcore.contractors._sides cimport *

cdef double NARROWEST_SLICE = 1e-11


cdef inline ival slices_of(ival x, int first, int end, int count) noexcept nogil:
    """Slices `first` to `end` - 1 out of `count`. Neighbours share a double, and the ends are those of x."""
    return bounds(
        point_within(x, <double>first / count), upper(x) if end == count else point_within(x, <double>end / count)
    )


cdef class Shaver(Contractor):
    """The step on one variable, which ThreeBCID and ACID share."""

    cdef int prepare_slices(self, inner, slices, middle_slices) except -1:
        cdef int outer = whole_number("slices", slices, 2), middle = whole_number("middle_slices", middle_slices, 1)
        self.prepare(ready(inner).problem, {"inner": inner, "slices": outer, "middle_slices": middle})
        self.inner, self.slices, self.middle_slices = inner, outer, middle
        self.inner_at = self.reserve(self.inner.scratch_size, 1)
        self.slice_at = self.reserve(self.problem.variables, sizeof(ival))
        self.kept_at = self.reserve(self.problem.variables, sizeof(ival))
        return 0

    cdef bint keep_slice(
        self, const ival* box, int variable, ival piece, char* scratch, Context* context
    ) noexcept nogil:
        """Contract one slice, and add what is left of it to the hull."""
        cdef ival* trial = <ival*>(scratch + self.slice_at)
        cdef ival* kept = <ival*>(scratch + self.kept_at)
        cdef bint nested = context.shaving, survives
        cdef int i
        copy_box(trial, box, self.problem.variables)
        trial[variable] = piece
        context.shaving = True
        context.work += self.problem.variables
        survives = self.inner.run(trial, variable, scratch + self.inner_at, context)
        context.shaving = nested
        for i in range(self.problem.variables if survives else 0):
            kept[i] = pair_max(kept[i], trial[i])  # an empty first operand gives way
        return survives

    cdef bint shave(self, ival* box, int variable, char* scratch, Context* context) noexcept nogil:
        cdef ival x = box[variable], middle
        if not NARROWEST_SLICE <= width(x) < INFINITY or out_of_time(context):
            return True
        cdef int count = <int>max(2.0, min(<double>self.slices, width(x) / NARROWEST_SLICE))
        cdef int left = 0, right = count - 1, i, n = self.problem.variables
        cdef ival* kept = <ival*>(scratch + self.kept_at)
        for i in range(n):
            kept[i] = empty()
        while not self.keep_slice(box, variable, slices_of(x, left, left + 1, count), scratch, context):
            left += 1
            if left == count:
                return False
        while right > left and not self.keep_slice(
            box, variable, slices_of(x, right, right + 1, count), scratch, context
        ):
            right -= 1

        # The middle lies between two survivors. Once the hull fills the other sides, it has nothing to add.
        if right > left + 1 and not fills(kept, box, variable, n):
            middle = slices_of(x, left + 1, right, count)
            for i in range(self.middle_slices):
                self.keep_slice(box, variable, slices_of(middle, i, i + 1, self.middle_slices), scratch, context)
        copy_box(box, kept, n)
        return True


cdef inline bint fills(const ival* kept, const ival* box, int variable, int n) noexcept nogil:
    cdef int i
    for i in range(n):
        if i != variable and not is_subset(box[i], kept[i]):
            return False
    return True


cdef class ThreeBCID(Shaver):
    """Runs `inner`, and then shaves each variable once with it.

    A variable is cut into `slices`. Those at the ends are contracted until one survives on each side, and what lies
    between is contracted in `middle_slices`. The result is the hull of the survivors, in every coordinate.
    """

    def __init__(self, inner, *, slices=10, middle_slices=1):
        self.prepare_slices(inner, slices, middle_slices)

    cdef bint run(self, ival* box, int changed, char* scratch, Context* context) noexcept nogil:
        cdef int i, n = self.problem.variables
        if not self.inner.run(box, changed, scratch + self.inner_at, context):
            return False
        for i in range(n):
            if not self.shave(box, (i + n - 1) % n, scratch, context):
                return False
        return True
