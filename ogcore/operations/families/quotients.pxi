# sinc(x, n) and exprel(x, n): the derivatives of order n of sin(x)/x and of (exp(x) - 1)/x, which are smooth at 0.
#
# n is a constant, so it is the same in every lane. With g = sin or exp, and g_k for its derivative of order k,
#
#     F_k(x) = the integral of t^k * g_(k+1)(x*t) over 0 <= t <= 1,     and by parts     x*F_k + k*F_(k-1) = g_k(x).
#
# That recurrence runs in interval arithmetic, so its direction affects the width alone: upward from F_0 it damps errors
# where |x| >= n + 1, and downward from a crude bound of a late F_k it does so elsewhere.

cdef inline ival derivative_in_cycle(int k, ival even, ival odd, bint waves) noexcept nogil:
    """g_k, from g_0 and g_1."""
    cdef ival size = odd if k & 1 else even
    return neg(size) if waves and k & 2 else size


cdef ival quotient_upward(ival x, int n, bint waves) noexcept nogil:
    """For x without 0."""
    cdef ival even = sin(x) if waves else exp(x), odd = cos(x) if waves else even
    cdef ival total = div(even if waves else expm1(x), x)
    cdef int k
    for k in range(1, n + 1):
        total = div(sub(derivative_in_cycle(k, even, odd, waves), pair_mul(total, both(splat(k)))), x)
    return total


cdef ival quotient_downward(ival x, int n, bint waves) noexcept nogil:
    cdef ival even = sin(x) if waves else exp(x), odd = cos(x) if waves else even
    cdef ival total = constant(-1.0, 1.0) if waves else hull(zero(), hull(one(), even))  # holds every F_k
    cdef int k
    for k in reversed(range(n + 1, 3 * n + 37)):
        total = pair_div(sub(derivative_in_cycle(k, even, odd, waves), mul(x, total)), both(splat(k)))
    return total


cdef ival quotient(ival x, int n, bint waves) noexcept nogil:
    cdef double reach = n + 1 if n else 0.125  # F_0 itself has no cancellation
    cdef ival near = intersect(x, constant(-reach, reach)), total = empty()
    cdef mask below = lt(lower(x), splat(-reach)), above = gt(upper(x), splat(reach))
    if not all_lanes(is_empty(near)):
        total = choose(is_empty(near), total, quotient_downward(near, n, waves))
    if any_lane(below):
        total = choose(below, hull(total, quotient_upward(intersect(x, constant(-INFINITY, -reach)), n, waves)), total)
    if any_lane(above):
        total = choose(above, hull(total, quotient_upward(intersect(x, constant(reach, INFINITY)), n, waves)), total)
    return total


cdef inline ival bounded_sinc(ival x, int n) noexcept nogil:
    return intersect(quotient(x, n, True), pair_div(constant(-1.0, 1.0), both(splat(n + 1))))


cdef ival sinc(ival x, ival y) noexcept nogil:
    if not is_order(y):
        return unless_empty(entire(), x, y)
    cdef int n = <int>high_end(y)
    cdef ival direct = bounded_sinc(x, n)
    if all_lanes(is_point(x)):
        return direct
    cdef ival centre = point(midpoint(x))
    cdef ival centred = add(bounded_sinc(centre, n), mul(bounded_sinc(x, n + 1), sub(x, centre)))
    return choose(is_point(x), direct, intersect(direct, centred))


cdef ival exprel(ival x, ival y) noexcept nogil:
    """It rises from 0. So a lower bound may be taken further left, where nothing overflows."""
    if not is_order(y):
        return unless_empty(entire(), x, y)
    cdef int n = <int>high_end(y)
    cdef ival least = quotient(point(larger(smaller(lower(x), splat(709.0)), splat(-LARGEST))), n, False)
    cdef ival most = quotient(point(smaller(upper(x), splat(LARGEST))), n, False)
    least = choose(gt(lower(x), splat(-INFINITY)), positive_part(least), zero())
    return unless_empty(pair(neg_lower(least), upper(most)), x, y)


# The rules.

enrol(QUOTIENTS_FAMILY, {"sinc": OP_SINC, "exprel": OP_EXPREL})


cdef inline ival quotients_value(int op, ival x, ival y) noexcept nogil:
    if op == OP_SINC:
        return sinc(x, y)
    elif op == OP_EXPREL:
        return exprel(x, y)
    return entire()


cdef inline mask quotients_continuity(int op, ival x, ival y, ival z) noexcept nogil:
    return mask_of(op == OP_SINC or op == OP_EXPREL)


cdef inline ival quotients_slope(int op, ival x, ival y, ival z) noexcept nogil:
    return quotients_value(op, x, add(y, one()))


cdef inline ival quotients_projection(int op, ival x, ival y, ival z) noexcept nogil:
    return shaved(op, x, y, z)


cdef inline ival quotients_curvature(int op, ival x, ival y, ival z) noexcept nogil:
    return quotients_value(op, x, add(y, exactly(2.0)))
