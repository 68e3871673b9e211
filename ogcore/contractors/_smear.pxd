from ogcore.contractors._context cimport Context
from ogcore.contractors._problem cimport Problem
from ogcore.machine._lanes cimport ival

cdef size_t smear_size(Problem problem) noexcept
cdef double* smear_scores(Problem problem, const ival* box, char* memory, Context* context) noexcept nogil
