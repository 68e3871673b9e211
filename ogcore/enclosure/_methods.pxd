from ogcore._lanes cimport ival
from ogcore._method_codes cimport *
from ogcore._tape cimport Code

cdef size_t scratch_size(const Code* code, int method) noexcept nogil
cdef ival enclose(const Code* code, int method, const ival* box, ival* scratch) noexcept nogil
