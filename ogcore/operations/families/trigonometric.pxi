# Sine, cosine and tangent, and units of angle.

ctypedef struct ReducedAngle:  # an angle a = quarters * pi/2 + r, with |r| < 0.7855
    Ends quarters   # beyond 2^30, this and `passed` are right modulo 64 only
    Ends passed     # at least floor(a / (pi/2)), and more only if |r| < 2^-110
    Ends sin_head   # sin(r) is within sin_error of sin_head + sin_tail
    Ends sin_tail
    Ends sin_error
    Ends cos_tail   # cos(r) is within cos_error of 1 + cos_tail
    Ends cos_error


cdef inline void reduce_angle(Ends a, ReducedAngle* angle) noexcept nogil:
    """For a finite a."""
    # The first four pieces of pi/2 are multiples of 2^-22, 2^-45, 2^-68 and 2^-91 with at most 23 bits. Up to
    # |a| = 2^30, |k| < 2^30, so their products with k are exact. Unless k is 0:
    #     `coarse` is exact: first a multiple of a's last place within max(1, |a|), then one of 2^-53 below 1;
    #     `lost` is exact: first a multiple of 2^-68 below 2^-15, then multiples of 2^-91 below 2^-38;
    #     so are the first two steps of `low`, for the last reason.
    # Hence r is within u|low| + 2^-143 |k| of h + low, and |low| <= u|h| + 2^-62.
    cdef Ends k = ends_nearest(a * QUARTERS_PER_RADIAN)
    cdef Ends coarse = (a - k * HALF_PI_PIECES[0]) - k * HALF_PI_PIECES[1]
    cdef Ends finer = coarse - k * HALF_PI_PIECES[2]
    cdef Ends lost = ((coarse - finer) - k * HALF_PI_PIECES[2]) - k * HALF_PI_PIECES[3]
    cdef Ends h = finer + lost
    cdef Ends low = ((finer - h) + lost) - k * HALF_PI_PIECES[4]
    cdef Ends error = ends_abs(k) * two_to(-143), limit = ends(two_to(30)), size = ends_abs(a)
    cdef Remainder far
    if rarely(ends_any_less(limit, size)):
        far = far_remainder(a)
        k, h = ends_if_less(limit, size, far.quarters, k), ends_if_less(limit, size, far.head, h)
        low, error = ends_if_less(limit, size, far.low, low), ends_if_less(limit, size, far.error, error)

    # This also covers low^2 / 2, and the four roundings at most that act on the term in `low` below.
    cdef Ends shared_error = ends_abs(low) * (8.0 * UNIT_ERROR) + error
    angle.quarters = k
    angle.passed = k - ends_if_less(h + (low + shared_error), ends(0.0), ends(1.0), ends(0.0))

    # sin(h + low) is about sin(h) + low * cos(h). In units of u|h|^3, the series error is 0.75, three products add
    # 0.5, the sum 0.17, and taking 1 - z/2 for cos(h) 0.03.
    cdef Ends z = h * h
    cdef Ends cube = h * z
    angle.sin_head = h
    angle.sin_tail = cube * series_7(SIN_SERIES, z) + low * (1.0 - 0.5 * z)
    angle.sin_error = (ends_abs(h) * (1.5 * UNIT_ERROR)) * z + shared_error

    # cos(h + low) is about cos(h) - low * sin(h). In units of u * z^2, the series error is 0.1, four products and a
    # sum add 0.21, and taking h for sin(h) 0.17, or 0.3 u * z together. Rounding z and the last sum add u * z.
    angle.cos_tail = ((z * z) * series_7(COS_SERIES, z) - low * h) - 0.5 * z
    angle.cos_error = z * (1.375 * UNIT_ERROR) + shared_error

    # An underflow matters only if k is 0 and 0 < |h| < 2^-200. Then sin(h) lies between h and the next double toward
    # 0, and cos(h) between 1 and the double below. Each tail is 0 or points that way, by less than that step, and each
    # error is positive. So the outward sums reach both doubles.


cdef inline void reduce_angles(ival x, ReducedAngle* angles) noexcept nogil:
    """Of -lo and hi."""
    cdef int i
    for i in range(ENDS_PASSES):
        reduce_angle(ends_of(x, i), angles + i)


