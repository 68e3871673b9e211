# Regularity by a positive vector, for a matrix whose factors would be too large. It makes no fill.
#
# The comparison matrix <J> has the least size of each diagonal entry, and minus the greatest size of each other. Let
# v > 0 and u = <J> v > 0. If A d = b for an A in J, take the i at which t = |d[i]| / v[i] is greatest. Row i gives
# |b[i]| >= t u[i]. So A is regular, and |d| <= v max(|b| / u).

from ogcore.contractors._context cimport out_of_time
from ogcore.contractors._sides cimport *
from ogcore.contractors.sparse._pool cimport take_doubles


cdef Dominance take_dominance(int n, const int* row_of, Pool* pool) noexcept nogil:
    return Dominance(n, row_of, take_doubles(pool, n), take_doubles(pool, n), 0)


cdef inline double off_diagonal(const Matrix* matrix, const Dominance* proof, int j, double* diagonal) noexcept nogil:
    """The two parts of a row of <J> v: its diagonal entry, and an upper bound of what the others take away."""
    cdef double total = 0.0
    cdef int at
    diagonal[0] = 0.0
    for at in range(matrix.start[proof.row_of[j]], matrix.start[proof.row_of[j] + 1]):
        if matrix.column[at] == j:
            diagonal[0] = mignitude(matrix.entries[at])
        else:
            total += magnitude(matrix.entries[at]) * proof.shape[matrix.column[at]]
    return total


cdef bint has_margins(const Matrix* matrix, const double* units, Dominance* proof) noexcept nogil:
    """Any positive margins would do, but thin ones would give wide bounds."""
    cdef double others, diagonal
    cdef int j
    for j in range(proof.n):
        others = off_diagonal(matrix, proof, j, &diagonal)
        proof.margins[j] = sub_down(mul_down(diagonal, proof.shape[j]), others)
        if not proof.margins[j] > 0.25 * diagonal * units[j]:
            return False
    return True


cdef bint prove_dominance(
    const Matrix* matrix, const double* units, double most_sweeps, Dominance* proof, Context* context
) noexcept nogil:
    """Gauss-Seidel sweeps rise toward the v with <J> v = diagonal * units, if there is one. The units are positive."""
    cdef double others, diagonal
    cdef int j
    for j in range(proof.n):
        proof.shape[j] = units[j]
    proof.sweeps = 0
    while not has_margins(matrix, units, proof):
        proof.sweeps += 1
        context.work += 2 * matrix.start[proof.n]
        if proof.sweeps > most_sweeps or out_of_time(context):
            return False
        for j in range(proof.n):
            others = off_diagonal(matrix, proof, j, &diagonal)
            proof.shape[j] = units[j] + others / diagonal
            if not proof.shape[j] < 1e30 * units[j]:
                return False
    return True


cdef bint bound_by_dominance(const Dominance* proof, const ival* right, ival* steps) noexcept nogil:
    """Narrow `steps` to the solutions of A * steps = right. False if none is left."""
    cdef double multiple = 0.0
    cdef int j
    for j in range(proof.n):
        multiple = larger(magnitude(right[proof.row_of[j]]) / proof.margins[j], multiple)
    for j in range(proof.n):
        if not shrink(&steps[j], both(multiple * proof.shape[j])):
            return False
    return True
