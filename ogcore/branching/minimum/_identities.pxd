from ogcore.branching.minimum._lifting cimport Lifter


cdef int add_identities(Lifter lifter) except -1
