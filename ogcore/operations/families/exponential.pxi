# The exponential, and functions made of it.

ctypedef struct ExpParts:  # side * exp(a + b) <= 2^exponent * (head + tail)
    Ends exponent
    Ends head
    Ends tail


cdef inline ExpParts exp_parts(Ends a, Ends b, Ends side) noexcept nogil:
    """For |a| <= 1100 and |b| <= 2^-23 * |a|."""
    # With L = log(2) / 64 and k = 64 * exponent + j, exp(a + b) = 2^exponent * 2^(j/64) * exp(a + b - k * L).
    #
    # EXP_STEP[0] is L to a multiple of 2^-41, and |k| < 2^17, so their product is exact. So is its difference from a:
    # unless k is 0, that is a multiple of 2^-60 below 2^-7. As |b| < 2^-28.8 * |k| then, r is within u|r| + 2^-80 |k|
    # of a + b - k * L, and |r| < 0.0056.
    cdef Ends k = ends_nearest(a * EXP_STEPS_PER_UNIT)
    cdef Ends r = (a - k * EXP_STEP[0]) + (b - k * EXP_STEP[1])
    cdef Ends growth = r + (r * r) * series_5(EXP_SERIES, r)

    # The errors, in units of u|r| * power:
    #     1.01  that of r
    #     0.05  the series error, 7u, and two products, all times |r|
    #     1.01  the sum in `growth`
    #     0.51  leaving out EXP_TAILS[j] * growth, which is 0 if k is 0
    # The term in k covers those of r and of the table, and any underflow unless k is 0. If k is 0, an underflow
    # matters only for |r| < 2^-1000, where the product in `growth` is off by less than eta. That is one more unit for
    # a normal r. For a subnormal r the sums are exact, and `error` is at least eta.
    cdef EndsIndex j = ends_index(k, 64)
    cdef Ends power = ends_lookup(EXP_HEADS, j)
    cdef Ends error = ends_abs(r) * (power * (3.25 * UNIT_ERROR)) + ends_abs(k) * two_to(-78)
    cdef ExpParts parts
    parts.exponent = (k - ends_modulo(k, 64)) * 0.015625
    parts.head = side * power
    parts.tail = parts.head * growth + (side * ends_lookup(EXP_TAILS, j) + error)
    return parts


cdef inline Ends exp_joined(ExpParts parts) noexcept nogil:
    # The first scaling is exact. The second rounds upward, to a subnormal, to inf or to the most negative double.
    cdef Ends half = ends_ceil(0.5 * parts.exponent)
    return ((parts.head + parts.tail) * ends_two_to(half)) * ends_two_to(parts.exponent - half)


cdef inline Ends exp_above(Ends a, Ends side) noexcept nogil:
    # From 1100 on in size, the result is outside the range of doubles, so its bounds stay the same.
    return exp_joined(exp_parts(ends_clamp(a, 1100.0), ends(0.0), side))


cdef Ends half_exp_above(Ends a, Ends side) noexcept nogil:
    """For exp(a) / 2, which overflows later than exp(a)."""
    cdef ExpParts parts = exp_parts(ends_clamp(a, 1100.0), ends(0.0), side)
    parts.exponent = parts.exponent - 1.0
    return exp_joined(parts)


cdef Ends expm1_above(Ends a, Ends side) noexcept nogil:
    """For exp(a) - 1 and 2^-27 <= |a| <= 64. The difference is exact wherever it cancels."""
    cdef ExpParts parts = exp_parts(a, ends(0.0), side)
    cdef Ends scale = ends_two_to(parts.exponent)
    return (parts.head * scale - side) + parts.tail * scale


cdef inline ival exp(ival x) noexcept nogil:
    return unless_empty(ends_map(exp_above, end_points(x), one()), x, x)


# 2^x.

cdef Ends exp2_above(Ends a, Ends side) noexcept nogil:
    cdef Ends clamped = ends_clamp(a, 1100.0), whole = ends_ceil(clamped)
    cdef Ends exact = exp_joined(ExpParts(whole, side, ends(0.0)))
    cdef Ends close = power_above(LongLog(ends(LONG_LOG_TWO[0]), ends(LONG_LOG_TWO[1])), a, side)
    return ends_if_equal(whole, clamped, exact, close)


