from ogcore._interval cimport both, ival, pair_max, pair_mul, swap
from ogcore.contractors._context cimport Context
from ogcore.contractors._problem cimport Problem


cdef struct Matrix:
    # A square interval matrix, row by row. Entries that are not listed are 0, and none is listed twice.
    int n
    int* start     # [n + 1] where each row starts in the other two
    int* column
    ival* entries


cdef struct Linearisation:
    # Every zero x of the equations in the box satisfies A * (x - centre) = -r, for some A in J and r in the residuals.
    Matrix jacobian   # J
    ival* residuals   # [n] f(centre)
    ival* steps       # [n] box - centre, which a Newton step narrows
    ival* centre      # [variables] parameters keep their intervals
    ival* staged      # [variables]
    ival* sweeps      # [2 * most_slots]


cdef size_t linearisation_size(Problem problem) noexcept nogil
cdef Linearisation lay_out_linearisation(Problem problem, char* memory) noexcept nogil
cdef bint differentiate(
    Problem problem, const ival* box, bint hansen, Linearisation* linear, Context* context
) noexcept nogil
cdef bint evaluate_centre(Problem problem, Linearisation* linear, Context* context) noexcept nogil
cdef bint has_bounded_entries(const Matrix* matrix) noexcept nogil


cdef inline ival times(double factor, ival x) noexcept nogil:
    """For a finite factor and a bounded x. Of the two candidates for each half, the sign of the factor picks one."""
    return pair_max(pair_mul(both(factor), x), pair_mul(both(-factor), swap(x)))
