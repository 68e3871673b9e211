cimport cython

from ogcore.branching.minimum._goal cimport Goal
from ogcore.machine._lanes cimport ival
from ogcore.tape._tape cimport Code


@cython.final
cdef class SharedParts:
    cdef Goal goal
    cdef list keep
    cdef ival* values    # [slots]
    cdef ival* slopes    # [slots]
    cdef char* smooth    # [parts] its definition is continuous on the box, and on the sides of the parts that it reads
    cdef int* first      # [parts + 1] where the partials of each start
    cdef ival* partials  # of each definition, by each variable and part that it reads
    cdef ival* sums      # [variables + parts]
    cdef char* reached   # [variables + parts]
    cdef long long work

    # The last gradient.
    cdef int* variable   # [variables]
    cdef ival* slope     # [variables]

    cdef bint enclose(self, ival* box, bint with_slopes) noexcept nogil
    cdef int gradient(self, const Code* code, const ival* slopes) noexcept nogil
    cdef int add_slope(self, int place, ival slope, int count) noexcept nogil
