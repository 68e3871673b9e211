# Set-based interval arithmetic (IEEE 1788) on the pair (-lo, hi). The rounding mode must be upward.
#
# Every operation here is tightest, except small_power. An empty operand, (NaN, NaN), gives an empty result.

from libc.math cimport INFINITY, NAN

from ogcore.machine._lanes cimport *


# Reals rounded downward, by negating twice.

cdef inline real add_down(real a, real b) noexcept nogil:
    return -((-a) - b)


cdef inline real sub_down(real a, real b) noexcept nogil:
    return -(b - a)


cdef inline real mul_down(real a, real b) noexcept nogil:
    return -((-a) * b)


cdef inline real div_down(real a, real b) noexcept nogil:
    return -((-a) / b)


cdef inline real sqrt_down(real a) noexcept nogil:
    # root >= sqrt(a), so its square rounds up to a only if it is exact. Otherwise step to the double below: root
    # is normal, and root * (1 - 2^-53) lies between that double and root.
    cdef real root = sqrt_up(a)
    return select(eq(root * root, a), root, mul_down(root, splat(0.9999999999999999)))


# Making and reading intervals.

cdef inline ival bounds(real lo, real hi) noexcept nogil:
    return pair(-lo, hi)


cdef inline ival point(real a) noexcept nogil:
    return pair(-a, a)


cdef inline ival constant(double lo, double hi) noexcept nogil:
    return pair(splat(-lo), splat(hi))


cdef inline ival both(real a) noexcept nogil:
    """The pair (a, a): the interval [-a, a], or a factor for both halves."""
    return pair(a, a)


cdef inline ival zero() noexcept nogil:
    return both(splat(0.0))


cdef inline ival one() noexcept nogil:
    return constant(1.0, 1.0)


cdef inline ival entire() noexcept nogil:
    return both(splat(INFINITY))


cdef inline ival empty() noexcept nogil:
    return both(splat(NAN))


cdef inline ival nonnegative() noexcept nogil:
    return pair(splat(0.0), splat(INFINITY))


cdef inline real lower(ival x) noexcept nogil:
    return -neg_lower(x)


cdef inline real width(ival x) noexcept nogil:
    """Rounded up."""
    return upper(x) + neg_lower(x)


cdef inline real magnitude(ival x) noexcept nogil:
    return larger(neg_lower(x), upper(x))


cdef inline real mignitude(ival x) noexcept nogil:
    return larger(splat(0.0), -smaller(neg_lower(x), upper(x)))


cdef inline real midpoint(ival x) noexcept nogil:
    """A finite point of x: 0 for the whole line, and the largest double in size for a half-line."""
    cdef real largest = splat(1.7976931348623157e308)
    cdef real middle = 0.5 * upper(x) + 0.5 * lower(x)
    middle = select(eq(neg_lower(x), upper(x)), splat(0.0), middle)
    return smaller(smaller(largest, upper(x)), larger(-largest, middle))


# Tests. All are false for an empty x, except the first.

cdef inline mask is_empty(ival x) noexcept nogil:
    return unordered(upper(x), upper(x))


cdef inline mask is_bounded(ival x) noexcept nogil:
    return lt(magnitude(x), splat(INFINITY))


cdef inline mask is_point(ival x) noexcept nogil:
    return eq(lower(x), upper(x))


cdef inline mask is_nonnegative(ival x) noexcept nogil:
    return le(neg_lower(x), splat(0.0))


cdef inline mask is_nonpositive(ival x) noexcept nogil:
    return le(upper(x), splat(0.0))


cdef inline mask is_positive(ival x) noexcept nogil:
    return lt(neg_lower(x), splat(0.0))


cdef inline mask is_negative(ival x) noexcept nogil:
    return lt(upper(x), splat(0.0))


cdef inline mask has_zero(ival x) noexcept nogil:
    return pair_le(zero(), x)


cdef inline mask is_subset(ival x, ival y) noexcept nogil:
    return pair_le(x, y)


cdef inline mask is_interior(ival x, ival y) noexcept nogil:
    return lt(neg_lower(x), neg_lower(y)) & lt(upper(x), upper(y))


# Sets.

cdef inline ival unless_empty(ival result, ival x, ival y) noexcept nogil:
    return choose(unordered(upper(x), upper(y)), empty(), result)


cdef inline ival intersect(ival x, ival y) noexcept nogil:
    cdef ival common = pair_min(x, y)
    cdef mask disjoint = lt(upper(common), lower(common)) | unordered(upper(x), upper(y))
    if any_lane(disjoint):
        return choose(disjoint, empty(), common)
    return common


cdef inline ival hull(ival x, ival y) noexcept nogil:
    return choose(is_empty(y), x, pair_max(x, y))


# Arithmetic.

cdef inline ival neg(ival x) noexcept nogil:
    return swap(x)


cdef inline ival add(ival x, ival y) noexcept nogil:
    return pair_add(x, y)


cdef inline ival sub(ival x, ival y) noexcept nogil:
    return pair_add(x, swap(y))


cdef inline ival nan_to_zero(ival x) noexcept nogil:
    return pair_add(pair_max(x, zero()), pair_min(x, zero()))


