# The hyperbolic functions and their inverses.
#
# Each is written as an increasing function of one bound from exponential.pxi or logarithm.pxi, or the other way
# round, in a form that does not cancel. For the odd ones, the sign of the argument is the side.

cdef inline Ends odd_near_zero(Ends a, Ends bend, Ends elsewhere) noexcept nogil:
    """For an odd f with f(a) - a of the sign of bend * a, and below |a|^3 in size: below 2^-54 |a| where used."""
    return ends_if_less(ends_abs(a), ends(two_to(-27)), a + ends_max(bend * a, ends(0.0)) * two_to(-54), elsewhere)


cdef Ends sinh_above(Ends a, Ends bend) noexcept nogil:
    # With g = exp|a| - 1, sinh|a| = (g + g / (g + 1)) / 2. The denominator is rounded against the side.
    # Beyond 40, it is exp|a| / 2 less 2^-115 of that at most.
    cdef Ends side = ends_sign(a), size = ends_abs(a), limit = ends(40.0), far
    cdef Ends g = expm1_above(ends_min(size, limit), side)
    cdef Ends result = 0.5 * (g + g / ends_abs(-side - g))
    if ends_any_less(limit, size):
        far = half_exp_above(size, side)
        result = ends_if_less(limit, size, far + ends_max(-far, ends(0.0)) * two_to(-115), result)
    return odd_near_zero(a, bend, result)


cdef ival sinh(ival x) noexcept nogil:
    return unless_empty(ends_map(sinh_above, x, both(splat(1.0))), x, x)


cdef ival cosh(ival x) noexcept nogil:
    # With h = exp|x| / 2, cosh(x) = h + 1 / (4h), which increases for h >= 1/2.
    cdef ival h = pair_min(ends_map(half_exp_above, end_points(absolute(x)), one()), constant(0.5, INFINITY))
    cdef ival result = pair_add(h, pair_div(both(splat(0.25)), h))
    return unless_empty(pair_min(result, constant(1.0, INFINITY)), x, x)


cdef Ends tanh_above(Ends a, Ends bend) noexcept nogil:
    # With g = exp(2|a|) - 1, tanh|a| = g / (g + 2). From 20 on, it lies between 1 and the double below.
    cdef Ends side = ends_sign(a)
    cdef Ends g = expm1_above(2.0 * ends_min(ends_abs(a), ends(20.0)), side)
    return odd_near_zero(a, bend, ends_min(g / ends_abs(-2.0 * side - g), ends(1.0)))


cdef ival tanh(ival x) noexcept nogil:
    return unless_empty(ends_map(tanh_above, x, both(splat(-1.0))), x, x)


cdef Ends inverse_far_out(Ends size, Ends side, Ends elsewhere) noexcept nogil:
    """For asinh and acosh, which beyond 2^28 are within 2^-57 of log(2 * size)."""
    cdef Ends limit = ends(two_to(28))
    if not ends_any_less(limit, size):
        return elsewhere
    cdef Ends far = ends_if_less(size, ends(INFINITY), log_of_twice_above(size, side) + two_to(-57), size)
    return ends_if_less(limit, size, far, elsewhere)


cdef Ends asinh_above(Ends a, Ends bend) noexcept nogil:
    # asinh|a| = log(1 + |a| + q), where q = a^2 / (1 + sqrt(1 + a^2)). Rounding raises the denominator by at most 3u
    # of its size, and q otherwise by at most 2u.
    cdef Ends side = ends_sign(a), square = a * a
    cdef Ends q = square / (1.0 + ends_sqrt(1.0 + square))
    cdef Ends t = ends_abs(a + (side * q + q * (3.125 * UNIT_ERROR)))
    return odd_near_zero(a, bend, inverse_far_out(ends_abs(a), side, log1p_above(t, side)))


cdef ival asinh(ival x) noexcept nogil:
    return unless_empty(ends_map(asinh_above, x, both(splat(-1.0))), x, x)


cdef Ends acosh_above(Ends a, Ends side) noexcept nogil:
    # acosh(a) = log(1 + d + sqrt(d * (a + 1))), where d = a - 1 is exact. Rounding raises the root by at most 2u of
    # its size, which a lower bound gives back.
    cdef Ends d = a - 1.0
    cdef Ends root = ends_sqrt(d * (a + 1.0))
    cdef Ends t = ends_abs(side * d + root * ends_max(side, ends(2.5 * UNIT_ERROR - 1.0)))
    return inverse_far_out(a, side, log1p_above(t, side))


cdef ival acosh(ival x) noexcept nogil:
    cdef ival inside = intersect(x, constant(1.0, INFINITY))
    return unless_empty(ends_map(acosh_above, end_points(inside), one()), inside, inside)


cdef Ends atanh_above(Ends a, Ends bend) noexcept nogil:
    # atanh|a| = log(1 + 2|a| / (1 - |a|)) / 2. The denominator is rounded against the side.
    cdef Ends side = ends_sign(a)
    cdef Ends t = ends_abs((a + a) / ends_abs(a - side))
    return ends_if_less(a, ends(1.0), odd_near_zero(a, bend, 0.5 * log1p_above(t, side)), ends(INFINITY))


cdef ival atanh(ival x) noexcept nogil:
    return choose(meets_inside(x, -1.0, 1.0), ends_map(atanh_above, x, both(splat(1.0))), empty())


# The rules.

enrol(HYPERBOLIC_FAMILY, {
    "sinh": OP_SINH, "cosh": OP_COSH, "tanh": OP_TANH, "asinh": OP_ASINH, "acosh": OP_ACOSH, "atanh": OP_ATANH,
})


cdef inline ival hyperbolic_value(int op, ival x, ival y) noexcept nogil:
    if op == OP_SINH:
        return sinh(x)
    elif op == OP_COSH:
        return cosh(x)
    elif op == OP_TANH:
        return tanh(x)
    elif op == OP_ASINH:
        return asinh(x)
    elif op == OP_ACOSH:
        return acosh(x)
    elif op == OP_ATANH:
        return atanh(x)
    return entire()


cdef inline mask hyperbolic_continuity(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_ACOSH:
        return ge(lower(x), splat(1.0))
    elif op == OP_ATANH:
        return is_interior(x, constant(-1.0, 1.0))
    elif op == OP_SINH or op == OP_COSH or op == OP_TANH or op == OP_ASINH:
        return mask_of(True)
    return mask_of(False)


cdef inline ival hyperbolic_slope(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_SINH:
        return cosh(x)
    elif op == OP_COSH:
        return sinh(x)
    elif op == OP_TANH:
        return one_minus_square(z)
    elif op == OP_ASINH:
        return recip(square_root(add(sqr(x), one())))
    elif op == OP_ACOSH:
        return recip(square_root(sub(sqr(x), one())))
    elif op == OP_ATANH:
        return recip(one_minus_square(x))
    return entire()


cdef inline ival hyperbolic_projection(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_SINH:
        return asinh(z)
    elif op == OP_COSH:
        return either_sign(x, acosh(z))
    elif op == OP_TANH:
        return atanh(z)
    elif op == OP_ASINH:
        return sinh(z)
    elif op == OP_ACOSH:
        return cosh(positive_part(z))
    elif op == OP_ATANH:
        return tanh(z)
    return entire()


cdef inline ival hyperbolic_curvature(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_SINH or op == OP_ATANH:
        return x
    elif op == OP_COSH:
        return one()
    elif op == OP_TANH or op == OP_ASINH:
        return neg(x)
    elif op == OP_ACOSH:
        return neg(one())
    return entire()
