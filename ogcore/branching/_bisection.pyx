# Which variable to split, and where. Any choice is sound as long as the two parts cover the side.

from ogcore.contractors._sides cimport *
from ogcore.contractors._smear cimport smear_scores

cdef double LARGEST = 1.7976931348623157e308
cdef double SHARE = 0.45  # off the middle, where round roots such as 0 tend to lie
cdef double EVEN_SHARE = 0.499
cdef double FINEST = 2e-15  # of the size of a side, by default: about ten doubles


cdef double cut_point(const Rule* rule, ival x) noexcept nogil:
    """Strictly inside x if there is such a double. The exponents of doubles are halved around 1, their middle."""
    cdef double sign = 1.0, near = larger(mignitude(x), 1.0), far = magnitude(x), place
    if neg_lower(x) > upper(x):
        sign = -1.0
    if far == INFINITY:
        return 0.0 if is_interior(zero(), x) else sign * smaller(larger(16.0, near) * near, LARGEST)
    if far > rule.many_scales * near:
        return sign * 0.9 * sqrt_up(near) * sqrt_up(far)
    place = point_within(x, SHARE if rule.grain == NULL else EVEN_SHARE)
    return place if lower(x) < place < upper(x) else midpoint(x)


cdef inline bint is_splittable(Problem problem, const Rule* rule, ival x, int variable) noexcept nogil:
    if problem.integral[variable]:
        x = integers_in(x)
        if width(x) == 1.0:
            return True
    elif width(x) < rule.precision[variable] or rule.precision[variable] == INFINITY:
        return False
    if width(x) > FINEST * magnitude(x) + 1e-300:
        return True
    if rule.precision[variable] == 0.0 and not problem.integral[variable] and is_bounded(x):
        return False
    return lower(x) < cut_point(rule, x) < upper(x)


cdef bint mark_splittable(Problem problem, const Rule* rule, const ival* box, char* marks) noexcept nogil:
    """Mark each side that may be split, and say whether there is one."""
    cdef bint some = False
    cdef int i
    for i in range(problem.variables):
        marks[i] = i < problem.variables - problem.given and is_splittable(problem, rule, box[i], i)
        some |= marks[i]
    return some


cdef inline double squeezed(double x, double unit) noexcept nogil:
    x = larger(smaller(x, 1e300), -1e300)
    return x / (unit + real_abs(x))


cdef inline double grains_in(const Grain* grain, ival x) noexcept nogil:
    if grain.unit == 0.0:
        return (0.5 * upper(x) + 0.5 * neg_lower(x)) / (0.5 * grain.span)
    return (squeezed(upper(x), grain.unit) - squeezed(lower(x), grain.unit)) / grain.span


cdef int widest_variable(Problem problem, const Rule* rule, const ival* box, const char* marks) noexcept nogil:
    cdef double grains, most = 1.0
    cdef int i, best = -1
    for i in range(problem.variables):
        if marks[i]:
            grains = grains_in(&rule.grain[i], box[i]) if rule.grain[i].span > 0.0 else INFINITY
            if grains > most:
                best, most = i, grains
    return best


cdef int choose_variable(
    Problem problem, const Rule* rule, const ival* box, const char* marks, int depth, char* memory, Context* context
) noexcept nogil:
    """One of the marked variables, or -1 if the grain leaves them all for later. `memory` is that of smear_scores."""
    cdef const double* scores = NULL
    cdef bint in_turn = not rule.by_smear
    cdef double score, best_score = -1.0
    cdef int i, variable, best = -1, marked = 0, n = problem.variables
    if rule.grain != NULL:
        return widest_variable(problem, rule, box, marks)
    for i in range(n):
        if marks[i]:
            if problem.integral[i] and problem.square and problem.column[i] < 0:
                return i  # Newton can prove nothing until its parameters are fixed
            in_turn |= width(box[i]) == INFINITY
            marked += 1
    if not in_turn and marked > 1:
        scores = smear_scores(problem, box, memory, context)
    depth %= marked
    for variable in range(n):
        if not marks[variable]:
            continue
        if in_turn and depth == 0:
            return variable
        depth -= 1
        score = 0.0 if scores == NULL else scores[variable]
        if best < 0 or score > best_score or (
            score == best_score and share_left(problem, box, variable) > share_left(problem, box, best)
        ):
            best, best_score = variable, score
    return best


cdef inline double share_left(Problem problem, const ival* box, int variable) noexcept nogil:
    """The width of a bounded side, free of units: against the domain, or else against the side's own size."""
    cdef double whole = width(problem.domain[variable])
    return width(box[variable]) / (whole if whole < INFINITY else magnitude(box[variable]))


cdef void cut(Problem problem, const Rule* rule, int variable, ival x, ival* first, ival* second) noexcept nogil:
    """`first` is searched first: the lower part, unless only the upper one is bounded."""
    cdef bint integral = problem.integral[variable]
    if integral:
        x = integers_in(x)
    cdef double below = cut_point(rule, x), above = below
    cdef double whole = smaller(real_floor(below), sub_down(upper(x), 1.0))
    if integral and -9007199254740992.0 <= whole < 9007199254740992.0:  # so that whole + 1 is exact
        below, above = whole, whole + 1.0
    first[0], second[0] = bounds(lower(x), below), bounds(above, upper(x))
    if lower(x) == -INFINITY and upper(x) < INFINITY:
        first[0], second[0] = second[0], first[0]
