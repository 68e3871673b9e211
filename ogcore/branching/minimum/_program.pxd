cimport cython

from ogcore.branching.minimum._atoms cimport Atoms, Vertex
from ogcore.branching.minimum._ranges cimport Ranges
from ogcore.branching.minimum._tableau cimport Tableau
from ogcore.contractors._context cimport Context
from ogcore.machine._lanes cimport ival


@cython.final
cdef class Program:
    cdef Atoms graph
    cdef Ranges ranges
    cdef Tableau tableau
    cdef list keep
    cdef ival* weights    # [atoms]
    cdef Vertex vertex
    cdef int* bends       # [atoms]
    cdef char* reached    # [2 * variables] some vertex already touches this bound
    cdef bint solved      # the tableau is at a feasible vertex

    cdef bint bound_objective(self, const double* hint, double tolerance, Context* context) noexcept nogil
    cdef bint bound_variables(self, const double* blame, double share, Context* context) noexcept nogil
    cdef bint bound_free_variables(self, Context* context) noexcept nogil
    cdef void admit_cutoff(self) noexcept nogil
    cdef ival isolate(self, int atom, double sign) noexcept nogil
    cdef void start(self, const double* hint, double lean) noexcept nogil
    cdef bint solve(self, double tolerance, Context* context) noexcept nogil
    cdef int add_tangents(self) noexcept nogil
    cdef ival combine(self, const double* costs, double sign) noexcept nogil
    cdef bint bound_by_costs(self, int atom, double sign) noexcept nogil
    cdef bint is_refuted(self) noexcept nogil
    cdef void measure(self) noexcept nogil
    cdef void note_vertex(self) noexcept nogil
