from ogcore.contractors._context cimport Context
from ogcore.contractors._jacobian cimport Matrix
from ogcore.contractors.sparse._ordering cimport Pattern
from ogcore.contractors.sparse._pool cimport Pool
from ogcore.machine._lanes cimport ival


cdef struct Factors:
    const Pattern* pattern
    ival* values  # as Pattern says
    ival* spare   # [2n]
    int torn      # how many pivots hold 0
    int held      # the step whose pivot is torn on purpose, or -1


cdef Factors take_factors(const Pattern* pattern, Pool* pool) noexcept nogil
cdef bint eliminate(const Matrix* matrix, int held, Factors* factors, Context* context) noexcept nogil
cdef bint substitute(const Factors* factors, const ival* right, ival* steps, Context* context) noexcept nogil
