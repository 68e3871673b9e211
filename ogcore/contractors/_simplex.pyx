# A small dense dual simplex in plain doubles. It only proposes multipliers, which the caller checks in interval
# arithmetic, so no error here can lose a solution.
#
# With two bounds on every variable, any basis is dual feasible once each nonbasic variable stands at the right one.
# So there is no first phase, and each objective starts from the basis that the last one left.

from libc.string cimport memset

from ogcore._interval cimport both, zero
from ogcore.machine._lanes cimport ival, neg_lower, pair_add, pair_mul, real_abs, upper

cdef double SMALLEST_PIVOT = 1e-9
cdef double TOLERANCE = 1e-7


cdef void pivot(Tableau* t, int row, int column) noexcept nogil:
    cdef int i, k, pairs = t.columns // 2
    cdef double* chosen = t.entries + row * t.columns
    cdef double* other
    cdef double inverse = 1.0 / chosen[column]
    cdef ival factor = both(-inverse)
    for k in range(pairs):
        (<ival*>chosen)[k] = pair_mul((<ival*>chosen)[k], factor)
    chosen[column] = inverse
    for i in range(t.rows):
        other = t.entries + i * t.columns
        if i != row and other[column] != 0.0:
            factor = both(other[column])
            for k in range(pairs):
                (<ival*>other)[k] = pair_add((<ival*>other)[k], pair_mul(factor, (<ival*>chosen)[k]))
            other[column] = upper(factor) * inverse
    t.basic[row], t.nonbasic[column] = t.nonbasic[column], t.basic[row]
    t.work += t.rows * pairs


cdef int make_basic(Tableau* t, int variable) noexcept nogil:
    """The row in which the variable is now basic, or -1 if no row depends on it."""
    cdef int i, column = 0, best = -1
    cdef double merit, best_merit = 0.0
    for i in range(t.rows):
        if t.basic[i] == variable:
            return i
    while t.nonbasic[column] != variable:
        column += 1
    for i in range(t.rows):  # the row that pins it down best
        merit = real_abs(t.entries[i * t.columns + column])
        if merit > SMALLEST_PIVOT:
            merit /= t.hi[t.basic[i]] - t.lo[t.basic[i]] + 0.1
            if merit > best_merit:
                best, best_merit = i, merit
    if best >= 0:
        pivot(t, best, column)
    return best


cdef void evaluate_rows(Tableau* t) noexcept nogil:
    cdef int i, k, pairs = t.columns // 2
    cdef const ival* entries = <const ival*>t.entries
    cdef ival total
    for i in range(t.rows):
        total = zero()
        for k in range(pairs):
            total = pair_add(total, pair_mul(entries[k], (<const ival*>t.at)[k]))
        t.values[i] = neg_lower(total) + upper(total)
        entries += pairs
    t.work += t.rows * pairs


cdef int choose_entering(Tableau* t, int objective, int leaving, double missing) noexcept nogil:
    """The long-step ratio test: flip the cheapest variables to their other bound until one can supply what is missing.

    Returns its column, or -1 if all of them together cannot.
    """
    cdef const double* costs = t.entries + objective * t.columns
    cdef const double* entries = t.entries + leaving * t.columns
    cdef double direction = 1.0 if missing > 0.0 else -1.0, other_end, supply
    cdef int k, i, best, count = 0
    missing *= direction
    for k in range(t.columns):
        supply = direction * entries[k] * (t.lo[t.nonbasic[k]] + t.hi[t.nonbasic[k]] - 2.0 * t.at[k])
        t.candidates[count] = k
        count += (supply > 0.0) & (real_abs(entries[k]) > SMALLEST_PIVOT)
    for i in range(count):
        t.ratios[i] = real_abs(costs[t.candidates[i]] / entries[t.candidates[i]])
    t.work += 2 * t.columns
    while count:
        best = 0
        for i in range(1, count):
            if t.ratios[i] < t.ratios[best]:
                best = i
        k = t.candidates[best]
        other_end = t.lo[t.nonbasic[k]] if t.at[k] == t.hi[t.nonbasic[k]] else t.hi[t.nonbasic[k]]
        missing -= real_abs(entries[k] * (other_end - t.at[k]))
        if missing <= 0.0:
            return k
        t.at[k] = other_end
        count -= 1
        t.candidates[best], t.ratios[best] = t.candidates[count], t.ratios[count]
        t.work += count
    return -1


cdef Status minimise(Tableau* t, int* row, double sign, double enough) noexcept nogil:
    """Minimise sign times the basic variable of row[0], ignoring its own bounds. Stop if that passes `enough`."""
    cdef int objective = row[0], leaving, entering, i, k, _iteration
    cdef double missing, worst, bound
    for k in range(t.columns):
        t.at[k] = t.lo[t.nonbasic[k]] if sign * t.entries[objective * t.columns + k] > 0.0 else t.hi[t.nonbasic[k]]
    for _iteration in range(2 * t.rows + 4):
        evaluate_rows(t)
        if sign * t.values[objective] > enough:
            return UNFINISHED
        leaving, worst = -1, TOLERANCE
        for i in range(t.rows):
            missing = max(t.lo[t.basic[i]] - t.values[i], t.values[i] - t.hi[t.basic[i]])
            if missing > worst and i != objective:
                leaving, worst = i, missing
        if leaving < 0:
            return OPTIMAL
        bound = t.lo[t.basic[leaving]] if t.values[leaving] < t.lo[t.basic[leaving]] else t.hi[t.basic[leaving]]
        entering = choose_entering(t, objective, leaving, bound - t.values[leaving])
        if entering < 0:
            row[0] = leaving
            return INFEASIBLE
        pivot(t, leaving, entering)
        t.at[entering] = bound
    evaluate_rows(t)
    return UNFINISHED


cdef void multipliers(const Tableau* t, int row, double* of_rows) noexcept nogil:
    """The combination of the original rows that gives this one."""
    cdef int k
    memset(of_rows, 0, t.rows * sizeof(double))
    if t.basic[row] >= t.columns:
        of_rows[t.basic[row] - t.columns] = 1.0
    for k in range(t.columns):
        if t.nonbasic[k] >= t.columns:
            of_rows[t.nonbasic[k] - t.columns] = -t.entries[row * t.columns + k]
