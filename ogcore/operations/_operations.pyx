# The rules of each operation by its opcode. Compiled for every lane count.
#
# Each file of families/ defines some operations, with all their rules. rules.pxi says what a rule must give, and
# series.pxi sets out the notation of the error bounds.
#
# A table of function pointers would be shorter than the branches here, but it sends every vector through memory.
# The modules that include this file inline the rules that it exports, which cython-lint takes to be impossible.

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
include "families/far_angles.pxi"
include "families/trigonometric.pxi"
include "families/inverse_trigonometric.pxi"
include "families/hyperbolic.pxi"
include "families/error_function.pxi"
include "families/gamma.pxi"
include "families/polygamma.pxi"
include "families/quotients.pxi"


cdef inline ival evaluate(int op, ival x, ival y) noexcept nogil:  # no-cython-lint
    cdef Family family = FAMILIES[op]
    if family == ARITHMETIC_FAMILY:
        return arithmetic_value(op, x, y)
    elif family == PIECEWISE_FAMILY:
        return piecewise_value(op, x, y)
    elif family == EXPONENTIAL_FAMILY:
        return exponential_value(op, x, y)
    elif family == LOGARITHM_FAMILY:
        return logarithm_value(op, x, y)
    elif family == POWERS_FAMILY:
        return powers_value(op, x, y)
    elif family == ROOTS_FAMILY:
        return roots_value(op, x, y)
    elif family == TRIGONOMETRIC_FAMILY:
        return trigonometric_value(op, x, y)
    elif family == INVERSE_TRIGONOMETRIC_FAMILY:
        return inverse_trigonometric_value(op, x, y)
    elif family == HYPERBOLIC_FAMILY:
        return hyperbolic_value(op, x, y)
    elif family == ERROR_FUNCTION_FAMILY:
        return error_function_value(op, x, y)
    elif family == GAMMA_FAMILY:
        return gamma_value(op, x, y)
    elif family == QUOTIENTS_FAMILY:
        return quotients_value(op, x, y)
    return entire()


cdef inline mask continuity_in(Family family, int op, ival x, ival y, ival z) noexcept nogil:
    if family == ARITHMETIC_FAMILY:
        return arithmetic_continuity(op, x, y, z)
    elif family == PIECEWISE_FAMILY:
        return piecewise_continuity(op, x, y, z)
    elif family == EXPONENTIAL_FAMILY:
        return exponential_continuity(op, x, y, z)
    elif family == LOGARITHM_FAMILY:
        return logarithm_continuity(op, x, y, z)
    elif family == POWERS_FAMILY:
        return powers_continuity(op, x, y, z)
    elif family == ROOTS_FAMILY:
        return roots_continuity(op, x, y, z)
    elif family == TRIGONOMETRIC_FAMILY:
        return trigonometric_continuity(op, x, y, z)
    elif family == INVERSE_TRIGONOMETRIC_FAMILY:
        return inverse_trigonometric_continuity(op, x, y, z)
    elif family == HYPERBOLIC_FAMILY:
        return hyperbolic_continuity(op, x, y, z)
    elif family == ERROR_FUNCTION_FAMILY:
        return error_function_continuity(op, x, y, z)
    elif family == GAMMA_FAMILY:
        return gamma_continuity(op, x, y, z)
    elif family == QUOTIENTS_FAMILY:
        return quotients_continuity(op, x, y, z)
    return mask_of(op == OP_VARIABLE or op == OP_CONSTANT or op == OP_SUM or op == OP_SQUARE or op == OP_SMALL_POWER)


cdef inline mask stays_continuous(int op, ival x, ival y, ival z) noexcept nogil:  # no-cython-lint
    return continuity_in(FAMILIES[op], op, x, y, z)


def continuity_proofs(int op, double a):
    """For the tests: how many families' rules prove this opcode continuous where its operands and result are a."""
    cdef int family
    cdef ival x = exactly(a)
    return sum([holds(continuity_in(<Family>family, op, x, x, x)) for family in range(<int>FAMILY_COUNT)])


cdef inline ival first_slope(int op, ival x, ival y, ival z) noexcept nogil:  # no-cython-lint
    cdef Family family = FAMILIES[op]
    if family == ARITHMETIC_FAMILY:
        return arithmetic_slope(op, x, y, z)
    elif family == PIECEWISE_FAMILY:
        return piecewise_slope(op, x, y, z)
    elif family == EXPONENTIAL_FAMILY:
        return exponential_slope(op, x, y, z)
    elif family == LOGARITHM_FAMILY:
        return logarithm_slope(op, x, y, z)
    elif family == POWERS_FAMILY:
        return powers_slope(op, x, y, z)
    elif family == ROOTS_FAMILY:
        return roots_slope(op, x, y, z)
    elif family == TRIGONOMETRIC_FAMILY:
        return trigonometric_slope(op, x, y, z)
    elif family == INVERSE_TRIGONOMETRIC_FAMILY:
        return inverse_trigonometric_slope(op, x, y, z)
    elif family == HYPERBOLIC_FAMILY:
        return hyperbolic_slope(op, x, y, z)
    elif family == ERROR_FUNCTION_FAMILY:
        return error_function_slope(op, x, y, z)
    elif family == GAMMA_FAMILY:
        return gamma_slope(op, x, y, z)
    elif family == QUOTIENTS_FAMILY:
        return quotients_slope(op, x, y, z)
    return entire()


