# The rules that a family gives for each of its operations z = op(x, y), and the parts that they share.
#
#     value        an enclosure of op over the points of x and y at which it is defined
#     continuity   whether op is proved defined and continuous on all of x and y
#     slope        every slope of op by an operand, between two of its points, where op is continuous; it may be
#                  empty where there is none
#     projection   a set that holds every point of an operand that can give a result in z
#     curvature    an interval with the sign of the second derivative by x, where op is continuous; for two operands,
#                  the whole line unless y is a point
#
# For a projection, z is any interval. For the other rules it is the value. The first three rules serve every lane
# count. The last two are called for one lane only, so they may branch on `holds`, `low_end` and `high_end`.
#
# A rule that does not list an operation gives the whole line, or no proof of continuity. Both are sound.

cdef enum Family:
    NO_FAMILY  # of the opcodes that the sweeps handle themselves
    ARITHMETIC_FAMILY
    PIECEWISE_FAMILY
    EXPONENTIAL_FAMILY
    LOGARITHM_FAMILY
    POWERS_FAMILY
    ROOTS_FAMILY
    TRIGONOMETRIC_FAMILY
    INVERSE_TRIGONOMETRIC_FAMILY
    HYPERBOLIC_FAMILY
    ERROR_FUNCTION_FAMILY
    GAMMA_FAMILY
    QUOTIENTS_FAMILY
    FAMILY_COUNT

cdef Family[<int>OP_COUNT] FAMILIES  # by opcode; written at import only

OPCODES = {}


cdef int enrol(Family family, dict opcodes) except -1:
    """Give these operations their names, and send their opcodes to the rules of the family."""
    OPCODES.update(opcodes)
    for op in opcodes.values():
        FAMILIES[<int>op] = family
    return 0


cdef inline bint holds(mask m) noexcept nogil:
    return all_lanes(m)


cdef inline double low_end(ival x) noexcept nogil:
    return lane(lower(x), 0)


cdef inline double high_end(ival x) noexcept nogil:
    return lane(upper(x), 0)


cdef inline ival exactly(double a) noexcept nogil:
    return constant(a, a)


cdef inline ival positive_part(ival x) noexcept nogil:
    return intersect(x, nonnegative())


cdef inline ival negative_part(ival x) noexcept nogil:
    return intersect(x, neg(nonnegative()))


cdef inline mask meets_inside(ival x, double lo, double hi) noexcept nogil:
    """Whether x meets the open interval (lo, hi)."""
    return lt(lower(x), splat(hi)) & gt(upper(x), splat(lo))


cdef inline ival either(ival x, ival one_piece, ival other_piece) noexcept nogil:
    """A set in two pieces is met with the operand piece by piece, and the hull is taken afterwards."""
    return hull(intersect(x, one_piece), intersect(x, other_piece))


cdef inline ival either_sign(ival x, ival size) noexcept nogil:
    return either(x, size, neg(size))


cdef inline ival one_minus_square(ival x) noexcept nogil:
    return positive_part(sub(one(), sqr(x)))
