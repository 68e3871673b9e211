"""Where one sum or product is part of another, make it an operand: x + y in 2*x + 2*y + z, or x*y in x^2*y^2*z.
What two of them have in common becomes an operand of both.

A bound on the part then serves in both. Each step replaces terms by an atom that equals them, and that atom has only
those terms as operands, so the graph gets no circle.
"""

cimport cython

from ogcore._interval cimport *
from ogcore.contractors._algebra cimport PRODUCT, UNIT, Algebra, Atom
from ogcore.contractors._lifted cimport needed_atoms
from ogcore.operations._opcodes cimport OP_SUM

from ogcore.machine._rounding import default_mode

cdef enum:
    PROBES = 100  # for each term in the system, so that the time is linear
    PARTNERS = 32  # so many holders of a term are compared with one another


cdef object multiple(Algebra algebra, int op, dict part, dict whole):
    """The number or exponent with which `whole` holds all of `part`, or None."""
    cdef int a, b, ratio = -1
    cdef bint first = True
    cdef double guess
    for atom in part:
        if atom not in whole:
            return None
    for atom, mine in part.items():
        if op == PRODUCT:
            if first:
                exponent = whole[atom] // mine
            if whole[atom] != exponent * mine:
                return None
        else:
            a, b = mine, whole[atom]
            if first and (a >> 1 == b >> 1 or a >> 1 == 0):
                ratio = a ^ b
            elif first:  # any guess will do, since it is checked
                guess = upper(algebra.values[b]) / upper(algebra.values[a])
                ratio = algebra.number(None, point(guess if real_abs(guess) < INFINITY else 0.0))
            if not algebra.is_factor(ratio) or algebra.times(a, ratio) != b:
                return None
        first = False
    return exponent if op == PRODUCT else ratio


@cython.final
cdef class Sharer:
    """For the sums, or for the products."""

    cdef Algebra algebra
    cdef int op, one
    cdef dict holders  # for each atom, those that have or had it as a term
    cdef list candidates
    cdef long long budget

    def __cinit__(self, Algebra algebra, int op, list needed):
        cdef Atom atom
        cdef int index
        self.algebra, self.op, self.one, self.holders, self.budget = algebra, op, algebra.variables, {}, 10_000
        sizes = []
        for index in needed:
            atom = algebra.atoms[index]
            if atom.op == op and len(atom.parts) - (self.one in atom.parts) > 1:
                algebra.step()
                sizes.append((len(atom.parts) - (self.one in atom.parts), index))
                self.budget += PROBES * len(atom.parts)
                for operand in atom.parts:
                    self.holders.setdefault(operand, []).append(index)
        self.candidates = [index for _, index in sorted(sizes)]

    cdef dict parts_of(self, int index):
        return (<Atom>self.algebra.atoms[index]).parts

    cdef bint substitute(self, dict part, int owner) except -1:
        """Put an atom in place of the part, which is of `owner`, if another holds it too."""
        cdef list others = None, found = []
        cdef dict whole
        for operand in part:
            if others is None or len(<list>self.holders[operand]) < len(others):
                others = self.holders[operand]
        self.budget -= len(part) * len(others)
        for other in others:
            if other != owner and (ratio := multiple(self.algebra, self.op, part, self.parts_of(other))) is not None:
                found.append((other, ratio))
        if not found:
            return False
        shared = owner
        if len(part) < len(self.parts_of(owner)):
            shared = self.algebra.add_atom(self.op, 0, 0, part)
            found.append((owner, 1 if self.op == PRODUCT else UNIT))
        for other, ratio in found:
            if shared not in (whole := self.parts_of(other)):
                for operand in part:
                    del whole[operand]
                whole[shared] = ratio
                self.holders.setdefault(shared, []).append(other)
        return True

    cdef int share_wholes(self) except -1:
        for index in self.candidates:
            self.algebra.step()
            part = {operand: value for operand, value in self.parts_of(index).items() if operand != self.one}
            if len(part) > 1 and self.budget > 0:
                self.substitute(part, index)
        return 0

    cdef dict largest_overlap(self, int index):
        """The most terms that the atom has in common with another, up to the sign of a sum."""
        cdef dict overlaps = {}, best = {}, common
        cdef list others
        for operand, mine in self.parts_of(index).items():
            others = self.holders[operand] if operand != self.one else []
            self.budget -= min(len(others), PARTNERS)
            for other in others[:PARTNERS]:
                theirs = self.parts_of(other).get(operand) if other != index else None
                if theirs is not None and (theirs == mine or (self.op == OP_SUM and theirs ^ 1 == mine)):
                    common = overlaps.setdefault(2 * other + (theirs == mine), {})
                    common[operand] = mine
                    best = common if len(common) > len(best) else best
        return best

    cdef int share_overlaps(self, int least) except -1:
        for index in self.candidates:
            while self.budget > 0 and len(self.parts_of(index)) > least:
                self.algebra.step()
                part = self.largest_overlap(index)
                if len(part) < least or not self.substitute(part, index):
                    break
        return 0


def share_common_parts(Algebra algebra not None, int least_terms):
    """An overlap is shared if it has at least so many terms, or two factors."""
    cdef Sharer sharer
    with default_mode():
        needed = sorted(needed_atoms(algebra, algebra.rows))
        for op, least in ((PRODUCT, 2), (OP_SUM, least_terms)):
            sharer = Sharer(algebra, op, needed)
            sharer.share_wholes()
            sharer.share_overlaps(least)
