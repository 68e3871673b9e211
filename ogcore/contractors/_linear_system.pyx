# The preconditioned interval linear system of Hansen and Sengupta, for a square Problem.

from libc.string cimport memset

from ogcore.contractors._context cimport out_of_time
from ogcore.contractors._sides cimport *
from ogcore.tape._sweeps cimport continuous, natural, reverse, variable_slope
from ogcore.tape._tape cimport Code


cdef inline size_t nonzeros(Problem problem) noexcept nogil:
    return problem.first_user[problem.variables]


cdef size_t linear_size(Problem problem) noexcept:
    cdef size_t n = problem.equations if problem.square else 0
    return (2 * n * n + 3 * n + 2 * problem.variables + 2 * problem.most_slots + nonzeros(problem)) * sizeof(ival)


cdef LinearSystem lay_out_linear(Problem problem, char* memory) noexcept nogil:
    cdef LinearSystem system
    cdef size_t n = problem.equations
    system.n = n
    system.right = <ival*>memory
    system.steps = system.right + n
    system.residuals = system.steps + n
    system.centre = system.residuals + n
    system.staged = system.centre + problem.variables
    system.sweeps = system.staged + problem.variables
    system.slopes = system.sweeps + 2 * problem.most_slots
    system.matrix = system.slopes + nonzeros(problem)
    system.inverse = <double*>(system.matrix + n * n)
    return system


cdef bint differentiate(
    Problem problem, const Code* code, const ival* box, bint hansen, LinearSystem* system, ival* row, Context* context
) noexcept nogil:
    """One row of the Jacobian on the box. False unless f is continuous there, with bounded slopes.

    Hansen's matrix encloses the slope by each variable with the later ones at the centre. It only bounds
    f(x) - f(centre), so it may contract a box, but can never prove a zero unique.
    """
    cdef ival* values = system.sweeps
    cdef ival* slopes = values + code.slots
    cdef int j, variable
    context.work += 3 * code.slots
    natural(code, box, values)
    if not continuous(code, values, slopes):
        return False
    reverse(code, values, slopes, 0)
    for j in range(code.used):
        row[j] = variable_slope(code, slopes, j) if problem.column[code.variable[j]] >= 0 else zero()
        system.staged[code.variable[j]] = box[code.variable[j]]
        if not is_bounded(row[j]):
            return False
    for j in reversed(range(code.used - 1 if hansen else 0)):
        variable = code.variable[j + 1]
        system.staged[variable] = system.centre[variable]
        if problem.column[code.variable[j]] >= 0 and not out_of_time(context):
            context.work += 2 * code.slots
            natural(code, system.staged, values)
            if continuous(code, values, slopes):
                reverse(code, values, slopes, 0)
                row[j] = pair_min(variable_slope(code, slopes, j), row[j])
    return True


