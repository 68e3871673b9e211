# A small dense dual simplex in plain doubles. It only proposes multipliers, which the caller checks in interval
# arithmetic, so no error here can lose a solution. Compiled for one lane and for four, which add in the same order.
#
# With two bounds on every variable, any basis is dual feasible once each nonbasic variable stands at the right one.
# So there is no first phase, and each objective starts from the basis that the last one left.

from cpython.pycapsule cimport PyCapsule_New
from libc.math cimport INFINITY

from ogcore.contractors._tableau cimport *
from ogcore.machine._lanes cimport *

cdef double SMALLEST_PIVOT = 1e-9
cdef double TOLERANCE = 1e-7


cdef inline int parts() noexcept nogil:
    return 4 // <int>LANES


cdef inline double sum_of(const real* four) noexcept nogil:
    cdef const double* terms = <const double*>four
    return (terms[0] + terms[2]) + (terms[1] + terms[3])


cdef void pivot(Tableau* t, int row, int column) noexcept nogil:
    cdef int i, k, count = t.columns // <int>LANES
    cdef real* chosen = <real*>(t.entries + row * t.columns)
    cdef real* other = <real*>t.entries
    cdef double entry, inverse = 1.0 / (<double*>chosen)[column]
    cdef real factor = splat(-inverse)
    for k in range(count):
        chosen[k] = chosen[k] * factor
    for i in range(t.rows):
        entry = (<double*>other)[column]
        if i != row and entry != 0.0:
            factor = splat(entry)
            for k in range(count):
                other[k] = other[k] + factor * chosen[k]
            (<double*>other)[column] = entry * inverse
        other += count
    (<double*>chosen)[column] = inverse
    t.basic[row], t.nonbasic[column] = t.nonbasic[column], t.basic[row]
    t.work += t.rows * t.columns // 4


cdef void evaluate_rows(Tableau* t) noexcept nogil:
    cdef const real* entries = <const real*>t.entries
    cdef const real* at = <const real*>t.at
    cdef real total[4]
    cdef int i, k, p
    for i in range(t.rows):
        for p in range(parts()):
            total[p] = entries[p] * at[p]
        for k in range(1, t.columns // 4):
            for p in range(parts()):
                total[p] = total[p] + entries[k * parts() + p] * at[k * parts() + p]
        t.values[i] = sum_of(total)
        entries += t.columns // <int>LANES
    t.work += t.rows * t.columns // 4


cdef inline int least_ratio(const Tableau* t) noexcept nogil:
    """The first column that has it, or -1 if all are infinite."""
    cdef const real* ratios = <const real*>t.ratios
    cdef real least = splat(INFINITY)
    cdef double best = INFINITY
    cdef int k, found
    for k in range(t.columns // <int>LANES):
        least = smaller(ratios[k], least)
    for k in range(LANES):
        best = min(lane(least, k), best)
    if best == INFINITY:
        return -1
    k = 0
    while not any_lane(eq(ratios[k], splat(best))):
        k += 1
    found = mask_bits(eq(ratios[k], splat(best)))
    return k * <int>LANES + (0x12131210 >> 2 * found & 3)  # the lowest bit that is set


cdef int choose_entering(Tableau* t, int objective, int leaving, double missing) noexcept nogil:
    """The long-step ratio test: flip the cheapest variables to their other bound until one can supply what is missing.

    Returns its column, or -1 if all of them together cannot.
    """
    cdef const real* costs = <const real*>(t.entries + objective * t.columns)
    cdef const real* entries = <const real*>(t.entries + leaving * t.columns)
    cdef real direction = splat(1.0 if missing > 0.0 else -1.0), size
    cdef mask helps
    cdef int k
    missing = abs(missing)
    for k in range(t.columns // <int>LANES):
        size = real_abs(entries[k])
        helps = gt(direction * entries[k] * (<real*>t.span)[k], splat(0.0)) & gt(size, splat(SMALLEST_PIVOT))
        (<real*>t.ratios)[k] = select(helps, real_abs(costs[k]) / size, splat(INFINITY))
    t.work += t.columns
    while (k := least_ratio(t)) >= 0:
        missing -= abs((<const double*>entries)[k] * t.span[k])
        if missing <= 0.0:
            return k
        t.at[k] += t.span[k]
        t.span[k], t.ratios[k] = -t.span[k], INFINITY
        t.work += t.columns // 4
    return -1


cdef Status minimise(Tableau* t, int* row, double sign, double enough) noexcept nogil:
    """Minimise sign times the basic variable of row[0], ignoring its own bounds. Stop if that passes `enough`."""
    cdef int objective = row[0], leaving, entering, i, k, _iteration
    cdef const double* costs = t.entries + objective * t.columns
    cdef double missing, worst
    cdef double ends[2]
    cdef bint high
    for k in range(t.columns):
        ends[0], ends[1], high = t.lo[t.nonbasic[k]], t.hi[t.nonbasic[k]], sign * costs[k] <= 0.0
        t.at[k], t.span[k] = ends[high], ends[not high] - ends[high]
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
        ends[0], ends[1] = t.lo[t.basic[leaving]], t.hi[t.basic[leaving]]
        high = t.values[leaving] >= ends[0]
        entering = choose_entering(t, objective, leaving, ends[high] - t.values[leaving])
        if entering < 0:
            row[0] = leaving
            return INFEASIBLE
        pivot(t, leaving, entering)
        t.at[entering], t.span[entering] = ends[high], ends[not high] - ends[high]
    evaluate_rows(t)
    return UNFINISHED


cdef Simplex kernel = Simplex(pivot, minimise)

KERNEL = PyCapsule_New(&kernel, NULL, NULL)
