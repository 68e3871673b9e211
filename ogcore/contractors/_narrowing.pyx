# The backward sweep of HC4: after a forward sweep, pass what is known of the results down to the leaves.
# A narrowed value holds at solutions only, so it must never be used for a derivative.

from libc.string cimport memset

from ogcore.operations._opcodes cimport *
from ogcore.operations._operations cimport divide_within, project_first, project_power, project_second
from ogcore.tape._sweeps cimport mark_required
from ogcore.tape._tape cimport Instruction, Term, slot_of
from ogcore.tape._terms cimport *


cdef void begin_narrowing(const Code* code, Nodes* nodes) noexcept nogil:
    """Only a narrowed result can tell its operands anything, or an operation whose domain they may leave."""
    cdef int i, slot
    memset(nodes.narrowed, 0, code.slots)
    if code.branches:
        mark_required(code, nodes.values, nodes.spare)
    for i in range(code.risks):
        slot = code.leaves + 1 + code.risky[i]
        nodes.narrowed[slot] = not code.branches or is_positive(nodes.spare[slot])


cdef inline bint meet(Nodes* nodes, int slot, ival allowed) noexcept nogil:
    if is_subset(nodes.values[slot], allowed):
        return True
    nodes.values[slot] = intersect(nodes.values[slot], allowed)
    nodes.narrowed[slot] = True
    return not is_empty(nodes.values[slot])


cdef bint narrow(Nodes* nodes, int slot, ival allowed) noexcept nogil:
    """Meet a slot with `allowed`. False if nothing is left."""
    return meet(nodes, slot, allowed)


cdef inline bint meet_term(Nodes* nodes, const Term* term, ival allowed) noexcept nogil:
    if term.lo != 1.0 or term.hi != 1.0:
        allowed = pair_div(allowed, pair_if_positive(allowed, both(term.lo), both(term.hi)))
    return meet(nodes, slot_of(term), allowed if term.hi_at & 1 else neg(allowed))


cdef inline bint project_sum(Nodes* nodes, const Term* terms, int count, ival z) noexcept nogil:
    """Each term lies in z minus the others: those before it are summed on the way up, those after on the way down."""
    cdef ival* value = nodes.spare
    cdef ival* before = nodes.spare + count
    cdef ival total = zero(), allowed
    cdef int i
    for i in range(count):
        value[i], before[i] = term_value(&terms[i], nodes.values), total
        total = add(total, value[i])
    for i in reversed(range(count)):
        allowed = sub(z, before[i])
        if not is_subset(value[i], allowed) and not meet_term(nodes, &terms[i], allowed):
            return False
        z = sub(z, value[i])
    return True


cdef inline bint project_product(Nodes* nodes, const Instruction* step, ival z) noexcept nogil:
    cdef ival whole = term_value(&step.term, nodes.values), right = nodes.values[step.y]
    if has_zero(z) & has_zero(whole) & has_zero(right):
        return True
    cdef ival left = divide_within(z, right, whole)
    if not is_subset(whole, left) and not meet_term(nodes, &step.term, left):
        return False
    return meet(nodes, step.y, divide_within(z, left, right))


cdef bint project_choice(Nodes* nodes, const Instruction* step, ival z) noexcept nogil:
    """A branch of chi is projected only if every solution takes it."""
    cdef ival test = nodes.values[step.n]
    cdef bint first = lower(test) <= 0.0 and not is_empty(intersect(nodes.values[step.x], z))
    cdef bint second = upper(test) > 0.0 and not is_empty(intersect(nodes.values[step.y], z))
    if first == second:
        return first
    if first:
        return meet(nodes, step.n, neg(nonnegative())) and meet(nodes, step.x, z)
    return meet(nodes, step.n, nonnegative()) and meet(nodes, step.y, z)


cdef bint backward(const Code* code, Nodes* nodes) noexcept nogil:
    """False if some node is left with no value."""
    cdef const Instruction* step
    cdef ival* values = nodes.values
    cdef ival z
    cdef bint possible
    cdef int i, first = code.leaves + 1
    for i in reversed(range(code.length)):
        if not nodes.narrowed[first + i]:
            continue
        step, z = &code.instructions[i], values[first + i]
        if step.op == OP_MUL:
            possible = project_product(nodes, step, z)
        elif step.op == OP_SUM:
            possible = project_sum(nodes, code.terms + step.x, step.y - step.x, z)
        elif step.op == OP_SQUARE or step.op == OP_SMALL_POWER:
            possible = meet(nodes, step.x, project_power(z, step.n, step.n & 1, values[step.x]))
        elif step.op == OP_CHI:
            possible = project_choice(nodes, step, z)
        elif step.op == OP_CONSTANT:
            possible = True
        else:
            possible = meet(nodes, step.x, project_first(step.op, z, values[step.x], values[step.y]))
            if possible and is_binary(step.op):
                possible = meet(nodes, step.y, project_second(step.op, z, values[step.x], values[step.y]))
        if not possible:
            return False
    return True
