cimport cython

from ogcore.branching.minimum._goal cimport Condition, Goal
from ogcore.branching.minimum._shared_parts cimport SharedParts
from ogcore.contractors._context cimport Context
from ogcore.machine._lanes cimport ival
from ogcore.tape._tape cimport Code


@cython.final
cdef class Witness:
    cdef Goal goal
    cdef SharedParts parts
    cdef list keep
    cdef double value     # some feasible point of `best` has at most this value; infinity while there is none
    cdef ival* best       # [variables]
    cdef ival* box        # [variables + parts] on trial
    cdef ival* values     # [slots]
    cdef ival* slopes     # [slots]
    cdef char* solved     # [conditions] the existence test covers this equation
    cdef long long work
    cdef const Context* context  # of the search that is running, or NULL

    # For the existence test.
    cdef int rank
    cdef int* equation    # [equations] the condition of each row
    cdef int* unknown     # [equations] the variable of each row, in the first `rank`
    cdef int* column      # [variables] the row of a variable, or -1
    cdef double* matrix   # [equations * (variables + equations)]
    cdef double* inverse  # [rank * rank]
    cdef double* units    # [variables]
    cdef ival* centre     # [equations] and so are the next three
    cdef ival* newton
    cdef ival* steps
    cdef ival* image
    cdef ival* product    # [rank * rank]

    cdef bint offer(self, const double* x, bint with_existence) noexcept nogil
    cdef bint refutes(self, const ival* box) noexcept nogil
    cdef ival enclose(self, const Code* code) noexcept nogil
    cdef bint enclose_parts(self, bint with_slopes) noexcept nogil
    cdef bint holds(self, const Condition* condition) noexcept nogil
    cdef bint accept(self) noexcept nogil
    cdef bint choose_unknowns(self) noexcept nogil
    cdef void eliminate(self, int rows) noexcept nogil
    cdef bint newton_step(self) noexcept nogil
    cdef bint has_zero_nearby(self) noexcept nogil
    cdef bint krawczyk(self) noexcept nogil
