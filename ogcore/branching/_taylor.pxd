cimport cython

from ogcore.contractors._context cimport Context
from ogcore.machine._lanes cimport ival


cdef struct Table:
    # A polynomial as a dense array of coefficients, with one axis for each of its variables.
    ival target
    ival* coefficients  # [cells], the first axis varying fastest
    int* variable       # [axes]
    int* length         # [axes] the degree in that variable, plus 1
    int axes
    int cells


@cython.final
cdef class TaylorForms:
    cdef list keep
    cdef Table* tables
    cdef readonly int count
    cdef ival* shifted

    cdef bint refute(self, const ival* box, Context* context) noexcept nogil
