from ogcore.branching.minimum._lifting cimport Lifter


cdef dict multiplied_out(Lifter lifter, dict form)
cdef dict complete_squares(Lifter lifter, dict form, int sign)
