cimport cython

from ogcore.branching._taylor cimport TaylorForms
from ogcore.contractors._context cimport Context
from ogcore.contractors._problem cimport Problem
from ogcore.machine._lanes cimport ival


cdef enum:
    SHARPER = 1
    TAYLOR = 2


@cython.final
cdef class OtherForms:
    cdef Problem problem
    cdef list keep
    cdef int wanted, made  # sums of SHARPER and TAYLOR
    cdef Problem sharper
    cdef char* memory
    cdef TaylorForms taylor
    cdef int failures, rest  # of the Taylor forms

    cdef bint ask_for(self, int kinds) noexcept nogil
    cdef int make(self) except -1
    cdef bint refute(self, const ival* box, bint eager, Context* context) noexcept nogil
