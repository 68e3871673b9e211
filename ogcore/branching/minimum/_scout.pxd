cimport cython

from ogcore.branching.minimum._descent cimport Descent
from ogcore.branching.minimum._goal cimport Goal
from ogcore.branching.minimum._ranges cimport Ranges
from ogcore.branching.minimum._witness cimport Witness
from ogcore.contractors._context cimport Context
from ogcore.machine._lanes cimport ival


@cython.final
cdef class Scout:
    cdef Goal goal
    cdef Witness witness
    cdef Descent descent
    cdef Ranges ranges
    cdef list keep
    cdef double* start     # [variables]
    cdef ival* saved       # [atoms]
    cdef long long next_search  # the work of the whole search at which another one is due
    cdef int failures      # local searches in a row that found nothing better
    cdef int searches

    cdef void visit(
        self, const ival* box, const double* vertex, double cutoff, double tolerance, bint urgent, Context* context
    ) noexcept nogil
    cdef bint round_integers(self) noexcept nogil
    cdef long long work(self) noexcept nogil
    cdef void watch(self, const Context* context) noexcept nogil
