cimport cython

from ogcore.machine._lanes cimport ival


cdef enum:
    # Numbers are indices, and flipping the last bit negates one.
    UNIT = 0
    NOUGHT = 2

cdef enum:
    # Beside the operations of a tape: a kind of atom, and two that start the key of a number.
    PRODUCT = -1
    RATIONAL = -2
    NAMED = -3


@cython.final
cdef class Atom:
    cdef int op      # OP_VARIABLE, OP_CONSTANT, OP_SUM, PRODUCT, or a function
    cdef int x, y    # a function's operands; a constant's number
    cdef dict parts  # by atom: the number that multiplies it in a sum, or its exponent in a product


@cython.final
cdef class Algebra:
    cdef readonly int variables  # atoms 0 to variables - 1. The next is the number 1.
    cdef list atoms
    cdef dict known_atoms
    cdef readonly list rows      # (atom, lo, hi, the index of the constraint)
    cdef readonly bint faithful  # the rows say all that the constraints do
    cdef ival* values            # of the numbers
    cdef list recipes            # for each pair of numbers: its key, and whether that names the odd one
    cdef dict known_numbers
    cdef int capacity
    cdef object tick
    cdef int steps

    cdef int step(self) except -1
    cdef int number(self, tuple key, ival value) except -1
    cdef bint is_factor(self, int number) noexcept
    cdef int times(self, int a, int b) except -1
    cdef int plus(self, int a, int b) except -1
    cdef int power(self, int a, int exponent) except -1
    cdef int add_atom(self, int op, int x, int y, dict parts) except -1
    cdef int atom(self, int op, int x, int y) except -1
    cdef int collection(self, int op, dict parts) except -1
