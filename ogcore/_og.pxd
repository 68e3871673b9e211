from ogcore.tape._ranking cimport *
from ogcore.tape._sweeps cimport *
from ogcore.tape._work cimport *

cdef real occurrence_grouping(
    const ival* slopes, int count, mask divisible, Weights* weights, Candidate* candidates
) noexcept nogil
cdef mask group_variables(const Code* code, const ival* box, Work* work, bint fractional) noexcept nogil
cdef void place_grouped(ival x, const Weights* weights, int count, bint highest, ival* leaves) noexcept nogil
cdef ival grouped_bound(const Code* code, const ival* box, Work* work, bint highest) noexcept nogil
cdef ival sharpened(const Code* code, const ival* box, Work* work, ival plain, bint fractional) noexcept nogil
cdef void place_variable(
    ival x, int count, bint fractional, const ival* slopes, Work* work, ival* lowest, ival* highest
) noexcept nogil
cdef ival grouped_extension(const Code* code, const ival* box, Work* work, bint fractional) noexcept nogil
