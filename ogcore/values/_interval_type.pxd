cimport cython

from ogcore.machine._lanes cimport ival


@cython.final
cdef class Interval:
    cdef ival value


cdef Interval wrap(ival x)
