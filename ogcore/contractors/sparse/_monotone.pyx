"""Monotone iteration for diffusion with a source, where the Jacobian is not regular and there may be several zeros."""

# Let each row of a matrix A be made of the lower ends of that row of J, or of the upper ends. Then that row of
# g(x) = f(x) - A x is monotone in all the unknowns at once, on the box and on any part of it, so it lies between its
# values at the lowest and the highest corner. Every zero satisfies A x = -g(x), which elimination solves.
#
# That is sound for any such A. It is sharp where A is an M-matrix, up to the signs of its rows: the bounds are then the
# iterates of a sub- and a supersolution. Propagation, in contrast, moves a bound by one unknown at a time, and needs
# the square of their number to cross a discretised diffusion.

from libc.string cimport memset

from ogcore._known cimport Points, assert_steps, begin_slice, end_slice
from ogcore.contractors._context cimport Context, out_of_time
from ogcore.contractors._contractor cimport Contractor
from ogcore.contractors._jacobian cimport (
    Linearisation, Matrix, differentiate, evaluate_centre, lay_out_linearisation, linearisation_size,
)
from ogcore.contractors._problem cimport Problem
from ogcore.contractors._sides cimport *
from ogcore.contractors.sparse._elimination cimport Factors, eliminate, substitute, take_factors
from ogcore.contractors.sparse._ordering cimport Pattern, find_pattern
from ogcore.contractors.sparse._pool cimport Pool, drain, take, take_ints

cdef enum:
    MOST_ITERATIONS = 12
    MOST_PROBES = 12  # for one end of one side
    PATIENCE = 4      # so many unknowns in a row may be shaved in vain

cdef double BALANCED = 1.1  # a diagonal entry that outweighs the rest of its row by less leaves propagation slow
cdef double WORTH_ITERATING = 0.01
cdef double THINNEST_SLICE = 0.06


cdef struct Iteration:
    Linearisation linear  # its Jacobian is A
    Pattern pattern
    Factors free
    Factors held          # with one unknown torn, so that its bounds act on all the others
    ival* right           # [n] -g
    ival* sides           # [n] the box, by unknowns
    ival* trial           # [n] a slice of it
    ival* before          # [n]
    int* shaved           # [n] by the steps of elimination


cdef double dominance(const Matrix* matrix, int row, bint upward, int* diagonal) noexcept nogil:
    """If exactly one upper end is positive, or one lower end negative: its size over that of the other such ends."""
    cdef double end, lone = 0.0, others = 0.0
    cdef int at
    for at in range(matrix.start[row], matrix.start[row + 1]):
        end = upper(matrix.entries[at]) if upward else neg_lower(matrix.entries[at])
        if end == INFINITY or (end > 0.0 and lone > 0.0):
            return 0.0
        if end > 0.0:
            lone, diagonal[0] = end, matrix.column[at]
        else:
            others -= end
    return lone / others if lone > 0.0 and others > 0.0 else INFINITY if lone > 0.0 else 0.0


cdef bint choose_ends(Matrix* matrix, int* row_of) noexcept nogil:
    """Turn J into A. False unless it has the signs of an M-matrix, and most rows are barely dominant."""
    cdef int i, at, column, pairs, balanced = 0, column_up = 0, column_down = 0
    cdef double up, down
    for i in range(matrix.n):
        row_of[i] = -1
    for pairs in range(2):  # either entry of a row of two may pass for the diagonal, so the longer rows choose first
        for i in range(matrix.n):
            if pairs != (matrix.start[i + 1] - matrix.start[i] == 2):
                continue
            up, down = dominance(matrix, i, True, &column_up), dominance(matrix, i, False, &column_down)
            up, down = (up if row_of[column_up] < 0 else 0.0), (down if row_of[column_down] < 0 else 0.0)
            if not larger(up, down) > 0.0:
                return False
            column = column_up if up > down else column_down
            row_of[column] = i
            balanced += larger(up, down) < BALANCED
            for at in range(matrix.start[i], matrix.start[i + 1]):
                matrix.entries[at] = point(upper(matrix.entries[at]) if up > down else lower(matrix.entries[at]))
    return 2 * balanced > matrix.n


cdef bint bound_sources(Problem problem, Iteration* iteration, const ival* sides, Context* context) noexcept nogil:
    """Fill in `right`. False if a corner overflows."""
    cdef Linearisation* linear = &iteration.linear
    cdef const Matrix* matrix = &linear.jacobian
    cdef ival source
    cdef int i, at, highest
    for highest in range(2):
        for i in range(matrix.n):
            linear.centre[problem.unknown[i]] = point(upper(sides[i]) if highest else lower(sides[i]))
        if not evaluate_centre(problem, linear, context):
            return False
        for i in range(matrix.n):
            source = neg(linear.residuals[i])
            for at in range(matrix.start[i], matrix.start[i + 1]):
                source = add(source, mul(matrix.entries[at], linear.centre[problem.unknown[matrix.column[at]]]))
            iteration.right[i] = hull(iteration.right[i], source) if highest else source
    return True


