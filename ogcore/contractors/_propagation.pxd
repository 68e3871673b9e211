from ogcore.contractors._context cimport Context
from ogcore.contractors._contractor cimport Contractor
from ogcore.machine._lanes cimport ival


cdef class Propagator(Contractor):
    cdef double ratio
    cdef Contractor sharing  # passes on the bounds of shared sub-expressions, or None
    cdef size_t sharing_at, whole_at, queue_at, queued_at, met_at, before_at

    cdef int prepare_queue(self, system, dict options) except -1
    cdef bint propagate(self, ival* box, int changed, char* scratch, Context* context) noexcept nogil
    cdef bint revise(self, int index, bint first, ival* box, char* scratch, Context* context) noexcept nogil
