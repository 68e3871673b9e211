cimport cython

from ogcore.contractors._blocks cimport Blocks, Kernel, Slices, place_of
from ogcore.contractors._lifted cimport Lifted
from ogcore.machine._lanes cimport ival, neg_lower, pair, upper


@cython.final
cdef class Network:
    cdef Lifted lifted
    cdef list keep
    cdef Blocks blocks
    cdef const Kernel* kernel
    cdef ival* start        # [slots] what is known of each kept slot whatever the box: a target, or a constant
    cdef int most_terms     # in one block
    cdef int functions
    cdef long long sweep    # the work of revising every block once
    cdef size_t size        # bytes for `lay_out`

    cdef void lay_out(self, Slices* s, char* memory) noexcept nogil


cdef inline ival read_slice(const Slices* s, int slot, int index) noexcept nogil:
    cdef const double* place = place_of(s, slot, index)
    return pair(place[0], place[s.half_stride])


cdef inline void write_slice(Slices* s, int slot, int index, ival x) noexcept nogil:
    cdef double* place = place_of(s, slot, index)
    place[0], place[s.half_stride] = neg_lower(x), upper(x)
