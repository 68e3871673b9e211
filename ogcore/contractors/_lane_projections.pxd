# The projections of products and small powers without a branch, for any number of lanes.
#
# They do not test for emptiness: an operand with no point left comes back with crossed bounds. A half that is NaN
# bounds nothing, and gives way in pair_min(allowed, value).

from ogcore._interval cimport *
from ogcore.machine._ends cimport *


cdef inline ival quotients(ival z, ival y) noexcept nogil:
    """Bounds on the t with t*y' in z for some y' in y."""
    # Negate both if need be, so that y = [c, d] with d >= 0. For c >= 0, a half h of z gives t*y' <= h. If h < 0,
    # then t <= h/d. Else t <= h/c, which is inf or NaN for c = 0. For c < 0 < d there is no bound.
    cdef mask flipped = is_nonpositive(y)
    cdef ival top = choose(flipped, neg(z), z), bottom = choose(flipped, neg(y), y)
    cdef real c = larger(lower(bottom), splat(0.0))
    cdef real d = select(is_nonnegative(bottom), upper(bottom), splat(NAN))
    return pair_div(top, pair_if_less(top, zero(), both(d), both(c)))


cdef inline void narrow_factors(ival z, ival* x, ival* y) noexcept nogil:
    """x and y, where z = x*y."""
    # Negate y if need be, so that z >= least >= 0. If least > 0, the factors are both negative or both positive.
    # Where the largest such product stays below `least`, both lose that sign; after that no quotient has a gap.
    cdef mask flipped = is_negative(z)
    cdef ival reach = pair_mul(pair_max(x[0], zero()), pair_max(choose(flipped, neg(y[0]), y[0]), zero()))
    reach = pair_max(reach, zero())  # 0 * inf is 0
    cdef ival signs = pair_if_less(reach, both(mignitude(z)), zero(), entire())
    cdef ival first = pair_min(signs, x[0]), second = pair_min(choose(flipped, neg(signs), signs), y[0])
    x[0] = pair_min(quotients(z, second), first)
    y[0] = pair_min(quotients(z, first), second)


cdef inline Ends raised_down(Ends a, int n) noexcept nogil:
    """A lower bound of a^n, for a >= 0 and n >= 1."""
    cdef Ends negated = -a
    while n > 1:
        negated = negated * a
        n -= 1
    return -negated


cdef inline Ends root_up(Ends h, int n) noexcept nogil:
    """An upper bound of the n-th root of h with the sign of h, for 3 <= n <= 8. It is close if 1e-300 < |h| < 1e300."""
    cdef Ends size = ends_min(ends_max(ends_abs(h), ends(1e-300)), ends(1e300))
    cdef Ends log = (ends_exponent(size) + ends_mantissa(size) - 0.957) * (1.0 / n)
    cdef Ends whole = ends_ceil(log), root = ends_two_to(whole) * (1.0 + 0.5 * (log - whole))
    cdef int _step
    # The mean of n numbers is at least their geometric mean. So from any positive guess, a Newton step that rounds
    # up gives an upper bound of the root of `size`. And size / root^(n - 1) is then a lower bound.
    for _step in range(3):
        root = ((n - 1.0) * root + size / raised_down(root, n - 1)) * (1.0 / n)
    cdef Ends divisor = root
    for _step in range(n - 2):
        divisor = divisor * root
    root = ends_if_less(ends(1e300), h, ends(INFINITY), root)
    return ends_if_less(ends(0.0), h, root, ends_max(h, ends(-1e300)) / divisor)


cdef inline ival narrow_power(ival z, int n, ival x) noexcept nogil:
    """x, where z = x^n, for 2 <= n <= 8."""
    cdef ival size
    cdef int i
    if not n & 1:
        z = pair_min(z, nonnegative())
    if n == 2 or n == 4 or n == 8:
        size = z
        while n > 1:
            size = bounds(sqrt_down(lower(size)), sqrt_up(upper(size)))
            n >>= 1
        n = 2
    else:
        size = z
        for i in range(ENDS_PASSES):
            ends_put(&size, i, root_up(ends_of(z, i), n))
    if n & 1:
        return pair_min(size, x)
    # x lies in -size or in size. If one bound of x misses the outer piece, it moves across the gap.
    x = pair_min(both(upper(size)), x)
    return pair_min(pair_if_less(x, both(lower(size)), both(neg_lower(size)), x), x)
