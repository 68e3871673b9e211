# The preconditioned interval linear system of Hansen and Sengupta, for a square Problem, in dense matrices.

from libc.string cimport memset

from ogcore.contractors._context cimport out_of_time
from ogcore.contractors._jacobian cimport (
    Matrix, differentiate, evaluate_centre, has_bounded_entries, lay_out_linearisation, linearisation_size, times,
)
from ogcore.contractors._sides cimport *

cdef enum:
    CHEAP_IF_DENSE = 120  # up to so many unknowns, a sparse system has room for dense matrices as well
    ROOM_PASSES = 4       # a side that is a point may need room because of another that was one


cdef inline bint has_dense_room(Problem problem) noexcept nogil:
    return problem.square and (not problem.sparse or problem.equations <= CHEAP_IF_DENSE)


cdef size_t dense_size(size_t n) noexcept nogil:
    return (2 * n * n + 2 * n) * sizeof(ival)


cdef void lay_out_dense(LinearSystem* system, char* memory) noexcept nogil:
    cdef size_t n = system.n
    system.matrix = <ival*>memory
    system.right = system.matrix + n * n
    system.inverse = <double*>(system.right + n)
    system.sizes = system.inverse + 2 * n * n


cdef size_t linear_size(Problem problem) noexcept:
    return linearisation_size(problem) + (dense_size(problem.equations) if has_dense_room(problem) else 0)


cdef LinearSystem lay_out_linear(Problem problem, char* memory) noexcept nogil:
    cdef LinearSystem system
    memset(&system, 0, sizeof(LinearSystem))
    system.linear, system.n = lay_out_linearisation(problem, memory), problem.equations
    if has_dense_room(problem):
        lay_out_dense(&system, memory + linearisation_size(problem))
    return system


