from ogcore.machine._lanes cimport ival
from ogcore.tape._tape cimport Instruction


cdef struct Line:
    # On the operands' ranges, the result lies in  by_x * x + by_y * y + rest.
    double by_x
    double by_y
    ival rest


cdef Line fit_line(const Instruction* step, ival x, ival y, ival z) noexcept nogil
