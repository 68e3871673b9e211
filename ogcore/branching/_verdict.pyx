# What enclosures alone prove about a box.

from ogcore._og cimport grouped_extension
from ogcore.contractors._problem cimport EQUAL, INTEGER, STRICT, Constraint
from ogcore.contractors._sides cimport *
from ogcore.tape._sweeps cimport continuous, natural, reverse, variable_slope
from ogcore.tape._tape cimport Code
from ogcore.tape._work cimport Work, lay_out

cdef double NOISE_FACTOR = 1e7


cdef size_t verdict_size(Problem problem) noexcept:
    return problem.most_work + problem.variables * sizeof(ival)


cdef Verdict judge_one(const Constraint* constraint, const ival* box, Work* work, Context* context) noexcept nogil:
    cdef const Code* code = constraint.code
    context.work += 5 * code.slots
    cdef ival z = grouped_extension(code, box, work, True)
    cdef ival allowed = integers_in(z) if constraint.relation == INTEGER else intersect(z, constraint.target)
    if is_empty(allowed) or (constraint.relation == STRICT and is_subset(allowed, zero())):
        return REFUTED
    if not is_subset(z, allowed) or (constraint.relation == STRICT and has_zero(z)):
        return UNKNOWN
    if constraint.relation == INTEGER and not is_point(z):
        return UNKNOWN
    if code.risks:  # an enclosure says nothing of the points at which f is undefined
        natural(code, box, work.values)
        if not continuous(code, work.values, work.slopes):
            return UNKNOWN
    return SATISFIED


cdef Verdict judge(
    Problem problem, const ival* box, bint with_equations, char* memory, Context* context
) noexcept nogil:
    cdef Verdict verdict = SATISFIED, one_verdict
    cdef Work work
    cdef int i
    for i in range(problem.count):
        if with_equations or problem.constraints[i].relation != EQUAL:
            work = lay_out(problem.constraints[i].code, <ival*>memory)
            one_verdict = judge_one(&problem.constraints[i], box, &work, context)
            if one_verdict == REFUTED:
                return REFUTED
            if one_verdict == UNKNOWN:
                verdict = UNKNOWN
    return verdict


cdef bint is_noise(const Code* code, const ival* box, ival* spot, Work* work) noexcept nogil:
    """Whether f cannot be told from 0 at scattered points, and varies over the box by little more than that."""
    cdef double noise = 0.0, change = 0.0, share
    cdef ival x, z
    cdef int trial, j
    for trial in range(5):
        for j in range(code.used):
            x = intersect(box[code.variable[j]], both(1.7976931348623157e308))
            share = (trial + 1) * 0.381966 + j * (trial - 0.267949)
            share = trial if trial < 2 else share - real_floor(share)
            spot[code.variable[j]] = point(point_within(x, share))
        z = natural(code, spot, work.values)
        if not has_zero(z):
            return False
        noise = larger(noise, width(z))
    z = natural(code, box, work.values)
    if width(z) <= 4.0 * noise:
        return True
    if not continuous(code, work.values, work.slopes):
        return False
    reverse(code, work.values, work.slopes, 0)
    for j in range(code.used):
        change += upper(mul(absolute(variable_slope(code, work.slopes, j)), point(width(box[code.variable[j]]))))
    return change <= NOISE_FACTOR * noise


cdef bint drowned_in_noise(Problem problem, const ival* box, char* memory, Context* context) noexcept nogil:
    """Whether splitting is hopeless: rounding, overflow or an interval constant hides the sign of each open constraint.

    This is a guess. It only ever sends a box to `undecided`, which claims nothing.
    """
    cdef const Constraint* constraint
    cdef Work work
    cdef int i
    for i in range(problem.count):
        constraint = &problem.constraints[i]
        work = lay_out(constraint.code, <ival*>memory + problem.variables)
        context.work += 3 * constraint.code.slots
        if constraint.relation != INTEGER and is_noise(constraint.code, box, <ival*>memory, &work):
            continue
        if judge_one(constraint, box, &work, context) != SATISFIED:
            return False
    return True
