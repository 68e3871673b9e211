from ogcore._lanes cimport ival
from ogcore.solver._context cimport Context
from ogcore.solver._contractor cimport Contractor


cdef class Propagator(Contractor):
    cdef double ratio
    cdef size_t queue_at, state_at, before_at

    cdef int prepare_queue(self, system, dict options) except -1
    cdef bint revise(self, int index, bint first, ival* box, char* scratch, Context* context) noexcept nogil