cdef inline real quarters_inside(ival passed) noexcept nogil:
    """One less than the multiples of pi/2 in a reducible x, from `passed` at both ends. That lies from -1 to 5."""
    cdef real count = width(passed)
    if rarely(any_lane(gt(real_abs(count), splat(8.0)))):
        return count - 64.0 * real_floor((count + 8.0) * 0.015625)
    return count


cdef inline ival shifted_sine(const ReducedAngle* angles, double shift) noexcept nogil:
    """sin(x + shift * pi/2), from the reduced ends of x."""
    # The sine is odd, so each half of the result bounds the sine at its own half of the argument, and minus the sine
    # at the other. It is 1 if the multiples of pi/2 in the argument reach back from that half to the last peak.
    cdef ival own = zero(), other = zero(), passed = zero(), since_peak = zero()
    cdef Ends turn, quarter, odd, sign, head, tail, error
    cdef int i
    for i in range(ENDS_PASSES):
        turn = ends_of(constant(shift, shift), i)
        quarter = angles[i].quarters + turn
        odd = ends_modulo(quarter, 2)
        sign = 1.0 - (ends_modulo(quarter, 4) - odd)
        head = sign * ends_if_equal(odd, ends(0.0), angles[i].sin_head, ends(1.0))
        tail = sign * ends_if_equal(odd, ends(0.0), angles[i].sin_tail, angles[i].cos_tail)
        error = ends_if_equal(odd, ends(0.0), angles[i].sin_error, angles[i].cos_error)
        ends_put(&own, i, head + (error + tail))
        ends_put(&other, i, (error - tail) - head)
        ends_put(&passed, i, angles[i].passed)
        ends_put(&since_peak, i, ends_modulo(angles[i].passed + (turn - 1.0), 4))
    cdef ival unit = both(splat(1.0))
    cdef ival shortfall = pair_add(since_peak, both(-quarters_inside(passed)))
    return pair_if_positive(shortfall, pair_min(pair_max(own, swap(other)), unit), unit)


cdef inline mask is_reducible(ival x, double period) noexcept nogil:
    """Whether x is not empty, and narrower than a number just above the period."""
    return lt(width(x), splat(period))


cdef inline ival sine_or_range(ival x, mask reducible, ival sine) noexcept nogil:
    if all_lanes(reducible):
        return sine
    return choose(reducible, sine, unless_empty(both(splat(1.0)), x, x))


cdef ival sine_with_shift(ival x, double shift) noexcept nogil:
    cdef mask reducible = is_reducible(x, 6.2832)
    cdef ReducedAngle[2] angles
    if not any_lane(reducible):
        return sine_or_range(x, reducible, x)
    reduce_angles(x, angles)
    return sine_or_range(x, reducible, shifted_sine(angles, shift))


cdef ival sin(ival x) noexcept nogil:
    return sine_with_shift(x, 0.0)


cdef ival cos(ival x) noexcept nogil:
    return sine_with_shift(x, 1.0)


cdef void sin_and_cos(ival x, ival* sine, ival* cosine) noexcept nogil:
    cdef mask reducible = is_reducible(x, 6.2832)
    cdef ReducedAngle[2] angles
    if not any_lane(reducible):
        sine[0] = cosine[0] = sine_or_range(x, reducible, x)
        return
    reduce_angles(x, angles)
    sine[0] = sine_or_range(x, reducible, shifted_sine(angles, 0.0))
    cosine[0] = sine_or_range(x, reducible, shifted_sine(angles, 1.0))


cdef inline Ends tan_above(const ReducedAngle* angle) noexcept nogil:
    # The tangent is sin(r) / cos(r) after an even number of quarters, and -cos(r) / sin(r) after an odd one. The sign
    # of r moves to the numerator, so that the denominator lies in [least, most] and is positive.
    cdef Ends odd = ends_modulo(angle.quarters, 2), even = ends(0.0), sign = ends_sign(angle.sin_head)
    cdef Ends numerator = ends_if_equal(
        odd,
        even,
        angle.sin_head + (angle.sin_error + angle.sin_tail),
        (angle.cos_error - sign * angle.cos_tail) - sign,
    )
    cdef Ends head = ends_if_equal(odd, even, ends(1.0), sign * angle.sin_head)
    cdef Ends tail = ends_if_equal(odd, even, angle.cos_tail, sign * angle.sin_tail)
    cdef Ends error = ends_if_equal(odd, even, angle.cos_error, angle.sin_error)
    cdef Ends least = -((error - tail) - head), most = head + (error + tail)
    cdef Ends quotient = numerator / ends_if_less(numerator, ends(0.0), most, least)
    return ends_if_less(ends(0.0), least, quotient, ends(INFINITY))


