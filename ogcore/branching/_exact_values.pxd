from ogcore.contractors._context cimport Context
from ogcore.contractors._problem cimport Problem
from ogcore.machine._lanes cimport ival


cdef enum:
    # Which variables are given a trial value. Each level adds to the one before.
    ON_BORDERS = 0
    AT_ZERO = 1
    AT_ROUND_NUMBERS = 2
    BOLDEST = 3


cdef size_t exact_values_size(Problem problem) noexcept
cdef bint pin_exact_values(
    Problem problem, const ival* around, ival* root, int boldness, char* memory, Context* context
) noexcept nogil
