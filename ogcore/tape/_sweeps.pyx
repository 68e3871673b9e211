# The forward and reverse sweeps over a tape. Compiled for every lane count.
#
# Each array has code.slots entries and belongs to the caller. The rounding mode must be upward.

cdef extern from * nogil:
    """
    #ifndef og_surely
    #define og_surely(m) 0
    #endif
    """
    # While native code is recorded: whether the mask is known to hold on every box. Elsewhere it is the constant 0.
    bint surely "og_surely"(mask m) noexcept

ctypedef ival* Slots

ctypedef fused Others:  # a second array to sweep, or none: the choice is made when compiling
    Slots
    bint


cdef inline ival left_factor(const Instruction* step, const ival* values) noexcept nogil:
    if step.unscaled:
        return signed_slot(&step.term, values)
    return term_value(&step.term, values)


cdef inline bint has_known_sign(ival x, ival y) noexcept nogil:
    """Whether both are surely bounded, and one of them surely on one side of 0."""
    return surely(is_bounded(x) & is_bounded(y)) and (
        surely(is_nonnegative(x) | is_nonpositive(x)) or surely(is_nonnegative(y) | is_nonpositive(y))
    )


cdef inline ival product(ival x, ival y) noexcept nogil:
    """`mul`. Every way to the tightest product gives the same bits, so native code takes a short one where it can."""
    if not has_known_sign(x, y):
        return mul(x, y)
    if not surely(is_nonnegative(y) | is_nonpositive(y)):
        x, y = y, x
    if not surely(is_nonnegative(y)):
        x, y = neg(x), neg(y)
    if surely(is_nonnegative(x)):
        return pair_mul(x, pair(lower(y), upper(y)))
    return mul_positive(x, lower(y), upper(y))  # 0 is a safe factor, as x is bounded


cdef inline ival halves_of_products(ival x, ival y, ival other_x, ival other_y) noexcept nogil:
    if has_known_sign(x, y) and has_known_sign(other_x, other_y):
        return pair(neg_lower(product(x, y)), upper(product(other_x, other_y)))
    return mul_halves(x, y, other_x, other_y)


cdef void other_operation(const Instruction* step, ival* values, ival* result) noexcept nogil:
    cdef ival x = values[step.x]
    cdef ival* partner = values + step.partner
    if step.op == OP_CONSTANT:
        result[0] = constant(step.term.lo, step.term.hi)
        return
    if step.twin:
        if is_same(x, values[(step - step.twin).x]):
            if (step - step.twin).op == step.op:  # else that one has written this result along with its own
                result[0] = (result - step.twin)[0]
            return
    elif partner > result and is_same(x, values[(step + (partner - result)).x]):  # one reduction serves both
        sin_and_cos(x, result if step.op == OP_SIN else partner, partner if step.op == OP_SIN else result)
        return
    if step.op == OP_CHI:
        result[0] = chi(values[step.n], x, values[step.y])
    else:
        result[0] = evaluate(step.op, x, values[step.y])


cdef inline void sweep(const Code* code, ival* values, Others others, int start, int stop) noexcept nogil:
    """Two sweeps at once share the decoding, and overlap their waits."""
    cdef const Instruction* step = code.instructions + start
    cdef const Instruction* end = code.instructions + stop
    cdef const Term* terms = code.terms
    cdef size_t slot = code.leaves + 1 + start
    cdef ival total, other_total = zero()
    cdef int i
    while step < end:
        if step.op == OP_MUL:
            total = product(left_factor(step, values), values[step.y])
            if Others is not bint:
                other_total = product(left_factor(step, others), others[step.y])
        elif step.op == OP_SQUARE:
            total = sqr(values[step.x])
            if Others is not bint:
                other_total = sqr(others[step.x])
        elif step.op == OP_SUM and step.unscaled:
            total = other_total = zero()
            for i in range(step.x, step.y):
                total = add(total, signed_slot(&terms[i], values))
                if Others is not bint:
                    other_total = add(other_total, signed_slot(&terms[i], others))
        elif step.op == OP_SUM:
            total = other_total = zero()
            for i in range(step.x, step.y):
                total = add(total, term_value(&terms[i], values))
                if Others is not bint:
                    other_total = add(other_total, term_value(&terms[i], others))
        elif step.op == OP_SMALL_POWER:
            total = small_power(values[step.x], step.n)
            if Others is not bint:
                other_total = small_power(others[step.x], step.n)
        else:
            other_operation(step, values, values + slot)
            if Others is not bint:
                other_operation(step, others, others + slot)
                other_total = others[slot]
            total = values[slot]
        values[slot] = total
        if Others is not bint:
            others[slot] = other_total
        step += 1
        slot += 1


