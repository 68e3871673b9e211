from ogcore.contractors._context cimport Context
from ogcore.contractors._jacobian cimport Matrix


cdef bint match(const Matrix* matrix, const double* costs, int* row_of, Context* context) noexcept nogil
