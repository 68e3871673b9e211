# The rules of each operation by its opcode. Compiled for every lane count.
#
# Each file of families/ defines some operations, with all their rules. rules.pxi says what a rule must give, and
# series.pxi sets out the notation of the error bounds.

from ogcore._interval cimport *
from ogcore.operations._opcodes cimport *

include "families/rules.pxi"
include "families/series.pxi"
include "families/shaving.pxi"
include "families/arithmetic.pxi"
include "families/piecewise.pxi"
include "families/exponential.pxi"
include "families/logarithm.pxi"
include "families/powers.pxi"
include "families/roots.pxi"
include "families/trigonometric.pxi"
include "families/inverse_trigonometric.pxi"
include "families/hyperbolic.pxi"
include "families/error_function.pxi"
include "families/gamma.pxi"
include "families/polygamma.pxi"


cdef ival evaluate(int op, ival x, ival y) noexcept nogil:
    if RULES[op].value_of_one != NULL:
        return RULES[op].value_of_one(x)
    return RULES[op].value_of_two(x, y)


cdef mask stays_continuous(int op, ival x, ival y, ival z) noexcept nogil:
    return RULES[op].continuity(x, y, z)


cdef ival first_slope(int op, ival x, ival y, ival z) noexcept nogil:
    return RULES[op].first_slope(x, y, z)


cdef ival second_slope(int op, ival x, ival y, ival z) noexcept nogil:
    return RULES[op].second_slope(x, y, z)


cdef ival project_first(int op, ival z, ival x, ival y) noexcept nogil:
    return intersect(x, RULES[op].first_projection(x, y, z))


cdef ival project_second(int op, ival z, ival x, ival y) noexcept nogil:
    return intersect(y, RULES[op].second_projection(x, y, z))


cdef ival curvature(int op, ival x, ival y, ival z) noexcept nogil:
    return RULES[op].curvature(x, y, z)
