# Elementary functions on intervals. The rounding mode must be upward.

from ogcore._interval cimport *

cdef ival pi() noexcept nogil

cdef ival exp(ival x) noexcept nogil
cdef ival log(ival x) noexcept nogil
cdef ival integer_power(ival x, double n) noexcept nogil
cdef ival real_power(ival x, ival y) noexcept nogil
cdef ival nth_root(ival x, double n) noexcept nogil

cdef ival sin(ival x) noexcept nogil
cdef ival cos(ival x) noexcept nogil
cdef void sin_and_cos(ival x, ival* sine, ival* cosine) noexcept nogil
cdef ival tan(ival x) noexcept nogil
cdef ival asin(ival x) noexcept nogil
cdef ival acos(ival x) noexcept nogil
cdef ival atan(ival x) noexcept nogil
cdef ival atan2(ival y, ival x) noexcept nogil

cdef ival sinh(ival x) noexcept nogil
cdef ival cosh(ival x) noexcept nogil
cdef ival tanh(ival x) noexcept nogil
cdef ival asinh(ival x) noexcept nogil
cdef ival acosh(ival x) noexcept nogil
cdef ival atanh(ival x) noexcept nogil
