# Real and integer powers.

ctypedef struct LongLog:  # head + tail is a logarithm to 2^-64 of its size; head has 26 bits, |tail| < 2^-24.9 |head|
    Ends head
    Ends tail


cdef LongLog long_log(Ends a) noexcept nogil:
    """For 0 <= a <= inf. The logarithms of 0 and inf are given as -2^400 and 2^400."""
    # log(1 + r) = r - leading^2 / 2 + small terms, and that square is exact. In `tail`, the first difference and the
    # first sum are exact: they are multiples of 2^-60 below 2^-7, or else parts.head is 0 and they cancel.
    #
    # In units of u|r|^3, the series error is 0.7, three products add 1.01 and three sums 1.01. That is below
    # 2^-65.2 |r|, or 2^-64.2 of the logarithm. Every other error is below 2^-74 of it.
    cdef LogParts parts = log_parts(factored(a))
    cdef Ends r = parts.r, leading = ends_leading(parts.r)
    cdef Ends square = -0.5 * (leading * leading)
    cdef Ends small = (r * r * r) * series_7(LOG_SERIES + 1, r) + (parts.tail - 0.5 * ((r - leading) * (r + leading)))
    cdef Ends head = ends_leading(parts.head + (r + (square + small)))
    cdef LongLog result
    result.tail = (((parts.head - head) + r) + square) + small
    head = ends_if_equal(a, ends(0.0), ends(-two_to(400)), head)
    result.head = ends_if_equal(a, ends(INFINITY), ends(two_to(400)), head)
    return result


cdef Ends power_above(LongLog logarithm, Ends y, Ends side) noexcept nogil:
    """For a^y, given the logarithm of a. It takes limits at 0 and inf, with a^0 = 1^y = 1."""
    # A logarithm that is not 0 is at least 2^-53 in size. So from |y| = 2^100 on, the power is outside the range of
    # doubles, and up to |y| = 2^-200 it is so too, or lies between 1 and the next double. Moving |y| to those limits
    # changes no bound, and then nothing overflows or underflows.
    cdef Ends size = ends_min(ends_abs(y), ends(two_to(100)))
    y = ends_sign(y) * ends_max(size, ends_min(size * two_to(900), ends(two_to(-200))))

    # `product` is exact. `rest` is below 2^-23.9 of it, so its roundings add 2^-73 to the logarithm's 2^-64.
    # The clamps act only where the power is far outside the range of doubles.
    cdef Ends leading = ends_leading(y)
    cdef Ends product = leading * logarithm.head
    cdef Ends rest = (y - leading) * logarithm.head + y * logarithm.tail + side * ends_abs(product) * two_to(-63)
    return exp_joined(exp_parts(ends_clamp(product, 1100.0), ends_clamp(rest, two_to(-13)), side))


cdef Ends exact_power_above(Ends a, Ends y, Ends side, Ends close) noexcept nogil:
    """The better of `close` and a bound of a^y that is exact if that is a double."""
    # Then y is an integer over 2^k, and a has k exact square roots. So k <= 10, and the integer is below 2048 in size.
    # A root that was rounded up is exact if its square still rounds to a. Where any of this fails, y becomes 0.
    cdef Ends nought = ends(0.0), root, half
    y = ends_if_less(nought, a, ends_if_less(a, ends(INFINITY), y, nought), nought)
    y = ends_if_less(ends_abs(y), ends(2048.0), y, nought)
    cdef int _halving
    for _halving in range(10):
        if not ends_any_less(y, ends_ceil(y)):
            break
        root = ends_sqrt(a)
        half = ends_if_equal(root * root, a, y + y, nought)
        a, y = ends_if_less(y, ends_ceil(y), root, a), ends_if_less(y, ends_ceil(y), half, y)
    cdef Ends count = ends_if_less(ends_abs(y), ends(2048.0), ends_abs(y), nought)
    count = ends_if_less(y, ends_ceil(y), nought, count)

    # Every product has the sign of the side, so all round the same way.
    cdef Ends factor = ends_if_less(y, nought, side / a, side * a), power = side, left = count
    while ends_any_less(nought, left):
        half = -ends_ceil(-0.5 * left)
        power = ends_if_less(half + half, left, power * ends_abs(factor), power)
        factor, left = factor * ends_abs(factor), half
    return ends_if_less(nought, count, ends_min(power, close), close)


