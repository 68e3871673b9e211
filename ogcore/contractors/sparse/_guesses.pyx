# Solving with the middle of a matrix, in plain doubles. Nothing here is proved, and a result may be infinite or NaN.

from libc.string cimport memset

from ogcore._interval cimport *
from ogcore.contractors._context cimport out_of_time
from ogcore.contractors.sparse._ordering cimport value_count
from ogcore.contractors.sparse._pool cimport take_doubles


cdef RoughFactors take_rough_factors(const Pattern* pattern, Pool* pool) noexcept nogil:
    return RoughFactors(pattern, take_doubles(pool, value_count(pattern)), take_doubles(pool, 2 * <size_t>pattern.n))


cdef bint factor_roughly(const Matrix* matrix, RoughFactors* factors, Context* context) noexcept nogil:
    """The order is fixed, so a pivot that cancels is replaced by a small one. Newton's iteration makes up for that."""
    cdef const Pattern* pattern = factors.pattern
    cdef const int* below = pattern.below
    cdef double* pivots = factors.values
    cdef double* in_l = pivots + pattern.n
    cdef double* in_u = in_l + pattern.fill
    cdef double* open_l = factors.spare
    cdef double* open_u = open_l + pattern.n
    cdef double multiplier, above, terms
    cdef int k, at, earlier, first, end
    memset(factors.values, 0, value_count(pattern) * sizeof(double))
    for at in range(matrix.start[matrix.n]):
        factors.values[pattern.slot[at]] = midpoint(matrix.entries[at])
    for k in range(pattern.n):
        terms = real_abs(pivots[k])
        for at in range(pattern.start[k], pattern.start[k + 1]):
            open_l[below[at]], open_u[below[at]] = in_l[at], in_u[at]
        for earlier in range(pattern.left_start[k], pattern.left_start[k + 1]):
            first, end = pattern.left_at[earlier], pattern.start[pattern.left[earlier] + 1]
            multiplier, above = in_l[first], in_u[first]
            pivots[k] -= multiplier * above
            terms += real_abs(multiplier * above)
            for at in range(first + 1, end):
                open_l[below[at]] -= in_l[at] * above
                open_u[below[at]] -= in_u[at] * multiplier
            context.work += end - first
        if real_abs(pivots[k]) < 1e-12 * terms:
            pivots[k] = 1e-8 * terms
        context.work += 4
        if not 0.0 < real_abs(pivots[k]) < INFINITY or out_of_time(context):
            return False
        for at in range(pattern.start[k], pattern.start[k + 1]):
            in_l[at], in_u[at] = open_l[below[at]] / pivots[k], open_u[below[at]]
    return True


cdef void solve_roughly(const RoughFactors* factors, bint transposed, double* vector, Context* context) noexcept nogil:
    """Replace a right side by the solution."""
    cdef const Pattern* pattern = factors.pattern
    cdef const double* pivots = factors.values
    cdef const double* first = pivots + pattern.n + (pattern.fill if transposed else 0)
    cdef const double* second = pivots + pattern.n + (0 if transposed else pattern.fill)
    cdef const int* source = pattern.column if transposed else pattern.row
    cdef const int* target = pattern.row if transposed else pattern.column
    cdef double* rest = factors.spare
    cdef double known
    cdef int k, at
    context.work += value_count(pattern)
    for k in range(pattern.n):
        rest[k] = vector[source[k]]
    for k in range(pattern.n):
        rest[k] = known = rest[k] / pivots[k] if transposed else rest[k]
        for at in range(pattern.start[k], pattern.start[k + 1]):
            rest[pattern.below[at]] -= first[at] * known
    for k in reversed(range(pattern.n)):
        known = rest[k]
        for at in range(pattern.start[k], pattern.start[k + 1]):
            known -= second[at] * rest[pattern.below[at]]
        vector[target[k]] = rest[k] = known if transposed else known / pivots[k]


cdef void relax_roughly(
    const Matrix* matrix, const int* row_of, int sweeps, const double* right, double* vector, Context* context
) noexcept nogil:
    """So many Gauss-Seidel sweeps from 0, on a matrix whose entries are nearly points."""
    cdef double rest, diagonal
    cdef int j, at
    memset(vector, 0, matrix.n * sizeof(double))
    while sweeps > 0 and not out_of_time(context):
        sweeps -= 1
        context.work += matrix.start[matrix.n]
        for j in range(matrix.n):
            rest, diagonal = right[row_of[j]], 0.0
            for at in range(matrix.start[row_of[j]], matrix.start[row_of[j] + 1]):
                if matrix.column[at] == j:
                    diagonal = upper(matrix.entries[at])
                else:
                    rest -= upper(matrix.entries[at]) * vector[matrix.column[at]]
            vector[j] = rest / diagonal
