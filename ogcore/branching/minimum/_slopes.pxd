cimport cython

from ogcore.branching.minimum._goal cimport Goal
from ogcore.machine._lanes cimport ival


cdef enum Finding:
    NOTHING
    REDUCED    # the box is now a face of what it was, with the same infimum
    DOMINATED  # the infimum over the box is above that over the domain


@cython.final
cdef class Slopes:
    cdef Goal goal
    cdef list keep
    cdef ival* memory
    cdef ival* around    # [variables]
    cdef ival* gradient  # [variables]
    cdef char* barred    # [variables] the ways in which it may not be moved
    cdef char* always    # [variables] the same, for every box
    cdef bint useful     # some variable can ever be moved
    cdef long long work

    cdef double lower_bound(self, const ival* box) noexcept nogil
    cdef Finding examine(self, ival* box) noexcept nogil
    cdef void bar_moves(self, int index) noexcept nogil
