from ogcore.contractors._context cimport Context, Trail
from ogcore.contractors._contractor cimport Contractor
from ogcore.machine._lanes cimport ival


cdef struct Shaving:
    ival* box
    ival* trial    # equal to the box, except while a slice is being contracted
    Trail trail    # where they differ then
    ival* kept     # the hull of the survivors, for the variables in `shrunk`
    int* shrunk    # those that every survivor has shrunk
    int count      # of those, or -1 before the first survivor
    double gained  # by the last step, summed over the variables
    char* scratch


cdef class Shaver(Contractor):
    cdef Contractor inner
    cdef int slices, middle_slices
    cdef bint inner_leaves_trail
    cdef size_t inner_at, sides_at, lists_at, listed_at

    cdef int prepare_slices(self, inner, slices, middle_slices) except -1
    cdef bint begin(self, Shaving* s, ival* box, int changed, char* scratch, Context* context) noexcept nogil
    cdef bint keep_slice(self, Shaving* s, int variable, ival piece, Context* context) noexcept nogil
    cdef bint shave(self, Shaving* s, int variable, Context* context) noexcept nogil


cdef class ThreeBCID(Shaver):
    pass
