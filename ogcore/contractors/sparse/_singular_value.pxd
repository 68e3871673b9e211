from ogcore.contractors._context cimport Context
from ogcore.contractors._jacobian cimport Matrix
from ogcore.contractors.sparse._guesses cimport RoughFactors
from ogcore.contractors.sparse._pool cimport Pool
from ogcore.machine._lanes cimport ival


cdef struct Gap:
    # Multiply the rows of any A in J by `weights`, and the columns by `units`: no singular value is then below `least`.
    int n
    double* weights
    const double* units
    double least


cdef Gap take_gap(int n, Pool* pool) noexcept nogil
cdef bint prove_gap(
    const Matrix* matrix, const RoughFactors* middle, const double* units, Gap* gap, Context* context
) noexcept nogil
cdef bint bound_by_gap(const Gap* gap, const ival* right, ival* steps) noexcept nogil
