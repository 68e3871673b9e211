cimport cython

from ogcore.machine._lanes cimport ival
from ogcore.tape._tape cimport Code


cdef enum Relation:
    EQUAL
    WEAK     # <= or >=
    STRICT   # < or >, which contractors treat as weak
    INTEGER


cdef struct Constraint:
    ival target  # a closed set that f must meet
    const Code* code
    Relation relation


@cython.final
cdef class Problem:
    cdef readonly object system
    cdef list keep

    cdef int variables
    cdef int given            # so many of them, the last, stand for interval constants: the inputs of a block
    cdef ival* domain
    cdef bint* integral       # [variables] integer(x) is a constraint
    cdef int count
    cdef Constraint* constraints
    cdef bint has_integers
    cdef int* first_user      # [variables + 1] where the constraints on each variable start in `users`
    cdef int* users

    cdef int equations
    cdef int* equation        # [equations] indices of constraints
    cdef readonly bint square  # as many unknowns as equations
    cdef readonly bint sparse  # square and large, with few unknowns in most equations
    cdef int* unknown         # [equations] if square: the variables that Newton solves for
    cdef int* column          # [variables] if square: the place among those, or -1 for a parameter

    cdef int most_slots
    cdef size_t most_work     # bytes for a Work of any constraint


cdef Problem problem_of(system)
