from ogcore.contractors._context cimport Context
from ogcore.contractors._problem cimport Problem
from ogcore.machine._lanes cimport ival


cdef enum Proof:
    NO_PROOF
    NO_SOLUTION   # the box holds none
    ONE_SOLUTION  # `root` holds exactly one, and the box no other
    ONE_ZERO      # the same for the equations, but it may miss the domain or another constraint


cdef size_t certificate_size(Problem problem) noexcept
cdef Proof certify(
    Problem problem, const ival* box, int attempts, ival* root, char* memory, Context* context
) noexcept nogil
cdef bint at_most_one_zero(Problem problem, const ival* box, char* memory, Context* context) noexcept nogil