cdef ival forward(const Code* code, ival* values, int start) noexcept nogil:
    """Evaluate the instructions from `start` on, from the leaves as they stand, and return the root."""
    sweep[bint](code, values, False, start, code.length)
    return values[code.root]


cdef ival natural(const Code* code, const ival* box, ival* values) noexcept nogil:
    """The natural extension. It leaves an enclosure of every node in `values`."""
    place_leaves(code, box, values)
    return forward(code, values, 0)


cdef ival natural_as_needed(const Code* code, const ival* box, ival* values) noexcept nogil:
    """The same for a grouped extension. If its corners suffice, skip the outer instructions and return the whole line.

    `reverse` does not read their values.
    """
    if not corners_suffice(code):
        return natural(code, box, values)
    place_leaves(code, box, values)
    sweep[bint](code, values, False, 0, code.outer)
    return entire()


cdef inline ival outer_term(const Term* term, const ival* low, const ival* high) noexcept nogil:
    return pair((<const real*>low)[term.neg_lo_at], (<const real*>high)[term.hi_at])


cdef ival between_corners(const Code* code, ival* lowest, ival* highest) noexcept nogil:
    """The lower bound of `forward` on the leaves of `lowest`, with its upper bound on those of `highest`.

    Those two need only one bound of an outer instruction from each side, so both go into one pair, kept in both arrays.
    """
    sweep[Slots](code, lowest, highest, code.varying, code.outer)
    cdef const Instruction* step = code.instructions + code.outer
    cdef const Term* terms = code.terms
    cdef const ival* low
    cdef const ival* high
    cdef ival total
    cdef int i, slot
    for slot in range(code.leaves + 1 + code.outer, code.slots):
        low, high = lowest, highest
        if step.sign < 0:
            low, high = high, low
        total = zero()
        if step.op == OP_MUL:
            total = halves_of_products(left_factor(step, low), low[step.y], left_factor(step, high), high[step.y])
        elif step.unscaled:
            for i in range(step.x, step.y):
                total = add(total, outer_term(&terms[i], low, high))
        else:
            for i in range(step.x, step.y):
                total = add(total, scaled(&terms[i], outer_term(&terms[i], low, high)))
        lowest[slot] = highest[slot] = total
        step += 1
    return pair(neg_lower(lowest[code.root]), upper(highest[code.root]))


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


cdef inline mask is_sound(const Code* code, int i, const ival* values, const ival* marks) noexcept nogil:
    """Whether instruction i is proved defined and continuous on its operands. `marks` is read if there are branches."""
    cdef const Instruction* step = &code.instructions[i]
    cdef int slot = code.leaves + 1 + i
    cdef mask sound = mask_of(False)
    if step.op != OP_CONSTANT:
        sound = stays_continuous(step.op, values[step.n if step.op == OP_CHI else step.x], values[step.y], values[slot])
    if code.branches:  # an undecided chi fails by itself, so its branches need no test
        sound = sound | no(is_positive(marks[slot]))
    return sound


