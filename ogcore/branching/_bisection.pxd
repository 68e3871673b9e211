from ogcore.contractors._context cimport Context
from ogcore.contractors._problem cimport Problem
from ogcore.machine._lanes cimport ival


cdef struct Rule:
    double precision
    bint by_smear       # else round robin
    double many_scales  # a side whose ends differ by more than this factor is cut on a logarithmic scale


cdef bint can_split(Problem problem, const Rule* rule, const ival* box) noexcept nogil
cdef int choose_variable(
    Problem problem, const Rule* rule, const ival* box, int depth, char* memory, Context* context
) noexcept nogil
cdef void cut(const Rule* rule, ival x, bint integral, ival* first, ival* second) noexcept nogil
