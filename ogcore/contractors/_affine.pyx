"""Affine arithmetic over a lifted system.

At each solution in the box there are symbols e_j in [-1, 1] such that every atom lies in offset + sum c_j * e_j,
with interval offsets and coefficients. A variable has a symbol of its own, and so has the linearisation error of an
atom that is read more than once: that is what lets the errors of a shared term cancel between equations.
"""

cimport cython

from ogcore.contractors._lines cimport Line, fit_line
from ogcore.machine._memory cimport allocate
from ogcore.operations._opcodes cimport OP_CONSTANT, OP_SUM
from ogcore.tape._tape cimport Code, Instruction, Term, slot_of
from ogcore.tape._terms cimport *

cdef enum:
    # A chain such as sin(x1 + sin(x2 + ...)) has quadratically many entries. So many may be read for each operand, and
    # so many more in all. An atom that would need more is opaque.
    ALLOWANCE = 16
    CREDIT = 200_000


@cython.final
cdef class Affine:
    def __cinit__(self, Lifted lifted not None):
        cdef const Code* code = &lifted.code
        cdef const int* operand = lifted.operand
        cdef list temporary = []
        cdef char* inexact = <char*>allocate(temporary, code.slots, 1)
        cdef int* holder = <int*>allocate(temporary, code.slots, sizeof(int))  # the last atom with each symbol, plus 1
        cdef long long reads, operands = lifted.first_operand[code.slots]
        cdef long long credit = min(<long long>CREDIT, operands * code.slots)
        cdef int atom, i, entry, start, end
        self.lifted, self.keep = lifted, []
        self.first = <int*>allocate(self.keep, code.slots + 1, sizeof(int))
        self.owns = <char*>allocate(self.keep, 2 * code.slots, 1)
        self.opaque = self.owns + code.slots
        self.symbol = <int*>allocate(self.keep, credit + ALLOWANCE * operands + code.slots, sizeof(int))
        for atom in range(code.slots):
            start, end, reads = lifted.first_operand[atom], lifted.first_operand[atom + 1], 0
            inexact[atom] = end > start and code.instructions[atom - code.leaves - 1].op != OP_SUM
            for i in range(start, end):
                reads += self.first[operand[i] + 1] - self.first[operand[i]]
                inexact[atom] |= inexact[operand[i]]
            credit += ALLOWANCE * (end - start)
            self.opaque[atom] = atom < code.leaves or reads > credit
            credit -= 0 if self.opaque[atom] else reads
            for i in range(start, start if self.opaque[atom] else end):
                for entry in range(self.first[operand[i]], self.first[operand[i] + 1]):
                    if holder[self.symbol[entry]] <= atom:
                        holder[self.symbol[entry]], self.symbol[self.entries] = atom + 1, self.symbol[entry]
                        self.entries += 1
            if self.opaque[atom] or (inexact[atom] and lifted.readers[atom] > 1):
                self.symbol[self.entries], self.owns[atom], inexact[atom] = self.symbols, True, False
                self.entries += 1
                self.symbols += 1
            self.first[atom + 1] = self.entries

    cdef inline void gather(self, Forms* forms, int atom, ival factor) noexcept nogil:
        """Add factor times the atom's coefficients to the dense row. The factor is bounded and of one sign."""
        cdef const int* symbol = self.symbol
        cdef const ival* coefficients = forms.coefficients
        cdef ival* dense = forms.dense
        cdef double least = mignitude(factor), most = magnitude(factor)
        cdef int entry
        if is_positive(factor):
            for entry in range(self.first[atom], self.first[atom + 1]):
                dense[symbol[entry]] = add(dense[symbol[entry]], mul_positive(coefficients[entry], least, most))
        elif is_negative(factor):
            for entry in range(self.first[atom], self.first[atom + 1]):
                dense[symbol[entry]] = sub(dense[symbol[entry]], mul_positive(coefficients[entry], least, most))

    cdef bint sweep(self, Forms* forms) noexcept nogil:
        """Make the form of each atom. False if one shows that there is no solution."""
        cdef const Code* code = &self.lifted.code
        cdef const Instruction* step
        cdef const Term* term
        cdef ival* ranges = forms.ranges
        cdef ival offset, centre, coefficient
        cdef Line line
        cdef double reach
        cdef int atom, i, end
        for atom in range(code.slots):
            offset = ranges[atom]
            step = code.instructions + max(atom - code.leaves - 1, 0)
            if atom == code.leaves or self.opaque[atom] or step.op == OP_CONSTANT:
                pass
            elif step.op == OP_SUM:
                offset = zero()
                for i in range(step.x, step.y):
                    term = &code.terms[i]
                    offset = add(offset, term_value(term, forms.offsets))
                    coefficient = constant(term.lo, term.hi)
                    self.gather(forms, slot_of(term), coefficient if term.hi_at & 1 else neg(coefficient))
            else:
                line = fit_line(step, ranges[step.x], ranges[step.y], ranges[atom])
                offset = add(
                    add(mul(point(line.by_x), forms.offsets[step.x]), mul(point(line.by_y), forms.offsets[step.y])),
                    line.rest,
                )
                self.gather(forms, step.x, point(line.by_x))
                self.gather(forms, step.y, point(line.by_y))

            reach, end = 0.0, self.first[atom + 1] - self.owns[atom]
            for i in range(self.first[atom], end):
                forms.coefficients[i] = coefficient = forms.dense[self.symbol[i]]
                forms.dense[self.symbol[i]] = zero()
                reach += magnitude(coefficient)
            ranges[atom] = intersect(ranges[atom], add(offset, both(reach)))
            if is_empty(ranges[atom]):
                return False
            if self.owns[atom]:
                forms.coefficients[end] = zero()
                if magnitude(offset) < 1e300:
                    centre = point(0.5 * (upper(offset) + lower(offset)))
                    forms.coefficients[end], offset = point(magnitude(sub(offset, centre))), centre
            forms.offsets[atom] = offset
        return True