cdef inline void eliminate(
    double* row, const double* pivot_row, int column, int first, int n, Context* context
) noexcept nogil:
    """Clear row[column]. Apart from there, the pivot's row is 0 before `first`."""
    cdef ival factor = both(-row[column])
    cdef int k
    for k in range(first // 2, n):  # two entries at a time
        (<ival*>row)[k] = pair_add((<ival*>row)[k], pair_mul(factor, (<const ival*>pivot_row)[k]))
    row[column] = 0.0
    context.work += n // 2


cdef bint invert(double* both_sides, double* weights, int n, Context* context) noexcept nogil:
    """Gauss elimination in plain doubles: any finite C is sound. Rows compete for a pivot by their weights."""
    cdef size_t stride = 2 * n
    cdef double* pivot_row
    cdef double scale, size, best_size
    cdef int column, row, best, k
    for column in range(n):
        best, best_size = -1, -1.0
        for row in range(column, n):
            size = real_abs(both_sides[row * stride + column])
            if size > 1e-300 and size * weights[row] > best_size:
                best, best_size = row, size * weights[row]
        context.work += n
        if best < 0 or out_of_time(context):
            return False
        weights[best] = weights[column]
        pivot_row, scale = both_sides + column * stride, 1.0 / both_sides[best * stride + column]
        for k in range(column, 2 * n):
            both_sides[best * stride + k], pivot_row[k] = pivot_row[k], both_sides[best * stride + k] * scale
        for row in range(column + 1, n):
            if both_sides[row * stride + column] != 0.0:
                eliminate(both_sides + row * stride, pivot_row, column, column, n, context)
    for column in reversed(range(n)):
        for row in range(column):
            if both_sides[row * stride + column] != 0.0:
                eliminate(both_sides + row * stride, both_sides + column * stride, column, n, n, context)
        context.work += column
        if out_of_time(context):
            return False
    return True


cdef bint invert_middle(LinearSystem* system, Context* context) noexcept nogil:
    """A row is weighed by how far its equation varies on the box, so no pivot depends on anyone's units."""
    cdef const Matrix* jacobian = &system.linear.jacobian
    cdef size_t i, n = system.n
    cdef double* middle
    cdef double variation
    cdef int at, column
    for i in range(n):
        middle, variation = system.inverse + 2 * n * i, 1e-300
        memset(middle, 0, 2 * n * sizeof(double))
        for at in range(jacobian.start[i], jacobian.start[i + 1]):
            column = jacobian.column[at]
            middle[column] = midpoint(jacobian.entries[at])
            variation = larger(magnitude(jacobian.entries[at]) * system.sizes[n + column], variation)
        middle[n + i], system.sizes[i] = 1.0, 1.0 / variation
        context.work += n // 4
        if out_of_time(context):
            return False
    return invert(system.inverse, system.sizes, n, context)


cdef bint precondition(LinearSystem* system, Context* context) noexcept nogil:
    cdef const int* start = system.linear.jacobian.start
    cdef const int* column = system.linear.jacobian.column
    cdef const ival* entries = system.linear.jacobian.entries
    cdef size_t equation, i, n = system.n
    cdef ival* row
    cdef ival right
    cdef double factor
    cdef int at
    for i in range(n):
        row, right = system.matrix + i * n, zero()
        memset(row, 0, n * sizeof(ival))
        for equation in range(n):
            factor = system.inverse[2 * n * i + n + equation]
            if not real_abs(factor) < INFINITY:
                return False
            if real_abs(factor) > 1e-290:  # taking a tiny entry of C as 0 avoids slow subnormal products
                right = sub(right, times(factor, system.linear.residuals[equation]))
                for at in range(start[equation], start[equation + 1]):
                    row[column[at]] = add(row[column[at]], times(factor, entries[at]))
        system.right[i] = right
        context.work += n + start[n]
        if out_of_time(context):
            return False
    return True


cdef bint linearise(
    Problem problem, const ival* box, bint hansen, LinearSystem* system, Context* context
) noexcept nogil:
    """False if that cannot be done: a box or slope is unbounded, f may not be continuous, or mid J is singular."""
    cdef Linearisation* linear = &system.linear
    cdef int i, variable
    copy_box(linear.centre, box, problem.variables)
    for i in range(system.n):
        variable = problem.unknown[i]
        if not is_bounded(box[variable]):
            return False
        linear.centre[variable] = point(midpoint(box[variable]))
        linear.steps[i] = sub(box[variable], linear.centre[variable])
        system.sizes[system.n + i] = width(linear.steps[i]) + 1e-16 * magnitude(box[variable])
    return (
        differentiate(problem, box, hansen, linear, context)
        and has_bounded_entries(&linear.jacobian)
        and evaluate_centre(problem, linear, context)
        and invert_middle(system, context)
        and precondition(system, context)
    )


cdef ival remainder_of_row(const LinearSystem* system, int row) noexcept nogil:
    """What A[row, row] * steps[row] must equal."""
    cdef const ival* entries = system.matrix + <size_t>row * system.n
    cdef ival rest = system.right[row]
    cdef int j
    for j in range(system.n):
        if j != row:
            rest = sub(rest, mul(entries[j], system.linear.steps[j]))
    return rest


cdef inline double spread(const LinearSystem* system, int row, const double* shape) noexcept nogil:
    """One element of |A - I| * shape."""
    cdef const ival* entries = system.matrix + <size_t>row * system.n
    cdef double total = 0.0
    cdef int j
    for j in range(system.n):
        total += magnitude(sub(entries[j], one()) if j == row else entries[j]) * shape[j]
    return total


cdef bint is_nearly_identity(LinearSystem* system) noexcept nogil:
    """Whether A - I at least halves the box, once its thinnest sides are given the room they need. It only steers."""
    cdef const double* sides = system.sizes + system.n
    cdef double* shape = system.sizes
    cdef double needed
    cdef bint halved
    cdef int i, _pass
    for i in range(system.n):
        if not magnitude(sub(system.matrix[<size_t>i * system.n + i], one())) <= 0.5:
            return False
        shape[i] = sides[i] + 1e-290
    for _pass in range(ROOM_PASSES):
        halved = True
        for i in range(system.n):
            needed = spread(system, i, shape)
            if not needed <= 0.5 * shape[i]:
                halved, shape[i] = False, 4.0 * needed
        if halved:
            return True
    return False
