# Which variable to split: the one whose width does most to keep the rows from being linear. It only steers.
#
# The relaxation deals with what is linear, so a variable is blamed by how fast the errors of the rows' linearisations
# fall with its width. Blame then spreads along the rows, since a split of one variable narrows the others there.
# All of it is in shares of a row's own width, so no units matter.

from libc.math cimport sqrt

from ogcore._interval cimport *
from ogcore.contractors._lifted cimport Lifted
from ogcore.operations._opcodes cimport *
from ogcore.operations._operations cimport evaluate, first_slope, second_slope
from ogcore.tape._tape cimport Code, Instruction, Term, slot_of
from ogcore.tape._terms cimport term_value

cdef double SPREADING = 0.5


cdef struct Operand:
    double whole  # d (the result's width) / d (this one's width)
    double line   # d (the result's error) / d (this one's error)
    double bend   # d (the result's error) / d (this one's width)


cdef struct Spread:
    double whole   # the width of an atom, to first order
    double error   # the part of it that no linear function of the variables accounts for
    double blamed  # `whole`, with each variable's part weighted by its blame
    Operand x
    Operand y
    double for_whole  # the derivatives of what is being passed down, by `whole` and by `error`
    double for_error


cdef size_t blame_size(Lifted lifted) noexcept:
    return lifted.code.slots * (sizeof(ival) + sizeof(Spread))


cdef inline Operand with_slope(ival slope, double bend) noexcept nogil:
    return Operand(magnitude(slope), 0.5 * real_abs(upper(slope) - neg_lower(slope)), bend * width(slope))


cdef ival measure(const Instruction* step, const ival* values, const Spread* spreads, Spread* s) noexcept nogil:
    """The spread of an operation that is no sum, and its value."""
    cdef ival x = values[step.x], y = values[step.y], z
    cdef const Spread* of_x = &spreads[step.x]
    cdef const Spread* of_y = &spreads[step.y]
    s.y = Operand(0.0, 0.0, 0.0)
    if step.op == OP_MUL:
        z, s.x, s.y = mul(x, y), with_slope(y, 0.5), with_slope(x, 0.5)
    elif step.op == OP_SQUARE or step.op == OP_SMALL_POWER:
        z, s.x = small_power(x, step.n), with_slope(pair_mul(small_power(x, step.n - 1), both(step.n)), 0.25)
    else:
        z = evaluate(step.op, x, y)
        s.x = with_slope(first_slope(step.op, x, y, z), 0.25)
        if is_binary(step.op) and of_y.whole > 0.0:
            s.y = with_slope(second_slope(step.op, x, y, z), 0.25)
        if not s.x.whole + s.y.whole < INFINITY and is_bounded(z):  # a jump or a cusp: all of its width is error
            s.x.line, s.x.whole = 0.0, width(z) / (of_x.whole + of_y.whole)
            s.x.bend = 2.0 * s.x.whole
            s.y = s.x
    cdef double own = 0.5 * (s.x.bend * of_x.whole + s.y.bend * of_y.whole)
    s.whole = s.x.whole * of_x.whole + s.y.whole * of_y.whole - (own if step.op == OP_MUL else 0.0)
    s.error = s.x.line * of_x.error + s.y.line * of_y.error + own
    return z


cdef void pass_up(const Code* code, const ival* known, const char* kept, ival* values, Spread* spreads) noexcept nogil:
    cdef const Instruction* step
    cdef const Term* term
    cdef Spread* s
    cdef ival z
    cdef int slot, i
    for slot in range(code.slots):
        s, step = &spreads[slot], code.instructions + max(slot - code.leaves - 1, 0)
        s.whole = s.error = s.for_whole = s.for_error = 0.0
        if slot <= code.leaves or step.op == OP_CONSTANT:
            z, s.whole = known[slot], width(known[slot])
        elif step.op == OP_SUM:
            z = zero()
            for i in range(step.x, step.y):
                term = &code.terms[i]
                z = add(z, term_value(term, values))
                s.whole += term.hi * spreads[slot_of(term)].whole
                s.error += term.hi * spreads[slot_of(term)].error
        else:
            z = measure(step, values, spreads, s)
        values[slot] = pair_min(z, known[slot]) if kept[slot] else z


