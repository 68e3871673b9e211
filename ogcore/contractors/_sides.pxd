# Small judgements about the sides of a box, which several contractors and the search share.

from libc.string cimport memcpy

from ogcore._interval cimport *


cdef extern from *:
    # A side can shrink toward 0 for ever. Gains end where the product of two widths would underflow.
    const double VANISHING "1e-150"


cdef inline void copy_box(ival* target, const ival* source, int count) noexcept nogil:
    memcpy(target, source, count * sizeof(ival))


cdef inline bint shrink(ival* side, ival allowed) noexcept nogil:
    """False if nothing is left."""
    side[0] = intersect(side[0], allowed)
    return not is_empty(side[0])


cdef inline double gain(ival before, ival after) noexcept nogil:
    """The share of the width that was removed. Making an infinite bound finite counts as all of it."""
    cdef double old = width(before), moved
    if old < INFINITY:
        return (old - width(after)) / old if old > VANISHING else 0.0
    if (neg_lower(before) == INFINITY > neg_lower(after)) or (upper(before) == INFINITY > upper(after)):
        return 1.0
    # The finite bound of a half-line: its move counts against its size.
    moved = smaller(neg_lower(before), upper(before)) - smaller(neg_lower(after), upper(after))
    if not moved > VANISHING:
        return 0.0
    return smaller(moved / (moved + real_abs(smaller(neg_lower(before), upper(before)))), 1.0)


cdef inline double largest_gain(const ival* before, const ival* after, int count) noexcept nogil:
    cdef double best = 0.0
    cdef int i
    for i in range(count):
        best = larger(gain(before[i], after[i]), best)
    return best


cdef inline double mean_gain(const ival* before, const ival* after, int count) noexcept nogil:
    cdef double total = 0.0
    cdef int i
    for i in range(count):
        total += gain(before[i], after[i])
    return total / count


cdef inline double point_within(ival x, double share) noexcept nogil:
    """The point that far along a bounded x. It never decreases with `share`, and never leaves x."""
    cdef double half = share * (0.5 * upper(x) + 0.5 * neg_lower(x))
    return smaller(lower(x) + half + half, upper(x))
