# Arithmetic. The values are in _interval.pxd. The sweeps have their own rules for sums and products.

cdef ival divide_within(ival z, ival y, ival x) noexcept nogil:
    """The t in x with t*y' in z for some y' in y. Unlike z/y, that is all of x when both z and y hold 0."""
    if not holds(has_zero(y)):
        return intersect(x, div(z, y))
    if holds(has_zero(z)):
        return x
    return either(x, div(z, positive_part(y)), div(z, negative_part(y)))


cdef ival factor_projection(ival x, ival y, ival z) noexcept nogil:
    return divide_within(z, y, x)


cdef mask div_continuity(ival x, ival y, ival z) noexcept nogil:
    return is_positive(y) | is_negative(y)


cdef ival numerator_slope(ival x, ival y, ival z) noexcept nogil:
    return recip(y)


cdef ival denominator_slope(ival x, ival y, ival z) noexcept nogil:
    if any_lane(has_zero(y)):  # the square keeps the sign across a pole
        return neg(choose(has_zero(y), div(x, sqr(y)), div(z, y)))
    return neg(div(z, y))


cdef ival numerator_projection(ival x, ival y, ival z) noexcept nogil:
    return mul(z, y)


cdef ival denominator_projection(ival x, ival y, ival z) noexcept nogil:
    cdef ival found = divide_within(x, z, y)
    return empty() if holds(is_subset(found, zero())) else found


define_unary("neg", OP_NEG, neg, everywhere, unknown, unknown, unknown)
define_binary("add", OP_ADD, add, everywhere, unknown, unknown, unknown, unknown, unknown)
define_binary("sub", OP_SUB, sub, everywhere, unknown, unknown, unknown, unknown, unknown)
define_binary("mul", OP_MUL, mul, everywhere, unknown, unknown, factor_projection, unknown, unknown)
define_binary(
    "div", OP_DIV, div, div_continuity,
    numerator_slope, denominator_slope, numerator_projection, denominator_projection, unknown,
)
