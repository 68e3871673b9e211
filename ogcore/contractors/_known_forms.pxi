# The affine forms and the rows of a Program, at the planted points of the known-solution mode.


cdef inline bint assert_ranges(
    Known* known, const char* step, Program program, const Solving* p, bint possible
) noexcept nogil:
    return assert_slots(known, step, &program.lifted.code, program.lifted.variable, p.forms.ranges, NULL, possible)


cdef void check_forms(Program program, const Solving* p, Known* known) noexcept nogil:
    """Enclose the symbols at each point, atom by atom. Then check the rows, and the bounds that they gave."""
    cdef const Code* code = &program.lifted.code
    cdef const int* first = program.affine.first
    cdef const int* symbol = program.affine.symbol
    cdef const ival* coefficients = p.forms.coefficients
    cdef ival* values
    cdef ival* symbols
    cdef ival total
    cdef int k, i, atom, end
    for k in range(known.count):
        values = NULL
        if is_held(known, k):
            values = lifted_point(known, k, code, program.lifted.variable, program.affine.symbols)
        if values == NULL:
            continue
        symbols = values + code.slots
        for i in range(program.affine.symbols):
            symbols[i] = both(1.0)
        for atom in range(code.slots):
            enclose_pairs(program, atom, symbols)
            total, end = p.forms.offsets[atom], first[atom + 1] - program.affine.owns[atom]
            for i in range(first[atom], end):
                total = add(total, mul(coefficients[i], symbols[symbol[i]]))
            if program.affine.owns[atom]:
                symbols[symbol[end]] = divide_within(sub(values[atom], total), coefficients[end], both(1.0))
                total = add(total, both(magnitude(coefficients[end])))
            assert_meets(known, "affine form", k, atom, values[atom], total)
        for atom in range(program.rows):
            total = zero()
            for i in range(first[program.lifted.row_slot[atom]], first[program.lifted.row_slot[atom] + 1]):
                if program.column[symbol[i]] >= 0:
                    total = add(total, mul(coefficients[i], symbols[symbol[i]]))
            assert_meets(known, "row of a relaxation", k, atom, total, p.targets[atom])
        for i in range(program.unknowns):
            total = symbols[symbol[first[program.leaf[i]]]]
            assert_meets(known, "combination of rows", k, program.leaf[i], total, p.bounds[i])


cdef void enclose_pairs(Program program, int atom, ival* symbols) noexcept nogil:
    """The symbols of an atom's quadratic part, from those of the variables."""
    if program.affine.pairs_at[atom] < 0:
        return
    cdef const Instruction* step = program.lifted.code.instructions + atom - program.lifted.code.leaves - 1
    cdef const int* pairs = program.affine.pairs + program.affine.pairs_at[atom]
    cdef const int* first = program.affine.first
    cdef const int* symbol = program.affine.symbol
    cdef int i, j, x = step.x, y = step.y if step.op == OP_MUL else step.x
    for i in symbol[first[x]:first[x] + program.affine.linear[x]]:
        for j in symbol[first[y]:first[y] + program.affine.linear[y]]:
            symbols[pairs[0]] = (
                sub(pair_mul(sqr(symbols[i]), both(2.0)), one()) if i == j else mul(symbols[i], symbols[j])
            )
            pairs += 1
