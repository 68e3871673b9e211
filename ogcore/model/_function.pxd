cimport cython

from ogcore.enclosure._method_codes cimport OG
from ogcore.enclosure._plan cimport Routine
from ogcore.tape._tape cimport Tape


cdef class Function:
    cdef Tape tape
    cdef Tape horner_tape  # compiled on first use
    cdef size_t most_scratch  # for any call of the C API; set when it makes a handle
    cdef readonly tuple variables
    cdef object expression  # None until it is asked for, if `expr_of(index)` can make it
    cdef object expr_of
    cdef Py_ssize_t index
    cdef readonly tuple _comparisons  # of the callable that it was traced from, if any
    cdef dict native  # after `compile`: the Plan of each compiled method
    cdef Routine routines[OG + 1]  # and its Routine for one box, or NULL, by the number of the method
    cdef object __weakref__

    @cython.final
    cdef Tape compiled(self)
