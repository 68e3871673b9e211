# The error function and its complement.

cdef Ends erfc_tail_above(Ends a, Ends side) noexcept nogil:
    """For erfc(a) and a >= 1/2. A smaller a is taken for 1/2."""
    # From 28 on, the value is below eta, so its bounds stay the same.
    a = ends_max(ends_min(a, ends(28.0)), ends(0.5))

    # erfc(a) = exp(-a^2) * g(a). The table has 13 Taylor coefficients of g at the centre of each eighth of a binade,
    # from which z is the exact distance. Horner's rule and the terms left out are off by at most 2.5u of g.
    cdef Ends exponent = ends_exponent(a), eighths = -ends_ceil(-8.0 * ends_mantissa(a))
    cdef Ends z = a - (eighths + 0.5) * ends_two_to(exponent - 3.0), g = ends(0.0)
    cdef EndsIndex j = ends_index(8.0 * exponent + eighths, 64)  # below 48
    cdef int i
    for i in reversed(range(13)):
        g = ends_lookup(ERFC_SERIES + 48 * i, j) + z * g

    # The square of `leading` is exact. The rest of a^2 is below 2^-14, so its two roundings add less than 0.001u.
    cdef Ends leading = ends_leading(a)
    cdef ExpParts parts = exp_parts(-(leading * leading), (leading - a) * (leading + a), side)
    parts.head = (parts.head + parts.tail) * g
    parts.tail = ends_abs(parts.head) * (2.625 * UNIT_ERROR)
    return exp_joined(parts)


cdef inline Ends small_erf_above(Ends a) noexcept nogil:
    """For erf(a) and |a| <= 1/2, which is a * series(a^2). The series error is 2.5, and the rest is harmless."""
    return a * series_13(ERF_SERIES, a * a) + ends_abs(a) * (2.5 * UNIT_ERROR)


cdef Ends erf_above(Ends a, Ends half) noexcept nogil:
    cdef Ends size = ends_abs(a), sign = ends_sign(a), result = small_erf_above(a)
    if ends_any_less(half, size):
        result = ends_if_less(half, size, sign + erfc_tail_above(size, -sign), result)
    return result


cdef Ends erfc_above(Ends a, Ends side) noexcept nogil:
    # Below -1/2 it is 2 - erfc(-a).
    cdef Ends size = ends_abs(a), sign = ends_sign(a), half = ends(0.5), result = side + small_erf_above(-side * a)
    if ends_any_less(half, size):
        result = ends_if_less(half, size, side * (1.0 - sign) + erfc_tail_above(size, side * sign), result)
    return result


cdef ival erf(ival x) noexcept nogil:
    return unless_empty(ends_map(erf_above, x, both(splat(0.5))), x, x)


cdef ival erfc(ival x) noexcept nogil:
    return unless_empty(ends_map(erfc_above, swap(end_points(x)), one()), x, x)


cdef inline ival erf_slope(ival x) noexcept nogil:
    return times_tabled(exp(neg(sqr(x))), ERF_FACTOR)


# The rules.

enrol(ERROR_FUNCTION_FAMILY, {"erf": OP_ERF, "erfc": OP_ERFC})


cdef inline ival error_function_value(int op, ival x, ival y) noexcept nogil:
    if op == OP_ERF:
        return erf(x)
    elif op == OP_ERFC:
        return erfc(x)
    return entire()


cdef inline mask error_function_continuity(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_ERF or op == OP_ERFC:
        return mask_of(True)
    return mask_of(False)


cdef inline ival error_function_slope(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_ERF:
        return erf_slope(x)
    elif op == OP_ERFC:
        return neg(erf_slope(x))
    return entire()


cdef inline ival error_function_projection(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_ERF:
        return shaved(OP_ERF, x, y, z) if holds(meets_inside(z, -1.0, 1.0)) else empty()
    elif op == OP_ERFC:
        return shaved(OP_ERFC, x, y, z) if holds(meets_inside(z, 0.0, 2.0)) else empty()
    return entire()


cdef inline ival error_function_curvature(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_ERF:
        return neg(x)
    elif op == OP_ERFC:
        return x
    return entire()
