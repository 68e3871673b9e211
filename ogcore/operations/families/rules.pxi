# What defines an operation z = op(x, y), and the rules that several share.
#
#     value        an enclosure of op over the points of x and y at which it is defined
#     continuity   whether op is proved defined and continuous on all of x and y
#     slope        every slope of op by an operand, between two of its points; it may be empty where there is none
#     projection   a set that holds every point of an operand that can give a result in z
#     curvature    an interval with the sign of the second derivative by x, where op is continuous; for two operands,
#                  the whole line unless y is a point
#
# For a projection, z is any interval. For the other rules it is the value. The first three rules serve every lane
# count. The last two are called for one lane only, so they may branch on `holds`, `low_end` and `high_end`.

ctypedef ival (*ValueOfOne)(ival x) noexcept nogil
ctypedef ival (*ValueOfTwo)(ival x, ival y) noexcept nogil
ctypedef mask (*Continuity)(ival x, ival y, ival z) noexcept nogil
ctypedef ival (*Rule)(ival x, ival y, ival z) noexcept nogil

ctypedef struct Rules:
    ValueOfOne value_of_one  # NULL if there are two operands
    ValueOfTwo value_of_two
    Continuity continuity
    Rule first_slope
    Rule second_slope
    Rule first_projection
    Rule second_projection
    Rule curvature

cdef Rules[<int>OP_COUNT] RULES  # written at import only

OPCODES = {}


cdef inline void set_rules(
    int op, ValueOfTwo value, Continuity continuity, Rule by_x, Rule by_y, Rule onto_x, Rule onto_y, Rule bend
) noexcept:
    RULES[op].value_of_two, RULES[op].continuity = value, continuity
    RULES[op].first_slope, RULES[op].second_slope = by_x, by_y
    if LANES == 1:  # so that the compiler drops these from the vector modules
        RULES[op].first_projection, RULES[op].second_projection, RULES[op].curvature = onto_x, onto_y, bend


cdef inline int define_unary(
    str name, int op, ValueOfOne value, Continuity continuity, Rule slope, Rule projection, Rule bend
) except -1:
    RULES[op].value_of_one = value
    return define_binary(name, op, NULL, continuity, slope, unknown, projection, unknown, bend)


cdef inline int define_binary(
    str name, int op, ValueOfTwo value, Continuity continuity,
    Rule by_x, Rule by_y, Rule onto_x, Rule onto_y, Rule bend,
) except -1:
    OPCODES[name] = op
    set_rules(op, value, continuity, by_x, by_y, onto_x, onto_y, bend)
    return 0


cdef void set_default_rules() noexcept:
    """For the opcodes that the sweeps handle themselves."""
    cdef int op
    for op in range(<int>OP_COUNT):
        set_rules(op, any_value, everywhere, unknown, unknown, unknown, unknown, unknown)


set_default_rules()


# Shared rules.

cdef ival any_value(ival x, ival y) noexcept nogil:
    return entire()


cdef ival unknown(ival x, ival y, ival z) noexcept nogil:
    """Sound as any slope, projection or curvature."""
    return entire()


cdef mask everywhere(ival x, ival y, ival z) noexcept nogil:
    return mask_of(True)


cdef mask above_zero(ival x, ival y, ival z) noexcept nogil:
    return is_positive(x)


cdef mask from_zero_on(ival x, ival y, ival z) noexcept nogil:
    return is_nonnegative(x)


cdef ival vanishing(ival x, ival y, ival z) noexcept nogil:
    return zero()


cdef ival convex(ival x, ival y, ival z) noexcept nogil:
    return one()


cdef ival concave(ival x, ival y, ival z) noexcept nogil:
    return neg(one())


cdef ival as_operand(ival x, ival y, ival z) noexcept nogil:
    return x


cdef ival minus_operand(ival x, ival y, ival z) noexcept nogil:
    return neg(x)


cdef ival as_result(ival x, ival y, ival z) noexcept nogil:
    return z


cdef ival minus_result(ival x, ival y, ival z) noexcept nogil:
    return neg(z)


# Parts of rules.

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
