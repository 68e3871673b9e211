# One interval Newton step on a sparse Problem.
#
# If f is continuous on the box, with all its slopes in J, then f(x) - f(centre) = A (x - centre) for some A in J. So
# the solutions d of A d = -f(centre) include x - centre for every zero x.
#
# Let every A in J be regular. Two zeros x and y would give A (x - y) = 0, so there is one at most. Let centre + d also
# lie in the interior of the box, which is bounded, for all those d. Then there is one: move from f to the affine map
# f(centre) + A (x - centre) along a straight line. Each map on the way has its slopes in J, so none has a zero on the
# border, and f has the degree of the affine map, which is 1 or -1.

from libc.string cimport memset

from ogcore._known cimport Known, assert_steps
from ogcore.contractors._jacobian cimport (
    Matrix, differentiate, evaluate_centre, lay_out_linearisation, linearisation_size,
)
from ogcore.contractors._sides cimport *
from ogcore.contractors.sparse._centre cimport approach_zero, place_in_middle
from ogcore.contractors.sparse._pool cimport drain, take, take_doubles
from ogcore.contractors.sparse._solver cimport Solver, examine, find_gap, is_regular, narrow_steps

# Shares of the centre's size.
cdef double LOOSE = 1e-10
cdef double NEARBY = 1e-8


cdef bint narrow_around(
    Linearisation* linear, const Solver* solver, const double* guess, ival* spare, Context* context
) noexcept nogil:
    """Narrow the steps d by A (d - guess) = -f(centre) - A guess. A guess of NULL is 0. False if none is left."""
    cdef const Matrix* jacobian = &linear.jacobian
    cdef ival* right = spare
    cdef ival* errors = spare + jacobian.n
    cdef int i, at
    for i in range(jacobian.n):
        right[i] = neg(linear.residuals[i])
    if guess == NULL:
        return narrow_steps(solver, right, linear.steps, context)
    context.work += jacobian.start[jacobian.n]
    for i in range(jacobian.n):
        errors[i] = sub(linear.steps[i], point(guess[i]))
        for at in range(jacobian.start[i], jacobian.start[i + 1]):
            right[i] = sub(right[i], mul(jacobian.entries[at], point(guess[jacobian.column[at]])))
    if not narrow_steps(solver, right, errors, context):
        return False
    for i in range(jacobian.n):
        if not shrink(&linear.steps[i], add(errors[i], point(guess[i]))):
            return False
    return True


cdef double reach_of(Problem problem, const Linearisation* linear, const Solver* solver) noexcept nogil:
    """The size of the centre, in the solver's units."""
    cdef double reach = 0.0
    cdef int j
    for j in range(problem.equations):
        reach = larger(magnitude(linear.centre[problem.unknown[j]]) / solver.units[j], reach)
    return reach


cdef bint is_loose(Problem problem, const Linearisation* linear, const Solver* solver, double share) noexcept nogil:
    """Whether the steps are far wider than rounding explains. Substitution can widen them at an exponential rate."""
    cdef double widest = 0.0
    cdef int j
    for j in range(problem.equations):
        widest = larger(width(linear.steps[j]) / solver.units[j], widest)
    return widest > share * reach_of(problem, linear, solver)


cdef Step take_step(
    Problem problem, const ival* box, bint within_box, Linearisation* linear, Solver* solver, Context* context
) noexcept nogil:
    """It starts the solver afresh, and leaves its pool for the caller to drain."""
    memset(solver, 0, sizeof(Solver))
    if not differentiate(problem, box, False, linear, context):
        return NO_STEP
    cdef double* guess = take_doubles(&solver.pool, problem.equations)
    cdef ival* spare = <ival*>take(&solver.pool, problem.equations, 2 * sizeof(ival))
    cdef bint settled = False
    cdef int j, variable
    if solver.pool.failed or not examine(problem, &linear.jacobian, solver, context):
        return NO_STEP
    if is_regular(solver):
        settled = approach_zero(problem, box, solver, linear.centre, guess, context)
    elif within_box:
        place_in_middle(problem, box, linear.centre)
    else:
        return NO_STEP
    if not evaluate_centre(problem, linear, context):
        return NO_STEP
    for j in range(problem.equations):
        variable = problem.unknown[j]
        linear.steps[j] = sub(box[variable], linear.centre[variable]) if within_box else entire()
    if not narrow_around(linear, solver, NULL, spare, context):
        return NO_ZERO
    if not is_regular(solver):
        return NARROWED
    if not narrow_around(linear, solver, guess, spare, context):
        return NO_ZERO
    if solver.eliminated and not solver.has_gap and is_loose(problem, linear, solver, LOOSE):
        if find_gap(&linear.jacobian, solver, context) and not narrow_around(linear, solver, guess, spare, context):
            return NO_ZERO
    return SETTLED if settled else REGULAR


cdef void look_nearby(
    Problem problem, const ival* box, Linearisation* linear, Solver* solver, Context* context
) noexcept nogil:
    """The box holds one zero at most. So if a step on a small box around the centre proves that there is one, by
    falling into its interior, and that step lies in the box, then it holds every zero of the box.
    """
    cdef ival* small = <ival*>take(&solver.pool, problem.variables, sizeof(ival))
    cdef char* memory = <char*>take(&solver.pool, linearisation_size(problem), 1)
    cdef double radius = NEARBY * reach_of(problem, linear, solver)
    cdef Solver other
    cdef ival image
    cdef int j, variable
    if solver.pool.failed:
        return
    cdef Linearisation near = lay_out_linearisation(problem, memory)
    copy_box(small, linear.centre, problem.variables)
    for j in range(problem.equations):
        small[problem.unknown[j]] = add(small[problem.unknown[j]], both(radius * solver.units[j]))
    cdef bint proved = take_step(problem, small, False, &near, &other, context) >= REGULAR
    drain(&other.pool)
    for j in range(problem.equations):
        variable = problem.unknown[j]
        image = add(near.centre[variable], near.steps[j])
        proved &= is_bounded(small[variable]) & is_interior(image, small[variable]) & is_subset(image, box[variable])
    if proved:
        copy_box(linear.centre, near.centre, problem.variables)
        copy_box(linear.steps, near.steps, problem.equations)


cdef inline void assert_step(
    Known* known, const char* name, Problem problem, const Linearisation* linear, Step step
) noexcept nogil:
    if step != NO_STEP:
        assert_steps(known, name, problem.equations, problem.unknown, linear.centre, linear.steps, step != NO_ZERO)


cdef Step sparse_step(
    Problem problem, const ival* box, bint within_box, Linearisation* linear, Context* context
) noexcept nogil:
    """Fill in the centre and the steps. Unless they are to stay `within_box`, there is a step only if J is regular, and
    if centre + steps is in the interior of a bounded box, it holds a zero.
    """
    cdef Solver solver
    cdef Step step = take_step(problem, box, within_box, linear, &solver, context)
    if solver.dominant:
        assert_step(context.known, "sparse step by dominance", problem, linear, step)
    elif solver.has_gap:
        assert_step(context.known, "sparse step by a singular value", problem, linear, step)
    else:
        assert_step(context.known, "sparse step by elimination", problem, linear, step)
    if step == SETTLED and is_loose(problem, linear, &solver, NEARBY):
        look_nearby(problem, box, linear, &solver, context)
        assert_step(context.known, "sparse step nearby", problem, linear, step)
    drain(&solver.pool)
    return step
