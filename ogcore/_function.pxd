from ogcore._tape cimport Tape


cdef class Function:
    cdef Tape tape
    cdef Tape horner_tape  # compiled on first use
    cdef readonly tuple variables
    cdef readonly object expr
    cdef object __weakref__

    cdef Tape compiled(self)
    cdef Tape tape_for(self, int method)
