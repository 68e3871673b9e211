"""3BCID (Trombettoni and Chabert, CP 2007): contract slices of each variable, and keep the hull of what survives."""

from ogcore._known cimport Points, assert_keeps, begin_slice, end_slice
from ogcore.contractors._context cimport note_change, out_of_time
from ogcore.contractors._contractor cimport ready, whole_number
from ogcore.contractors._propagation cimport Propagator
from ogcore.contractors._sides cimport *

from ogcore.contractors._composition import as_step

cdef double NARROWEST_SLICE = 1e-11  # of the variable's size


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
        self.inner, self.slices, self.middle_slices = as_step(self.problem, inner), outer, middle
        self.inner_at = self.reserve(self.inner.scratch_size, 1)
        self.inner_leaves_trail = isinstance(self.inner, Propagator)
        self.sides_at = self.reserve(2 * self.problem.variables, sizeof(ival))
        self.lists_at = self.reserve(2 * self.problem.variables, sizeof(int))
        self.listed_at = self.reserve(self.problem.variables, 1)
        return 0

    cdef bint begin(self, Shaving* s, ival* box, int changed, char* scratch, Context* context) noexcept nogil:
        """Run `inner` on the whole box, and make ready for slices."""
        cdef int n = self.problem.variables
        s.box, s.scratch = box, scratch + self.inner_at
        s.trial = <ival*>(scratch + self.sides_at)
        s.shrunk = <int*>(scratch + self.lists_at)
        s.kept, s.trail = s.trial + n, Trail(s.shrunk + n, scratch + self.listed_at, 0)
        if not self.inner.run(box, changed, s.scratch, context):
            return False
        copy_box(s.trial, box, n)
        return True

    cdef bint keep_slice(self, Shaving* s, int variable, ival piece, Context* context) noexcept nogil:
        """Contract one slice, and add what is left of it to the hull."""
        cdef bint nested = context.shaving, survives
        cdef int i, other
        s.trial[variable] = piece
        note_change(&s.trail, variable)
        context.shaving, context.trail = True, &s.trail if self.inner_leaves_trail else NULL
        cdef Points held = begin_slice(context.known, variable, piece)
        survives = self.inner.run(s.trial, variable, s.scratch, context)
        end_slice(context.known, held)
        context.shaving, context.trail = nested, NULL
        for i in range(0 if self.inner_leaves_trail else self.problem.variables):
            note_change(&s.trail, i)
        context.work += 10 + s.trail.count

        if survives and s.count < 0:
            s.count = s.trail.count
            for i in range(s.count):
                s.shrunk[i] = other = s.trail.variables[i]
                s.kept[other] = s.trial[other]
        for i in reversed(range(s.count if survives else 0)):
            other = s.shrunk[i]
            s.kept[other] = pair_max(s.kept[other], s.trial[other])
            if other != variable and is_subset(s.box[other], s.kept[other]):
                s.count -= 1
                s.shrunk[i] = s.shrunk[s.count]
        for i in range(s.trail.count):
            other = s.trail.variables[i]
            s.trial[other], s.trail.listed[other] = s.box[other], False
        s.trail.count = 0
        return survives

    cdef bint shave(self, Shaving* s, int variable, Context* context) noexcept nogil:
        """If time runs out, only the refuted ends go: the slices that were not tried could fill the other sides."""
        cdef ival x = s.box[variable], middle
        cdef double narrowest = NARROWEST_SLICE * magnitude(x) + VANISHING
        s.count, s.gained = -1, 0.0
        if not narrowest <= width(x) < INFINITY or out_of_time(context):
            return True
        cdef int count = <int>max(2.0, min(<double>self.slices, width(x) / narrowest))
        cdef int left = 0, right = count - 1, i, other
        while not self.keep_slice(s, variable, slices_of(x, left, left + 1, count), context):
            left += 1
            if left == count:
                return False
            if out_of_time(context):
                s.box[variable] = s.trial[variable] = slices_of(x, left, count, count)
                return True
        while right > left and not self.keep_slice(s, variable, slices_of(x, right, right + 1, count), context):
            right -= 1
            if out_of_time(context):
                s.box[variable] = s.trial[variable] = slices_of(x, left, right + 1, count)
                return True

        # The middle lies between two survivors. Once the hull fills the other sides, it has nothing to add.
        for i in range(self.middle_slices if right > left + 1 else 0):
            if s.count == 1:
                break
            if out_of_time(context):
                s.box[variable] = s.trial[variable] = s.kept[variable]
                return True
            middle = slices_of(x, left + 1, right, count)
            self.keep_slice(s, variable, slices_of(middle, i, i + 1, self.middle_slices), context)
        for i in range(s.count):
            other = s.shrunk[i]
            s.gained += gain(s.box[other], s.kept[other])
            s.box[other] = s.trial[other] = s.kept[other]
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
        cdef Shaving shaving
        if not self.begin(&shaving, box, changed, scratch, context):
            return False
        for i in range(n):
            if not assert_keeps(context.known, "3BCID", box, self.shave(&shaving, (i + n - 1) % n, context)):
                return False
        return True
