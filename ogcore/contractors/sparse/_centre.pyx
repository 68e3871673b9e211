# Where to centre a Newton step. Any point of the box is sound. At a point near the zero the residuals are tiny, and so
# is the step, however wide a regular Jacobian is. So the ordinary, damped Newton iteration looks for one.

from libc.string cimport memcpy

from ogcore.contractors._jacobian cimport (
    Linearisation, differentiate, evaluate_centre, lay_out_linearisation, linearisation_size,
)
from ogcore.contractors._sides cimport *
from ogcore.contractors.sparse._guesses cimport factor_roughly, relax_roughly, solve_roughly
from ogcore.contractors.sparse._pool cimport take, take_doubles

cdef enum:
    MOST_ITERATIONS = 100

cdef double FAST = 0.1    # while corrections shrink at this rate, the old Jacobian serves
cdef double NOISE = 1e-6  # a correction below this share of the point, which will not shrink, is put down to rounding


cdef struct Iteration:
    Solver* solver
    Linearisation trial  # its centre is the point being tried
    double* right        # [n]
    double* correction   # [n] at that point


cdef inline ival nearest_in(ival side, double x) noexcept nogil:
    """A finite point of the side, even if x is NaN."""
    cdef ival finite = intersect(side, both(1.7976931348623157e308))
    return point(smaller(larger(x, lower(finite)), upper(finite)))


cdef void place_in_middle(Problem problem, const ival* box, ival* centre) noexcept nogil:
    cdef ival side
    cdef int j
    copy_box(centre, box, problem.variables)
    for j in range(problem.equations):
        side = box[problem.unknown[j]]
        centre[problem.unknown[j]] = nearest_in(side, midpoint(side) if is_bounded(side) else 0.0)


cdef void choose_start(
    Problem problem, const ival* box, Iteration* iteration, ival* centre, Context* context
) noexcept nogil:
    """The middle, unless most equations are smaller at the point nearest to 0: a wide box has its middle far out."""
    cdef Linearisation* trial = &iteration.trial
    cdef int j, votes = 0
    place_in_middle(problem, box, centre)
    copy_box(trial.centre, centre, problem.variables)
    cdef bint usable = evaluate_centre(problem, trial, context)
    for j in range(problem.equations):
        iteration.right[j] = magnitude(trial.residuals[j]) if usable else INFINITY
        trial.centre[problem.unknown[j]] = nearest_in(box[problem.unknown[j]], 0.0)
    if evaluate_centre(problem, trial, context):
        for j in range(problem.equations):
            votes += 1 if magnitude(trial.residuals[j]) < iteration.right[j] else -1
    if votes > 0:
        copy_box(centre, trial.centre, problem.variables)


cdef double correct(Problem problem, Iteration* iteration, Context* context) noexcept nogil:
    """Find the correction at the trial point, and return its size, which is infinite on a failure."""
    cdef Solver* solver = iteration.solver
    cdef double size = 0.0
    cdef int j
    if not evaluate_centre(problem, &iteration.trial, context):
        return INFINITY
    for j in range(problem.equations):
        iteration.right[j] = iteration.correction[j] = -midpoint(iteration.trial.residuals[j])
    if solver.dominant:
        relax_roughly(
            &iteration.trial.jacobian, solver.row_of, 4 * solver.dominance.sweeps + 4, iteration.right,
            iteration.correction, context,
        )
    else:
        solve_roughly(&solver.rough, False, iteration.correction, context)
    for j in range(problem.equations):
        if not real_abs(iteration.correction[j]) < INFINITY:
            return INFINITY
        size = larger(real_abs(iteration.correction[j]) / solver.units[j], size)
    return size


cdef double renew(Problem problem, Iteration* iteration, const ival* centre, Context* context) noexcept nogil:
    """The same with a new Jacobian, at the centre."""
    cdef Linearisation* trial = &iteration.trial
    copy_box(trial.centre, centre, problem.variables)
    if not differentiate(problem, centre, False, trial, context):
        return INFINITY
    if not (iteration.solver.dominant or factor_roughly(&trial.jacobian, &iteration.solver.rough, context)):
        return INFINITY
    return correct(problem, iteration, context)


cdef bint approach_zero(
    Problem problem, const ival* box, Solver* solver, ival* centre, double* correction, Context* context
) noexcept nogil:
    """Choose a centre in the box, and say whether it seems to be a zero. `correction`, which starts at 0, gets a finite
    guess at the way from there to the zero.
    """
    cdef int j, variable, _turn, n = problem.equations
    cdef char* memory = <char*>take(&solver.pool, linearisation_size(problem), 1)
    cdef double* vectors = take_doubles(&solver.pool, 2 * <size_t>n)
    if solver.pool.failed:
        place_in_middle(problem, box, centre)
        return False
    cdef Iteration iteration = Iteration(solver, lay_out_linearisation(problem, memory), vectors, vectors + n)
    choose_start(problem, box, &iteration, centre, context)

    cdef double size = renew(problem, &iteration, centre, context), first = size, share = 1.0, reach = 0.0
    cdef double after, goal
    cdef bint fresh = True, damped = True
    for _turn in range(MOST_ITERATIONS):
        if size == INFINITY:
            return False
        if share == 1.0:
            memcpy(correction, iteration.correction, n * sizeof(double))
        reach = 0.0
        for j in range(n):
            variable = problem.unknown[j]
            reach = larger(magnitude(centre[variable]) / solver.units[j], reach)
            goal = upper(centre[variable]) + share * correction[j]
            iteration.trial.centre[variable] = nearest_in(box[variable], goal)
        if size <= 4e-16 * reach or size <= 1e-30 * first:
            return True
        after = correct(problem, &iteration, context)
        if not damped and real_abs(after - size) <= 1e-6 * size:  # the border of the box holds it back
            break
        if after < (1.0 - 0.25 * share) * size or (not damped and size > NOISE * reach):
            copy_box(centre, iteration.trial.centre, problem.variables)
            fresh, share = after > FAST * size and after > 1e-13 * reach, 1.0
            size = renew(problem, &iteration, centre, context) if fresh else after
        elif size <= NOISE * reach:
            break
        elif share < 0.02:  # whole steps still get there on a recurrence, whose start comes right first
            damped, share = False, 1.0
            size = renew(problem, &iteration, centre, context)
        elif fresh:
            share *= 0.25
        else:
            size, fresh = renew(problem, &iteration, centre, context), True
    return size <= NOISE * reach
