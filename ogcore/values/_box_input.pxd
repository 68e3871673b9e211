from ogcore.machine._lanes cimport ival

cdef int read_box(box, tuple variables, ival* sides) except -1
