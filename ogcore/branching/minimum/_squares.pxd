from ogcore.branching.minimum._lifting cimport Lifter


cdef dict complete_squares(Lifter lifter, dict form, int sign)
