cimport cython

from ogcore.contractors._lifted cimport Lifted
from ogcore.contractors._lines cimport Line
from ogcore.machine._lanes cimport ival
from ogcore.tape._tape cimport Instruction


cdef struct Forms:
    ival* ranges        # [atoms] on entry, enclosures of the atoms at the solutions; they may shrink
    ival* offsets       # [atoms]
    ival* coefficients  # [entries]
    ival* dense         # [symbols] all zero between calls
    double* reaches     # [2 * atoms] the sizes of the coefficients, summed: those of variables, and the others


@cython.final
cdef class Affine:
    cdef Lifted lifted
    cdef list keep
    cdef int symbols
    cdef int entries
    cdef int* first     # [atoms + 1] where each atom's entries start
    cdef int* linear    # [atoms] so many of them, the first, are of variables
    cdef int* symbol    # [entries]
    cdef int* pairs_at  # [atoms] where it starts in `pairs`, or -1 if it has no quadratic part of its own
    cdef int* pairs     # the symbol of e_i * e_j, for each variable i of one operand and j of the other
    cdef char* owns     # [atoms] its last entry is a symbol of its own
    cdef char* opaque   # [atoms] and its only one: it is known by its range alone

    cdef void gather(self, Forms* forms, int atom, ival factor) noexcept nogil
    cdef ival gather_pairs(self, Forms* forms, int atom, int x, int y, double factor) noexcept nogil
    cdef Line fit(self, Forms* forms, int atom, const Instruction* step) noexcept nogil
    cdef double take(self, Forms* forms, int start, int end) noexcept nogil
    cdef bint sweep(self, Forms* forms) noexcept nogil
