# What the search asks about the sides of a box, beside those of its problem's domain.

from ogcore.contractors._problem cimport Problem
from ogcore.contractors._sides cimport *


cdef inline bint is_free(Problem problem, int variable) noexcept nogil:
    """Whether it is not given, fixed or an integer."""
    return variable < problem.variables - problem.given and not (
        problem.integral[variable] or is_point(problem.domain[variable])
    )


cdef inline bint is_one_point(const ival* box, int n) noexcept nogil:
    cdef int i
    for i in range(n):
        if not is_point(box[i]):
            return False
    return True


cdef inline bint lies_within(const ival* box, const ival* around, int n) noexcept nogil:
    cdef int i
    for i in range(n):
        if not is_subset(box[i], around[i]):
            return False
    return True


cdef inline bint has_volume(Problem problem, const ival* box, int n) noexcept nogil:
    """In the free ones of the first n variables, of which there must be one."""
    cdef bint some = False
    cdef int i
    for i in range(n):
        if is_free(problem, i):
            if is_point(box[i]):
                return False
            some = True
    return some


cdef inline bint is_tight(Problem problem, const ival* box) noexcept nogil:
    """Whether each side has six digits. One near 0 has none, and counts against its domain."""
    cdef double size
    cdef int i
    for i in range(problem.variables - problem.given):
        size = magnitude(box[i])
        if mignitude(box[i]) <= 0.5 * size < INFINITY:
            size = 0.01 * magnitude(problem.domain[i])
        if not width(box[i]) <= 1e-6 * size or not is_bounded(box[i]):
            return False
    return True


cdef inline bint is_fine(Problem problem, const ival* box, int variable) noexcept nogil:
    """Whether a side is so narrow, for its domain or else for its own size, that splitting it may be of no use."""
    cdef double size = magnitude(problem.domain[variable])
    if size == INFINITY and mignitude(box[variable]) > 0.0:
        size = magnitude(box[variable])
    return width(box[variable]) < 1e-8 * size


cdef inline bint round_inward(Problem problem, ival* box) noexcept nogil:
    """Whatever the strategy does, the side of an integer ends at integers. False if it holds none."""
    cdef int i
    for i in range(problem.variables):
        if problem.integral[i] and not shrink(&box[i], integers_in(box[i])):
            return False
    return True
