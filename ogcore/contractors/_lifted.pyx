"""The rows of an Algebra as one tape. Each variable is a single leaf that many read, and so is each shared result."""

cimport cython

from ogcore._interval cimport *
from ogcore.contractors._algebra cimport PRODUCT, UNIT, Algebra, Atom
from ogcore.machine._memory cimport allocate
from ogcore.operations._opcodes cimport *
from ogcore.operations._operations cimport stays_continuous
from ogcore.tape._tape cimport Instruction, Term, slot_of

from math import gcd

from ogcore.machine._rounding import default_mode

cdef enum:
    LARGEST_SMALL_POWER = 8


cdef Term make_term(int slot, ival factor) noexcept:
    cdef bint negated = is_negative(factor)
    return Term(2 * slot + negated, 2 * slot + 1 - negated, mignitude(factor), magnitude(factor))


@cython.final
cdef class Writer:
    cdef Algebra algebra
    cdef Code* code
    cdef dict slot  # of each atom
    cdef int terms
    cdef dict known

    cdef int write(self, int op, int x, int y, int n) except -1:
        cdef Code* code = self.code
        cdef int slot = code.slots if op == OP_SUM else self.known.setdefault((op, x, y, n), code.slots)
        if slot < code.slots:
            return slot
        cdef Instruction* step = &code.instructions[code.length]
        step.op, step.x, step.y, step.n, step.term = op, x, y, n, make_term(x, one())
        if op == OP_CONSTANT:
            step.x, step.term.lo, step.term.hi = 0, lower(self.algebra.values[x]), upper(self.algebra.values[x])
        elif op != OP_SUM and not stays_continuous(op, entire(), entire(), entire()):
            code.risky[code.risks] = code.length
            code.risks += 1
        code.length += 1
        code.slots += 1
        return slot

    cdef int power(self, int base, exponent) except -1:
        if exponent == 1:
            return base
        if 1 < exponent <= LARGEST_SMALL_POWER:
            return self.write(OP_SQUARE if exponent == 2 else OP_SMALL_POWER, base, base, exponent)
        cdef int operand = self.write(OP_CONSTANT, self.algebra.number(None, point(exponent)), 0, 0)
        return self.write(OP_ODD_POWER if exponent & 1 else OP_EVEN_POWER, base, operand, 0)

    cdef int product(self, dict parts) except -1:
        """x^2*y^4 is written as (x*y^2)^2."""
        cdef int factor, product = -1
        common = max(gcd(*parts.values()), 1) if len(parts) > 1 else 1
        for atom in sorted(parts):
            factor = self.power(self.slot[atom], parts[atom] // common)
            product = factor if product < 0 else self.write(OP_MUL, product, factor, 0)
        return self.power(product, common)

    cdef int sum(self, dict parts) except -1:
        cdef int atom, number, first = self.terms
        for atom, number in parts.items():
            if number == UNIT and len(parts) == 1:
                return self.slot[atom]
            self.code.terms[self.terms] = make_term(self.slot[atom], self.algebra.values[number])
            self.terms += 1
        self.code.longest_sum = max(self.code.longest_sum, len(parts))
        return self.write(OP_SUM, first, self.terms, 0)

    cdef int write_atom(self, Atom atom) except -1:
        if atom.op == OP_CONSTANT:
            return self.write(OP_CONSTANT, atom.x, 0, 0)
        if atom.parts is None:
            return self.write(atom.op, self.slot[atom.x], self.slot[atom.y], 0)
        return self.product(atom.parts) if atom.op == PRODUCT else self.sum(atom.parts)


cdef list needed_atoms(Algebra algebra, list rows):
    """Operands first. An atom that no row needs may be undefined: it comes from a constraint that was left out."""
    cdef list pending = [row[0] for row in reversed(rows)], order = []
    cdef set seen = set()
    cdef Atom atom
    cdef int index
    while pending:
        algebra.step()
        index = pending.pop()
        if index < 0:
            order.append(~index)
        elif index not in seen:
            seen.add(index)
            atom = algebra.atoms[index]
            pending.append(~index)
            if atom.op != OP_CONSTANT and atom.op != OP_VARIABLE:
                pending.extend((atom.x, atom.y) if atom.parts is None else atom.parts)
    return order


@cython.final
cdef class Lifted:
    """Given some `rows`, it has only those, and only their variables are leaves."""

    def __cinit__(self, Algebra algebra not None, list rows=None):
        cdef Code* code = &self.code
        cdef Writer writer = Writer()
        cdef Atom atom
        cdef list order = needed_atoms(algebra, algebra.rows if rows is None else rows)
        cdef size_t steps = 0, terms = 0
        cdef int i, unit = algebra.variables
        variables = range(unit) if rows is None else sorted([i for i in order if i < unit])
        rows = algebra.rows if rows is None else rows
        cdef int n = len(variables)
        for i in order:
            atom = algebra.atoms[i]
            steps += 3 * len(atom.parts) + 2 if atom.op == PRODUCT else atom.op != OP_VARIABLE
            terms += len(atom.parts) if atom.op == OP_SUM else 0
        self.keep, self.rows, self.faithful = [], len(rows), algebra.faithful
        code.variables = code.leaves = n
        code.slots, code.shared = n + 1, True
        self.variable = <int*>allocate(self.keep, n, sizeof(int))
        code.leaf_variable = <int*>allocate(self.keep, n, sizeof(int))
        code.instructions = <Instruction*>allocate(self.keep, steps, sizeof(Instruction))
        code.risky = <int*>allocate(self.keep, steps, sizeof(int))
        code.terms = <Term*>allocate(self.keep, terms, sizeof(Term))
        self.row_slot = <int*>allocate(self.keep, self.rows, sizeof(int))
        self.row_constraint = <int*>allocate(self.keep, self.rows, sizeof(int))
        self.row_target = <ival*>allocate(self.keep, self.rows, sizeof(ival))
        writer.algebra, writer.code, writer.known, writer.slot = algebra, code, {}, {unit: n}
        for i in range(n):
            self.variable[i], code.leaf_variable[i] = variables[i], i
            writer.slot[variables[i]] = i
        with default_mode():
            for i in order:
                algebra.step()
                if i > unit:
                    writer.slot[i] = writer.write_atom(algebra.atoms[i])
            for i in range(self.rows):
                root, lo, hi, self.row_constraint[i] = rows[i]
                self.row_slot[i], self.row_target[i] = writer.slot[root], constant(lo, hi)
        code.outer, self.terms, self.slots = code.length, writer.terms, writer.slot
        list_operands(self)

    def sharing_constraints(self):
        cdef list keep = []
        cdef char* holds = <char*>allocate(keep, self.code.slots, 1)
        cdef int slot, i
        for slot in range(self.code.leaves + 1, self.code.slots):
            for i in range(self.first_operand[slot], self.first_operand[slot + 1]):
                holds[slot] |= self.readers[slot] > 1 or holds[self.operand[i]]
        return [self.row_constraint[i] for i in range(self.rows) if holds[self.row_slot[i]]]


cdef int list_operands(Lifted lifted) except -1:
    cdef const Code* code = &lifted.code
    cdef const Instruction* step
    cdef int slot, i, count = 0
    lifted.first_operand = <int*>allocate(lifted.keep, code.slots + 1, sizeof(int))
    lifted.operand = <int*>allocate(lifted.keep, 2 * code.length + lifted.terms, sizeof(int))
    lifted.readers = <int*>allocate(lifted.keep, code.slots, sizeof(int))
    for slot in range(code.leaves + 1, code.slots):
        step = &code.instructions[slot - code.leaves - 1]
        if step.op == OP_SUM:
            for i in range(step.x, step.y):
                lifted.operand[count] = slot_of(&code.terms[i])
                count += 1
        elif step.op != OP_CONSTANT:
            lifted.operand[count], lifted.operand[count + 1] = step.x, step.y
            count += 1 + (step.x != step.y)
        lifted.first_operand[slot + 1] = count
    for i in range(count):
        lifted.readers[lifted.operand[i]] += 1
    for i in range(lifted.rows):
        lifted.readers[lifted.row_slot[i]] += 1
    for slot in range(code.leaves + 1, code.slots):
        lifted.shares |= lifted.readers[slot] > 1 and lifted.first_operand[slot + 1] > lifted.first_operand[slot]
    return 0
