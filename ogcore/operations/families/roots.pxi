# Roots, which are also the projections of integer powers. The square root is in _interval.pxd.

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


# The distance of (x, y) from the origin.

cdef ival hypot(ival x, ival y) noexcept nogil:
    # It rises with |x| and |y|, and every step rounds outward. Each end has a scale of its own, which keeps the larger
    # square within the normal doubles. The result lies between the larger size and the sum of both.
    cdef ival a = absolute(x), b = absolute(y), longer = maximum(a, b), sizes = end_points(longer)
    cdef ival scale = pair_if_less(sizes, both(splat(two_to(-450))), both(splat(two_to(600))), both(splat(1.0)))
    scale = pair_if_less(both(splat(two_to(450))), sizes, both(splat(two_to(-600))), scale)
    cdef ival p = pair_mul(a, scale), q = pair_mul(b, scale)
    cdef ival total = pair_add(pair_mul(p, end_points(p)), pair_mul(q, end_points(q)))
    cdef ival root = pair_div(bounds(sqrt_down(lower(total)), sqrt_up(upper(total))), scale)
    return pair_min(root, pair(neg_lower(longer), upper(a) + upper(b)))


cdef inline real steepest_rise(real t, ival y) noexcept nogil:
    """An upper bound of t / hypot(t, y), which rises with t. The NaN that an infinite t gives turns into 1."""
    return smaller(upper(div(point(t), hypot(point(t), y))), splat(1.0))


cdef inline ival hypot_by_x(ival x, ival y) noexcept nogil:
    cdef ival slope = pair(steepest_rise(neg_lower(x), y), steepest_rise(upper(x), y))
    return choose(has_zero(x) & has_zero(y), constant(-1.0, 1.0), slope)


cdef inline ival hypot_onto_x(ival x, ival y, ival z) noexcept nogil:
    # The scale is only there to keep the squares in range.
    cdef double size = high_end(z) if high_end(z) < INFINITY else low_end(z)
    cdef ival scale = both(splat(two_to(-600) if size > 1e150 else two_to(600) if 0.0 < size < 1e-150 else 1.0))
    cdef ival square = sub(sqr(pair_mul(positive_part(z), scale)), sqr(pair_mul(y, scale)))
    return either_sign(x, pair_div(square_root(square), scale))


# The rules.

enrol(ROOTS_FAMILY, {"sqrt": OP_SQRT, "cbrt": OP_CBRT, "hypot": OP_HYPOT})


cdef inline ival roots_value(int op, ival x, ival y) noexcept nogil:
    if op == OP_SQRT:
        return square_root(x)
    elif op == OP_CBRT:
        return nth_root(x, 3.0)
    elif op == OP_HYPOT:
        return hypot(x, y)
    return entire()


cdef inline mask roots_continuity(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_SQRT:
        return is_nonnegative(x)
    elif op == OP_CBRT or op == OP_HYPOT:
        return mask_of(True)
    return mask_of(False)


cdef inline ival roots_slope(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_SQRT:
        return div(exactly(0.5), z)
    elif op == OP_CBRT:
        return recip(pair_mul(sqr(z), both(splat(3.0))))
    elif op == OP_HYPOT:
        return hypot_by_x(x, y)
    return entire()


cdef inline ival roots_second_slope(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_HYPOT:
        return hypot_by_x(y, x)
    return entire()


cdef inline ival roots_projection(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_SQRT:
        return sqr(positive_part(z))
    elif op == OP_CBRT:
        return small_power(z, 3)
    elif op == OP_HYPOT:
        return hypot_onto_x(x, y, z)
    return entire()


cdef inline ival roots_second_projection(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_HYPOT:
        return hypot_onto_x(y, x, z)
    return entire()


cdef inline ival roots_curvature(int op, ival x, ival y, ival z) noexcept nogil:
    if op == OP_SQRT:
        return neg(one())
    elif op == OP_CBRT:
        return neg(x)
    elif op == OP_HYPOT:
        return one() if holds(is_point(y)) else entire()
    return entire()
