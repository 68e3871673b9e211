# The natural logarithm, and functions made of it.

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
    """For log(1 + t) and -1 < t < inf. It cancels for t just below 0."""
    # a is 1 + t rounded down, so log(1 + t) = log(a) + log(1 + d) with d = (1 + t - a) / a in [0, u], and
    # d * (1 - u) <= log(1 + d) <= d. The sums in d are harmless, and exact for 1/2 <= a < 2^53.
    cdef Ends a = -(-1.0 - t)
    cdef Ends d = ((side - side * a) + side * t) / a
    return log_above(a, side) + (d + ends_max(-d, ends(0.0)) * UNIT_ERROR)


cdef inline ival with_log_limits(ival result, ival x) noexcept nogil:
    """A logarithm of x, from bounds that hold where the ends of x are positive and finite."""
    cdef mask regular = is_positive(x) & lt(upper(x), splat(INFINITY))
    if all_lanes(regular):
        return result
    result = pair(
        select(is_positive(x), neg_lower(result), splat(INFINITY)),
        select(lt(upper(x), splat(INFINITY)), upper(result), upper(x)),
    )
    return choose(gt(upper(x), splat(0.0)), result, empty())


cdef inline ival log(ival x) noexcept nogil:
    return with_log_limits(ends_map(log_above, end_points(x), one()), x)


cdef inline ival log_slope(ival x) noexcept nogil:
    return recip(positive_part(x))


# Other bases.

cdef inline Ends scaled_log_above(Factored factors, const double* factor, Ends side) noexcept nogil:
    """For c * log(a), where c = factor[0] + factor[1] to 2^-78 of its size, and factor[0] has 26 bits."""
    # side * log(a) <= short_log + rest, with harmless roundings only. `short_log` has 26 bits, so `product` is exact,
    # and `rest` is below 2^-24 of it. What the other products miss of c is thus below 2^-75 of the result.
    cdef LogParts parts = log_parts(factors)
    cdef Ends head = side * parts.head, tail = log_rest_above(parts, side)
    cdef Ends short_log = ends_leading(head + tail), rest = (head - short_log) + tail
    cdef Ends product = short_log * factor[0]
    return product + (short_log * factor[1] + rest * (factor[0] + factor[1]) + ends_abs(product) * two_to(-72))


cdef Ends log2_above(Ends a, Ends side) noexcept nogil:
    cdef Factored factors = factored(a)
    cdef Ends off_power = ends_abs(factors.r) + (1.0 - ends_lookup(LOG_INVERSES, factors.j))  # 0 only if a = 2^e
    return ends_if_equal(off_power, ends(0.0), side * factors.e, scaled_log_above(factors, LOG2_OF_E, side))


cdef ival log2(ival x) noexcept nogil:
    return with_log_limits(ends_map(log2_above, end_points(x), one()), x)


cdef Ends log10_above(Ends a, Ends side) noexcept nogil:
    cdef Ends close = scaled_log_above(factored(a), LOG10_OF_E, side), k = ends_nearest(side * close)
    return ends_if_equal(a, ends_lookup(POWERS_OF_TEN, ends_index(k, 32)), side * k, close)


cdef ival log10(ival x) noexcept nogil:
    return with_log_limits(ends_map(log10_above, end_points(x), one()), x)


# log(1 + x).

cdef Ends any_log1p_above(Ends t, Ends side) noexcept nogil:
    # A small t serves as r itself. An underflow matters only if |t| < 2^-500, where the value lies between t and the
    # next double below. Then the small terms are positive for a lower bound, and fall short of that step for an upper.
    cdef Ends near = log_rest_above(LogParts(ends(0.0), ends(0.0), t), side)
    return ends_if_less(ends_abs(t), ends(two_to(-8)), near, log1p_above(t, side))


cdef ival log1p(ival x) noexcept nogil:
    # x + 1 has the signs of the exact sum. Its upper end may overflow, so it is cut to that of x.
    cdef ival shifted = pair(neg_lower(x) - 1.0, smaller(upper(x) + 1.0, larger(splat(1.0), upper(x))))
    return with_log_limits(ends_map(any_log1p_above, end_points(x), one()), shifted)


# x * log(x), and 0 at 0. It falls to -1/e at 1/e, and rises from there.

cdef Ends xlogx_above(Ends a, Ends side) noexcept nogil:
    return ends_if_less(a, ends(INFINITY), a * log_above(a, side), a)  # the bound of log(0) is finite


cdef ival xlogx(ival x) noexcept nogil:
    cdef ival inside = positive_part(x), turn = tabled(INVERSE_E)
    cdef mask falls = le(upper(inside), lower(turn)), rises = ge(lower(inside), upper(turn))
    cdef ival points = end_points(inside)
    cdef ival result = ends_map(xlogx_above, choose(falls, swap(points), points), one())
    if not all_lanes(falls | rises):
        points = ends_map(xlogx_above, points, both(splat(1.0)))
        result = choose(falls | rises, result, pair(upper(turn), larger(neg_lower(points), upper(points))))
    return unless_empty(result, inside, inside)


# The rules.

enrol(LOGARITHM_FAMILY, {"log": OP_LOG, "log2": OP_LOG2, "log10": OP_LOG10, "log1p": OP_LOG1P, "xlogx": OP_XLOGX})


cdef inline ival logarithm_value(int op, ival x, ival y) noexcept nogil:
    if op == OP_LOG:
        return log(x)
    elif op == OP_LOG2:
        return log2(x)
    elif op == OP_LOG10:
        return log10(x)
    elif op == OP_LOG1P:
        return log1p(x)
    elif op == OP_XLOGX:
        return xlogx(x)
    return entire()


cdef inline mask logarithm_continuity(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_LOG or op == OP_LOG2 or op == OP_LOG10:
        return is_positive(x)
    elif op == OP_LOG1P:
        return gt(lower(x), splat(-1.0))
    elif op == OP_XLOGX:
        return is_nonnegative(x)
    return mask_of(False)


cdef inline ival logarithm_slope(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_LOG:
        return log_slope(x)
    elif op == OP_LOG2:
        return div(log_slope(x), tabled(LN_TWO))
    elif op == OP_LOG10:
        return div(log_slope(x), tabled(LN_TEN))
    elif op == OP_LOG1P:
        return recip(positive_part(add(x, one())))
    elif op == OP_XLOGX:
        return add(log(x), one())
    return entire()


cdef inline ival logarithm_projection(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_LOG:
        return exp(z)
    elif op == OP_LOG2:
        return exp2(z)
    elif op == OP_LOG10:
        return real_power(exactly(10.0), z)
    elif op == OP_LOG1P:
        return expm1(z)
    elif op == OP_XLOGX:
        return shaved(OP_XLOGX, positive_part(x), y, z)
    return entire()


cdef inline ival logarithm_curvature(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_LOG or op == OP_LOG2 or op == OP_LOG10 or op == OP_LOG1P:
        return neg(one())
    elif op == OP_XLOGX:
        return one()
    return entire()
