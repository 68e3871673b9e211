cimport cython

from ogcore.branching.minimum._goal cimport Goal
from ogcore.branching.minimum._shared_parts cimport SharedParts
from ogcore.machine._lanes cimport ival


cdef enum Finding:
    NOTHING
    REDUCED    # the box is now a face of what it was, with the same infimum
    DOMINATED  # the infimum over the box is above that over the domain


@cython.final
cdef class Slopes:
    cdef Goal goal
    cdef SharedParts parts
    cdef list keep
    cdef ival* memory
    cdef ival* around    # [variables + parts]
    cdef ival* gradient  # [variables]
    cdef char* barred    # [variables + parts] the ways in which it may not be moved
    cdef char* always    # [variables + parts] the same, for every box
    cdef bint useful     # some variable can ever be moved
    cdef long long work

    cdef double lower_bound(self, const ival* box) noexcept nogil
    cdef Finding examine(self, ival* box) noexcept nogil
    cdef void bar_moves(self, int index) noexcept nogil
    cdef void pass_on_bars(self, int part) noexcept nogil
