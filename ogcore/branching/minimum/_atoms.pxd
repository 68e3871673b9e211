# A problem as one list of atoms, each a single operation on earlier ones. The variables come first.
#
# At a feasible point every atom is defined, and its value lies in its `allowed`.

cimport cython

from ogcore._interval cimport *
from ogcore.operations._opcodes cimport *
from ogcore.operations._operations cimport evaluate, first_slope
from ogcore.tape._tape cimport Code


cdef enum Kind:
    VARIABLE
    CONSTANT
    SUM      # constant + the terms x to y - 1, none of which is a sum
    PRODUCT  # x * y
    CURVE    # op(x, constant), where OP_DIV stands for 1/x
    PAIR     # op(x, y)
    OPAQUE   # a tape of the variables, which are also the terms x to y - 1: for a choice among branches


cdef struct Atom:
    ival constant
    ival allowed
    Kind kind
    int op
    int x
    int y
    int n           # the exponent of a small power; for a product x * (1/d), the atom d, and else -1
    bint integral
    bint risky      # it may be undefined
    bint relaxed    # the objective or a constraint depends on it, so that it belongs in the linear program
    bint derived    # it only serves an identity between other atoms
    const Code* code


cdef struct Addend:
    ival factor
    ival inverse
    double middle
    int atom


cdef struct Vertex:
    # Where a relaxation is least. Each array has an entry for every atom.
    double* values
    double* errors  # how far the relaxation is from the atom's operation
    double* prices  # how much the bound depends on that


@cython.final
cdef class Atoms:
    cdef list keep
    cdef int variables
    cdef int count
    cdef int objective      # a sum that nothing reads
    cdef int minorant       # a sum that is never above the objective, or -1
    cdef Atom* atoms
    cdef Addend* terms
    cdef int* first_reader  # [count + 1] where the readers of each atom start in `readers`
    cdef int* readers
    cdef bint* nonlinear    # [atoms] it reaches some atom that is no sum
    cdef int longest_sum
    cdef int size           # atoms and terms: the cost of a sweep


cdef inline ival curve_value(const Atom* atom, ival x) noexcept nogil:
    if atom.op == OP_SQUARE:
        return sqr(x)
    if atom.op == OP_SMALL_POWER:
        return small_power(x, atom.n)
    if atom.op == OP_DIV:
        return recip(x)
    return evaluate(atom.op, x, atom.constant if is_binary(atom.op) else x)


cdef inline ival curve_slope(const Atom* atom, ival x, ival z) noexcept nogil:
    """z is curve_value on x."""
    if atom.op == OP_SQUARE:
        return add(x, x)
    if atom.op == OP_SMALL_POWER:
        return pair_mul(small_power(x, atom.n - 1), both(atom.n)) if atom.n > 1 else one()
    if atom.op == OP_DIV:
        return neg(sqr(z))
    return first_slope(atom.op, x, atom.constant if is_binary(atom.op) else x, z)
