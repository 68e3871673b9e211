from ogcore._lanes cimport ival
from ogcore.solver._context cimport Context
from ogcore.solver._problem cimport Problem

cdef size_t smear_size(Problem problem) noexcept
cdef double* smear_scores(Problem problem, const ival* box, char* memory, Context* context) noexcept nogil
