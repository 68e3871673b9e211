# The gamma function and the logarithm of its size. They have poles at 0, -1, -2 and so on.
#
# The value at a point is computed in interval arithmetic, so only the two series need an error bound. With
# `logarithmic`, a function here gives log|gamma|, and otherwise |gamma|.

cdef inline real nearest_integer(real a) noexcept nogil:
    """For |a| < 2^52. Its distance from a is exact, and at most 1/2."""
    cdef real below = real_floor(a)
    return select(gt(a, below + 0.5), below + 1.0, below)


cdef ival gamma_by_steps(real a, bint logarithmic) noexcept nogil:
    """For -1/2 <= a <= 24, a != 0: from the series of log gamma(2 + t), by gamma(s + 1) = s * gamma(s)."""
    # log gamma(2 + t) = t * series(t), with a series error of 1.5. At an integer t is 0, so the factorials are exact.
    cdef real n = larger(nearest_integer(a), splat(0.0)), t = a - n
    cdef ival series = add(point(horner(LGAMMA_SERIES, 28, t)), both(splat(1.5 * UNIT_ERROR)))
    cdef ival core = mul(point(t), series), product = one()
    cdef real factor = a - 1.0  # exact wherever it is used
    cdef mask pending = gt(n, splat(2.0))
    while any_lane(pending):
        product = choose(pending, pair_mul(product, both(factor)), product)
        pending = pending & gt(factor - t, splat(2.0))
        factor = factor - 1.0
    if any_lane(lt(n, splat(1.0))):
        product = choose(lt(n, splat(1.0)), recip(add(point(a), one())), product)
    cdef ival divisor = point(select(lt(n, splat(2.0)), real_abs(a), splat(1.0)))
    if logarithmic:
        return add(core, sub(log(product), log(divisor)))
    return pair_div(mul(exp(core), product), both(upper(divisor)))


cdef ival stirling_rest(real a) noexcept nogil:
    """log gamma(a) - (a - 1/2) * log(a) + a - log(2 pi) / 2, for a >= 24."""
    # Stirling's series errs by less than its first term left out, here 0.006u. The sum is below 0.0035, and rounded by
    # less than 6u of that.
    cdef real w = splat(1.0) / a
    return add(point(w * horner(STIRLING_SERIES, 5, w * w)), both(splat(two_to(-56))))


cdef ival large_lgamma(real a) noexcept nogil:
    """For 24 <= a < inf."""
    cdef ival main = mul(sub(point(a), exactly(0.5)), sub(log(point(a)), one()))
    return add(main, add(stirling_rest(a), sub(tabled(LOG_ROOT_TWO_PI), exactly(0.5))))


cdef ival large_gamma(real a, ival* power) noexcept nogil:
    """For a >= 24: gamma(a) is the result times `power`, and neither overflows."""
    # From 200 on, gamma overflows and gamma(-a) underflows, so their bounds stay the same.
    a = smaller(a, splat(200.0))
    power[0] = real_power(point(a), point(0.5 * a - 0.25))
    return mul(mul(power[0], exp(point(-a))), times_tabled(exp(stirling_rest(a)), ROOT_TWO_PI))


cdef ival gamma_at(real a, bint logarithmic) noexcept nogil:
    """For any a. At a pole and at an infinity, it gives the largest double and all above.

    At -inf that is no limit: there `negative_minima` supplies the lower bound.
    """
    # Below -1/2, |gamma(a)| = reflected / gamma(-a), with reflected = pi / |a * sin(pi * a)|.
    cdef mask unbounded = (le(a, splat(0.0)) & eq(a, real_floor(a))) | no(lt(a, splat(INFINITY)))
    a = select(unbounded, splat(1.0), a)
    cdef mask mirrored = lt(a, splat(-0.5))
    cdef real s = select(mirrored, -a, a)
    cdef mask large = gt(s, splat(24.0))
    cdef ival result = one(), power = one(), far, reflected
    if not all_lanes(large):
        result = gamma_by_steps(select(large, splat(1.0), s), logarithmic)
    if any_lane(large):
        far = large_lgamma(larger(s, splat(24.0))) if logarithmic else large_gamma(larger(s, splat(24.0)), &power)
        result, power = choose(large, far, result), choose(large, power, one())
    far = result if logarithmic else mul(result, power)
    if any_lane(mirrored):
        reflected = sin(mul(pi(), point(real_abs(a - nearest_integer(a)))))
        reflected = div(pi(), mul(point(s), reflected))
        far = choose(mirrored, sub(log(reflected), result) if logarithmic else div(div(reflected, result), power), far)
    return choose(unbounded, constant(LARGEST, INFINITY), far)


