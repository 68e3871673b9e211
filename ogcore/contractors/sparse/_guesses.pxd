from ogcore.contractors._context cimport Context
from ogcore.contractors._jacobian cimport Matrix
from ogcore.contractors.sparse._ordering cimport Pattern
from ogcore.contractors.sparse._pool cimport Pool


cdef struct RoughFactors:
    const Pattern* pattern
    double* values  # as Pattern says
    double* spare   # [2n]


cdef RoughFactors take_rough_factors(const Pattern* pattern, Pool* pool) noexcept nogil
cdef bint factor_roughly(const Matrix* matrix, RoughFactors* factors, Context* context) noexcept nogil
cdef void solve_roughly(const RoughFactors* factors, bint transposed, double* vector, Context* context) noexcept nogil
cdef void relax_roughly(
    const Matrix* matrix, const int* row_of, int sweeps, const double* right, double* vector, Context* context
) noexcept nogil
