cimport cython

from ogcore.machine._lanes cimport ival


@cython.final
cdef class Node:
    # An atom in the making. _atoms.pxd gives the meaning of the fields that the two share.
    cdef ival constant, allowed
    cdef str kind
    cdef int index, place, op, n
    cdef bint integral, relaxed, derived
    cdef bint positive   # wherever it is defined in the domain
    cdef bint binary     # a variable that is 0 or 1
    cdef bint needed
    cdef tuple operands
    cdef ival* factors   # of a sum
    cdef dict form       # of a sum
    cdef tuple exponent  # of a power with a rational one
    cdef Node divisor
    cdef object expr     # of an opaque one,
    cdef dict named      # and its operands by their names there


@cython.final
cdef class Lifter:
    cdef int variables
    cdef dict places
    cdef list nodes
    cdef dict known      # nodes by what they compute
    cdef dict monomials  # the node of each monomial that has one
    cdef dict forms      # by the identity of an Expr
    cdef dict parts      # the form of each shared part, by its name
    cdef list rows       # the sums that constraints bound
    cdef list lifted     # the expressions, whose identities must stay their own
    cdef Node objective
    cdef Node minorant
    cdef bint deriving   # new nodes are derived ones

    cdef int minimise(self, dict form, dict minorant) except -1
    cdef int make_integral(self, dict form) except -1
    cdef bint is_constant(self, int index) except -1
    cdef Node new_node(self, key, str kind, tuple operands)
    cdef dict constant_form(self, key, ival value)
    cdef int define(self, str name, expr) except -1
    cdef dict as_node(self, dict form)
    cdef dict lift(self, expr)
    cdef dict leaf(self, expr)
    cdef dict operand(self, expr, dict uses)
    cdef dict opaque(self, expr)
    cdef dict combine(self, expr, dict first, dict second)
    cdef dict function(self, int op, dict first, dict second)
    cdef dict real_power(self, dict base, tuple exponent)
    cdef dict product(self, dict first, dict second)
    cdef bint meets_logarithm(self, dict single, dict terms) except -1
    cdef tuple merged(self, tuple left, tuple right)
    cdef dict power(self, dict form, n)
    cdef tuple as_term(self, dict form)
    cdef Node node_of(self, dict form)
    cdef Node monomial_node(self, tuple monomial)
    cdef list gather_exponentials(self, list factors)
    cdef Node curve(self, int op, Node x, tuple exponent)
    cdef Node sum_node(self, dict form, bint shared)
    cdef Node require(self, dict form, ival allowed)


cdef dict add_to(dict form, dict other, tuple factor)
