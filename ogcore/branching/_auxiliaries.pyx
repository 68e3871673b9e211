# Auxiliary variables, which stand for the parts that many constraints share.
#
# They are the last `count` variables of a Problem, and its last `count` constraints are their definitions g - t = 0,
# each in terms of earlier variables. An answer shows only the other sides of a box, its own. So what it claims must
# hold for all the values that the auxiliaries take on those, and not merely for the ones within the box.

from ogcore._og cimport grouped_extension
from ogcore.branching._certificate cimport at_most_one_zero
from ogcore.branching._verdict cimport REFUTED, SATISFIED, UNKNOWN, is_defined, judge_one
from ogcore.contractors._sides cimport *
from ogcore.tape._tape cimport Code
from ogcore.tape._work cimport Work, lay_out


cdef Verdict enclose_auxiliaries(Problem problem, int count, ival* box, char* memory, Context* context) noexcept nogil:
    """Set them to all their values on the box. SATISFIED if they surely have some at each point, REFUTED if at none."""
    cdef Verdict verdict = SATISFIED
    cdef const Code* code
    cdef Work work
    cdef ival value
    cdef int i, variable
    for i in range(-count, 0):
        code, variable = problem.constraints[problem.count + i].code, problem.variables + i
        work, box[variable] = lay_out(code, <ival*>memory), zero()
        context.work += 5 * code.slots
        value = intersect(grouped_extension(code, box, &work, True), problem.domain[variable])
        if is_empty(value):
            return REFUTED
        if code.risks and not is_defined(code, box, &work):
            verdict = UNKNOWN
        box[variable] = value
    return verdict


cdef bint narrow_auxiliaries(
    Problem problem, int count, ival* box, ival* spare, char* memory, Context* context
) noexcept nogil:
    """False if the box holds no solution."""
    cdef int i
    copy_box(spare, box, problem.variables)
    if enclose_auxiliaries(problem, count, spare, memory, context) == REFUTED:
        return False
    for i in range(problem.variables - count, problem.variables):
        if not shrink(&box[i], spare[i]):
            return False
    return True


cdef Verdict judge_own_sides(
    Problem problem, int count, const ival* box, ival* spare, char* memory, Context* context
) noexcept nogil:
    """As `judge`, for the constraints as they were written."""
    cdef Verdict verdict, one_verdict
    cdef Work work
    cdef int i
    copy_box(spare, box, problem.variables)
    verdict = enclose_auxiliaries(problem, count, spare, memory, context)
    for i in range(problem.count - count):
        if verdict == REFUTED:
            break
        work = lay_out(problem.constraints[i].code, <ival*>memory)
        one_verdict = judge_one(&problem.constraints[i], spare, &work, context)
        verdict = verdict if one_verdict == SATISFIED else one_verdict
    return verdict


cdef bint is_alone_in_own_sides(
    Problem problem, int count, const ival* root, ival* spare, char* memory, Context* context
) noexcept nogil:
    """For a box with exactly one zero: whether no other has its own sides, and other values of the auxiliaries."""
    cdef bint within = True
    cdef int i
    copy_box(spare, root, problem.variables)
    if enclose_auxiliaries(problem, count, spare, memory, context) == REFUTED:
        return False
    for i in range(problem.variables - count, problem.variables):
        within &= is_subset(spare[i], root[i])
    return within or at_most_one_zero(problem, spare, memory, context)
