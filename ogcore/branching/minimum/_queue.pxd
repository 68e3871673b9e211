cimport cython

from ogcore.enclosure._box_heap cimport Heap
from ogcore.machine._lanes cimport ival


cdef struct Note:
    # What is known of a waiting box. It takes the room of two sides.
    double bound      # the objective is at least this at the feasible points of the box that matter
    double fraction   # by how much the parent's vertex was rounded to make the box, or 0
    int move          # twice the variable that was rounded, plus 1 if upward
    int depth


@cython.final
cdef class Queue:
    cdef Heap heap
    cdef int variables
    cdef public bint deepest_first

    cdef bint push(self, const ival* box, Note note) noexcept nogil
    cdef Note pop(self, ival* box) noexcept nogil