cdef ival branch_minimum(real n, ival x) noexcept nogil:
    """The least log|gamma| between the poles n and n + 1, for -2^40 <= n < 0, or nothing if it lies outside x."""
    # There digamma is 0, so cot(pi * (c - n)) = digamma(1 - c) / pi. Iterating on that gives a guess c. The second
    # derivative is the sum of all 1 / (c + k)^2, so at least 8. With d = |digamma(c)|, the minimum thus lies within
    # d / 8 of c, and at most d^2 / 16 below the value at c.
    cdef real c = n + 0.5
    cdef int _step
    for _step in range(8):
        c = n + upper(atan2(pi(), psi(point(1.0 - c), zero()))) / upper(pi())
    cdef real d = magnitude(psi(point(c), zero()))
    cdef ival least = sub(gamma_at(c, True), bounds(splat(0.0), 0.0625 * (d * d)))
    return choose(is_empty(intersect(x, add(point(c), both(0.125 * d)))), empty(), least)


cdef ival negative_minima(ival x) noexcept nogil:
    """With the ends of x, this bounds log|gamma| from below on the negative part of x. For lo < 0."""
    # Below 0, |gamma(s - 1)| = |gamma(s)| / |s - 1| is smaller than |gamma(s)|, so the first two branches decide.
    cdef mask far = lt(lower(x), splat(-two_to(40)))
    cdef real n = select(far, splat(-1.0), smaller(real_floor(lower(x)), splat(-1.0)))
    cdef ival least = branch_minimum(n, x)
    cdef mask second = lt(n, splat(-1.0)) & gt(upper(x), n + 1.0)
    if any_lane(second):
        least = choose(second, hull(least, branch_minimum(smaller(n + 1.0, splat(-1.0)), x)), least)
    if any_lane(far):  # |gamma(s)| = pi / (|sin(pi * s)| * gamma(1 - s))
        least = choose(far, sub(tabled(LOG_PI), gamma_at(1.0 + neg_lower(x), True)), least)
    return least


cdef inline mask spans_pole(ival x) noexcept nogil:
    """Whether a pole lies strictly inside x."""
    return lt(lower(x), splat(0.0)) & lt(add_down(real_floor(lower(x)), splat(1.0)), upper(x))


cdef ival gamma_size(ival x, bint logarithmic) noexcept nogil:
    # Between poles, log|gamma| is convex. So it is largest at an end, and least at an end or where it is stationary.
    cdef ival result = gamma_at(lower(x), logarithmic), least
    cdef mask thick = lt(lower(x), upper(x)), negative = thick & lt(lower(x), splat(0.0))
    if any_lane(thick):
        result = pair_max(result, gamma_at(upper(x), logarithmic))
        least = choose(thick & meets_inside(x, 1.46163214496836, 1.46163214496837), tabled(LEAST_LGAMMA), empty())
        if any_lane(negative):
            least = choose(negative, hull(least, negative_minima(choose(negative, x, constant(-1.0, 0.0)))), least)
        if not all_lanes(is_empty(least)):
            least = least if logarithmic else exp(least)
            result = pair(larger(neg_lower(least), neg_lower(result)), upper(result))
        result = pair(neg_lower(result), select(spans_pole(x), splat(INFINITY), upper(result)))
    return choose(thick | between_poles(x), result, empty())


cdef ival gamma(ival x) noexcept nogil:
    # It changes its sign at each pole, and is negative just below 0.
    cdef mask whole_line = spans_pole(x)
    cdef ival size = gamma_size(choose(whole_line, one(), x), False)
    cdef real half = 0.5 * real_floor(lower(x))
    return choose(whole_line, entire(), choose(lt(half, splat(0.0)) & lt(real_floor(half), half), neg(size), size))


cdef inline mask between_poles(ival x) noexcept nogil:
    return is_positive(x) | lt(real_floor(upper(x)), lower(x))


# The rules.

enrol(GAMMA_FAMILY, {"gamma": OP_GAMMA, "lgamma": OP_LGAMMA, "psi": OP_PSI})


cdef inline ival gamma_value(int op, ival x, ival y) noexcept nogil:
    if op == OP_GAMMA:
        return gamma(x)
    elif op == OP_LGAMMA:
        return gamma_size(x, True)
    elif op == OP_PSI:
        return psi(x, y)
    return entire()


cdef inline mask gamma_continuity(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_GAMMA or op == OP_LGAMMA or op == OP_PSI:
        return between_poles(x)
    return mask_of(False)


cdef inline ival gamma_slope(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_GAMMA:
        return mul(z, psi(x, zero()))
    elif op == OP_LGAMMA:
        return psi(x, zero())
    elif op == OP_PSI:
        return psi(x, add(y, one()))
    return entire()


cdef inline ival gamma_projection(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_GAMMA and holds(is_subset(z, zero())):  # it only underflows to 0
        return empty()
    return shaved(op, x, y, z)


cdef inline ival gamma_curvature(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_GAMMA:
        return z
    elif op == OP_LGAMMA:
        return one()
    elif op == OP_PSI:
        return psi(x, add(y, exactly(2.0)))
    return entire()
