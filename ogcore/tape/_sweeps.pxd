from libc.string cimport memset

from ogcore.operations._operations cimport *
from ogcore.tape._tape cimport Code, Instruction, Term, corners_suffice, slot_of
from ogcore.tape._terms cimport *
from ogcore.tape._work cimport Work, is_doubted

cdef ival forward(const Code* code, ival* values, int start) noexcept nogil
cdef ival between_corners(const Code* code, ival* lowest, ival* highest) noexcept nogil
cdef ival natural(const Code* code, const ival* box, ival* values) noexcept nogil
cdef ival natural_as_needed(const Code* code, const ival* box, ival* values) noexcept nogil
cdef void mark_required(const Code* code, const ival* values, ival* marks) noexcept nogil
cdef mask continuous(const Code* code, ival* values, ival* spare) noexcept nogil
cdef void reverse(const Code* code, const ival* values, ival* slopes, int start) noexcept nogil
cdef bint find_doubts(const Code* code, Work* work, int count) noexcept nogil
cdef void trusted_slopes(const Code* code, Work* work, int start) noexcept nogil
cdef ival variable_slope(const Code* code, const ival* slopes, int used) noexcept nogil
