from ogcore.operations._elementary cimport *
from ogcore.operations._opcodes cimport *

cdef ival divide_within(ival z, ival y, ival x) noexcept nogil
cdef ival project_power(ival z, double n, bint odd, ival x) noexcept nogil
cdef ival project_first(int op, ival z, ival x, ival y) noexcept nogil
cdef ival project_second(int op, ival z, ival x, ival y) noexcept nogil
