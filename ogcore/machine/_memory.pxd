cimport cython

from ogcore.machine._lanes cimport ival


@cython.final
cdef class Memory:
    cdef void* block
    cdef ival* start


cdef void* allocate(list keep, size_t count, size_t size) except NULL
