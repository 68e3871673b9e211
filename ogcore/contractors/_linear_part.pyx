"""The sums of an Algebra as linear equations among its atoms, and their consequences as further rows."""

from ogcore._interval cimport *
from ogcore.contractors._algebra cimport PRODUCT, RATIONAL, UNIT, Algebra, Atom
from ogcore.contractors._lifted cimport needed_atoms
from ogcore.operations._opcodes cimport OP_ADD, OP_CONSTANT, OP_MUL, OP_POW, OP_SUM
from ogcore.values._interval_type cimport Interval, wrap

from fractions import Fraction

from ogcore.contractors._elimination import MOST_BITS, consequences
from ogcore.machine._rounding import default_mode


cdef list coefficients(Algebra algebra):
    """Each number as a Fraction, if its recipe gives one of modest size, and else as an Interval."""
    cdef list made = []
    for name, negative in algebra.recipes:
        algebra.step()
        exact, op = None, name[0] if type(name) is tuple else None
        if type(name) is float:
            exact, negative = Fraction(name), False
        elif op == RATIONAL:
            exact, negative = Fraction(name[1], name[2]), False
        elif op in (OP_ADD, OP_MUL, OP_POW) and type(a := made[name[1]]) is Fraction:
            if op == OP_POW:
                exact = a ** name[2] if a and abs(name[2]) <= 64 else None
            elif type(b := made[name[2]]) is Fraction:
                exact = a + b if op == OP_ADD else a * b
        if exact is None or (exact.numerator * exact.denominator).bit_length() > MOST_BITS:
            exact, negative = wrap(algebra.values[len(made)]), False
        made += [-exact, exact] if negative else [exact, -exact]
    return made


cdef int add_row(Algebra algebra, dict row) except -1:
    cdef dict parts = {}
    cdef int atom, number
    for atom, coefficient in row.items():
        algebra.step()
        number = algebra.number(None, (<Interval>Interval(coefficient)).value)
        if is_empty(algebra.values[number]):
            return 0
        if not algebra.is_factor(number):
            factor = algebra.add_atom(OP_CONSTANT, number, 0, None)
            atom, number = algebra.add_atom(PRODUCT, 0, 0, {factor: 1, atom: 1}), UNIT
        parts[atom] = number
    algebra.rows.append((algebra.add_atom(OP_SUM, 0, 0, parts), 0.0, 0.0, -1))
    return 0


def add_consequences(Algebra algebra not None, domain):
    """Add rows in which the unbounded variables of the (n, 2) domain are eliminated. They belong to no constraint."""
    cdef Atom atom
    with default_mode():
        numbers, sums = coefficients(algebra), {}
        bounds = {**dict(enumerate(map(tuple, domain.tolist()))), algebra.variables: (1.0, 1.0)}
        for index in needed_atoms(algebra, algebra.rows):
            atom = algebra.atoms[index]
            if atom.op == OP_SUM:
                sums[index] = {operand: numbers[number] for operand, number in atom.parts.items()}
        for index, lo, hi, _ in algebra.rows:
            old_lo, old_hi = bounds.get(index, (lo, hi))
            bounds[index] = max(lo, old_lo), min(hi, old_hi)
        if all([lo <= hi for lo, hi in bounds.values()]):
            for row in consequences(sums, bounds, algebra.variables, algebra.tick or (lambda: None)):
                add_row(algebra, row)