cdef ival tan(ival x) noexcept nogil:
    cdef mask reducible = is_reducible(x, 3.1416)
    cdef ival result = x, passed = x, since_pole = x
    cdef ReducedAngle[2] angles
    cdef int i
    if not any_lane(reducible):
        return unless_empty(entire(), x, x)
    reduce_angles(x, angles)
    for i in range(ENDS_PASSES):
        ends_put(&result, i, tan_above(angles + i))
        ends_put(&passed, i, angles[i].passed)
        ends_put(&since_pole, i, ends_modulo(angles[i].passed - 1.0, 2))
    cdef mask continuous = reducible & gt(upper(since_pole), quarters_inside(passed)) & is_bounded(result)
    return choose(continuous, result, unless_empty(entire(), x, x))


cdef double first_on_branch(int op, ival principal, double start) noexcept nogil:
    """A lower bound of the first point from `start` on whose sine, cosine or tangent has an inverse in `principal`."""
    if not -1e15 < start < 1e15:
        return start
    # Branch k lies within [k*pi - pi/2, k*pi + pi], and the branches come in order. Those before this k end
    # below `start`, so the first that reaches it bounds all the rest.
    cdef double k = low_end(round_down(div(exactly(start), pi()))) - 1.0
    cdef ival piece
    cdef int _attempt
    for _attempt in range(6):
        if op == OP_TAN or not <long long>k & 1:
            piece = add(mul(exactly(k), pi()), principal)
        else:
            piece = sub(mul(exactly(k + 1.0 if op == OP_COS else k), pi()), principal)
        if high_end(piece) >= start:
            return max(start, low_end(piece))
        k += 1.0
    return start


cdef ival project_periodic(int op, ival principal, ival x) noexcept nogil:
    if holds(is_empty(principal)):
        return principal
    cdef double lo = first_on_branch(op, principal, low_end(x))
    return constant(lo, -first_on_branch(op, principal if op == OP_COS else neg(principal), -high_end(x)))


# Units of angle.

cdef ival radians(ival x) noexcept nogil:
    return times_tabled(x, ONE_DEGREE)


cdef ival degrees(ival x) noexcept nogil:
    return times_tabled(x, ONE_RADIAN)


# The rules.

enrol(TRIGONOMETRIC_FAMILY, {"sin": OP_SIN, "cos": OP_COS, "tan": OP_TAN, "radians": OP_RADIANS, "degrees": OP_DEGREES})


cdef inline ival trigonometric_value(int op, ival x, ival y) noexcept nogil:
    if op == OP_SIN:
        return sin(x)
    elif op == OP_COS:
        return cos(x)
    elif op == OP_TAN:
        return tan(x)
    elif op == OP_RADIANS:
        return radians(x)
    elif op == OP_DEGREES:
        return degrees(x)
    return entire()


cdef inline mask trigonometric_continuity(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_TAN:
        return is_bounded(z)
    elif op == OP_SIN or op == OP_COS or op == OP_RADIANS or op == OP_DEGREES:
        return mask_of(True)
    return mask_of(False)


cdef inline ival trigonometric_slope(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_SIN:
        return cos(x)
    elif op == OP_COS:
        return neg(sin(x))
    elif op == OP_TAN:
        return add(one(), sqr(z))
    elif op == OP_RADIANS:
        return tabled(ONE_DEGREE)
    elif op == OP_DEGREES:
        return tabled(ONE_RADIAN)
    return entire()


cdef inline ival trigonometric_projection(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_SIN:
        return project_periodic(OP_SIN, asin(z), x)
    elif op == OP_COS:
        return project_periodic(OP_COS, acos(z), x)
    elif op == OP_TAN:
        return project_periodic(OP_TAN, atan(z), x)
    elif op == OP_RADIANS:
        return degrees(z)
    elif op == OP_DEGREES:
        return radians(z)
    return entire()


cdef inline ival trigonometric_curvature(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_SIN or op == OP_COS:
        return neg(z)
    elif op == OP_TAN:
        return z
    elif op == OP_RADIANS or op == OP_DEGREES:
        return zero()
    return entire()
