cimport cython

from ogcore.contractors._lifted cimport Lifted
from ogcore.machine._lanes cimport ival


cdef struct Forms:
    ival* ranges        # [atoms] on entry, enclosures of the atoms at the solutions; they may shrink
    ival* offsets       # [atoms]
    ival* coefficients  # [entries]
    ival* dense         # [symbols] all zero between calls


@cython.final
cdef class Affine:
    cdef Lifted lifted
    cdef list keep
    cdef int symbols
    cdef int entries
    cdef int* first     # [atoms + 1] where each atom's entries start
    cdef int* symbol    # [entries]
    cdef char* owns     # [atoms] its last entry is a symbol of its own
    cdef char* opaque   # [atoms] and its only one: it is known by its range alone

    cdef void gather(self, Forms* forms, int atom, ival factor) noexcept nogil
    cdef bint sweep(self, Forms* forms) noexcept nogil
