# A run of undecided boxes that lie next to each other: the sign of a curve or a cluster. It only steers.
#
# Once a streak is long, whatever lies within its reach is set aside unsearched. The first box beyond is searched as
# usual, and if that leads to one more undecided box, the reach grows. So it outruns the set that causes it by a
# constant factor at most, and crosses any number of scales in a few steps for each.

from ogcore.contractors._sides cimport *


cdef enum:
    LONG_STREAK = 16
    REACH = 4  # times the width of the hull, on each side


cdef struct Streak:
    ival* hull  # [n] of the boxes
    long long length


cdef inline ival reach_of(ival x, double factor) noexcept nogil:
    """It starts at the width to which rounding blurs a double root."""
    return add(x, both(factor * (width(x) + 1e-8 * magnitude(x)) + 1e-300))


cdef inline void extend(Streak* streak, const ival* box, int n) noexcept nogil:
    """Add a box, or begin anew with it if it is far from the others."""
    cdef int i
    for i in range(n if streak.length else 0):
        if is_empty(intersect(reach_of(streak.hull[i], 2 * REACH), reach_of(box[i], REACH))):
            streak.length = 0
            break
    for i in range(n):
        streak.hull[i] = hull(streak.hull[i], box[i]) if streak.length else box[i]
    streak.length += 1


cdef inline bint is_within_reach(const Streak* streak, const ival* box, int n) noexcept nogil:
    cdef int i
    if streak.length < LONG_STREAK:
        return False
    for i in range(n):
        if not is_subset(box[i], reach_of(streak.hull[i], REACH)):
            return False
    return True
