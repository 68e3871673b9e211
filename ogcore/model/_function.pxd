cimport cython

from ogcore.tape._tape cimport Tape


cdef class Function:
    cdef Tape tape
    cdef Tape horner_tape  # compiled on first use
    cdef size_t most_scratch  # for any call of the C API; set when it makes a handle
    cdef readonly tuple variables
    cdef readonly object expr
    cdef object __weakref__

    @cython.final
    cdef Tape compiled(self)
    @cython.final
    cdef Tape tape_for(self, int method)
