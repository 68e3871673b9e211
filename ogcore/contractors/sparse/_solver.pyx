# The choice among the three ways to bound the solutions of a sparse interval system.

from libc.math cimport log2

from ogcore._interval cimport *
from ogcore.contractors._jacobian cimport has_bounded_entries
from ogcore.contractors.sparse._dominance cimport bound_by_dominance, prove_dominance, take_dominance
from ogcore.contractors.sparse._elimination cimport eliminate, substitute, take_factors
from ogcore.contractors.sparse._guesses cimport factor_roughly, take_rough_factors
from ogcore.contractors.sparse._matching cimport match
from ogcore.contractors.sparse._ordering cimport find_pattern
from ogcore.contractors.sparse._pool cimport take_doubles, take_ints
from ogcore.contractors.sparse._singular_value cimport bound_by_gap, prove_gap, take_gap

# The search for a positive vector may take this share of the products of an elimination: the sweeps that then approach
# the zero are many times as many.
cdef double SHARE_FOR_SWEEPS = 0.1
cdef double FEW_SWEEPS = 8.0
cdef double MOST_SWEEPS = 5000.0


cdef double cost_as_pivot(ival entry, double unit) noexcept nogil:
    """The cheapest matching has the greatest product. If any order makes an H-matrix, that one does."""
    cdef double size = mignitude(entry) if not has_zero(entry) else 1e-6 * smaller(magnitude(entry), 1e100)
    return -real_floor(65536.0 * log2(smaller(size * unit, 1e308))) if size > 0.0 else INFINITY


cdef bint choose_pivots(Problem problem, const Matrix* matrix, Solver* solver, Context* context) noexcept nogil:
    cdef double* costs = take_doubles(&solver.pool, matrix.start[matrix.n])
    cdef double side
    cdef int j, at
    solver.row_of, solver.units = take_ints(&solver.pool, matrix.n), take_doubles(&solver.pool, matrix.n)
    if solver.pool.failed:
        return False
    for j in range(matrix.n):
        side = width(problem.domain[problem.unknown[j]])
        solver.units[j] = side if 1e-150 < side < 1e150 else 1.0
    for at in range(matrix.start[matrix.n]):
        costs[at] = cost_as_pivot(matrix.entries[at], solver.units[matrix.column[at]])
    context.work += 4 * matrix.start[matrix.n]
    return match(matrix, costs, solver.row_of, context)


cdef bint examine(Problem problem, const Matrix* matrix, Solver* solver, Context* context) noexcept nogil:
    """Try to prove the matrix regular. False if `narrow_steps` has nothing to go by."""
    cdef double sweeps = MOST_SWEEPS
    if not choose_pivots(problem, matrix, solver, context):
        return False
    cdef bint has_pattern = find_pattern(matrix, solver.row_of, &solver.pattern, &solver.pool, context)
    if has_pattern:
        sweeps = min(sweeps, SHARE_FOR_SWEEPS * solver.pattern.products / matrix.start[matrix.n])
    if sweeps >= FEW_SWEEPS:
        solver.dominance = take_dominance(matrix.n, solver.row_of, &solver.pool)
        solver.dominant = (
            not solver.pool.failed and prove_dominance(matrix, solver.units, sweeps, &solver.dominance, context)
        )
    if solver.dominant or not has_pattern:
        return solver.dominant
    solver.factors = take_factors(&solver.pattern, &solver.pool)
    solver.rough = take_rough_factors(&solver.pattern, &solver.pool)
    solver.eliminated = not solver.pool.failed and eliminate(matrix, -1, &solver.factors, context)
    if solver.eliminated and solver.factors.torn:
        find_gap(matrix, solver, context)
    return solver.eliminated


cdef bint find_gap(const Matrix* matrix, Solver* solver, Context* context) noexcept nogil:
    """After an elimination. Singular values depend on the units: those of the domain are tried, and those written."""
    cdef double* ones = take_doubles(&solver.pool, matrix.n)
    cdef bint alike = True
    cdef int j
    solver.gap = take_gap(matrix.n, &solver.pool)
    if solver.pool.failed or not has_bounded_entries(matrix) or not factor_roughly(matrix, &solver.rough, context):
        return False
    for j in range(matrix.n):
        ones[j] = 1.0
        alike &= 0.99 < solver.units[j] / solver.units[0] < 1.01
    solver.has_gap = prove_gap(matrix, &solver.rough, solver.units, &solver.gap, context) or (
        not alike and prove_gap(matrix, &solver.rough, ones, &solver.gap, context)
    )
    return solver.has_gap


cdef bint narrow_steps(const Solver* solver, const ival* right, ival* steps, Context* context) noexcept nogil:
    """To the solutions of A * steps = right, for any A in the matrix. False if none is left."""
    return (
        (not solver.dominant or bound_by_dominance(&solver.dominance, right, steps))
        and (not solver.has_gap or bound_by_gap(&solver.gap, right, steps))
        and (not solver.eliminated or substitute(&solver.factors, right, steps, context))
    )
