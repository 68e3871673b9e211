# Proofs of existence and uniqueness for a square Problem.
#
# Let f be continuous on a bounded box X with all its slopes in J(X). If one Gauss-Seidel sweep on the system made
# from J(X) divides by no zero and maps X into its interior, then X holds exactly one zero, and it lies in the image
# (Hansen and Sengupta; Neumaier, Interval Methods for Systems of Equations). The full Jacobian is essential: Hansen's
# matrix would prove existence only. Interval constants are part of J and f(centre), so it holds for each value.
# The test also proves every matrix in J(X) regular.
#
# A sparse Newton step that maps X into its interior proves the same: contractors/sparse/_step.pyx has the argument.

from ogcore._known cimport assert_keeps, assert_unique
from ogcore.branching._exact_values cimport BOLDEST, exact_values_size, pin_exact_values
from ogcore.branching._verdict cimport REFUTED, SATISFIED, Verdict, judge, verdict_size
from ogcore.contractors._context cimport out_of_time
from ogcore.contractors._jacobian cimport Linearisation
from ogcore.contractors._linear_system cimport (
    LinearSystem, dense_size, lay_out_dense, lay_out_linear, linear_size, linearise, remainder_of_row,
)
from ogcore.contractors._newton cimport newton
from ogcore.contractors._sides cimport *
from ogcore.contractors.sparse._pool cimport Pool, drain, take
from ogcore.contractors.sparse._step cimport REGULAR, sparse_step

cdef enum:
    # A sparse system of up to so many unknowns gets a dense inverse after all, if the sparse proofs fail on a box that
    # deserves more than a few attempts. An inverse copes with conditions that pivots in a fixed order do not.
    LAST_RESORT = 2000
    QUICK_ATTEMPTS = 4


cdef size_t certificate_size(Problem problem) noexcept:
    cdef size_t rest = max(linear_size(problem), verdict_size(problem), exact_values_size(problem))
    return 2 * <size_t>problem.variables * sizeof(ival) + rest


cdef inline ival inflate(ival x, double growth) noexcept nogil:
    """The last two terms give a point a few ulp of room: the very last is for 0, and stays clear of subnormals."""
    return add(x, both(growth * width(x) + 1e-15 * magnitude(x) + 1e-290))


cdef bint sweep(Problem problem, const ival* box, LinearSystem* system, Context* context) noexcept nogil:
    """One Gauss-Seidel sweep that does not intersect."""
    cdef ival diagonal
    cdef int i
    if not linearise(problem, box, False, system, context):
        return False
    for i in range(system.n):
        diagonal = system.matrix[<size_t>i * system.n + i]
        context.work += system.n
        if not is_positive(diagonal) or out_of_time(context):
            return False
        system.linear.steps[i] = div(remainder_of_row(system, i), diagonal)
    return True


cdef bint is_flat(const LinearSystem* system) noexcept nogil:
    """Whether the Jacobian hardly varies on the box, so that a far wider one would do as well."""
    cdef int i
    for i in range(system.n):
        if not width(system.matrix[<size_t>i * system.n + i]) < 1e-7:
            return False
    return True


cdef bint iterate(
    Problem problem, bint sparse, int attempts, ival* image, ival* around, LinearSystem* system, Context* context
) noexcept nogil:
    """Inflate the image to `around`, and map that to a new image, until it falls inside.

    A step never loses a zero of the box that it starts from, and each such box contains the image before it. So
    however far the boxes drift, every zero of the first stays inside.
    """
    cdef Linearisation* linear = &system.linear
    cdef double growth
    cdef bint interior, noisy, leapt
    cdef int attempt, i, variable
    copy_box(around, image, problem.variables)
    for attempt in range(attempts):
        # An image that is made of rounding errors differs from one centre to the next, so it needs ample room. A side
        # that has leapt gets its width from other sides, which are about to grow as well.
        noisy = attempt > 0 and (sparse or is_flat(system))
        growth = 2.0 * attempt if noisy else 0.05 if attempt < 3 else 0.25 * attempt
        for i in range(system.n):
            variable = problem.unknown[i]
            leapt = noisy and not sparse and width(image[variable]) > 4.0 * width(around[variable])
            around[variable] = inflate(image[variable], 100.0 if leapt else growth)
        if sparse and sparse_step(problem, around, False, linear, context) < REGULAR:
            return False
        if not sparse and not sweep(problem, around, system, context):
            return False
        interior = True
        for i in range(system.n):
            variable = problem.unknown[i]
            image[variable] = add(linear.centre[variable], linear.steps[i])
            interior &= is_interior(image[variable], around[variable]) & is_bounded(around[variable])
        if interior:
            return True
    return False