cdef inline ival mul(ival x, ival y) noexcept nogil:
    # With x = (a, b) and y = (c, d), each half is the largest of four products:
    #     -lo:  a*d   b*c   (-b)*d   (-a)*c
    #      hi:  b*d   a*c   (-a)*d   (-b)*c
    # The sign goes on a factor, never on a product, so that each rounds up.
    cdef ival c = both(neg_lower(y)), d = both(upper(y)), negated = flip_signs(x)
    cdef ival p = pair_mul(x, d), q = pair_mul(swap(x), c)
    cdef ival r = pair_mul(swap(negated), d), s = pair_mul(negated, c)
    if rarely(pair_any_nan(p, q)):  # an empty operand, or 0 * inf, which is 0 for sets
        p = pair_max(pair_max(nan_to_zero(p), nan_to_zero(q)), pair_max(nan_to_zero(r), nan_to_zero(s)))
        return unless_empty(p, x, y)
    return pair_max(pair_max(p, q), pair_max(r, s))


cdef inline ival mul_halves(ival x, ival y, ival other_x, ival other_y) noexcept nogil:
    """The lower bound of x*y with the upper bound of other_x*other_y, for the price of one product."""
    cdef ival c = pair(neg_lower(y), neg_lower(other_y)), d = pair(upper(y), upper(other_y))
    cdef ival own = pair(neg_lower(x), upper(other_x)), opposite = pair(upper(x), neg_lower(other_x))
    cdef ival p = pair_mul(own, d), q = pair_mul(opposite, c)
    cdef ival r = pair_mul(flip_signs(opposite), d), s = pair_mul(flip_signs(own), c)
    if rarely(pair_any_nan(pair_add(p, q), pair_add(r, s))):  # as in mul; a sum of infinities comes here needlessly
        return pair(neg_lower(mul(x, y)), upper(mul(other_x, other_y)))
    return pair_max(pair_max(p, q), pair_max(r, s))


cdef inline ival mul_positive(ival x, real lo, real hi) noexcept nogil:
    """x * [lo, hi], for 0 < lo <= hi < inf."""
    return pair_max(pair_mul(x, both(lo)), pair_mul(x, both(hi)))


cdef inline ival div(ival x, ival y) noexcept nogil:
    # Negate both if need be, so that y = [c, d] with c >= 0. A positive half of x is divided by c, which gives
    # inf when c is 0, and any other by d.
    cdef mask flipped = is_nonpositive(y)
    cdef ival top = choose(flipped, neg(x), x), bottom = choose(flipped, neg(y), y)
    cdef ival quotient = pair_div(top, pair_if_positive(top, both(real_abs(neg_lower(bottom))), both(upper(bottom))))
    if rarely(any_lane(has_zero(y))):
        quotient = choose(is_interior(zero(), y) & gt(magnitude(x), splat(0.0)), entire(), quotient)
        quotient = choose(is_subset(y, zero()), empty(), quotient)
    return quotient


cdef inline ival recip(ival x) noexcept nogil:
    return div(one(), x)


cdef inline ival absolute(ival x) noexcept nogil:
    cdef ival swapped = swap(x)
    return pair(neg_lower(pair_min(zero(), pair_min(x, swapped))), upper(pair_max(x, swapped)))


cdef inline ival sqr(ival x) noexcept nogil:
    cdef ival size = absolute(x)
    return pair_mul(size, pair(lower(size), upper(size)))


cdef inline ival small_power(ival x, int n) noexcept nogil:
    """x^n for n >= 1, with n - 1 roundings."""
    # An odd power is increasing, so it maps each half h of the pair to h^n; an even one is that on |x|.
    # Multiplying by |h| keeps the sign, so every product rounds the same way.
    cdef ival result = x if n & 1 else absolute(x)
    cdef ival factor = pair_max(flip_signs(result), result)
    while n > 1:
        result = pair_mul(result, factor)
        n -= 1
    return result


cdef inline ival square_root(ival x) noexcept nogil:
    cdef ival inside = intersect(x, nonnegative())
    return bounds(sqrt_down(lower(inside)), sqrt_up(upper(inside)))


cdef inline ival minimum(ival x, ival y) noexcept nogil:
    return unless_empty(pair(larger(neg_lower(x), neg_lower(y)), smaller(upper(x), upper(y))), x, y)


cdef inline ival maximum(ival x, ival y) noexcept nogil:
    return neg(minimum(neg(x), neg(y)))


# Step functions.

cdef inline ival signum(ival x) noexcept nogil:
    cdef ival ones = both(splat(1.0))
    return pair_if_positive(x, ones, pair_if_positive(flip_signs(x), flip_signs(ones), x))


cdef inline ival round_down(ival x) noexcept nogil:
    return bounds(real_floor(lower(x)), real_floor(upper(x)))


cdef inline ival round_up(ival x) noexcept nogil:
    return neg(round_down(neg(x)))


cdef inline ival integers_in(ival x) noexcept nogil:
    """The hull of the integers in x."""
    return intersect(pair(real_floor(neg_lower(x)), real_floor(upper(x))), x)


# The caller's form: two doubles (lo, hi). For modules of one lane only.

cdef inline ival load(const double* source) noexcept nogil:
    return constant(source[0], source[1])


cdef inline void store(double* target, ival x) noexcept nogil:
    # Adding 0 turns -0 into 0, and one NaN stands for all, so that every path gives the same bits.
    cdef double lo = lane(lower(x), 0), hi = lane(upper(x), 0)
    target[0] = lo + 0.0 if lo == lo else NAN
    target[1] = hi + 0.0 if lo == lo else NAN
