# Proofs of existence and uniqueness for a square Problem.
#
# Let f be continuous on a bounded box X with all its slopes in J(X). If one Gauss-Seidel sweep on the system made
# from J(X) divides by no zero and maps X into its interior, then X holds exactly one zero, and it lies in the image
# (Hansen and Sengupta; Neumaier, Interval Methods for Systems of Equations). The full Jacobian is essential: Hansen's
# matrix would prove existence only. Interval constants are part of J and f(centre), so it holds for each value.

from ogcore.branching._verdict cimport REFUTED, SATISFIED, Verdict, judge, verdict_size
from ogcore.contractors._linear_system cimport LinearSystem, lay_out_linear, linear_size, linearise, remainder_of_row
from ogcore.contractors._newton cimport newton
from ogcore.contractors._sides cimport *
from ogcore.tape._sweeps cimport natural


cdef size_t certificate_size(Problem problem) noexcept:
    return problem.variables * sizeof(ival) + max(linear_size(problem), verdict_size(problem))


cdef inline ival inflate(ival x, double growth) noexcept nogil:
    """The last two terms give a point some room, whatever its size."""
    return add(x, both(growth * width(x) + 1e-15 * magnitude(x) + 1e-290))


cdef bint isolate(
    Problem problem, const ival* box, int attempts, ival* image, LinearSystem* system, Context* context
) noexcept nogil:
    """Find an image that holds exactly one zero, and every zero of the box.

    A sweep never loses a zero of the box that it starts from, and each such box contains the image before it. So
    however far the boxes drift, every zero of `box` stays inside.
    """
    cdef ival diagonal, tested
    cdef bint interior
    cdef int attempt, i, variable
    copy_box(image, box, problem.variables)
    for i in range(problem.variables):
        if problem.column[i] < 0 and not is_point(box[i]):
            return False
    for attempt in range(attempts):
        for i in range(system.n):
            image[problem.unknown[i]] = inflate(image[problem.unknown[i]], 0.05 if attempt < 3 else 0.25 * attempt)
        if not linearise(problem, image, False, system, context):
            return False
        interior = True
        for i in range(system.n):
            variable, diagonal = problem.unknown[i], system.matrix[<size_t>i * system.n + i]
            if not is_positive(diagonal):
                return False
            system.steps[i] = div(remainder_of_row(system, i), diagonal)
            tested, image[variable] = image[variable], add(system.centre[variable], system.steps[i])
            interior &= is_interior(image[variable], tested)
        if interior:
            return True
    return False


cdef bint at_most_one_zero(Problem problem, const ival* box, char* memory, Context* context) noexcept nogil:
    cdef LinearSystem system = lay_out_linear(problem, memory + problem.variables * sizeof(ival))
    return isolate(problem, box, 12, <ival*>memory, &system, context)


cdef double simplest_point(ival x, ival domain) noexcept nogil:
    """A guess at the exact value: the border if x crosses it, else a multiple of as large a power of 2 as fits."""
    cdef double unit = 1.0, guess
    if lower(x) < lower(domain):
        return lower(domain)
    if upper(x) > upper(domain):
        return upper(domain)
    while unit > 1e-15:
        guess = real_floor(upper(x) / unit) * unit
        if lower(x) <= guess <= upper(x):
            return guess
        unit *= 0.03125
    return midpoint(x)


cdef Proof certify(
    Problem problem, const ival* box, int attempts, ival* root, char* memory, Context* context
) noexcept nogil:
    cdef ival* guess = <ival*>memory
    cdef char* rest = memory + problem.variables * sizeof(ival)
    cdef LinearSystem system = lay_out_linear(problem, rest)
    cdef bint inside = True
    cdef int i
    if not isolate(problem, box, attempts, root, &system, context):
        return NO_PROOF
    newton(problem, root, False, &system, context)  # it keeps the zero, so it cannot refute
    for i in range(problem.variables):
        if is_empty(intersect(root[i], box[i])) or is_empty(intersect(root[i], problem.domain[i])):
            return NO_SOLUTION
        inside &= is_subset(root[i], problem.domain[i])

    cdef Verdict verdict = judge(problem, root, False, rest, context)
    if verdict == REFUTED:
        return NO_SOLUTION
    if verdict == SATISFIED and inside:
        return ONE_SOLUTION

    # On a border, or at an integer, only exact arithmetic can tell. If some point is a zero, it is the only one.
    for i in range(problem.variables):
        guess[i] = point(simplest_point(root[i], problem.domain[i]))
        root[i] = intersect(root[i], problem.domain[i])
    if not solves_equations(problem, guess, rest):
        return ONE_ZERO
    copy_box(root, guess, problem.variables)
    verdict = judge(problem, root, False, rest, context)
    return ONE_SOLUTION if verdict == SATISFIED else NO_SOLUTION if verdict == REFUTED else ONE_ZERO


cdef bint solves_equations(Problem problem, const ival* spot, char* memory) noexcept nogil:
    """For a point at which the equations are known to be defined."""
    cdef int i
    for i in range(problem.equations):
        if not magnitude(natural(problem.constraints[problem.equation[i]].code, spot, <ival*>memory)) == 0.0:
            return False
    return True
