# The inverse trigonometric functions, and pi. Each is a multiple of pi/2 plus a series on [-1/2, 1/2].

cdef ival pi() noexcept nogil:
    return constant(3.141592653589793, 3.1415926535897936)


cdef inline Ends arc_above(const double* series, Ends t, Ends scale, Ends quarters) noexcept nogil:
    """For quarters * pi/2 + scale * f(t), where f is asin or atan, t^2 <= 0.2501, and scale is 1 or 2."""
    # f(t) = t + t^3 * series(t^2). In units of u|t|^3, the series error is 1.2 and three products add 1.01. The two
    # parts of HALF_PI are within 2^-107 of pi/2. The other roundings are harmless.
    #
    # An underflow matters only if `quarters` is 0 and 0 < |t| < 2^-200, where f(t) lies between t and a neighbouring
    # double. If that is the one above, `bend` is not negative and `error` is positive, so the sum reaches it. If it is
    # the one below, `bend` falls short of that step, so the sum is at least t.
    cdef Ends z = t * t, scaled = scale * t
    cdef Ends bend = (scaled * z) * series_13(series, z)
    cdef Ends error = (ends_abs(scaled) * (2.25 * UNIT_ERROR)) * z + ends_abs(quarters) * two_to(-106)
    return quarters * HALF_PI[0] + (scaled + (bend + (quarters * HALF_PI[1] + error)))


cdef Ends asin_above(Ends a, Ends quarters) noexcept nogil:
    """For quarters * pi/2 + asin(a) and |a| <= 1."""
    # Beyond 1/2, asin(a) = sign * pi/2 + 2 * asin(-sign * sqrt((1 - |a|) / 2)). Only the root is rounded, upward
    # by less than u of its size, which is given back where its sign is minus.
    cdef Ends size = ends_abs(a), sign = ends_sign(a), half = ends(0.5)
    cdef Ends far = ends_sqrt(0.5 - 0.5 * size) * ends_if_less(a, ends(0.0), ends(1.0), ends(UNIT_ERROR - 1.0))
    return arc_above(
        ASIN_SERIES,
        ends_if_less(half, size, far, a),
        ends_if_less(half, size, ends(2.0), ends(1.0)),
        quarters + ends_if_less(half, size, sign, ends(0.0)),
    )


cdef Ends atan_above(Ends a, Ends quarters) noexcept nogil:
    """For quarters * pi/2 + atan(a)."""
    #     |a| <= 1/2          atan(a)
    #     1/2 < |a| <= 2      sign * pi/4 + atan((a - sign) / (1 + |a|))
    #     2 < |a|             sign * pi/2 + atan(-sign / |a|)
    # a - sign is exact there, and 1 + |a| is rounded the way that raises the quotient.
    cdef Ends size = ends_abs(a), sign = ends_sign(a), half = ends(0.5), two = ends(2.0)
    cdef Ends toward = ends_sign(sign - a)
    cdef Ends top = ends_if_less(two, size, -sign, ends_if_less(half, size, a - sign, a))
    cdef Ends middle = ends_if_less(half, size, ends_abs(toward + toward * size), ends(1.0))
    cdef Ends turn = ends_if_less(two, size, sign, ends_if_less(half, size, 0.5 * sign, ends(0.0)))
    return arc_above(ATAN_SERIES, top / ends_if_less(two, size, size, middle), ends(1.0), quarters + turn)


cdef ival asin(ival x) noexcept nogil:
    return ends_map(asin_above, intersect(x, both(splat(1.0))), zero())


cdef ival acos(ival x) noexcept nogil:
    # acos(x) = -(asin(x) - pi/2)
    return neg(ends_map(asin_above, intersect(x, both(splat(1.0))), neg(one())))


cdef ival atan(ival x) noexcept nogil:
    return ends_map(atan_above, x, zero())


cdef inline ival asin_slope(ival x) noexcept nogil:
    return recip(square_root(one_minus_square(x)))


cdef inline real neg_lower_tangent(ival angle) noexcept nogil:
    """For an angle that is an inverse tangent. tan(angle) would be the whole line once either end passes a pole."""
    return neg_lower(tan(point(lower(angle)))) if low_end(angle) >= -0.5 * low_end(pi()) else splat(INFINITY)


# The angle of the point (x, y).

