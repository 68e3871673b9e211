# The scratch memory of one enclosure, cut from a block that the caller owns.

from ogcore.machine._lanes cimport ival, pair, real
from ogcore.tape._tape cimport Code


cdef struct Weights:
    # An occurrence of x stands for a*x_a + b*x_b + c*x_c. These are lower bounds of exact weights that sum to 1,
    # so a weight that is 1 here is exact.
    ival shares  # the pair (a, b)
    real c


cdef struct Candidate:
    # An occurrence whose derivative [l, u] changes sign, which Algorithm 3 would like to move into x_a.
    real rank   # u / |l|: the lowest goes first
    real need   # |l|: what absorbing it takes from the lower bound of the derivative by x_a
    real ahead  # an upper bound of what those before it need
    int index
    int order


cdef struct Work:
    ival* values           # [slots]
    ival* slopes           # [slots]
    Weights* weights       # [leaves]
    Candidate* candidates  # [leaves]


cdef inline Weights weights_of(real a, real b, real c) noexcept nogil:
    cdef Weights weights
    weights.shares, weights.c = pair(a, b), c
    return weights


cdef inline size_t work_size(const Code* code) noexcept nogil:
    """In bytes; a multiple of sizeof(ival)."""
    cdef size_t grouping = code.leaves * (sizeof(Weights) + sizeof(Candidate))
    return (2 * <size_t>code.slots + grouping // sizeof(ival) + 1) * sizeof(ival)


cdef inline Work lay_out(const Code* code, ival* memory) noexcept nogil:
    cdef Work work
    work.values = memory
    work.slopes = memory + code.slots
    work.weights = <Weights*>(work.slopes + code.slots)
    work.candidates = <Candidate*>(work.weights + code.leaves)
    return work
