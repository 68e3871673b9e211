from ogcore.contractors._context cimport Context
from ogcore.contractors._jacobian cimport Linearisation
from ogcore.contractors._problem cimport Problem
from ogcore.machine._lanes cimport ival


cdef struct LinearSystem:
    # Every zero x of the equations in the box satisfies A * (x - centre) = right, for some matrix and vector in these.
    Linearisation linear
    int n
    ival* matrix      # [n * n] A = C * J, or NULL if there is no room for dense matrices
    ival* right       # [n] -C * f(centre)
    double* inverse   # [n * 2n] mid J beside the identity, and then the identity beside C
    double* sizes     # [2n] spare, and then the width of each side, with an ulp added


cdef size_t dense_size(size_t n) noexcept nogil
cdef void lay_out_dense(LinearSystem* system, char* memory) noexcept nogil
cdef size_t linear_size(Problem problem) noexcept
cdef LinearSystem lay_out_linear(Problem problem, char* memory) noexcept nogil
cdef bint linearise(
    Problem problem, const ival* box, bint hansen, LinearSystem* system, Context* context
) noexcept nogil
cdef ival remainder_of_row(const LinearSystem* system, int row) noexcept nogil
cdef bint is_nearly_identity(LinearSystem* system) noexcept nogil
