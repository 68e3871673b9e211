# What enclosures alone prove about a box.

from ogcore._og cimport grouped_extension
from ogcore.contractors._problem cimport EQUAL, INTEGER, STRICT
from ogcore.contractors._sides cimport *
from ogcore.operations._opcodes cimport OP_ATAN2, OP_CEIL, OP_CHI, OP_CONSTANT, OP_FLOOR, OP_SIGN
from ogcore.operations._operations cimport stays_continuous
from ogcore.tape._sweeps cimport continuous, natural
from ogcore.tape._tape cimport Instruction
from ogcore.tape._work cimport lay_out


cdef size_t verdict_size(Problem problem) noexcept:
    return problem.most_work + problem.variables * sizeof(ival)


cdef bint is_defined(const Code* code, const ival* box, Work* work) noexcept nogil:
    """Whether f is proved to have a value at every point of the box. It may jump.

    By induction along the tape: if the operands of an instruction exist at a point, they lie in their enclosures. The
    result then exists if the operation is defined on all of those. A step function and a choice between two values
    that exist are defined everywhere, and atan2 everywhere but at the origin.
    """
    cdef const Instruction* step
    cdef const ival* values = work.values
    cdef int i
    natural(code, box, work.values)
    for i in range(code.risks):
        step = &code.instructions[code.risky[i]]
        if step.op == OP_SIGN or step.op == OP_FLOOR or step.op == OP_CEIL or step.op == OP_CHI:
            continue
        if step.op == OP_ATAN2 and not (has_zero(values[step.x]) and has_zero(values[step.y])):
            continue
        if step.op == OP_CONSTANT or not stays_continuous(
            step.op, values[step.x], values[step.y], values[code.leaves + 1 + code.risky[i]]
        ):
            return code.branches and continuous(code, work.values, work.slopes)  # it may be in a branch not taken
    return True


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
    if code.risks and not is_defined(code, box, work):  # an enclosure says nothing of the points without a value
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
