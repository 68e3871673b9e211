# Gauss elimination in interval arithmetic, with no preconditioner.
#
# Take any real matrix A within the intervals, and do the same steps on it exactly: each number then lies in its
# interval here. So if no pivot holds 0, every such A is regular, and substitution encloses every solution. That
# succeeds on each H-matrix, in any order (Alefeld), and on an M-matrix it overestimates little, however wide the
# entries.
#
# A pivot that holds 0 is torn: its row is subtracted from no other, and its column of L keeps the entries themselves.
# Substitution moves them to the right side, with the bounds that the unknown already has. This proves no regularity,
# but still narrows the other unknowns. Any other pivot may be torn too.

from libc.string cimport memset

from ogcore._interval cimport *
from ogcore.contractors._context cimport out_of_time
from ogcore.contractors.sparse._ordering cimport value_count
from ogcore.contractors.sparse._pool cimport take
from ogcore.operations._operations cimport divide_within


cdef Factors take_factors(const Pattern* pattern, Pool* pool) noexcept nogil:
    cdef ival* values = <ival*>take(pool, value_count(pattern), sizeof(ival))
    return Factors(pattern, values, <ival*>take(pool, pattern.n, 2 * sizeof(ival)), 0, -1)


cdef inline bint is_torn(const Factors* factors, int k) noexcept nogil:
    return has_zero(factors.values[k]) or k == factors.held


cdef bint eliminate(const Matrix* matrix, int held, Factors* factors, Context* context) noexcept nogil:
    """Crout's order: step k finishes column k of L and row k of U. False if time runs out."""
    cdef const Pattern* pattern = factors.pattern
    cdef const int* below = pattern.below
    cdef ival* pivots = factors.values
    cdef ival* in_l = pivots + pattern.n
    cdef ival* in_u = in_l + pattern.fill
    cdef ival* open_l = factors.spare  # the two being finished, spread out
    cdef ival* open_u = open_l + pattern.n
    cdef ival multiplier, above
    cdef int j, k, at, earlier, first, end
    memset(factors.values, 0, value_count(pattern) * sizeof(ival))
    for at in range(matrix.start[matrix.n]):
        factors.values[pattern.slot[at]] = matrix.entries[at]
    factors.torn, factors.held = 0, held
    for k in range(pattern.n):
        for at in range(pattern.start[k], pattern.start[k + 1]):
            open_l[below[at]], open_u[below[at]] = in_l[at], in_u[at]
        for earlier in range(pattern.left_start[k], pattern.left_start[k + 1]):
            j, first = pattern.left[earlier], pattern.left_at[earlier]
            if not is_torn(factors, j):
                multiplier, above, end = in_l[first], in_u[first], pattern.start[j + 1]
                pivots[k] = sub(pivots[k], mul(multiplier, above))
                for at in range(first + 1, end):
                    open_l[below[at]] = sub(open_l[below[at]], mul(in_l[at], above))
                    open_u[below[at]] = sub(open_u[below[at]], mul(in_u[at], multiplier))
                context.work += 2 * (end - first)
        factors.torn += has_zero(pivots[k])
        for at in range(pattern.start[k], pattern.start[k + 1]):
            in_l[at] = open_l[below[at]] if is_torn(factors, k) else div(open_l[below[at]], pivots[k])
            in_u[at] = open_u[below[at]]
        context.work += 4
        if out_of_time(context):
            return False
    return True


cdef bint substitute(const Factors* factors, const ival* right, ival* steps, Context* context) noexcept nogil:
    """Narrow `steps` to the solutions of A * steps = right. False if none is left."""
    cdef const Pattern* pattern = factors.pattern
    cdef const ival* pivots = factors.values
    cdef const ival* in_l = pivots + pattern.n
    cdef const ival* in_u = in_l + pattern.fill
    cdef ival* rest = factors.spare
    cdef ival known
    cdef int k, at
    context.work += 2 * value_count(pattern)
    for k in range(pattern.n):
        rest[k] = right[pattern.row[k]]
    for k in range(pattern.n):
        known = steps[pattern.column[k]] if is_torn(factors, k) else rest[k]
        for at in range(pattern.start[k], pattern.start[k + 1]):
            rest[pattern.below[at]] = sub(rest[pattern.below[at]], mul(in_l[at], known))
    for k in reversed(range(pattern.n)):  # from here on, `rest` ends with the unknowns
        known = rest[k]
        for at in range(pattern.start[k], pattern.start[k + 1]):
            known = sub(known, mul(in_u[at], rest[pattern.below[at]]))
        rest[k] = divide_within(known, pivots[k], steps[pattern.column[k]])
        if is_empty(rest[k]):
            return False
        steps[pattern.column[k]] = rest[k]
    return True
