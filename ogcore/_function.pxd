from ogcore._tape cimport Tape


cdef class Function:
    cdef Tape tape
    cdef readonly tuple variables
    cdef readonly object expr
    cdef object __weakref__

    cdef Tape compiled(self)
