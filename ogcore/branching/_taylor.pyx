"""Polynomial constraints, expanded anew about the centre of each box.

Around a root of multiplicity m, f is of the size r^m at a distance r, while a form of second order errs by the square
of the box's width: ever more boxes are needed as r falls. In powers of x - c nothing cancels, so a box as wide as a
fixed part of r is refuted, down to where rounding hides f.

The argument: the coefficients enclose those of a polynomial p with the zeros and signs of f. Repeated synthetic
division by x - c, in interval arithmetic, encloses the coefficients of p in powers of x - c, for any double c. Horner's
rule on the side minus c then encloses p over the side. The same is done along each axis in turn.
"""

from math import prod

cimport cython

from ogcore.contractors._context cimport open_context
from ogcore.contractors._sides cimport *
from ogcore.machine._memory cimport allocate
from ogcore.machine._rounding cimport Mode, enter_upward, leave

from ogcore.branching._polynomials import Expansion, TooLong, signed_numerator
from ogcore.expression._graph import constant_value
from ogcore.expression._walk import variable_names
from ogcore.values._interval_type import Interval

cdef enum:
    MOST_CELLS = 4096
    MOST_STEPS = 40_000  # of the expansion, for the whole system


@cython.final
cdef class TaylorForms:
    """Those constraints of a system that are small polynomials of degree 3 or more. One thread at a time may use it."""

    def __cinit__(self, system):
        self.keep = []
        self.tables = <Table*>allocate(self.keep, len(system.constraints), sizeof(Table))
        self.shifted = <ival*>allocate(self.keep, MOST_CELLS, sizeof(ival))
        expansion = Expansion(system.variables, MOST_STEPS)
        for constraint in system.constraints:
            if constraint.relation == "integer":
                continue
            try:
                terms = _terms(expansion, signed_numerator(expansion, constraint.expr, constraint.relation == "=="))
                if fill(&self.tables[self.count], terms, constraint.relation, self.keep):
                    expansion.spend(self.tables[self.count].cells // 8)
                    self.count += 1
            except TooLong:
                break

    cdef bint refute(self, const ival* box, Context* context) noexcept nogil:
        cdef const Table* table
        cdef int i
        for i in range(self.count):
            table = &self.tables[i]
            context.work += table.cells * table.axes * table.length[0] // 2
            if is_empty(intersect(enclose(table, box, self.shifted), table.target)):
                return True
        return False

    def refutes(self, box):
        """Whether the box, a pair of bounds for each variable of the system, is proved to hold no solution."""
        cdef list keep = []
        cdef ival* sides = <ival*>allocate(keep, len(box), sizeof(ival))
        cdef Context context
        cdef Mode saved
        cdef int i, j
        for i in range(self.count):
            for j in range(self.tables[i].axes):
                if self.tables[i].variable[j] >= len(box):
                    raise ValueError("the box has too few sides")
        for i, (lo, hi) in enumerate(box):
            sides[i] = constant(lo, hi)
        open_context(&context)
        enter_upward(&saved)
        cdef bint refuted = self.refute(sides, &context)
        leave(&saved)
        return refuted


def _terms(expansion, polynomial):
    """Interval coefficients by monomial, with the constant atoms multiplied in. None at all if an atom varies."""
    terms, n = {}, len(expansion.variables)
    for monomial, coefficient in polynomial.items():
        factor = Interval(coefficient)
        for place, exponent in monomial:
            if place >= n:
                if variable_names([expansion.atoms[place - n]]):
                    return {}
                factor *= constant_value(expansion.atoms[place - n])[0] ** exponent
        key = tuple([pair for pair in monomial if pair[0] < n])
        terms[key] = terms[key] + factor if key in terms else factor
    return terms


cdef bint fill(Table* table, dict terms, relation, list keep) except -1:
    lengths = {}
    for monomial in terms:
        for place, exponent in monomial:
            lengths[place] = max(lengths.get(place, 0), exponent + 1)
    if prod(lengths.values()) > MOST_CELLS or not any([sum(dict(monomial).values()) > 2 for monomial in terms]):
        return False
    table.target = constant(-INFINITY if "<" in relation else 0.0, INFINITY if ">" in relation else 0.0)
    table.variable = <int*>allocate(keep, len(lengths), sizeof(int))
    table.length = <int*>allocate(keep, len(lengths), sizeof(int))
    table.axes, table.cells = 0, 1
    strides = {}
    for place, length in lengths.items():
        table.variable[table.axes], table.length[table.axes], strides[place] = place, length, table.cells
        table.axes, table.cells = table.axes + 1, table.cells * length
    table.coefficients = <ival*>allocate(keep, table.cells, sizeof(ival))
    for monomial, value in terms.items():
        cell = sum([strides[place] * exponent for place, exponent in monomial])
        table.coefficients[<int>cell] = constant(value.lo, value.hi)
    return True


cdef ival enclose(const Table* table, const ival* box, ival* cells) noexcept nogil:
    cdef ival centre, offset, total
    cdef ival* line
    cdef int axis, start, i, j, length, stride = 1, count = table.cells
    copy_box(cells, table.coefficients, count)
    for axis in range(table.axes):
        if not is_bounded(box[table.variable[axis]]):
            return entire()
        centre, length = point(midpoint(box[table.variable[axis]])), table.length[axis]
        for start in range(count // length):
            line = cells + start % stride + start // stride * stride * length
            for i in range(length - 1):
                for j in reversed(range(i, length - 1)):
                    line[j * stride] = add(line[j * stride], mul(centre, line[(j + 1) * stride]))
        stride *= length
    for axis in range(table.axes):  # each pass folds the first axis that is left
        offset, length = box[table.variable[axis]], table.length[axis]
        offset = sub(offset, point(midpoint(offset)))
        count //= length
        for start in range(count):
            total = zero()
            for j in reversed(range(length)):
                total = add(mul(total, offset), cells[start * length + j])
            cells[start] = total
    return cells[0]