cdef inline bint may_be_exact(Ends a, Ends one_exponent, Ends other) noexcept nogil:
    """False only if exact_power_above would return `close` for both exponents: neither is whole, and a is no square."""
    cdef Ends root = ends_sqrt(a)
    one_exponent, other = ends_clamp(one_exponent, 2048.5), ends_clamp(other, 2048.5)
    cdef Ends fraction = ends_min(ends_ceil(one_exponent) - one_exponent, ends_ceil(other) - other)
    return ends_any_less(ends_min(root * root - a, fraction), ends(5e-324))


cdef ival real_power(ival x, ival y) noexcept nogil:
    # The extremes lie at corners. At each end of x, the sign of the logarithm tells which end of y gives which.
    cdef ival base = intersect(x, nonnegative())
    cdef ival highest = base, lowest = base
    cdef LongLog logarithm
    cdef Ends a, least, most, for_high, for_low, high, low
    cdef int i
    for i in range(ENDS_PASSES):
        a = ends_of(end_points(base), i)
        logarithm = long_log(a)
        least, most = ends_of(both(lower(y)), i), ends_of(both(upper(y)), i)
        for_high = ends_if_less(logarithm.head, ends(0.0), least, most)
        for_low = ends_if_less(logarithm.head, ends(0.0), most, least)
        high, low = power_above(logarithm, for_high, ends(1.0)), power_above(logarithm, for_low, ends(-1.0))
        if rarely(may_be_exact(a, least, most)):
            high, low = exact_power_above(a, for_high, ends(1.0), high), exact_power_above(a, for_low, ends(-1.0), low)
        ends_put(&highest, i, high)
        ends_put(&lowest, i, low)
    cdef ival result = pair(magnitude(lowest), magnitude(highest))
    result = choose(is_nonpositive(base), choose(is_nonpositive(y), empty(), zero()), result)
    return unless_empty(result, base, y)


cdef inline bint zero_base_fits(ival x, ival y, ival z) noexcept nogil:
    """0^y = 0 for y > 0, which log z = y * log x leaves out."""
    return holds(has_zero(x) & has_zero(z)) and high_end(y) > 0.0


cdef inline ival base_projection(ival x, ival y, ival z) noexcept nogil:
    cdef ival found = intersect(x, exp(divide_within(log(z), y, log(x))))
    return hull(found, zero()) if zero_base_fits(x, y, z) else found


cdef inline ival exponent_projection(ival x, ival y, ival z) noexcept nogil:
    cdef ival found = divide_within(log(z), log(x), y)
    return hull(found, positive_part(y)) if zero_base_fits(x, y, z) else found


# Integer powers. y encloses a constant integer, so it is the same in every lane, and thick only beyond 2^53.

cdef Ends multiplied_power_above(Ends a, long long n) noexcept nogil:
    """For sign(a) * |a|^n and n >= 1. Exact if that is a double, but otherwise off by up to n roundings."""
    # Every product keeps the sign of a, so all round the same way.
    cdef Ends result = a
    n -= 1
    while n:
        if n & 1:
            result = result * ends_abs(a)
        a = a * ends_abs(a)
        n >>= 1
    return result