cdef mask continuous(const Code* code, ival* values, ival* spare) noexcept nogil:
    """After a forward sweep: whether f is proved defined and continuous, however its occurrences vary in the box.

    Call it before `reverse`, which must not meet an empty value in a branch that is not taken.
    """
    cdef mask proved = mask_of(True)
    cdef int i, slot
    if code.branches:
        mark_required(code, values, spare)
    for i in range(code.risks):
        proved = proved & is_sound(code, code.risky[i], values, spare)
    if code.branches:
        for slot in range(code.slots):
            values[slot] = choose(is_empty(values[slot]) & no(is_positive(spare[slot])), entire(), values[slot])
    return proved


cdef inline void add_doubt(ival* marks, int slot, real doubt) noexcept nogil:
    marks[slot] = pair(neg_lower(marks[slot]), larger(upper(marks[slot]), doubt))


cdef void spread_doubts(const Code* code, const ival* values, ival* marks) noexcept nogil:
    """After `continuous`: the upper half of a mark becomes 1 at and below each unsound instruction, and else 0."""
    cdef const Instruction* step
    cdef real doubt, nothing = splat(0.0)
    cdef int i, j, first = code.leaves + 1
    for i in range(code.slots):
        marks[i] = pair(neg_lower(marks[i]) if code.branches else nothing, nothing)
    for i in range(code.risks):
        j = code.risky[i]
        add_doubt(marks, first + j, select(is_sound(code, j, values, marks), nothing, splat(1.0)))
    for i in reversed(range(code.risky[code.risks - 1] + 1)):
        step, doubt = &code.instructions[i], upper(marks[first + i])
        if step.op == OP_SUM:
            for j in range(step.x, step.y):
                add_doubt(marks, slot_of(&code.terms[j]), doubt)
        elif step.op != OP_CONSTANT:
            add_doubt(marks, slot_of(&step.term) if step.op == OP_MUL else step.x, doubt)
            add_doubt(marks, step.y, doubt)
            if step.op == OP_CHI:
                add_doubt(marks, step.n, doubt)


cdef bint find_doubts(const Code* code, Work* work, int count) noexcept nogil:
    """`continuous` for each variable: doubt those that reach an operation which may jump or be undefined.

    Returns False only if the first `count` of code.variable are all doubted, so that derivatives are of no use.

    Take any point of the box at which f is defined, and hold the doubted variables there. An unsound operation
    depends on no others, so it is now a constant within its enclosure. Every other operation that f evaluates is
    proved defined and continuous on the enclosures of its operands. So f is defined and continuous however the
    occurrences of the trusted variables vary. The way from one of those to the root meets sound operations only, so
    `reverse` encloses its slopes. Hence whatever follows from slopes holds on each such slice of the box, provided
    that the doubted variables stay whole: nothing may fix or move one, not even to a midpoint.
    """
    work.doubtful = code.risks > 0 and not all_lanes(continuous(code, work.values, work.slopes))
    if not work.doubtful:
        return True
    spread_doubts(code, work.values, work.slopes)
    cdef real doubt, least = splat(1.0)
    cdef int i, leaf
    for i in range(code.used):
        doubt = splat(0.0)
        for leaf in range(code.first_leaf[i], code.first_leaf[i + 1]):
            doubt = larger(upper(work.slopes[leaf]), doubt)
        work.doubts[i] = doubt
        if i < count:
            least = smaller(doubt, least)
    return any_lane(lt(least, splat(1.0)))


cdef inline void pass_back(ival* slopes, int slot, ival slope, bint shared) noexcept nogil:
    slopes[slot] = add(slopes[slot], slope) if shared else slope


cdef inline void pass_back_term(ival* slopes, const Term* term, ival slope, bint unscaled, bint shared) noexcept nogil:
    if not unscaled:
        slope = scaled(term, slope)
    set_signed_slot(term, slopes, add(signed_slot(term, slopes), slope) if shared else slope)


cdef inline ival or_entire(ival slope) noexcept nogil:
    return pair_min(slope, entire())  # NaN gives way to the second operand


