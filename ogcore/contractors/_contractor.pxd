from ogcore.contractors._context cimport Context
from ogcore.contractors._problem cimport Problem
from ogcore.machine._lanes cimport ival


cdef enum:
    ANY_VARIABLE = -1


cdef class Contractor:
    cdef Problem problem
    cdef size_t scratch_size
    cdef dict options
    cdef object __weakref__

    cdef int prepare(self, system, dict options) except -1
    cdef size_t reserve(self, size_t count, size_t size) noexcept
    cdef bint run(self, ival* box, int changed, char* scratch, Context* context) noexcept nogil


cdef Contractor ready(contractor)
cdef double fraction(name, value) except -1
cdef int whole_number(name, value, int least) except -1
cdef int raise_callback_error(Context* context) except -1
