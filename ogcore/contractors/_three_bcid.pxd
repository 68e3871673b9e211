from ogcore.contractors._context cimport Context
from ogcore.contractors._contractor cimport Contractor
from ogcore.machine._lanes cimport ival


cdef class Shaver(Contractor):
    cdef Contractor inner
    cdef int slices, middle_slices
    cdef size_t inner_at, slice_at, kept_at

    cdef int prepare_slices(self, inner, slices, middle_slices) except -1
    cdef bint keep_slice(
        self, const ival* box, int variable, ival piece, char* scratch, Context* context
    ) noexcept nogil
    cdef bint shave(self, ival* box, int variable, char* scratch, Context* context) noexcept nogil


cdef class ThreeBCID(Shaver):
    pass
