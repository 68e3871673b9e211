# The scratch memory of one enclosure, cut from a block that the caller owns.

from ogcore.machine._lanes cimport gt, ival, mask, mask_of, pair, real, splat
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
    bint doubtful          # find_doubts could not prove f continuous. Only then has it filled `doubts`.
    real* doubts           # [used] 1 for a variable that reaches an operation which may jump or be undefined, else 0


cdef inline mask is_doubted(const Work* work, int used) noexcept nogil:
    """After find_doubts: whether no derivative by the variable code.variable[used] proves anything."""
    return gt(work.doubts[used], splat(0.0)) if work.doubtful else mask_of(False)


cdef inline Weights weights_of(real a, real b, real c) noexcept nogil:
    cdef Weights weights
    weights.shares, weights.c = pair(a, b), c
    return weights


cdef inline size_t work_size(const Code* code) noexcept nogil:
    """In bytes; a multiple of sizeof(ival)."""
    cdef size_t grouping = code.leaves * (sizeof(Weights) + sizeof(Candidate)) + code.used * sizeof(real)
    return (2 * <size_t>code.slots + grouping // sizeof(ival) + 1) * sizeof(ival)


cdef inline Work lay_out(const Code* code, ival* memory) noexcept nogil:
    cdef Work work
    work.values = memory
    work.slopes = memory + code.slots
    work.weights = <Weights*>(work.slopes + code.slots)
    work.candidates = <Candidate*>(work.weights + code.leaves)
    work.doubtful, work.doubts = False, <real*>(work.candidates + code.leaves)
    return work
