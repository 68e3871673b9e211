from ogcore.contractors._context cimport Context
from ogcore.contractors._contractor cimport Contractor
from ogcore.contractors._linear_system cimport LinearSystem
from ogcore.contractors._problem cimport Problem
from ogcore.machine._lanes cimport ival


cdef class Newton(Contractor):
    cdef double max_width
    cdef bint hansen
    cdef size_t linear_at


cdef bint newton(Problem problem, ival* box, bint hansen, LinearSystem* system, Context* context) noexcept nogil
