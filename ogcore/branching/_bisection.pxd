from ogcore.contractors._context cimport Context
from ogcore.contractors._problem cimport Problem
from ogcore.machine._lanes cimport ival


cdef struct Grain:
    # How far one variable is refined in a round of even refinement.
    double span  # a side of no more than this span is left for a later round
    double unit  # 0 if the span of a side is its width; else it is that of its image under x / (unit + |x|)


cdef struct Rule:
    const double* precision  # [variables] a narrower side is not split. With 0, only the doubles set a limit.
    const Grain* grain       # [variables], or NULL in a depth-first search
    bint by_smear            # else round robin
    double many_scales       # a side whose ends differ by more than this factor is cut on a logarithmic scale


cdef bint mark_splittable(Problem problem, const Rule* rule, const ival* box, char* marks) noexcept nogil
cdef int choose_variable(
    Problem problem, const Rule* rule, const ival* box, const char* marks, int depth, char* memory, Context* context
) noexcept nogil
cdef void cut(Problem problem, const Rule* rule, int variable, ival x, ival* first, ival* second) noexcept nogil