cdef inline void eliminate(double* row, const double* pivot_row, int column, int n, Context* context) noexcept nogil:
    cdef ival factor = both(-row[column])
    cdef int k
    for k in range(column // 2, n):  # two entries at a time
        (<ival*>row)[k] = pair_add((<ival*>row)[k], pair_mul(factor, (<const ival*>pivot_row)[k]))
    row[column] = 0.0
    context.work += n // 2


cdef bint invert(double* both_sides, int n, Context* context) noexcept nogil:
    """Gauss elimination in plain doubles: any finite C is sound. Skipping zeros makes a banded matrix quadratic."""
    cdef size_t stride = 2 * n
    cdef double* pivot_row
    cdef double scale
    cdef int column, row, best, k
    for column in range(n):
        best = column
        for row in range(column + 1, n):
            if real_abs(both_sides[row * stride + column]) > real_abs(both_sides[best * stride + column]):
                best = row
        if not real_abs(both_sides[best * stride + column]) > 1e-300 or out_of_time(context):
            return False
        pivot_row, scale = both_sides + column * stride, 1.0 / both_sides[best * stride + column]
        for k in range(column, 2 * n):
            both_sides[best * stride + k], pivot_row[k] = pivot_row[k], both_sides[best * stride + k] * scale
        for row in range(column + 1, n):
            if both_sides[row * stride + column] != 0.0:
                eliminate(both_sides + row * stride, pivot_row, column, n, context)
    for column in reversed(range(n)):
        for row in range(column):
            if both_sides[row * stride + column] != 0.0:
                eliminate(both_sides + row * stride, both_sides + column * stride, column, n, context)
        if out_of_time(context):
            return False
    return True


cdef bint precondition(Problem problem, LinearSystem* system, Context* context) noexcept nogil:
    cdef size_t n = system.n
    cdef const Code* code
    cdef const ival* slopes
    cdef ival* row
    cdef ival size, right
    cdef double factor
    cdef size_t i, equation
    cdef int j, column
    for i in range(n):
        row, slopes, right = system.matrix + i * n, system.slopes, zero()
        memset(row, 0, n * sizeof(ival))
        for equation in range(n):
            code = problem.constraints[problem.equation[equation]].code
            factor = system.inverse[2 * n * i + n + equation]
            if not real_abs(factor) < INFINITY:
                return False
            if real_abs(factor) > 1e-290:  # taking a tiny entry of C as 0 avoids slow subnormal products
                size = both(real_abs(factor))
                right = sub(right, mul(point(factor), system.residuals[equation]))
                for j in range(code.used):
                    column = problem.column[code.variable[j]]
                    if column >= 0:
                        row[column] = add(row[column], pair_mul(size, slopes[j] if factor > 0.0 else neg(slopes[j])))
            slopes += code.used
        system.right[i] = right
        context.work += nonzeros(problem)
        if out_of_time(context):
            return False
    return True


cdef bint linearise(
    Problem problem, const ival* box, bint hansen, LinearSystem* system, Context* context
) noexcept nogil:
    """False if that cannot be done: a box or slope is unbounded, f may not be continuous, or mid J is singular."""
    cdef size_t n = system.n
    cdef const Code* code
    cdef ival* row = system.slopes
    cdef double* middle
    cdef double largest
    cdef size_t i
    cdef int j, variable
    copy_box(system.centre, box, problem.variables)
    for i in range(n):
        variable = problem.unknown[i]
        if not is_bounded(box[variable]):
            return False
        system.centre[variable] = point(midpoint(box[variable]))
        system.steps[i] = sub(box[variable], system.centre[variable])
    for i in range(n):
        code = problem.constraints[problem.equation[i]].code
        if not differentiate(problem, code, box, hansen, system, row, context):
            return False
        system.residuals[i] = natural(code, system.centre, system.sweeps)
        if not is_bounded(system.residuals[i]):
            return False
        # Each row is scaled to size 1, so that the choice of pivots does not depend on the units of an equation.
        middle, largest = system.inverse + 2 * n * i, 1e-300
        memset(middle, 0, 2 * n * sizeof(double))
        for j in range(code.used):
            largest = larger(largest, magnitude(row[j]))
        for j in range(code.used):
            if problem.column[code.variable[j]] >= 0:
                middle[problem.column[code.variable[j]]] = midpoint(row[j]) / largest
        middle[n + i] = 1.0 / largest
        row += code.used
    return invert(system.inverse, n, context) and precondition(problem, system, context)


cdef ival remainder_of_row(const LinearSystem* system, int row) noexcept nogil:
    """What A[row, row] * steps[row] must equal."""
    cdef const ival* entries = system.matrix + <size_t>row * system.n
    cdef ival rest = system.right[row]
    cdef int j
    for j in range(system.n):
        if j != row:
            rest = sub(rest, mul(entries[j], system.steps[j]))
    return rest


cdef bint is_nearly_identity(const LinearSystem* system) noexcept nogil:
    """Whether A - I at least halves a box of this shape. It only steers."""
    cdef const ival* entry = system.matrix
    cdef double least = 0.0, spread
    cdef int i, j
    for i in range(system.n):
        least = larger(least, 1e-6 * width(system.steps[i]))
    for i in range(system.n):
        spread = 0.0
        for j in range(system.n):
            spread += magnitude(sub(entry[0], one()) if i == j else entry[0]) * (width(system.steps[j]) + least)
            entry += 1
        if not spread <= 0.5 * (width(system.steps[i]) + least):
            return False
    return True
