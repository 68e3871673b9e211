from cpython.ref cimport PyObject

from ogcore.contractors._context cimport Context
from ogcore.contractors._contractor cimport Contractor
from ogcore.machine._lanes cimport ival


cdef class Relaxation(Contractor):
    cdef list keep
    cdef int count
    cdef PyObject** programs
    cdef size_t* basis_at
    cdef bint whole  # there is one program, on the tape of the whole system
    cdef size_t memory_at, marks_at

    cdef bint relax(
        self, ival* box, const ival* known, const int* twins, char* scratch, Context* context
    ) noexcept nogil