cdef ival exp2(ival x) noexcept nogil:
    return unless_empty(ends_map(exp2_above, end_points(x), one()), x, x)


# exp(x) - 1.

cdef Ends any_expm1_above(Ends a, Ends side) noexcept nogil:
    # Up to 1/4 in size, it is a + a^2 * series. In units of u * a^2, the series error is 1.1 and two products add 1.1.
    # An underflow matters only if |a| < 2^-500, where the value lies between a and the next double above. Then the
    # sum in brackets is positive for an upper bound, and for a lower one it falls short of that step.
    cdef Ends square = a * a, size = ends_abs(a), far = ends(64.0)
    cdef Ends result = side * a + (side * (square * series_13(EXPM1_SERIES, a)) + square * (2.25 * UNIT_ERROR))
    if ends_any_less(ends(0.25), size):
        # Below -64 the value lies between -1 and the next double, as it does at -64. No lower bound goes below -1.
        result = ends_if_less(ends(0.25), size, expm1_above(ends_clamp(a, 64.0), side), result)
        result = ends_if_less(side, ends(0.0), ends_min(result, ends(1.0)), result)
        if rarely(ends_any_less(far, a)):
            result = ends_if_less(far, a, exp_above(a, side) - side, result)
    return result


cdef ival expm1(ival x) noexcept nogil:
    return unless_empty(ends_map(any_expm1_above, end_points(x), one()), x, x)


# The logistic function, 1 / (1 + exp(-x)).

cdef Ends sigmoid_above(Ends a, Ends side) noexcept nogil:
    # With e = exp(-|a|), it is e / (1 + e) below 0, which rises with e, and elsewhere 1 / (1 + e), which falls.
    # The denominator is rounded against the side.
    cdef Ends e = ends_abs(exp_above(-ends_abs(a), -side * ends_sign(a)))
    return (side * ends_if_less(a, ends(0.0), e, ends(1.0))) / ends_abs(-side - side * e)


cdef ival sigmoid(ival x) noexcept nogil:
    return unless_empty(ends_map(sigmoid_above, end_points(x), one()), x, x)


cdef inline ival sigmoid_slope(ival x) noexcept nogil:
    # It is s * (1 - s) for s = sigmoid(-|x|), and rises with s, which is at most 1/2.
    cdef ival s = intersect(sigmoid(neg(absolute(x))), constant(0.0, 0.5))
    return pair_mul(s, pair(sub_down(splat(1.0), lower(s)), 1.0 - upper(s)))


# The rules.

enrol(EXPONENTIAL_FAMILY, {"exp": OP_EXP, "exp2": OP_EXP2, "expm1": OP_EXPM1, "sigmoid": OP_SIGMOID})


cdef inline ival exponential_value(int op, ival x, ival y) noexcept nogil:
    if op == OP_EXP:
        return exp(x)
    elif op == OP_EXP2:
        return exp2(x)
    elif op == OP_EXPM1:
        return expm1(x)
    elif op == OP_SIGMOID:
        return sigmoid(x)
    return entire()


cdef inline mask exponential_continuity(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_EXP or op == OP_EXP2 or op == OP_EXPM1 or op == OP_SIGMOID:
        return mask_of(True)
    return mask_of(False)


cdef inline ival exponential_slope(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_EXP:
        return z
    elif op == OP_EXP2:
        return times_tabled(z, LN_TWO)
    elif op == OP_EXPM1:
        return exp(x)
    elif op == OP_SIGMOID:
        return sigmoid_slope(x)
    return entire()


cdef inline ival exponential_projection(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_EXP:
        return log(z)
    elif op == OP_EXP2:
        return log2(z)
    elif op == OP_EXPM1:
        return log1p(z)
    elif op == OP_SIGMOID:
        return sub(log(intersect(z, constant(0.0, 1.0))), log1p(neg(positive_part(z))))
    return entire()


cdef inline ival exponential_curvature(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_EXP or op == OP_EXP2 or op == OP_EXPM1:
        return one()
    elif op == OP_SIGMOID:
        return neg(x)
    return entire()