cdef bint iterate(Problem problem, Iteration* iteration, bint holding, ival* sides, Context* context) noexcept nogil:
    """False if the sides hold no zero."""
    cdef int _turn, n = problem.equations
    cdef bint possible
    for _turn in range(MOST_ITERATIONS):
        copy_box(iteration.before, sides, n)
        if not bound_sources(problem, iteration, sides, context):
            break
        possible = substitute(&iteration.free, iteration.right, sides, context) and (
            not holding or substitute(&iteration.held, iteration.right, sides, context)
        )
        if not assert_steps(context.known, "monotone iteration", n, problem.unknown, NULL, sides, possible):
            return False
        if largest_gain(iteration.before, sides, n) < WORTH_ITERATING:
            break
    return True


cdef void shave_end(Problem problem, Iteration* iteration, int column, bint top, Context* context) noexcept nogil:
    """Cut slices off one end while they are refuted, and halve one that is not."""
    cdef ival* side = &iteration.sides[column]
    cdef double cut, share = 0.5
    cdef Points held
    cdef int _probe
    for _probe in range(MOST_PROBES):
        if share < THINNEST_SLICE or context.expired:
            break
        cut = point_within(side[0], 1.0 - share if top else share)
        copy_box(iteration.trial, iteration.sides, problem.equations)
        iteration.trial[column] = bounds(cut, upper(side[0])) if top else bounds(lower(side[0]), cut)
        held = begin_slice(context.known, problem.unknown[column], iteration.trial[column])
        if iterate(problem, iteration, True, iteration.trial, context):
            share *= 0.5
        else:
            side[0] = bounds(lower(side[0]), cut) if top else bounds(cut, upper(side[0]))
        end_slice(context.known, held)
        assert_steps(context.known, "monotone shaving", 1, problem.unknown + column, NULL, side, True)


cdef int widest_left(Problem problem, const Iteration* iteration) noexcept nogil:
    """The step of elimination of the unknown, not yet shaved, that has kept the largest share of its domain."""
    cdef double share, best_share = -1.0
    cdef int k, column, best = -1
    for k in range(problem.equations):
        column = iteration.pattern.column[k]
        share = width(iteration.sides[column]) / smaller(width(problem.domain[problem.unknown[column]]), 1e100)
        if not iteration.shaved[k] and (best < 0 or share > best_share):
            best, best_share = k, share
    return best


cdef bint shave(Problem problem, Iteration* iteration, Context* context) noexcept nogil:
    """The unknowns that are eliminated last lie in the middle, and say the most about the others. Once they gain no
    more, the widest have their turn.
    """
    cdef int k, column, turn, in_vain = 0, n = problem.equations
    cdef ival before
    for turn in range(n):
        k = n - 1 - turn if in_vain < PATIENCE else widest_left(problem, iteration)
        if in_vain == 2 * PATIENCE or not eliminate(&iteration.linear.jacobian, k, &iteration.held, context):
            break
        iteration.shaved[k], column = True, iteration.pattern.column[k]
        before = iteration.sides[column]
        shave_end(problem, iteration, column, True, context)
        shave_end(problem, iteration, column, False, context)
        if gain(before, iteration.sides[column]) < THINNEST_SLICE:
            in_vain += 1
        elif iterate(problem, iteration, True, iteration.sides, context):
            in_vain = 0 if in_vain < PATIENCE else PATIENCE
        else:
            return False
    return True


cdef bint contract(Problem problem, ival* box, Pool* pool, Context* context) noexcept nogil:
    cdef int i, n = problem.equations
    cdef Iteration iteration
    cdef char* memory = <char*>take(pool, linearisation_size(problem), 1)
    cdef int* row_of = take_ints(pool, n)
    if pool.failed:
        return True
    memset(&iteration, 0, sizeof(Iteration))
    iteration.linear = lay_out_linearisation(problem, memory)
    cdef Matrix* matrix = &iteration.linear.jacobian
    if not (differentiate(problem, box, False, &iteration.linear, context) and choose_ends(matrix, row_of)):
        return True
    if not find_pattern(matrix, row_of, &iteration.pattern, pool, context):
        return True
    iteration.free, iteration.held = take_factors(&iteration.pattern, pool), take_factors(&iteration.pattern, pool)
    iteration.right, iteration.shaved = <ival*>take(pool, n, 4 * sizeof(ival)), take_ints(pool, n)
    if pool.failed or not eliminate(matrix, -1, &iteration.free, context):
        return True
    iteration.sides, iteration.trial = iteration.right + n, iteration.right + 2 * n
    iteration.before = iteration.trial + n
    copy_box(iteration.linear.centre, box, problem.variables)
    for i in range(n):
        iteration.sides[i] = box[problem.unknown[i]]
    if not (iterate(problem, &iteration, False, iteration.sides, context) and shave(problem, &iteration, context)):
        return False
    for i in range(n):
        box[problem.unknown[i]] = iteration.sides[i]
    return True


cdef class MonotoneIteration(Contractor):
    """It leaves a box alone unless it is bounded, and the system is square and looks like a diffusion."""

    def __init__(self, system):
        self.prepare(system, {})
        self.reserve(1, 1)

    cdef bint run(self, ival* box, int changed, char* scratch, Context* context) noexcept nogil:
        cdef Pool pool = Pool(NULL, False)
        cdef int i
        if not self.problem.square or out_of_time(context):
            return True
        for i in range(self.problem.equations):
            if not is_bounded(box[self.problem.unknown[i]]):
                return True
        cdef bint possible = contract(self.problem, box, &pool, context)
        drain(&pool)
        return possible
