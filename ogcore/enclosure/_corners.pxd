# Narrowing a box to the face on which f is lowest or highest. For modules of one lane.
#
# The boxes here have code.variables sides, but only those of variables that occur are read or written.

from ogcore.tape._sweeps cimport *
from ogcore.tape._work cimport Work, is_doubted


cdef inline void copy_box(const Code* code, const ival* source, ival* target) noexcept nogil:
    cdef int i
    for i in range(code.used):
        target[code.variable[i]] = source[code.variable[i]]


cdef inline bint is_single_point(const Code* code, const ival* box) noexcept nogil:
    cdef int i
    for i in range(code.used):
        if not is_point(box[code.variable[i]]):
            return False
    return True


cdef inline void differentiate_part(const Code* code, Work* work) noexcept nogil:
    """The reverse sweep, after a forward one over part of a box on which f is known to be continuous.

    After find_doubts it may be a part that keeps the doubted variables whole, as trusted_slopes says.
    """
    if code.branches:
        continuous(code, work.values, work.slopes)  # it fills the branches that are not taken
    trusted_slopes(code, work, 0)


cdef inline bint fix_monotonic(const Code* code, const ival* slopes, bint highest, ival* box) noexcept nogil:
    """Fix each variable in which f is monotonic at the end where f is lowest, or highest. Says whether any moved.

    A variable stays whole if that end is infinite.
    """
    cdef bint moved = False
    cdef ival slope
    cdef ival* side
    cdef double end
    cdef int i
    for i in range(code.used):
        side = &box[code.variable[i]]
        if is_point(side[0]):
            continue
        slope = variable_slope(code, slopes, i)
        if is_nonnegative(slope):
            end = upper(side[0]) if highest else lower(side[0])
        elif is_nonpositive(slope):
            end = lower(side[0]) if highest else upper(side[0])
        else:
            continue
        if -INFINITY < end < INFINITY:
            side[0] = point(end)
            moved = True
    return moved