cdef inline void reverse_outer(const Code* code, const ival* values, ival* slopes, bint shared) noexcept nogil:
    """The slope of an outer instruction is its sign, so there is nothing to multiply by."""
    cdef const Instruction* step = code.instructions + code.length
    cdef const Instruction* first = code.instructions + code.outer
    cdef const Term* terms = code.terms
    cdef int j, outer_at = 2 * (code.leaves + 1 + code.outer)
    cdef ival x, y
    while step > first:
        step -= 1
        if step.op == OP_MUL:
            x, y = left_factor(step, values), values[step.y]
            if step.sign < 0:
                x, y = neg(x), neg(y)
            pass_back_term(slopes, &step.term, y, step.unscaled, shared)
            pass_back(slopes, step.y, x, shared)
        else:
            x = one() if step.sign > 0 else neg(one())
            for j in range(step.x, step.y):
                if terms[j].hi_at < outer_at:
                    pass_back_term(slopes, &terms[j], x, step.unscaled, shared)


cdef void reverse(const Code* code, const ival* values, ival* slopes, int start) noexcept nogil:
    """After `natural`: leave in slopes[i] an enclosure of the derivative of f by occurrence i.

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
    reverse_outer(code, values, slopes, shared)
    for i in reversed(range(start, code.outer)):
        step = &code.instructions[i]
        slope = slopes[first + i]
        if step.op == OP_MUL:
            x, y = product(slope, left_factor(step, values)), product(slope, values[step.y])
            pass_back_term(slopes, &step.term, y, step.unscaled, shared)
            pass_back(slopes, step.y, x, shared)
        elif step.op == OP_SUM:
            for j in range(step.x, step.y):
                pass_back_term(slopes, &terms[j], slope, step.unscaled, shared)
        elif step.op == OP_SQUARE:
            pass_back(slopes, step.x, product(slope, add(values[step.x], values[step.x])), shared)
        elif step.op == OP_SMALL_POWER:
            if step.n > 1:
                slope = product(slope, pair_mul(small_power(values[step.x], step.n - 1), both(splat(step.n))))
            pass_back(slopes, step.x, slope, shared)
        elif step.op == OP_CHI:
            z = values[step.n]
            x = choose(is_nonpositive(z), one(), choose(is_positive(z), zero(), constant(0.0, 1.0)))
            pass_back(slopes, step.x, product(slope, x), shared)
            pass_back(slopes, step.y, product(slope, sub(one(), x)), shared)
            pass_back(slopes, step.n, product(slope, choose(is_point(x), zero(), entire())), shared)
        elif step.partner:
            z = or_entire(values[step.partner])
            pass_back(slopes, step.x, product(slope, z if step.op == OP_SIN else neg(z)), shared)
        elif step.op != OP_CONSTANT:
            x, y, z = values[step.x], values[step.y], values[first + i]
            pass_back(slopes, step.x, product(slope, or_entire(first_slope(step.op, x, y, z))), shared)
            if is_binary(step.op):
                pass_back(slopes, step.y, product(slope, or_entire(second_slope(step.op, x, y, z))), shared)


cdef void trusted_slopes(const Code* code, Work* work, int start) noexcept nogil:
    """`reverse` after find_doubts, on that box or a part of it that keeps the doubted variables whole.

    Their slopes become the whole line, which makes no variable monotonic and leaves every occurrence in x_c.
    """
    cdef int i, leaf
    reverse(code, work.values, work.slopes, start)
    for i in range(code.used if work.doubtful else 0):
        for leaf in range(code.first_leaf[i], code.first_leaf[i + 1]):
            work.slopes[leaf] = choose(is_doubted(work, i), entire(), work.slopes[leaf])


cdef ival variable_slope(const Code* code, const ival* slopes, int used) noexcept nogil:
    """After `reverse`: the derivative by the variable code.variable[used]."""
    cdef ival total = slopes[code.first_leaf[used]]
    cdef int i
    for i in range(code.first_leaf[used] + 1, code.first_leaf[used + 1]):
        total = add(total, slopes[i])
    return total
