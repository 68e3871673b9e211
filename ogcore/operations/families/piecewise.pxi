# Functions with kinks or jumps. The values, but for that of chi, are in _interval.pxd.

# Kinks.

cdef ival abs_slope(ival x, ival y, ival z) noexcept nogil:
    return choose(has_zero(x), constant(-1.0, 1.0), signum(x))


cdef ival abs_projection(ival x, ival y, ival z) noexcept nogil:
    return either_sign(x, positive_part(z))


cdef ival first_is_smaller(ival x, ival y, ival z) noexcept nogil:
    """The slope of min(x, y) by x, and of max(x, y) by y."""
    return choose(lt(upper(x), lower(y)), one(), choose(gt(lower(x), upper(y)), zero(), constant(0.0, 1.0)))


cdef ival second_is_smaller(ival x, ival y, ival z) noexcept nogil:
    return first_is_smaller(y, x, z)


cdef ival minimum_onto_x(ival x, ival y, ival z) noexcept nogil:
    return z if low_end(y) > high_end(z) else pair(neg_lower(z), splat(INFINITY))


cdef ival minimum_onto_y(ival x, ival y, ival z) noexcept nogil:
    return minimum_onto_x(y, x, z)


cdef ival maximum_onto_x(ival x, ival y, ival z) noexcept nogil:
    return neg(minimum_onto_x(neg(x), neg(y), neg(z)))


cdef ival maximum_onto_y(ival x, ival y, ival z) noexcept nogil:
    return maximum_onto_x(y, x, z)


define_unary("abs", OP_ABS, absolute, everywhere, abs_slope, abs_projection, convex)
define_binary(
    "minimum", OP_MINIMUM, minimum, everywhere,
    first_is_smaller, second_is_smaller, minimum_onto_x, minimum_onto_y, unknown,
)
define_binary(
    "maximum", OP_MAXIMUM, maximum, everywhere,
    second_is_smaller, first_is_smaller, maximum_onto_x, maximum_onto_y, unknown,
)


# Steps.

cdef mask on_one_step(ival x, ival y, ival z) noexcept nogil:
    return is_point(z)


cdef ival step_slope(ival x, ival y, ival z) noexcept nogil:
    return choose(is_point(z), zero(), nonnegative())


cdef ival sign_projection(ival x, ival y, ival z) noexcept nogil:
    return unless_empty(pair_if_positive(integers_in(z), entire(), zero()), integers_in(z), z)


cdef ival floor_projection(ival x, ival y, ival z) noexcept nogil:
    return add(integers_in(z), constant(0.0, 1.0))


cdef ival ceil_projection(ival x, ival y, ival z) noexcept nogil:
    return add(integers_in(z), constant(-1.0, 0.0))


define_unary("sign", OP_SIGN, signum, on_one_step, step_slope, sign_projection, unknown)
define_unary("floor", OP_FLOOR, round_down, on_one_step, step_slope, floor_projection, unknown)
define_unary("ceil", OP_CEIL, round_up, on_one_step, step_slope, ceil_projection, unknown)


# The choice between two branches. With its three operands, the sweeps call it by name and have its other rules.

cdef ival chi(ival test, ival x, ival y) noexcept nogil:
    """x where test <= 0, and y elsewhere. The branch not taken may be empty."""
    return hull(choose(le(lower(test), splat(0.0)), x, empty()), choose(gt(upper(test), splat(0.0)), y, empty()))


cdef mask chi_continuity(ival test, ival y, ival z) noexcept nogil:
    return is_nonpositive(test) | is_positive(test)


define_binary("chi", OP_CHI, any_value, chi_continuity, unknown, unknown, unknown, unknown, unknown)
