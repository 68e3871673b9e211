"""Affine arithmetic over a lifted system, with the terms of second order kept apart.

At each solution in the box there are symbols e_j in [-1, 1] such that every atom lies in offset + sum c_j * e_j,
with interval offsets and coefficients. A variable has a symbol of its own. So has the product of two such symbols,
and 2*e_j^2 - 1. So has the remaining error of an atom that is read more than once. Whatever has a symbol can cancel,
within an equation and between equations.
"""

cimport cython
from libc.string cimport memset

from ogcore.contractors._lines cimport fit_line
from ogcore.machine._memory cimport allocate
from ogcore.operations._opcodes cimport OP_CONSTANT, OP_MUL, OP_SUM
from ogcore.tape._tape cimport Code, Term, slot_of
from ogcore.tape._terms cimport *

include "_parabolas.pxi"

cdef enum:
    # A chain such as sin(x1 + sin(x2 + ...)) has quadratically many entries. So many may be read for each operand, and
    # so many more in all. An atom that would need more is opaque.
    ALLOWANCE = 16
    CREDIT = 200_000
    MOST_PAIRS = 36  # in the quadratic part of one atom

cdef double DISCOUNT = 0.25  # the share of a quadratic part that is expected not to cancel


@cython.final
cdef class Planner:
    """Finds the symbols of each atom. Only those that `wanted` marks get a quadratic part."""

    cdef Affine affine
    cdef list keep
    cdef dict known_pairs
    cdef int* holder    # [symbols] the last atom that has each, plus 1
    cdef char* inexact  # [atoms] its offset has an error that no symbol stands for
    cdef char* wanted   # [atoms]
    cdef int* makers    # [symbols] how many atoms have each in their own quadratic part
    cdef int* maker     # [symbols] the last of them
    cdef long long credit, first_credit
    cdef int pairs

    def __cinit__(self, Affine affine):
        cdef int atoms = affine.lifted.code.slots
        cdef long long operands = affine.lifted.first_operand[atoms]
        self.affine, self.keep, self.known_pairs = affine, [], {}
        self.first_credit = min(<long long>CREDIT, 4 * operands * min(atoms, 500))
        cdef size_t most = self.first_credit + ALLOWANCE * operands + atoms
        self.holder = <int*>allocate(self.keep, 3 * most, sizeof(int))
        self.makers, self.maker = self.holder + most, self.holder + 2 * most
        self.inexact = <char*>allocate(self.keep, atoms, 2)
        self.wanted = self.inexact + atoms
        memset(self.wanted, True, atoms)
        affine.symbol = <int*>allocate(affine.keep, most, sizeof(int))
        affine.pairs = <int*>allocate(affine.keep, most, sizeof(int))

    cdef inline void hold(self, int atom, int symbol) noexcept:
        if self.holder[symbol] <= atom:
            self.holder[symbol], self.affine.symbol[self.affine.entries] = atom + 1, symbol
            self.affine.entries += 1

    cdef int count_pairs(self, const Instruction* step) noexcept:
        cdef const Code* code = &self.affine.lifted.code
        cdef const Instruction* second
        cdef ival exponent = entire()
        if step.op != OP_MUL:
            second = code.instructions + max(step.y - code.leaves - 1, 0)
            if step.y > code.leaves and second.op == OP_CONSTANT:
                exponent = constant(second.term.lo, second.term.hi)
            if not has_parabola(step, exponent):
                return 0
        cdef long long count = <long long>self.affine.linear[step.x] * self.affine.linear[other_factor(step)]
        return count if count <= MOST_PAIRS else 0

    cdef int hold_pairs(self, int atom, int x, int y) except -1:
        cdef Affine affine = self.affine
        cdef int i, j, symbol
        affine.pairs_at[atom] = self.pairs
        for i in affine.symbol[affine.first[x]:affine.first[x] + affine.linear[x]]:
            for j in affine.symbol[affine.first[y]:affine.first[y] + affine.linear[y]]:
                symbol = self.known_pairs.setdefault(<long long>min(i, j) << 32 | max(i, j), affine.symbols)
                affine.symbols += symbol == affine.symbols
                affine.pairs[self.pairs] = symbol
                self.pairs += 1
                self.makers[symbol] += self.maker[symbol] != atom
                self.maker[symbol] = atom
                self.hold(atom, symbol)
        return 0

    cdef int plan(self, int atom) except -1:
        cdef Affine affine = self.affine
        cdef const Code* code = &affine.lifted.code
        cdef const Instruction* step = code.instructions + max(atom - code.leaves - 1, 0)
        cdef const int* operands = affine.lifted.operand + affine.lifted.first_operand[atom]
        cdef int count = affine.lifted.first_operand[atom + 1] - affine.lifted.first_operand[atom], operand, symbol
        cdef int pairs = self.count_pairs(step) if count and step.op != OP_SUM and self.wanted[atom] else 0
        cdef long long reads = pairs
        self.inexact[atom] = count and step.op != OP_SUM
        affine.owns[atom] = affine.linear[atom] = 0
        for operand in operands[:count]:
            reads += affine.first[operand + 1] - affine.first[operand]
            self.inexact[atom] |= self.inexact[operand]
        self.credit += ALLOWANCE * count
        affine.opaque[atom], affine.pairs_at[atom] = atom < code.leaves or reads > self.credit, -1
        if not affine.opaque[atom]:
            self.credit -= reads
            for operand in operands[:count]:
                for symbol in affine.symbol[affine.first[operand]:affine.first[operand] + affine.linear[operand]]:
                    self.hold(atom, symbol)
            affine.linear[atom] = affine.entries - affine.first[atom]
            for operand in operands[:count]:
                for symbol in affine.symbol[affine.first[operand]:affine.first[operand + 1]]:
                    self.hold(atom, symbol)
            if pairs:
                self.hold_pairs(atom, step.x, other_factor(step))
        if affine.opaque[atom] or (self.inexact[atom] and affine.lifted.readers[atom] > 1):
            affine.owns[atom], self.inexact[atom] = True, False
            affine.linear[atom] += atom < code.leaves
            self.hold(atom, affine.symbols)
            affine.symbols += 1
        affine.first[atom + 1] = affine.entries
        return 0

    cdef int plan_all(self) except -1:
        cdef int atom
        memset(self.holder, 0, self.affine.symbols * sizeof(int))
        self.known_pairs.clear()
        self.credit, self.pairs, self.affine.symbols, self.affine.entries = self.first_credit, 0, 0, 0
        for atom in range(self.affine.lifted.code.slots):
            self.plan(atom)
        return 0

    cdef bint drop_lone_parts(self) noexcept:
        """A quadratic part is of no use unless others have half of it too. Returns whether one was dropped."""
        cdef int atom, symbol, start, met, end = self.pairs
        cdef bint dropped = False
        for atom in reversed(range(self.affine.lifted.code.slots)):
            start, met = self.affine.pairs_at[atom], 0
            if start >= 0:
                for symbol in self.affine.pairs[start:end]:
                    met += self.makers[symbol] > 1
                self.wanted[atom], end = 2 * met >= end - start, start
                dropped |= not self.wanted[atom]
        return dropped


