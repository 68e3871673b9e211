from ogcore.operations._elementary cimport *
from ogcore.operations._opcodes cimport *

cdef ival evaluate(int op, ival x, ival y) noexcept nogil
cdef ival chi(ival test, ival x, ival y) noexcept nogil
cdef mask stays_continuous(int op, ival x, ival y, ival z) noexcept nogil
cdef ival first_slope(int op, ival x, ival y, ival z) noexcept nogil
cdef ival second_slope(int op, ival x, ival y, ival z) noexcept nogil