cdef ival integer_power(ival x, double n) noexcept nogil:
    if n == 0:
        return unless_empty(one(), x, x)
    if 1 <= n <= 8:
        return small_power(x, <int>n)

    # From here on the power is the odd function sign(t) * |t|^n of `base`.
    cdef long long count = <long long>(n if n > 0 else -n)
    cdef ival base = x if count & 1 else absolute(x)
    cdef ival factor = base if n > 0 else recip(base)
    if count <= 4:
        return small_power(factor, <int>count)

    # For n < 0 it falls on each side of its pole, so the ends trade places; an end at 0 gives inf, as it should.
    # The logarithm gives a bound that is always close, and multiplying gives one that is exact where it can be.
    cdef ival corners = base if n > 0 else flip_signs(swap(base))
    cdef ival result = base
    cdef Ends corner, close
    cdef int i
    for i in range(ENDS_PASSES):
        corner = ends_of(corners, i)
        close = power_above(long_log(ends_abs(corner)), ends(n), ends_sign(corner))
        ends_put(&result, i, ends_min(close, multiplied_power_above(ends_of(factor, i), count)))
    if n < 0:
        result = choose(is_interior(zero(), base), entire(), result)
    return unless_empty(result, factor, factor)


cdef inline bint is_exact_exponent(ival y) noexcept nogil:
    return all_lanes(is_point(y) & le(magnitude(y), splat(9007199254740992.0)))


cdef ival odd_power(ival x, ival y) noexcept nogil:
    if is_exact_exponent(y):
        return integer_power(x, high_end(y))
    return hull(real_power(x, y), neg(real_power(neg(x), y)))


cdef ival even_power(ival x, ival y) noexcept nogil:
    return integer_power(x, high_end(y)) if is_exact_exponent(y) else real_power(absolute(x), y)


cdef inline ival any_root(ival z, double n) noexcept nogil:
    return z if n == 1.0 else square_root(z) if n == 2.0 else nth_root(z, n)


cdef ival project_power(ival z, double n, bint odd, ival x) noexcept nogil:
    """The part of x whose power n can lie in z."""
    if n == 0.0:
        return x
    if n > 0.0:
        return intersect(x, any_root(z, n)) if odd else either_sign(x, any_root(z, n))
    # The root comes first: the reciprocal of a tiny z would overflow.
    cdef ival above = recip(any_root(positive_part(z), -n))
    return either(x, above, recip(any_root(negative_part(z), -n)) if odd else neg(above))


# The rules.

enrol(POWERS_FAMILY, {"pow": OP_POW, "odd_power": OP_ODD_POWER, "even_power": OP_EVEN_POWER})


cdef inline ival powers_value(int op, ival x, ival y) noexcept nogil:
    if op == OP_POW:
        return real_power(x, y)
    elif op == OP_ODD_POWER:
        return odd_power(x, y)
    elif op == OP_EVEN_POWER:
        return even_power(x, y)
    return entire()


cdef inline mask powers_continuity(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_POW:
        return is_positive(x) | (is_nonnegative(x) & is_positive(y))
    elif op == OP_ODD_POWER or op == OP_EVEN_POWER:
        return is_nonnegative(y) | is_positive(x) | is_negative(x)
    return mask_of(False)


cdef inline ival powers_slope(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_POW:
        return choose(is_nonpositive(x), entire(), mul(y, real_power(x, sub(y, one()))))
    elif op == OP_ODD_POWER:
        return mul(y, even_power(x, sub(y, one())))
    elif op == OP_EVEN_POWER:
        return choose(is_subset(y, zero()), zero(), mul(y, odd_power(x, sub(y, one()))))
    return entire()


cdef inline ival powers_second_slope(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_POW:
        return mul(z, log(x))
    elif op == OP_ODD_POWER or op == OP_EVEN_POWER:
        return zero()
    return entire()


cdef inline ival powers_projection(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_POW:
        return base_projection(x, y, z)
    elif op == OP_ODD_POWER:
        return project_power(z, high_end(y), True, x) if is_exact_exponent(y) else x
    elif op == OP_EVEN_POWER:
        return project_power(z, high_end(y), False, x) if is_exact_exponent(y) else x
    return entire()


cdef inline ival powers_second_projection(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_POW:
        return exponent_projection(x, y, z)
    return entire()


cdef inline ival powers_curvature(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_POW:
        return mul(y, sub(y, one())) if holds(is_point(y)) else entire()
    elif op == OP_ODD_POWER:
        return x
    elif op == OP_EVEN_POWER:
        return one()
    return entire()
