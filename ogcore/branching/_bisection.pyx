# Which variable to split, and where. Any choice is sound as long as the two parts cover the side.

from ogcore.contractors._sides cimport *
from ogcore.contractors._smear cimport smear_scores

cdef double LARGEST = 1.7976931348623157e308
cdef double SHARE = 0.45  # off the middle, where round roots such as 0 tend to lie


cdef double cut_point(const Rule* rule, ival x) noexcept nogil:
    """Strictly inside x if there is such a double."""
    cdef double sign = 1.0, near = larger(mignitude(x), 1.0), far = magnitude(x), place
    if neg_lower(x) > upper(x):
        sign = -1.0
    if far == INFINITY:
        return 0.0 if is_interior(zero(), x) else sign * smaller(larger(16.0, near) * near, LARGEST)
    if far > rule.many_scales * near:
        return sign * 0.9 * sqrt_up(near) * sqrt_up(far)
    place = point_within(x, SHARE)
    return place if lower(x) < place < upper(x) else midpoint(x)


cdef inline bint is_eligible(Problem problem, const Rule* rule, const ival* box, int variable) noexcept nogil:
    cdef ival x = box[variable]
    if width(x) < rule.precision and not problem.integral[variable]:
        return False
    if problem.integral[variable]:
        x = integers_in(x)
        if width(x) == 1.0:
            return True
    return width(x) > 1e-15 * magnitude(x) + 1e-300 or lower(x) < cut_point(rule, x) < upper(x)


cdef bint can_split(Problem problem, const Rule* rule, const ival* box) noexcept nogil:
    cdef int i
    for i in range(problem.variables):
        if is_eligible(problem, rule, box, i):
            return True
    return False


cdef int choose_variable(
    Problem problem, const Rule* rule, const ival* box, int depth, char* memory, Context* context
) noexcept nogil:
    """For a box that can be split. `memory` is that of smear_scores."""
    cdef const double* scores = NULL
    cdef bint in_turn = not rule.by_smear
    cdef double score, best_score = -1.0
    cdef int i, variable, best = -1, eligible = 0, n = problem.variables
    for i in range(n):
        if is_eligible(problem, rule, box, i):
            if problem.integral[i] and problem.square and problem.column[i] < 0:
                return i  # Newton can prove nothing until its parameters are fixed
            in_turn |= width(box[i]) == INFINITY
            eligible += 1
    if not in_turn and eligible > 1:
        scores = smear_scores(problem, box, memory, context)
    depth %= eligible
    for variable in range(n):
        if not is_eligible(problem, rule, box, variable):
            continue
        if in_turn and depth == 0:
            return variable
        depth -= 1
        score = width(box[variable]) if scores == NULL else scores[variable]
        if score > best_score or (score == best_score and width(box[variable]) > width(box[best])):
            best, best_score = variable, score
    return best


cdef void cut(const Rule* rule, ival x, bint integral, ival* first, ival* second) noexcept nogil:
    """`first` is searched first: the lower part, unless only the upper one is bounded."""
    if integral:
        x = integers_in(x)
    cdef double below = cut_point(rule, x), above = below
    cdef double whole = smaller(real_floor(below), sub_down(upper(x), 1.0))
    if integral and -9007199254740992.0 <= whole < 9007199254740992.0:  # so that whole + 1 is exact
        below, above = whole, whole + 1.0
    first[0], second[0] = bounds(lower(x), below), bounds(above, upper(x))
    if lower(x) == -INFINITY and upper(x) < INFINITY:
        first[0], second[0] = second[0], first[0]
