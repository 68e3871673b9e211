# Roots, which are also the projections of integer powers.

cdef inline Ends tabled_root_above(Ends a, int n, Ends side) noexcept nogil:
    """For a^(1/n), 0 < a < inf and 3 <= n <= 7."""
    # With e = n * q + s, the root is 2^q * 2^(s/n) * LOG_INVERSES[j]^(-1/n) * (1 + r)^(1/n). The two middle factors
    # are each within u/2 of their size, and `growth` within 0.02u. The series starts with 1/n.
    cdef const double* series = ROOT_SERIES + 7 * (n - 3)
    cdef Factored factors = factored(a)
    cdef Ends q = ends_ceil((factors.e + (0.5 - n)) * series[0])
    cdef Ends head = side * ends_lookup(ROOTS_OF_TWO + 8 * (n - 3), ends_index(factors.e - q * <double>n, 8))
    cdef Ends growth = factors.r * series_7(series, factors.r)
    head = head * ends_lookup(ROOTS_OF_MANTISSAS + 129 * (n - 3), factors.j)
    return (head + (head * growth + ends_abs(head) * (1.125 * UNIT_ERROR))) * ends_two_to(q)


cdef Ends high_root_above(Ends a, double n, Ends side) noexcept nogil:
    """For a^(1/n) and 0 < a < inf."""
    # side * log(a) / n <= quotient + rest, with harmless roundings only. For n < 2^27 the product with n is exact,
    # which keeps the bound close however large the logarithm is.
    cdef LogParts parts = log_parts(factored(a))
    cdef Ends head = side * parts.head, tail = log_rest_above(parts, side)
    cdef Ends quotient = ends_leading((head + tail) / ends(n))
    cdef Ends rest = ((head + quotient * -n) + tail) / ends(n)
    return exp_joined(exp_parts(side * quotient, side * rest, side))


cdef inline Ends root_above(Ends t, double n) noexcept nogil:
    """For sign(t) * |t|^(1/n) and n >= 3."""
    cdef Ends side = ends_sign(t), size = ends_abs(t), root
    if n <= 7:
        root = tabled_root_above(size, <int>n, side)
    else:
        root = high_root_above(size, n, side)

    # An exact root has few bits. If such a number lies just below the bound, its power may prove it a bound too.
    cdef Ends short_root = ends_leading(root * (1.0 + two_to(-40))), proved
    cdef Ends gap = ends_abs(root - short_root), near = ends_abs(root) * two_to(-48)
    if rarely(ends_any_less(gap, near)):
        proved = ends_if_less(-multiplied_power_above(-short_root, <long long>n), t, root, ends_min(short_root, root))
        root = ends_if_less(gap, near, proved, root)
    return ends_if_equal(size, ends(0.0), t, ends_if_less(size, ends(INFINITY), root, t))


cdef ival nth_root(ival x, double n) noexcept nogil:
    if n == 2:
        return square_root(x)
    cdef ival base = x if <long long>n & 1 else intersect(x, nonnegative())
    cdef ival result = base
    cdef int i
    for i in range(ENDS_PASSES):
        ends_put(&result, i, root_above(ends_of(base, i), n))
    return result


# The square root. Its value is in _interval.pxd.

cdef ival sqrt_slope(ival x, ival y, ival z) noexcept nogil:
    return div(exactly(0.5), z)


cdef ival sqrt_projection(ival x, ival y, ival z) noexcept nogil:
    return sqr(positive_part(z))


define_unary("sqrt", OP_SQRT, square_root, from_zero_on, sqrt_slope, sqrt_projection, concave)
