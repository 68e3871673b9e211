# The forward and reverse sweeps over a tape. Compiled for every lane count.
#
# Each array has code.slots entries and belongs to the caller. The rounding mode must be upward.


cdef ival forward(const Code* code, ival* values, int start) noexcept nogil:
    """Evaluate the instructions from `start` on, from the leaves as they stand, and return the root."""
    cdef const Instruction* step = code.instructions + start
    cdef const Instruction* end = code.instructions + code.length
    cdef const Term* terms = code.terms
    cdef ival* result = values + code.leaves + 1 + start
    cdef ival total
    cdef int i
    while step < end:
        if step.op == OP_MUL:
            result[0] = mul(term_value(&step.term, values), values[step.y])
        elif step.op == OP_SUM:
            total = term_value(&terms[step.x], values)
            for i in range(step.x + 1, step.y):
                total = add(total, term_value(&terms[i], values))
            result[0] = total
        elif step.op == OP_SQUARE:
            result[0] = sqr(values[step.x])
        elif step.op == OP_SMALL_POWER:
            result[0] = small_power(values[step.x], step.n)
        elif step.op == OP_CONSTANT:
            result[0] = constant(step.term.lo, step.term.hi)
        elif step.op == OP_CHI:
            result[0] = chi(values[step.n], values[step.x], values[step.y])
        else:
            result[0] = evaluate(step.op, values[step.x], values[step.y])
        step += 1
        result += 1
    return values[code.root]


cdef ival natural(const Code* code, const ival* box, ival* values) noexcept nogil:
    """The natural extension. It leaves an enclosure of every node in `values`."""
    cdef const int* leaf_variable = code.leaf_variable
    cdef int i, leaves = code.leaves
    for i in range(leaves):
        values[i] = box[leaf_variable[i]]
    values[leaves] = one()
    return forward(code, values, 0)


cdef inline void add_mark(ival* marks, int slot, mask required) noexcept nogil:
    marks[slot] = choose(required, one(), marks[slot])


cdef void mark_required(const Code* code, const ival* values, ival* marks) noexcept nogil:
    """Make marks[slot] positive where f surely evaluates that slot, and 0 in a branch of chi that it may skip."""
    cdef const Instruction* step
    cdef mask required
    cdef int i, j
    memset(marks, 0, code.slots * sizeof(ival))
    marks[code.root] = one()
    for i in reversed(range(code.length)):
        step = &code.instructions[i]
        required = is_positive(marks[code.leaves + 1 + i])
        if step.op == OP_CHI:
            add_mark(marks, step.n, required)
            add_mark(marks, step.x, required & is_nonpositive(values[step.n]))
            add_mark(marks, step.y, required & is_positive(values[step.n]))
        elif step.op == OP_SUM:
            for j in range(step.x, step.y):
                add_mark(marks, slot_of(&code.terms[j]), required)
        elif step.op != OP_CONSTANT:
            add_mark(marks, slot_of(&step.term) if step.op == OP_MUL else step.x, required)
            add_mark(marks, step.y, required)


cdef mask continuous(const Code* code, ival* values, ival* spare) noexcept nogil:
    """After a forward sweep: whether f is proved defined and continuous, however its occurrences vary in the box.

    Call it before `reverse`, which must not meet an empty value in a branch that is not taken.
    """
    cdef const Instruction* step
    cdef mask proved = mask_of(True), sound
    cdef int i, slot
    if code.branches:
        mark_required(code, values, spare)
    for i in range(code.risks):
        step = &code.instructions[code.risky[i]]
        slot = code.leaves + 1 + code.risky[i]
        if step.op == OP_CONSTANT:
            sound = mask_of(False)
        else:
            sound = stays_continuous(
                step.op, values[step.n if step.op == OP_CHI else step.x], values[step.y], values[slot]
            )
        if code.branches:  # an undecided chi fails by itself, so its branches need no test
            sound = sound | no(is_positive(spare[slot]))
        proved = proved & sound
    if code.branches:
        for slot in range(code.slots):
            values[slot] = choose(is_empty(values[slot]) & no(is_positive(spare[slot])), entire(), values[slot])
    return proved


cdef inline void pass_back(ival* slopes, int slot, ival slope, bint shared) noexcept nogil:
    slopes[slot] = add(slopes[slot], slope) if shared else slope


cdef inline void pass_back_term(ival* slopes, const Term* term, ival slope, bint shared) noexcept nogil:
    slope = scaled(term, slope)
    set_signed_slot(term, slopes, add(signed_slot(term, slopes), slope) if shared else slope)


cdef inline ival or_entire(ival slope) noexcept nogil:
    return pair_min(slope, entire())  # NaN gives way to the second operand


cdef void reverse(const Code* code, const ival* values, ival* slopes, int start) noexcept nogil:
    """After a forward sweep: leave in slopes[i] an enclosure of the derivative of f by occurrence i.

    With start = code.varying, only the occurrences of repeated variables get theirs.
    """
    cdef const Instruction* step
    cdef const Term* terms = code.terms
    cdef bint shared = code.shared
    cdef ival slope, x, y, z
    cdef int i, j, first = code.leaves + 1
    if shared:
        memset(slopes, 0, code.slots * sizeof(ival))
    slopes[code.root] = one()
    for i in reversed(range(start, code.length)):
        step = &code.instructions[i]
        slope = slopes[first + i]
        if step.op == OP_MUL:
            pass_back_term(slopes, &step.term, mul(slope, values[step.y]), shared)
            pass_back(slopes, step.y, mul(slope, term_value(&step.term, values)), shared)
        elif step.op == OP_SUM:
            for j in range(step.x, step.y):
                pass_back_term(slopes, &terms[j], slope, shared)
        elif step.op == OP_SQUARE:
            pass_back(slopes, step.x, mul(slope, add(values[step.x], values[step.x])), shared)
        elif step.op == OP_SMALL_POWER:
            if step.n > 1:
                slope = mul(slope, pair_mul(small_power(values[step.x], step.n - 1), both(splat(step.n))))
            pass_back(slopes, step.x, slope, shared)
        elif step.op == OP_CHI:
            z = values[step.n]
            x = choose(is_nonpositive(z), one(), choose(is_positive(z), zero(), constant(0.0, 1.0)))
            pass_back(slopes, step.x, mul(slope, x), shared)
            pass_back(slopes, step.y, mul(slope, sub(one(), x)), shared)
            pass_back(slopes, step.n, mul(slope, choose(is_point(x), zero(), entire())), shared)
        elif step.op != OP_CONSTANT:
            x, y, z = values[step.x], values[step.y], values[first + i]
            pass_back(slopes, step.x, mul(slope, or_entire(first_slope(step.op, x, y, z))), shared)
            if is_binary(step.op):
                pass_back(slopes, step.y, mul(slope, or_entire(second_slope(step.op, x, y, z))), shared)


cdef ival variable_slope(const Code* code, const ival* slopes, int used) noexcept nogil:
    """After `reverse`: the derivative by the variable code.variable[used]."""
    cdef ival total = slopes[code.first_leaf[used]]
    cdef int i
    for i in range(code.first_leaf[used] + 1, code.first_leaf[used + 1]):
        total = add(total, slopes[i])
    return total
