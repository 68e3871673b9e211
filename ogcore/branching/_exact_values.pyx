# Proofs that some coordinates of an isolated zero are exactly some doubles, such as the bounds of the domain.
#
# Let z be the zero in a box X, where every matrix in J(X) is regular, and no side of an unknown is a point. Fix a set S
# of unknowns at values b in X. Suppose that as many equations, E, are then 0 on all that is left of X. Then z[S] = b:
#
#   - On that slice the equations E do not vary, so J(X) holds 0 for their slopes by each unknown outside S.
#   - Let y be z with b in place of z[S]. Then f[E](z) - f[E](y) = A (z[S] - b), for some A in J(X)[E, S].
#   - The left side is 0 - 0. And A, with zeros beside it and any rows of J(X) below, is a block triangular matrix in
#     J(X). That is regular, so A is.
#
# With S all the unknowns, this says that a point that solves every equation is the zero.

from libc.math cimport frexp, ldexp
from libc.string cimport memset

from ogcore.contractors._context cimport out_of_time
from ogcore.contractors._sides cimport *
from ogcore.tape._sweeps cimport natural
from ogcore.tape._tape cimport Code

cdef double ROUND = 1024.0  # a round number is a multiple of a power of 2 that is so many times the width of its side


cdef size_t exact_values_size(Problem problem) noexcept:
    return (2 * <size_t>problem.variables + problem.most_slots) * sizeof(ival)


cdef double simplest_point(ival x, double* unit) noexcept nogil:
    """The multiple of the largest power of 2, `unit`, that lies in x, which is bounded and does not hold 0."""
    cdef double guess
    cdef int exponent
    frexp(magnitude(x), &exponent)
    unit[0] = ldexp(0.5, exponent)
    while unit[0] > 1e-17 * magnitude(x):
        guess = real_floor(upper(x) / unit[0]) * unit[0]
        if lower(x) <= guess <= upper(x):
            return guess
        unit[0] *= 0.5
    return midpoint(x)


cdef ival trial_value(ival x, ival domain, bint integral, int boldness) noexcept nogil:
    """A point of x, which meets the domain, or the empty set to leave the variable free."""
    cdef double unit, guess
    if lower(x) < lower(domain):
        return point(lower(domain))
    if upper(x) > upper(domain):
        return point(upper(domain))
    if integral and is_point(integers_in(x)):
        return integers_in(x)
    if boldness < AT_ZERO:
        return empty()
    if has_zero(x) or is_point(x):
        return zero() if has_zero(x) else x
    if boldness < AT_ROUND_NUMBERS:
        return empty()
    guess = simplest_point(x, &unit)
    if boldness == BOLDEST or unit > ROUND * larger(width(x), 1e-15 * magnitude(x)):
        return point(guess)
    return empty()


cdef bint pin_exact_values(
    Problem problem, const ival* around, ival* root, int boldness, char* memory, Context* context
) noexcept nogil:
    """Shrink sides of `root` to points where that is proved, and say whether any was. `around` is X."""
    cdef ival* slab = <ival*>memory
    cdef ival* values = slab + problem.variables
    cdef bint* needed = <bint*>(values + problem.most_slots)  # S: those fixed variables that E uses
    cdef const Code* code
    cdef ival trial
    cdef int i, j, variable, solved = 0, fixed = 0
    copy_box(slab, around, problem.variables)
    memset(needed, 0, problem.variables * sizeof(bint))
    for i in range(problem.equations):
        variable = problem.unknown[i]
        trial = trial_value(root[variable], problem.domain[variable], problem.integral[variable], boldness)
        if is_subset(trial, root[variable]):
            slab[variable] = trial
    for i in range(problem.equations):
        code = problem.constraints[problem.equation[i]].code
        context.work += code.slots
        if out_of_time(context):
            return False
        if is_subset(natural(code, slab, values), zero()):  # f is known to be defined on X
            solved += 1
            for j in range(code.used):
                variable = code.variable[j]
                if problem.column[variable] >= 0 and is_point(slab[variable]) and not needed[variable]:
                    needed[variable] = True
                    fixed += 1
    if solved != fixed:
        return False
    for i in range(problem.variables):
        if needed[i]:
            root[i] = slab[i]
    return fixed > 0
