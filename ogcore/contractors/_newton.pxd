from ogcore._lanes cimport ival
from ogcore.solver._context cimport Context
from ogcore.solver._contractor cimport Contractor
from ogcore.solver._linear_system cimport LinearSystem
from ogcore.solver._problem cimport Problem


cdef class Newton(Contractor):
    cdef double max_width
    cdef bint hansen
    cdef size_t linear_at


cdef bint newton(Problem problem, ival* box, bint hansen, LinearSystem* system, Context* context) noexcept nogil