cdef inline int other_factor(const Instruction* step) noexcept nogil:
    return step.y if step.op == OP_MUL else step.x


cdef inline double centre_of(const Forms* forms, int atom) noexcept nogil:
    """The middle of the offset, moved into the range."""
    cdef ival offset = forms.offsets[atom], whole = forms.ranges[atom]
    return smaller(larger(0.5 * (upper(offset) + lower(offset)), lower(whole)), upper(whole))


cdef inline double beyond_linear(const Forms* forms, int atom, double centre) noexcept nogil:
    """A bound on |atom - centre - its terms in the variables' symbols|."""
    return magnitude(sub(forms.offsets[atom], point(centre))) + forms.reaches[2 * atom + 1]


@cython.final
cdef class Affine:
    def __cinit__(self, Lifted lifted not None):
        cdef int atoms = lifted.code.slots
        self.lifted, self.keep = lifted, []
        self.first = <int*>allocate(self.keep, 3 * <size_t>atoms + 1, sizeof(int))
        self.linear = self.first + atoms + 1
        self.pairs_at = self.linear + atoms
        self.owns = <char*>allocate(self.keep, atoms, 2)
        self.opaque = self.owns + atoms
        cdef Planner planner = Planner(self)
        planner.plan_all()
        if planner.drop_lone_parts():
            planner.plan_all()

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

    cdef ival gather_pairs(self, Forms* forms, int atom, int x, int y, double factor) noexcept nogil:
        """Add factor * Lx * Ly, of the operands' terms in the variables' symbols. Returns its constant part."""
        cdef const int* pair = self.pairs + self.pairs_at[atom]
        cdef ival left, product, rest = zero()
        cdef int i, j
        for i in range(self.first[x], self.first[x] + self.linear[x]):
            left = mul(point(factor), forms.coefficients[i])
            for j in range(self.first[y], self.first[y] + self.linear[y]):
                product = mul(left, forms.coefficients[j])
                if self.symbol[i] == self.symbol[j]:  # e^2 is half of its symbol, and a half
                    product = pair_mul(product, both(0.5))
                    rest = add(rest, product)
                forms.dense[pair[0]] = add(forms.dense[pair[0]], product)
                pair += 1
        return rest

    cdef Line fit(self, Forms* forms, int atom, const Instruction* step) noexcept nogil:
        """A line that encloses the operation, less any quadratic part that it gathers meanwhile.

        With u = x - cx = Lx + dx and v = y - cy = Ly + dy, we have u*v = Lx*Ly + Lx*dy + dx*v. The last two are of
        third order. On a wide box they can outweigh what the plain line leaves, which is then taken.
        """
        cdef Line plain = fit_line(step, forms.ranges[step.x], forms.ranges[step.y], forms.ranges[atom]), line
        cdef int x = step.x, y = other_factor(step)
        if self.pairs_at[atom] < 0 or not larger(magnitude(forms.ranges[x]), magnitude(forms.ranges[y])) < 1e150:
            return plain
        cdef double cx = centre_of(forms, x), cy = centre_of(forms, y), bend = 1.0
        cdef Parabola parabola
        if step.op == OP_MUL:
            line.by_x, line.by_y, line.rest = cy, cx, neg(mul(point(cx), point(cy)))
        else:
            parabola = fit_parabola(step, forms.ranges[x], cx)
            line.by_x, line.by_y, line.rest, bend = parabola.slope, 0.0, parabola.rest, parabola.bend
        cdef double third = (
            forms.reaches[2 * x] * beyond_linear(forms, y, cy)
            + beyond_linear(forms, x, cx) * magnitude(sub(forms.ranges[y], point(cy)))
        )
        line.rest = add(line.rest, both(real_abs(bend) * third))
        cdef double second = (1 + (x != y)) * real_abs(bend) * forms.reaches[2 * x] * forms.reaches[2 * y]
        if not width(line.rest) + DISCOUNT * second < width(plain.rest):
            return plain
        line.rest = add(line.rest, self.gather_pairs(forms, atom, x, y, bend))
        return line

    cdef inline double take(self, Forms* forms, int start, int end) noexcept nogil:
        """Move these entries out of the dense row, and return the sum of their sizes."""
        cdef double reach = 0.0
        cdef ival coefficient
        cdef int i
        for i in range(start, end):
            forms.coefficients[i] = coefficient = forms.dense[self.symbol[i]]
            forms.dense[self.symbol[i]] = zero()
            reach += magnitude(coefficient)
        return reach

    cdef bint sweep(self, Forms* forms) noexcept nogil:
        """Make the form of each atom. False if one shows that there is no solution."""
        cdef const Code* code = &self.lifted.code
        cdef const Instruction* step
        cdef const Term* term
        cdef ival* ranges = forms.ranges
        cdef ival offset, centre, coefficient
        cdef Line line
        cdef double reach, further
        cdef int atom, i, middle, end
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
                line = self.fit(forms, atom, step)
                offset = add(
                    add(mul(point(line.by_x), forms.offsets[step.x]), mul(point(line.by_y), forms.offsets[step.y])),
                    line.rest,
                )
                self.gather(forms, step.x, point(line.by_x))
                self.gather(forms, step.y, point(line.by_y))

            end = self.first[atom + 1] - self.owns[atom]
            middle = min(self.first[atom] + self.linear[atom], end)
            reach = self.take(forms, self.first[atom], middle)
            further = self.take(forms, middle, end)
            ranges[atom] = intersect(ranges[atom], add(offset, both(reach + further)))
            if is_empty(ranges[atom]):
                return False
            if self.owns[atom]:
                forms.coefficients[end] = zero()
                if magnitude(offset) < 1e300:
                    centre = point(0.5 * (upper(offset) + lower(offset)))
                    forms.coefficients[end], offset = point(magnitude(sub(offset, centre))), centre
                if atom < code.leaves:
                    reach = upper(forms.coefficients[end])
                else:
                    further += upper(forms.coefficients[end])
            forms.offsets[atom], forms.reaches[2 * atom], forms.reaches[2 * atom + 1] = offset, reach, further
        return True
