from ogcore.contractors._context cimport Context
from ogcore.contractors._problem cimport Problem
from ogcore.machine._lanes cimport ival


cdef enum Verdict:
    UNKNOWN
    REFUTED    # no point of the box is a solution
    SATISFIED  # every point is


cdef size_t verdict_size(Problem problem) noexcept
cdef Verdict judge(Problem problem, const ival* box, bint with_equations, char* memory, Context* context) noexcept nogil
cdef bint drowned_in_noise(Problem problem, const ival* box, char* memory, Context* context) noexcept nogil
