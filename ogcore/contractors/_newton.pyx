"""Interval Newton, as a contractor."""

from ogcore._known cimport assert_keeps
from ogcore.contractors._context cimport out_of_time
from ogcore.contractors._contractor cimport ready
from ogcore.contractors._jacobian cimport Linearisation
from ogcore.contractors._linear_system cimport (
    is_nearly_identity, lay_out_linear, linear_size, linearise, remainder_of_row,
)
from ogcore.contractors._sides cimport *
from ogcore.contractors.sparse._step cimport NO_STEP, NO_ZERO, REGULAR, SETTLED, Step, sparse_step
from ogcore.operations._operations cimport divide_within

import numbers

cdef double WORTH_REPEATING = 0.1  # the share of some width that a sweep or a step must remove
cdef int MOST_SPARSE_STEPS = 8     # among thousands of sides, some one may go on gaining for long


cdef bint gauss_seidel(LinearSystem* system, Context* context) noexcept nogil:
    cdef double best = 1.0
    cdef ival step, diagonal
    cdef int i, sweeps = 0
    while best >= WORTH_REPEATING and sweeps < 4:  # after that, a new matrix is the better bargain
        best, sweeps = 0.0, sweeps + 1
        for i in range(system.n):
            context.work += system.n
            if out_of_time(context):
                return True
            diagonal = system.matrix[<size_t>i * system.n + i]
            step = divide_within(remainder_of_row(system, i), diagonal, system.linear.steps[i])
            if is_empty(step):
                return False
            best = larger(gain(system.linear.steps[i], step), best)
            system.linear.steps[i] = step
    return True


cdef double move_sides(Problem problem, ival* box, const Linearisation* linear) noexcept nogil:
    """Narrow the box to centre + steps. Returns the best gain, or -1 if nothing is left."""
    cdef double best = 0.0
    cdef ival before
    cdef int i, variable
    for i in range(problem.equations):
        variable = problem.unknown[i]
        before = box[variable]
        if not shrink(&box[variable], add(linear.centre[variable], linear.steps[i])):
            return -1.0
        if width(before) >= 1e-15 * magnitude(before):  # else rounding has the last word
            best = larger(gain(before, box[variable]), best)
    return best


cdef bint dense_newton(Problem problem, ival* box, bint hansen, LinearSystem* system, Context* context) noexcept nogil:
    cdef double best = 1.0
    while best >= WORTH_REPEATING and linearise(problem, box, hansen, system, context):
        if not context.shaving:
            context.nearly_linear = is_nearly_identity(system)
        best = move_sides(problem, box, &system.linear) if gauss_seidel(system, context) else -1.0
        assert_keeps(context.known, "Newton", box, best >= 0.0)
    return best >= 0.0


cdef bint newton(Problem problem, ival* box, bint hansen, LinearSystem* system, Context* context) noexcept nogil:
    """Newton steps while they pay. False if the box holds no zero."""
    cdef Step step = NO_STEP
    cdef double best = 1.0
    cdef int steps = 0
    while problem.sparse and best >= WORTH_REPEATING and step != SETTLED and steps < MOST_SPARSE_STEPS:
        step, steps = sparse_step(problem, box, True, &system.linear, context), steps + 1
        if step == NO_STEP:
            break
        best = -1.0 if step == NO_ZERO else move_sides(problem, box, &system.linear)
        if not assert_keeps(context.known, "sparse Newton", box, best >= 0.0):
            return False
        if step >= REGULAR and not context.shaving:
            context.nearly_linear = True
    return step >= REGULAR or system.matrix == NULL or dense_newton(problem, box, hansen, system, context)


cdef class Newton(Contractor):
    """The Hansen-Sengupta operator on the equations of a square system. It leaves any other system's boxes alone.

    It skips a box that is wider than `max_width`, or on which an equation may not be continuous. With `hansen` it
    uses Hansen's matrix, which is sharper than the Jacobian and costs one gradient for each entry.

    A large sparse system gets no inverse: its interval Jacobian is factored, and `hansen` plays no part in that.
    """

    def __init__(self, system, *, max_width=INFINITY, hansen=True):
        if isinstance(max_width, bool) or not isinstance(max_width, numbers.Real):
            raise TypeError(f"max_width must be a number, not {type(max_width).__name__}")
        if not max_width > 0:
            raise ValueError(f"max_width must be positive, not {max_width}")
        max_width, hansen = float(max_width), bool(hansen)
        self.prepare(system, {"max_width": max_width, "hansen": hansen})
        self.max_width, self.hansen = max_width, hansen
        self.linear_at = self.reserve(linear_size(self.problem) + 1, 1)

    cdef bint run(self, ival* box, int changed, char* scratch, Context* context) noexcept nogil:
        cdef int i
        if not self.problem.square:
            return True
        for i in range(self.problem.equations):
            if width(box[self.problem.unknown[i]]) > self.max_width:
                return True
        cdef LinearSystem system = lay_out_linear(self.problem, scratch + self.linear_at)
        return newton(self.problem, box, self.hansen, &system, context)


cdef class NewtonFirst(Newton):
    """For boxes that are mostly tight around a zero already: `inner` only gets those on which f is far from linear."""

    cdef Contractor inner
    cdef size_t inner_at

    def __init__(self, inner):
        Newton.__init__(self, ready(inner).problem, hansen=False)
        self.inner = inner
        self.inner_at = self.reserve(self.inner.scratch_size, 1)

    cdef bint run(self, ival* box, int changed, char* scratch, Context* context) noexcept nogil:
        return Newton.run(self, box, changed, scratch, context) and (
            context.nearly_linear or self.inner.run(box, changed, scratch + self.inner_at, context)
        )
