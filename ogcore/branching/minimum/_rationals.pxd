# Exact rationals as pairs (numerator, denominator), in lowest terms. Fraction would take most of the time of lifting.

from ogcore.machine._lanes cimport ival

cdef enum:
    MOST_EXACT_BITS = 4000  # of a coefficient in a sum; a longer one is replaced by its enclosure


cdef tuple ratio(numerator, denominator)
cdef tuple plus(tuple a, tuple b)
cdef tuple times(tuple a, tuple b)
cdef tuple negated(tuple a)
cdef tuple raised(tuple a, exponent)
cdef Py_ssize_t bits(tuple a) except -1
cdef ival enclosure(tuple a) except *
