"""Affine arithmetic over a lifted system.

At each solution in the box there are symbols e_j in [-1, 1] such that every atom lies in offset + sum c_j * e_j,
with interval offsets and coefficients. A variable has a symbol of its own, and so has the linearisation error of an
atom that is read more than once: that is what lets the errors of a shared term cancel between equations.
"""

cimport cython

from ogcore.contractors._lifted_tape cimport fill_code
from ogcore.contractors._lines cimport Line, fit_line
from ogcore.machine._memory cimport allocate
from ogcore.operations._opcodes cimport OP_CONSTANT, OP_SUM
from ogcore.tape._tape cimport Instruction, Term, slot_of
from ogcore.tape._terms cimport *


class TooLarge(Exception):
    """The affine forms would have more entries than allowed."""


@cython.final
cdef class Affine:
    def __cinit__(self, lifted, int variables, int most_entries):
        cdef list atoms = lifted.atoms, readers = [0] * len(atoms), inexact = [False] * len(atoms)
        cdef int atom, operand, place = 0
        self.keep, self.supports = [], []
        fill_code(&self.code, atoms, variables, self.keep)
        self.first = <int*>allocate(self.keep, len(atoms) + 1, sizeof(int))
        self.owns = <bint*>allocate(self.keep, len(atoms), sizeof(bint))
        for operand in [atom for _, atom in lifted.rows] + [atom for entry in atoms for atom in entry.operands]:
            readers[operand] += 1

        for atom in range(len(atoms)):
            op, operands, _ = atoms[atom]
            support = sorted(set().union(*[self.supports[operand] for operand in operands]))
            inexact[atom] = any([inexact[operand] for operand in operands]) if op == "sum" else op != "constant"
            if op == "variable" or (inexact[atom] and readers[atom] > 1):
                support.append(self.symbols)
                self.owns[atom], inexact[atom] = True, False
                self.symbols += 1
            self.supports.append(support)
            self.first[atom + 1] = self.entries = self.entries + len(support)
            if self.entries > most_entries:
                raise TooLarge()
        self.symbol = <int*>allocate(self.keep, self.entries, sizeof(int))
        for support in self.supports:
            for symbol in support:
                self.symbol[place] = symbol
                place += 1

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
        cdef const Code* code = &self.code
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
            if atom <= code.leaves or step.op == OP_CONSTANT:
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
