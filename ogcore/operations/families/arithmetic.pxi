# Arithmetic. The values are in _interval.pxd. The sweeps have their own rules for sums and products.

cdef ival divide_within(ival z, ival y, ival x) noexcept nogil:
    """The t in x with t*y' in z for some y' in y. Unlike z/y, that is all of x when both z and y hold 0."""
    if not holds(has_zero(y)):
        return intersect(x, div(z, y))
    if holds(has_zero(z)):
        return x
    return either(x, div(z, positive_part(y)), div(z, negative_part(y)))


cdef inline ival denominator_slope(ival x, ival y, ival z) noexcept nogil:
    if any_lane(has_zero(y)):  # the square keeps the sign across a pole
        return neg(choose(has_zero(y), div(x, sqr(y)), div(z, y)))
    return neg(div(z, y))


cdef inline ival denominator_projection(ival x, ival y, ival z) noexcept nogil:
    cdef ival found = divide_within(x, z, y)
    return empty() if holds(is_subset(found, zero())) else found


# The rules.

enrol(ARITHMETIC_FAMILY, {"neg": OP_NEG, "add": OP_ADD, "sub": OP_SUB, "mul": OP_MUL, "div": OP_DIV})


cdef inline ival arithmetic_value(int op, ival x, ival y) noexcept nogil:
    if op == OP_NEG:
        return neg(x)
    elif op == OP_ADD:
        return add(x, y)
    elif op == OP_SUB:
        return sub(x, y)
    elif op == OP_MUL:
        return mul(x, y)
    elif op == OP_DIV:
        return div(x, y)
    return entire()


cdef inline mask arithmetic_continuity(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_DIV:
        return is_positive(y) | is_negative(y)
    elif op == OP_NEG or op == OP_ADD or op == OP_SUB or op == OP_MUL:
        return mask_of(True)
    return mask_of(False)


cdef inline ival arithmetic_slope(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_DIV:
        return recip(y)
    return entire()


cdef inline ival arithmetic_second_slope(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_DIV:
        return denominator_slope(x, y, z)
    return entire()


cdef inline ival arithmetic_projection(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_MUL:
        return divide_within(z, y, x)
    elif op == OP_DIV:
        return mul(z, y)
    return entire()


cdef inline ival arithmetic_second_projection(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_DIV:
        return denominator_projection(x, y, z)
    return entire()
