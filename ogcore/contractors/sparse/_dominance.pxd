from ogcore.contractors._context cimport Context
from ogcore.contractors._jacobian cimport Matrix
from ogcore.contractors.sparse._pool cimport Pool
from ogcore.machine._lanes cimport ival


cdef struct Dominance:
    int n
    const int* row_of  # [n] the row whose diagonal entry is in each column
    double* shape      # [n] v
    double* margins    # [n] a lower bound of <J> v, by the column of the diagonal entry
    int sweeps         # how many it took to find v


cdef Dominance take_dominance(int n, const int* row_of, Pool* pool) noexcept nogil
cdef bint prove_dominance(
    const Matrix* matrix, const double* units, double most_sweeps, Dominance* proof, Context* context
) noexcept nogil
cdef bint bound_by_dominance(const Dominance* proof, const ival* right, ival* steps) noexcept nogil