cdef bint isolate(
    Problem problem, const ival* box, int attempts, ival* image, ival* around, LinearSystem* system, Context* context
) noexcept nogil:
    """Find an image that holds exactly one zero, and every zero of the box. `around` is the X of the proof."""
    cdef LinearSystem dense = system[0]
    cdef Pool pool = Pool(NULL, False)
    cdef char* memory
    cdef int i
    for i in range(problem.variables - problem.given):
        if problem.column[i] < 0 and not is_point(box[i]):
            return False
    copy_box(image, box, problem.variables)
    if problem.sparse and iterate(problem, True, attempts, image, around, system, context):
        return True
    if dense.matrix == NULL and attempts > QUICK_ATTEMPTS and dense.n <= LAST_RESORT and not context.expired:
        memory = <char*>take(&pool, dense_size(dense.n), 1)
        if memory != NULL:
            lay_out_dense(&dense, memory)
    copy_box(image, box, problem.variables)
    cdef bint proved = dense.matrix != NULL and iterate(problem, False, attempts, image, around, &dense, context)
    drain(&pool)
    return proved


cdef bint at_most_one_zero(Problem problem, const ival* box, char* memory, Context* context) noexcept nogil:
    cdef LinearSystem system = lay_out_linear(problem, memory + 2 * <size_t>problem.variables * sizeof(ival))
    return isolate(problem, box, 12, <ival*>memory + problem.variables, <ival*>memory, &system, context)


cdef inline bint is_inside(Problem problem, const ival* box) noexcept nogil:
    cdef int i
    for i in range(problem.variables):
        if not is_subset(box[i], problem.domain[i]):
            return False
    return True


cdef bint is_wide(Problem problem, const ival* box) noexcept nogil:
    cdef int i
    for i in range(problem.variables):
        if width(box[i]) > 1e-4 * magnitude(problem.domain[i]) > 0.0:
            return True
    return False


cdef Proof judge_zero(
    Problem problem, const ival* box, const ival* root, char* memory, Context* context
) noexcept nogil:
    """Whether the zero in `root` is a solution, if it is in the box at all."""
    cdef int i
    for i in range(problem.variables):
        if is_empty(intersect(root[i], box[i])) or is_empty(intersect(root[i], problem.domain[i])):
            return NO_SOLUTION
    cdef Verdict verdict = judge(problem, root, False, memory, context)
    if verdict == REFUTED:
        return NO_SOLUTION
    return ONE_SOLUTION if verdict == SATISFIED and is_inside(problem, root) else ONE_ZERO


cdef Proof certify(
    Problem problem, const ival* box, int attempts, ival* root, char* memory, Context* context
) noexcept nogil:
    cdef ival* around = <ival*>memory
    cdef char* rest = memory + 2 * <size_t>problem.variables * sizeof(ival)
    cdef LinearSystem system = lay_out_linear(problem, rest)
    cdef int i, boldness
    if not isolate(problem, box, attempts, root, around, &system, context):
        return NO_PROOF
    assert_keeps(context.known, "existence test", root, True)
    assert_unique(context.known, "uniqueness test", around, root, problem.column)
    newton(problem, root, False, &system, context)  # it keeps the zero, so it cannot refute
    cdef Proof proof = judge_zero(problem, box, root, rest, context)
    assert_keeps(context.known, "verdict on a zero", root, proof != NO_SOLUTION)

    # On a border, or at an integer, only exact arithmetic can tell.
    for boldness in range(BOLDEST + 1):
        if proof == ONE_ZERO and pin_exact_values(problem, around, root, boldness, rest, context):
            proof = judge_zero(problem, box, root, rest, context)
            assert_keeps(context.known, "exact values", root, proof != NO_SOLUTION)
    if proof == ONE_ZERO and problem.sparse and attempts <= QUICK_ATTEMPTS and is_wide(problem, root):
        return NO_PROOF  # such a proof may span the domain, and leave it to the search to find where the zero is
    for i in range(problem.variables if proof == ONE_ZERO else 0):
        root[i] = intersect(root[i], problem.domain[i])
    return proof