cdef void pass_down(const Code* code, Spread* spreads) noexcept nogil:
    cdef const Instruction* step
    cdef const Term* term
    cdef const Spread* s
    cdef int slot, i
    for slot in reversed(range(code.leaves + 1, code.slots)):
        s, step = &spreads[slot], &code.instructions[slot - code.leaves - 1]
        if step.op == OP_SUM:
            for i in range(step.x, step.y):
                term = &code.terms[i]
                spreads[slot_of(term)].for_whole += term.hi * s.for_whole
                spreads[slot_of(term)].for_error += term.hi * s.for_error
        elif step.op != OP_CONSTANT and (s.for_whole != 0.0 or s.for_error != 0.0):
            spreads[step.x].for_whole += s.x.whole * s.for_whole + s.x.bend * s.for_error
            spreads[step.y].for_whole += s.y.whole * s.for_whole + s.y.bend * s.for_error
            spreads[step.x].for_error += s.x.line * s.for_error
            spreads[step.y].for_error += s.y.line * s.for_error


cdef void weigh(const Code* code, const double* scores, Spread* spreads) noexcept nogil:
    cdef const Instruction* step
    cdef Spread* s
    cdef int slot, i
    for slot in range(code.slots):
        s, step = &spreads[slot], code.instructions + max(slot - code.leaves - 1, 0)
        s.blamed = s.for_whole = s.for_error = 0.0
        if slot <= code.leaves:
            s.blamed = scores[slot] * s.whole if slot < code.leaves else 0.0
        elif step.op == OP_SUM:
            for i in range(step.x, step.y):
                s.blamed += code.terms[i].hi * spreads[slot_of(&code.terms[i])].blamed
        elif step.op != OP_CONSTANT:
            s.blamed = s.x.whole * spreads[step.x].blamed + s.y.whole * spreads[step.y].blamed


cdef inline bint is_open(Lifted lifted, const ival* values, int row) noexcept nogil:
    """False for an inequality that holds with room to spare on the whole box."""
    cdef ival z = values[lifted.row_slot[row]]
    return has_zero(z) or not is_subset(z, lifted.row_target[row])


cdef bint blame_variables(
    Lifted lifted, const ival* known, const char* kept, char* memory, double* scores
) noexcept nogil:
    """`known` has the bounds of the kept slots. False if all rows are linear, or one is unbounded."""
    cdef const Code* code = &lifted.code
    cdef ival* values = <ival*>memory
    cdef Spread* spreads = <Spread*>(values + code.slots)
    cdef Spread* s
    cdef double total = 0.0
    cdef int i
    pass_up(code, known, kept, values, spreads)
    for i in range(lifted.rows):
        s = &spreads[lifted.row_slot[i]]
        if not s.whole + s.error < INFINITY:
            return False
        if s.error > 1e-300 and is_open(lifted, values, i):
            s.for_error += sqrt(s.error / s.whole) / s.error
    pass_down(code, spreads)
    for i in range(code.leaves):
        scores[i] = spreads[i].for_whole * spreads[i].whole
    weigh(code, scores, spreads)
    for i in range(lifted.rows):
        s = &spreads[lifted.row_slot[i]]
        if s.whole > 1e-300 and is_open(lifted, values, i):
            s.for_whole += SPREADING * (s.blamed / s.whole) / s.whole
    pass_down(code, spreads)
    for i in range(code.leaves):
        scores[i] += spreads[i].for_whole * spreads[i].whole
        total += scores[i]
    return 0.0 < total < INFINITY
