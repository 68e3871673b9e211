from ogcore.branching._verdict cimport Verdict
from ogcore.contractors._context cimport Context
from ogcore.contractors._problem cimport Problem
from ogcore.machine._lanes cimport ival


cdef Verdict enclose_auxiliaries(Problem problem, int count, ival* box, char* memory, Context* context) noexcept nogil
cdef bint narrow_auxiliaries(
    Problem problem, int count, ival* box, ival* spare, char* memory, Context* context
) noexcept nogil
cdef Verdict judge_own_sides(
    Problem problem, int count, const ival* box, ival* spare, char* memory, Context* context
) noexcept nogil
cdef bint is_alone_in_own_sides(
    Problem problem, int count, const ival* root, ival* spare, char* memory, Context* context
) noexcept nogil
