# The interval Jacobian of a square Problem by its unknowns, and its residuals at a centre.

from ogcore.contractors._context cimport out_of_time
from ogcore.contractors._sides cimport *
from ogcore.tape._sweeps cimport continuous, natural, reverse, variable_slope
from ogcore.tape._tape cimport Code


cdef inline size_t most_entries(Problem problem) noexcept nogil:
    return problem.first_user[problem.variables]


cdef size_t linearisation_size(Problem problem) noexcept nogil:
    """In bytes; a multiple of sizeof(ival)."""
    cdef size_t n = problem.equations, entries = most_entries(problem)
    cdef size_t indices = (n + 1 + entries) * sizeof(int) // sizeof(ival) + 1
    return (2 * n + 2 * <size_t>problem.variables + 2 * <size_t>problem.most_slots + entries + indices) * sizeof(ival)


cdef Linearisation lay_out_linearisation(Problem problem, char* memory) noexcept nogil:
    cdef Linearisation linear
    linear.jacobian.n = problem.equations
    linear.residuals = <ival*>memory
    linear.steps = linear.residuals + problem.equations
    linear.centre = linear.steps + problem.equations
    linear.staged = linear.centre + problem.variables
    linear.sweeps = linear.staged + problem.variables
    linear.jacobian.entries = linear.sweeps + 2 * problem.most_slots
    linear.jacobian.start = <int*>(linear.jacobian.entries + most_entries(problem))
    linear.jacobian.column = linear.jacobian.start + problem.equations + 1
    return linear


cdef void sharpen(
    Problem problem, const Code* code, const ival* box, Linearisation* linear, ival* row_end, Context* context
) noexcept nogil:
    """Turn a row of the Jacobian into one of Hansen's matrix: each slope with the later variables at the centre."""
    cdef ival* values = linear.sweeps
    cdef ival* slopes = values + code.slots
    cdef int j, variable
    for j in range(code.used):
        linear.staged[code.variable[j]] = box[code.variable[j]]
    for j in reversed(range(code.used)):
        variable = code.variable[j]
        if problem.column[variable] >= 0:
            row_end -= 1
            if j < code.used - 1 and not out_of_time(context):
                context.work += 2 * code.slots
                natural(code, linear.staged, values)
                if continuous(code, values, slopes):
                    reverse(code, values, slopes, 0)
                    row_end[0] = pair_min(variable_slope(code, slopes, j), row_end[0])
        linear.staged[variable] = linear.centre[variable]


cdef bint differentiate(
    Problem problem, const ival* box, bint hansen, Linearisation* linear, Context* context
) noexcept nogil:
    """Fill in the Jacobian on the box. False unless f is continuous there. Entries may be unbounded, but not empty.

    Hansen's matrix needs the centre. It only bounds f(x) - f(centre), so it may contract a box, but can never prove a
    zero unique.
    """
    cdef Matrix* jacobian = &linear.jacobian
    cdef ival* values = linear.sweeps
    cdef ival* slopes
    cdef const Code* code
    cdef int i, j, at = 0
    jacobian.start[0] = 0
    for i in range(jacobian.n):
        code = problem.constraints[problem.equation[i]].code
        slopes = values + code.slots
        context.work += 3 * code.slots
        natural(code, box, values)
        if not continuous(code, values, slopes) or out_of_time(context):
            return False
        reverse(code, values, slopes, 0)
        for j in range(code.used):
            if problem.column[code.variable[j]] >= 0:
                jacobian.column[at] = problem.column[code.variable[j]]
                jacobian.entries[at] = variable_slope(code, slopes, j)
                if is_empty(jacobian.entries[at]):
                    return False
                at += 1
        jacobian.start[i + 1] = at
        if hansen:
            sharpen(problem, code, box, linear, jacobian.entries + at, context)
    return True


cdef bint evaluate_centre(Problem problem, Linearisation* linear, Context* context) noexcept nogil:
    """Fill in the residuals. False unless they are bounded."""
    cdef const Code* code
    cdef int i
    for i in range(problem.equations):
        code = problem.constraints[problem.equation[i]].code
        context.work += code.slots
        linear.residuals[i] = natural(code, linear.centre, linear.sweeps)
        if not is_bounded(linear.residuals[i]) or out_of_time(context):
            return False
    return True


cdef bint has_bounded_entries(const Matrix* matrix) noexcept nogil:
    cdef int at
    for at in range(matrix.start[matrix.n]):
        if not is_bounded(matrix.entries[at]):
            return False
    return True
