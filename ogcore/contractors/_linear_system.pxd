from ogcore.contractors._context cimport Context
from ogcore.contractors._problem cimport Problem
from ogcore.machine._lanes cimport ival


cdef struct LinearSystem:
    # Every zero x of the equations in the box satisfies A * (x - centre) = right, for some matrix and vector in these.
    int n
    ival* matrix      # [n * n] A = C * J
    ival* right       # [n] -C * f(centre)
    ival* steps       # [n] box - centre, which Gauss-Seidel narrows
    ival* centre      # [variables] parameters keep their intervals
    ival* residuals   # [n]
    ival* slopes      # J, row by row, over the variables that each equation uses
    ival* staged      # [variables]
    ival* sweeps      # [2 * most_slots]
    double* inverse   # [n * 2n] mid J beside the identity, and then the identity beside C


cdef size_t linear_size(Problem problem) noexcept
cdef LinearSystem lay_out_linear(Problem problem, char* memory) noexcept nogil
cdef bint linearise(
    Problem problem, const ival* box, bint hansen, LinearSystem* system, Context* context
) noexcept nogil
cdef ival remainder_of_row(const LinearSystem* system, int row) noexcept nogil
cdef bint is_nearly_identity(const LinearSystem* system) noexcept nogil
