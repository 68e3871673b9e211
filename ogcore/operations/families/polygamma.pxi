# psi(x, n), the derivative of order n + 1 of log|gamma|, for the slopes and the symbolic derivatives of gamma.
# Its rules are with those of gamma.
#
# n is a constant, so it is the same in every lane. With s = n + 1, psi is (-1)^s * n! * H(x), where H is the sum of
# (x + k)^-s over all k >= 0, or -digamma for s = 1. In either case H(x) = x^-s + H(x + 1).

cdef ival hurwitz(ival x, int s) noexcept nogil:
    """H for x >= 0. It falls, and so do all but the smallest terms here, so x may be an interval."""
    # Ten steps bring the argument to w >= 10. The derivatives of w^-s alternate in sign, so the Euler-Maclaurin series
    #     integral + w^-s / 2 + the sum over j > 0 of B(2j) / (2j)! * s * (s + 1) ... (s + 2j - 2) * w^(1 - s - 2j)
    # errs by a part of its first term left out, of the same sign.
    cdef ival total = zero()
    cdef int j
    for j in range(10):
        total = add(total, small_power(recip(add(x, exactly(j))), s))
    cdef ival w = add(x, exactly(10.0)), inverse = recip(w), square = sqr(inverse), power = small_power(inverse, s)
    cdef ival series = constant(0.0, 1.0)
    for j in reversed(range(1, 9)):  # the table has the size of B(2j + 2) / (2j + 2)! over that of the term before
        series = times_tabled(mul(series, square), BERNOULLI_RATIOS + 2 * (j - 1))
        series = sub(one(), pair_mul(series, both(splat((s + 2 * j - 1) * (s + 2 * j)))))
    series = add(exactly(0.5), pair_div(pair_mul(mul(series, inverse), both(splat(s))), both(splat(12.0))))
    cdef ival integral = neg(log(w)) if s == 1 else pair_div(small_power(inverse, s - 1), both(splat(s - 1)))
    return add(total, add(integral, mul(power, series)))


cdef inline bint is_order(ival y) noexcept nogil:
    return all_lanes(is_point(y) & is_subset(y, constant(0.0, 170.0)) & eq(upper(y), real_floor(upper(y))))


cdef ival psi(ival x, ival y) noexcept nogil:
    if not is_order(y):
        return unless_empty(entire(), x, y)
    cdef int k, s = <int>high_end(y) + 1

    # Between the poles n and n + 1 <= 0, the terms on either side of 0 give
    #     H(x) = H(x - n) + (-1)^s * (H(n + 1 - x) - H(1 - x)).
    cdef mask across = spans_pole(x), negative = lt(lower(x), splat(0.0)) & no(across)
    cdef real n = select(negative, real_floor(lower(x)), splat(0.0))
    cdef ival total = hurwitz(sub(x, point(n)), s), below
    if any_lane(negative):
        below = sub(hurwitz(positive_part(sub(point(n + 1.0), x)), s), hurwitz(sub(one(), x), s))
        total = choose(negative, add(total, neg(below) if s & 1 else below), total)
    total = choose(across, entire() if s & 1 else nonnegative(), total)
    for k in range(2, s):
        total = pair_mul(total, both(splat(k)))
    return neg(total) if s & 1 else total
