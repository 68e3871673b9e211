cimport cython

from ogcore.branching.minimum._atoms cimport Atoms
from ogcore.machine._lanes cimport ival
from ogcore.tape._tape cimport Code


cdef enum Demand:
    WITHIN    # the value lies in the target
    STRICTLY  # and is not 0
    ZERO      # an exact equation
    IMPLIED   # an exact equation that follows from those of the kind ZERO, wherever all are defined
    WHOLE     # the value is an integer


cdef struct Condition:
    ival target
    const Code* code
    Demand demand


@cython.final
cdef class Goal:
    cdef list keep
    cdef object names
    cdef int variables
    cdef ival* domain       # [variables] holds the true domain
    cdef ival* inner        # [variables] lies in it, or is empty if no double is known to
    cdef bint* integral     # [variables]
    cdef bint has_integers
    cdef const Code* objective
    cdef int parts          # that many conditions share; see _shared_parts.pyx
    cdef const Code** definitions  # [parts] each reads only earlier ones
    cdef int count
    cdef Condition* conditions
    cdef int equations      # of the kind ZERO
    cdef int most_slots
    cdef int size           # of all the tapes
    cdef Atoms graph