cdef ival atan2(ival y, ival x) noexcept nogil:
    # Mirroring y negates the angle, so each half asks for the largest angle of a box with y in [bottom, top].
    # Off the cut along the negative x axis, that is at the left edge if top > 0, and otherwise at the right one:
    #     edge > 0      atan(top / edge)
    #     edge = 0      +-pi/2, or -pi if y is 0 alone
    #     edge < 0      +-pi + atan(bottom / edge)
    cdef ival result = y
    cdef Ends nought = ends(0.0), top, bottom, edge, sign, slope, upright
    cdef int i
    for i in range(ENDS_PASSES):
        top, bottom = ends_of(y, i), -ends_of(swap(y), i)
        edge = ends_if_less(nought, top, ends_of(both(lower(x)), i), ends_of(both(upper(x)), i))
        sign = -ends_sign(-top)
        slope = ends_if_equal(edge, nought, nought, ends_if_less(nought, edge, top, bottom) / edge)
        upright = ends_if_equal(ends_of(both(magnitude(y)), i), nought, ends(-2.0), sign)
        ends_put(&result, i, atan_above(
            slope, ends_if_equal(edge, nought, upright, ends_if_less(nought, edge, nought, 2.0 * sign))
        ))

    # On the cut the angle is pi, and just below it -pi.
    cdef mask on_cut = has_zero(y) & no(is_nonnegative(x))
    result = choose(on_cut, pair(select(is_nonnegative(y), neg_lower(result), upper(pi())), upper(pi())), result)
    return choose(is_subset(x, zero()) & is_subset(y, zero()), empty(), unless_empty(result, x, y))


cdef inline mask off_the_cut(ival y, ival x) noexcept nogil:
    """The cut belongs to the upper half-plane."""
    return is_positive(x) | is_positive(y) | is_negative(y) | (is_nonnegative(y) & is_negative(x))


cdef ival project_polar(ival share, ival other_share, ival x, ival other) noexcept nogil:
    """x, where (x, other) = r * (share, other_share) for the distance r from the origin."""
    x = intersect(x, mul(share, square_root(add(sqr(x), sqr(other)))))
    return divide_within(mul(other, share), other_share, x)


# The rules. In those of atan2, x is the ordinate.

enrol(INVERSE_TRIGONOMETRIC_FAMILY, {"asin": OP_ASIN, "acos": OP_ACOS, "atan": OP_ATAN, "atan2": OP_ATAN2})


cdef inline ival inverse_trigonometric_value(int op, ival x, ival y) noexcept nogil:
    if op == OP_ASIN:
        return asin(x)
    elif op == OP_ACOS:
        return acos(x)
    elif op == OP_ATAN:
        return atan(x)
    elif op == OP_ATAN2:
        return atan2(x, y)
    return entire()


cdef inline mask inverse_trigonometric_continuity(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_ASIN or op == OP_ACOS:
        return is_subset(x, constant(-1.0, 1.0))
    elif op == OP_ATAN2:
        return off_the_cut(x, y)
    elif op == OP_ATAN:
        return mask_of(True)
    return mask_of(False)


cdef inline ival inverse_trigonometric_slope(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_ASIN:
        return asin_slope(x)
    elif op == OP_ACOS:
        return neg(asin_slope(x))
    elif op == OP_ATAN:
        return recip(add(one(), sqr(x)))
    elif op == OP_ATAN2:
        return div(y, add(sqr(x), sqr(y)))
    return entire()


cdef inline ival inverse_trigonometric_second_slope(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_ATAN2:
        return neg(div(x, add(sqr(x), sqr(y))))
    return entire()


cdef inline ival inverse_trigonometric_projection(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_ASIN:
        return sin(z)
    elif op == OP_ACOS:
        return cos(z)
    elif op == OP_ATAN:
        return pair(neg_lower_tangent(z), neg_lower_tangent(neg(z)))
    elif op == OP_ATAN2:
        return project_polar(sin(z), cos(z), x, y)
    return entire()


cdef inline ival inverse_trigonometric_second_projection(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_ATAN2:
        return project_polar(cos(z), sin(z), y, x)
    return entire()


cdef inline ival inverse_trigonometric_curvature(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_ASIN:
        return x
    elif op == OP_ACOS or op == OP_ATAN:
        return neg(x)
    return entire()