cdef inline ival second_slope(int op, ival x, ival y, ival z) noexcept nogil:  # no-cython-lint
    cdef Family family = FAMILIES[op]
    if family == ARITHMETIC_FAMILY:
        return arithmetic_second_slope(op, x, y, z)
    elif family == PIECEWISE_FAMILY:
        return piecewise_second_slope(op, x, y, z)
    elif family == POWERS_FAMILY:
        return powers_second_slope(op, x, y, z)
    elif family == ROOTS_FAMILY:
        return roots_second_slope(op, x, y, z)
    elif family == INVERSE_TRIGONOMETRIC_FAMILY:
        return inverse_trigonometric_second_slope(op, x, y, z)
    return entire()


cdef inline ival first_preimage(int op, ival x, ival y, ival z) noexcept nogil:
    cdef Family family = FAMILIES[op]
    if family == ARITHMETIC_FAMILY:
        return arithmetic_projection(op, x, y, z)
    elif family == PIECEWISE_FAMILY:
        return piecewise_projection(op, x, y, z)
    elif family == EXPONENTIAL_FAMILY:
        return exponential_projection(op, x, y, z)
    elif family == LOGARITHM_FAMILY:
        return logarithm_projection(op, x, y, z)
    elif family == POWERS_FAMILY:
        return powers_projection(op, x, y, z)
    elif family == ROOTS_FAMILY:
        return roots_projection(op, x, y, z)
    elif family == TRIGONOMETRIC_FAMILY:
        return trigonometric_projection(op, x, y, z)
    elif family == INVERSE_TRIGONOMETRIC_FAMILY:
        return inverse_trigonometric_projection(op, x, y, z)
    elif family == HYPERBOLIC_FAMILY:
        return hyperbolic_projection(op, x, y, z)
    elif family == ERROR_FUNCTION_FAMILY:
        return error_function_projection(op, x, y, z)
    elif family == GAMMA_FAMILY:
        return gamma_projection(op, x, y, z)
    elif family == QUOTIENTS_FAMILY:
        return quotients_projection(op, x, y, z)
    return entire()


cdef inline ival second_preimage(int op, ival x, ival y, ival z) noexcept nogil:
    cdef Family family = FAMILIES[op]
    if family == ARITHMETIC_FAMILY:
        return arithmetic_second_projection(op, x, y, z)
    elif family == PIECEWISE_FAMILY:
        return piecewise_second_projection(op, x, y, z)
    elif family == POWERS_FAMILY:
        return powers_second_projection(op, x, y, z)
    elif family == ROOTS_FAMILY:
        return roots_second_projection(op, x, y, z)
    elif family == INVERSE_TRIGONOMETRIC_FAMILY:
        return inverse_trigonometric_second_projection(op, x, y, z)
    return entire()


cdef ival project_first(int op, ival z, ival x, ival y) noexcept nogil:
    return intersect(x, first_preimage(op, x, y, z))


cdef ival project_second(int op, ival z, ival x, ival y) noexcept nogil:
    return intersect(y, second_preimage(op, x, y, z))


cdef ival curvature(int op, ival x, ival y, ival z) noexcept nogil:
    cdef Family family = FAMILIES[op]
    if family == PIECEWISE_FAMILY:
        return piecewise_curvature(op, x, y, z)
    elif family == EXPONENTIAL_FAMILY:
        return exponential_curvature(op, x, y, z)
    elif family == LOGARITHM_FAMILY:
        return logarithm_curvature(op, x, y, z)
    elif family == POWERS_FAMILY:
        return powers_curvature(op, x, y, z)
    elif family == ROOTS_FAMILY:
        return roots_curvature(op, x, y, z)
    elif family == TRIGONOMETRIC_FAMILY:
        return trigonometric_curvature(op, x, y, z)
    elif family == INVERSE_TRIGONOMETRIC_FAMILY:
        return inverse_trigonometric_curvature(op, x, y, z)
    elif family == HYPERBOLIC_FAMILY:
        return hyperbolic_curvature(op, x, y, z)
    elif family == ERROR_FUNCTION_FAMILY:
        return error_function_curvature(op, x, y, z)
    elif family == GAMMA_FAMILY:
        return gamma_curvature(op, x, y, z)
    elif family == QUOTIENTS_FAMILY:
        return quotients_curvature(op, x, y, z)
    return entire()
