# The natural logarithm.

ctypedef struct Factored:  # a = 2^e * (1 + r) / LOG_INVERSES[j], exactly, with |r| <= 0.006
    Ends e
    EndsIndex j
    Ends r


ctypedef struct LogParts:  # log(a) = head + tail + log(1 + r), up to an error of 2^-82 * |head|
    Ends head
    Ends tail
    Ends r


cdef inline Factored factored(Ends a) noexcept nogil:
    """For 0 < a < inf. Anything else gives finite parts that mean nothing."""
    cdef Ends normal = ends(two_to(-1022))
    cdef Factored factors
    factors.e = ends_exponent(a)
    if rarely(ends_any_less(a, normal)):
        factors.e = ends_if_less(a, normal, ends_exponent(a * two_to(54)) - 54.0, factors.e)
        a = ends_if_less(a, normal, a * two_to(54), a)
    factors.j = ends_mantissa_index(a)

    # c is a multiple of 2^-8 near 1/m, so both products are exact, and so is r, a multiple of 2^-60 below 2^-7.
    cdef Ends m = ends_mantissa(a), c = ends_lookup(LOG_INVERSES, factors.j)
    cdef Ends leading = ends_leading(m)
    factors.r = (leading * c - 1.0) + (m - leading) * c
    return factors


cdef inline LogParts log_parts(Factored factors) noexcept nogil:
    """Here |r| is at most twice the size of the logarithm."""
    # The tables hold -log(LOG_INVERSES[j]). Its head and that of log(2) are multiples of 2^-42, so `head` is exact.
    # `tail` is below (|e| + 1) * 2^-43 and off by at most 3u times that, while |head| >= (|e| + 1) * 2^-9.
    # The exception is around a = 1, where the inverse is 1 or 1/2, and both are exactly 0.
    cdef LogParts parts
    parts.head = factors.e * LOG_TWO[0] + ends_lookup(LOG_HEADS, factors.j)
    parts.tail = factors.e * LOG_TWO[1] + ends_lookup(LOG_TAILS, factors.j)
    parts.r = factors.r
    return parts


cdef inline Ends log_rest_above(LogParts parts, Ends side) noexcept nogil:
    """For log(a) - head."""
    # In units of u * r^2, the series error is 1, the two products add 1.01 and the sum 0.51. Nothing underflows,
    # since r is 0 or at least 2^-60 in size.
    cdef Ends square = parts.r * parts.r
    cdef Ends error = square * (3.0 * UNIT_ERROR) + ends_abs(parts.head) * two_to(-80)
    return side * parts.r + (side * (square * series_7(LOG_SERIES, parts.r) + parts.tail) + error)


cdef inline Ends log_above(Ends a, Ends side) noexcept nogil:
    """For 0 < a < inf."""
    cdef LogParts parts = log_parts(factored(a))
    return side * parts.head + log_rest_above(parts, side)


cdef Ends log_of_twice_above(Ends a, Ends side) noexcept nogil:
    """For log(2a) and 0 < a < inf."""
    cdef Factored factors = factored(a)
    factors.e = factors.e + 1.0
    cdef LogParts parts = log_parts(factors)
    return side * parts.head + log_rest_above(parts, side)


cdef Ends log1p_above(Ends t, Ends side) noexcept nogil:
    """For log(1 + t) and 0 <= t < 2^60."""
    # a is 1 + t rounded down, so log(1 + t) = log(a) + log(1 + d) with d = (1 + t - a) / a in [0, u], and
    # d * (1 - u) <= log(1 + d) <= d. The sums in d are exact for a < 2^53, and harmless beyond.
    cdef Ends a = -(-1.0 - t)
    cdef Ends d = ((side - side * a) + side * t) / a
    return log_above(a, side) + (d + ends_max(-d, ends(0.0)) * UNIT_ERROR)


cdef ival log(ival x) noexcept nogil:
    cdef ival result = ends_map(log_above, end_points(x), one())
    cdef mask regular = is_positive(x) & lt(upper(x), splat(INFINITY))
    if all_lanes(regular):
        return result
    result = pair(
        select(is_positive(x), neg_lower(result), splat(INFINITY)),
        select(lt(upper(x), splat(INFINITY)), upper(result), upper(x)),
    )
    return choose(gt(upper(x), splat(0.0)), result, empty())


cdef ival log_slope(ival x, ival y, ival z) noexcept nogil:
    return recip(positive_part(x))


cdef ival log_projection(ival x, ival y, ival z) noexcept nogil:
    return exp(z)


define_unary("log", OP_LOG, log, above_zero, log_slope, log_projection, concave)
