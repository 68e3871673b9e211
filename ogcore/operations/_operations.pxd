# The rules of each operation z = op(x, y), by opcode. One operand is passed as x. The rounding mode must be upward.

from ogcore._interval cimport *
from ogcore.operations._opcodes cimport *

cdef ival evaluate(int op, ival x, ival y) noexcept nogil  # no-cython-lint
cdef mask stays_continuous(int op, ival x, ival y, ival z) noexcept nogil  # no-cython-lint
cdef ival first_slope(int op, ival x, ival y, ival z) noexcept nogil  # no-cython-lint
cdef ival second_slope(int op, ival x, ival y, ival z) noexcept nogil  # no-cython-lint
cdef ival project_first(int op, ival z, ival x, ival y) noexcept nogil
cdef ival project_second(int op, ival z, ival x, ival y) noexcept nogil
cdef ival curvature(int op, ival x, ival y, ival z) noexcept nogil

# What is also called by name.
cdef ival chi(ival test, ival x, ival y) noexcept nogil
cdef ival divide_within(ival z, ival y, ival x) noexcept nogil
cdef ival project_power(ival z, double n, bint odd, ival x) noexcept nogil
cdef void sin_and_cos(ival x, ival* sine, ival* cosine) noexcept nogil
cdef ival pi() noexcept nogil
cdef ival exp(ival x) noexcept nogil
cdef ival log(ival x) noexcept nogil
