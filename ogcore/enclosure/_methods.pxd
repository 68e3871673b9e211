from ogcore.enclosure._method_codes cimport *
from ogcore.machine._lanes cimport ival
from ogcore.tape._tape cimport Code

cdef size_t scratch_size(const Code* code, int method) noexcept nogil
cdef ival enclose(const Code* code, int method, const ival* box, ival* scratch) noexcept nogil
