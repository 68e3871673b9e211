# Functions with kinks or jumps. The values, but for that of chi, are in _interval.pxd.
# The sweeps call chi by name, since it has three operands, and have their own slopes and projection for it.

cdef inline ival slope_of_smaller(ival x, ival y) noexcept nogil:
    """The slope of min(x, y) by x, and of max(x, y) by y."""
    return choose(lt(upper(x), lower(y)), one(), choose(gt(lower(x), upper(y)), zero(), constant(0.0, 1.0)))


cdef inline ival minimum_onto_x(ival x, ival y, ival z) noexcept nogil:
    return z if low_end(y) > high_end(z) else pair(neg_lower(z), splat(INFINITY))


cdef inline ival maximum_onto_x(ival x, ival y, ival z) noexcept nogil:
    return neg(minimum_onto_x(neg(x), neg(y), neg(z)))


cdef ival chi(ival test, ival x, ival y) noexcept nogil:
    """x where test <= 0, and y elsewhere. The branch not taken may be empty."""
    return hull(choose(le(lower(test), splat(0.0)), x, empty()), choose(gt(upper(test), splat(0.0)), y, empty()))


# The rules.

enrol(PIECEWISE_FAMILY, {
    "abs": OP_ABS, "minimum": OP_MINIMUM, "maximum": OP_MAXIMUM, "sign": OP_SIGN, "floor": OP_FLOOR, "ceil": OP_CEIL,
    "chi": OP_CHI,
})


cdef inline ival piecewise_value(int op, ival x, ival y) noexcept nogil:
    if op == OP_ABS:
        return absolute(x)
    elif op == OP_MINIMUM:
        return minimum(x, y)
    elif op == OP_MAXIMUM:
        return maximum(x, y)
    elif op == OP_SIGN:
        return signum(x)
    elif op == OP_FLOOR:
        return round_down(x)
    elif op == OP_CEIL:
        return round_up(x)
    return entire()


cdef inline mask piecewise_continuity(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_SIGN or op == OP_FLOOR or op == OP_CEIL:
        return is_point(z)
    elif op == OP_CHI:  # x is the test
        return is_nonpositive(x) | is_positive(x)
    elif op == OP_ABS or op == OP_MINIMUM or op == OP_MAXIMUM:
        return mask_of(True)
    return mask_of(False)


cdef inline ival piecewise_slope(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_ABS:
        return choose(has_zero(x), constant(-1.0, 1.0), signum(x))
    elif op == OP_MINIMUM:
        return slope_of_smaller(x, y)
    elif op == OP_MAXIMUM:
        return slope_of_smaller(y, x)
    elif op == OP_SIGN or op == OP_FLOOR or op == OP_CEIL:
        return choose(is_point(z), zero(), nonnegative())
    return entire()


cdef inline ival piecewise_second_slope(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_MINIMUM:
        return slope_of_smaller(y, x)
    elif op == OP_MAXIMUM:
        return slope_of_smaller(x, y)
    return entire()


cdef inline ival piecewise_projection(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_ABS:
        return either_sign(x, positive_part(z))
    elif op == OP_MINIMUM:
        return minimum_onto_x(x, y, z)
    elif op == OP_MAXIMUM:
        return maximum_onto_x(x, y, z)
    elif op == OP_SIGN:
        return unless_empty(pair_if_positive(integers_in(z), entire(), zero()), integers_in(z), z)
    elif op == OP_FLOOR:
        return add(integers_in(z), constant(0.0, 1.0))
    elif op == OP_CEIL:
        return add(integers_in(z), constant(-1.0, 0.0))
    return entire()


cdef inline ival piecewise_second_projection(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_MINIMUM:
        return minimum_onto_x(y, x, z)
    elif op == OP_MAXIMUM:
        return maximum_onto_x(y, x, z)
    return entire()


cdef inline ival piecewise_curvature(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_ABS:
        return one()
    return entire()
