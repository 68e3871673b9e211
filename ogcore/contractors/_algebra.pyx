"""A system as one graph of atoms, in which equal terms are one node.

Equal means equal as real numbers. Two constants with one enclosure may still differ, so a number is known by how it
was made: a double or a rational by its value, a result by its operands, and an interval constant by nothing.
The caller must honour subnormals.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.mem cimport PyMem_Free, PyMem_Realloc

from ogcore._interval cimport *
from ogcore.machine._rounding cimport QuickMode, enter_quick, leave_quick
from ogcore.operations._opcodes cimport OP_ADD, OP_CONSTANT, OP_MUL, OP_POW, OP_VARIABLE
from ogcore.values._interval_type cimport Interval, wrap


@cython.final
@cython.no_gc
cdef class Atom:
    pass


@cython.final
cdef class Algebra:
    """`tick` is called now and then during long work, which it may end by raising."""

    def __cinit__(self, int variables, tick=None):
        self.variables, self.tick, self.faithful = variables, tick, True
        self.rows, self.recipes, self.known_atoms, self.known_numbers = [], [], {}, {}
        self.number(None, one())
        self.number(None, zero())
        self.atoms = []
        self.add_atom(OP_VARIABLE, 0, 0, None)
        self.atoms *= variables
        self.add_atom(OP_CONSTANT, UNIT, 0, None)

    def __dealloc__(self):
        PyMem_Free(self.values)

    cdef int step(self) except -1:
        self.steps += 1
        if self.steps >= 8192:
            self.steps = 0
            PyErr_CheckSignals()
            if self.tick is not None:
                self.tick()
        return 0

    cdef int number(self, tuple key, ival value) except -1:
        """The number that `key` names, or a new one for None. Of a pair with signs, the odd one is negative."""
        cdef bint negative = is_nonpositive(value) and not is_nonnegative(value)
        cdef int index = 2 * len(self.recipes)
        cdef ival* grown
        name = abs(upper(value)) if is_point(value) else key
        if name is not None:
            index = self.known_numbers.setdefault(name, index)
        if index < 2 * len(self.recipes):
            return index + negative
        if index == self.capacity:
            grown = <ival*>PyMem_Realloc(self.values, (2 * index + 64) * sizeof(ival))
            if grown == NULL:
                raise MemoryError()
            self.values, self.capacity = grown, 2 * index + 64
        self.values[index + negative], self.values[index + 1 - negative] = value, neg(value)
        self.recipes.append((name, negative))
        return index + negative

    cdef bint is_factor(self, int number) noexcept:
        """Whether a sum on a tape can carry it: it is bounded and of one sign."""
        return is_bounded(self.values[number]) and not has_zero(self.values[number])

    cdef int times(self, int a, int b) except -1:
        if a >> 1 == 0 or b >> 1 == 0:
            return a ^ b
        cdef QuickMode saved
        enter_quick(&saved)
        cdef ival value = pin(mul(pin(self.values[a & ~1]), pin(self.values[b & ~1])))
        leave_quick(&saved)
        made = (OP_MUL, min(a, b) & ~1, max(a, b) & ~1)
        return self.number(made, value) ^ ((a ^ b) & 1)

    cdef int plus(self, int a, int b) except -1:
        if a == b ^ 1:
            return NOUGHT
        cdef QuickMode saved
        enter_quick(&saved)
        cdef ival value = pin(add(pin(self.values[a]), pin(self.values[b])))
        leave_quick(&saved)
        return self.number((OP_ADD, min(a, b), max(a, b)), value)

    cdef int power(self, int a, int exponent) except -1:
        if a >> 1 == 0:
            return a & exponent & 1
        return self.number((OP_POW, a, exponent), (<Interval>(wrap(self.values[a]) ** exponent)).value)

    cdef int add_atom(self, int op, int x, int y, dict parts) except -1:
        cdef Atom atom = Atom.__new__(Atom)
        atom.op, atom.x, atom.y, atom.parts = op, x, y, parts
        self.atoms.append(atom)
        return len(self.atoms) - 1

    cdef int atom(self, int op, int x, int y) except -1:
        cdef int index = self.known_atoms.setdefault((op, x, y), len(self.atoms))
        return index if index < len(self.atoms) else self.add_atom(op, x, y, None)

    cdef int collection(self, int op, dict parts) except -1:
        """A sum or a product."""
        cdef list order = sorted(parts)
        cdef int index = self.known_atoms.setdefault((op, None, *order, *[parts[i] for i in order]), len(self.atoms))
        return index if index < len(self.atoms) else self.add_atom(op, 0, 0, parts)
