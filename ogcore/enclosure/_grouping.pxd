from ogcore.machine._lanes cimport ival
from ogcore.tape._tape cimport Code
from ogcore.tape._work cimport Weights, Work


cdef enum Behaviour:
    CONTINUOUS
    UNPROVED
    NOWHERE_DEFINED


cdef Behaviour differentiate(const Code* code, const ival* box, Work* work) noexcept nogil
cdef double describe(const ival* slopes, const Weights* weights, int count, int case, ival* shares) noexcept nogil
