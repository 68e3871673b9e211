cimport cython

from ogcore.branching.minimum._atoms cimport Atoms, Vertex
from ogcore.branching.minimum._quadratic cimport Quadratic
from ogcore.branching.minimum._ranges cimport Ranges
from ogcore.machine._lanes cimport ival


@cython.final
cdef class Fit:
    cdef Atoms graph
    cdef Ranges ranges
    cdef Quadratic program
    cdef list keep
    cdef int n
    cdef int count         # of squares
    cdef int* residual     # [count] the atom that each squares
    cdef double* weight    # [count] a lower bound of its factor in the objective
    cdef char* squared     # [terms of the objective]
    cdef ival* forms       # [atoms * (n + 1)] each atom's a_1 to a_n and then the rest; the objective's lacks squares
    cdef ival* steps       # [n] the ranges of d
    cdef ival* combined    # [n]
    cdef double* rates     # [2 * atoms] the sizes of the slopes of each atom's line
    cdef double* hessian   # [n * n]
    cdef double* best      # [n] the d at which the linearised objective is least
    cdef double* trial     # [n]
    cdef Vertex vertex
    cdef long long work

    cdef bint bound_objective(self) noexcept nogil
    cdef bint linearise(self) noexcept nogil
    cdef double excess(self, int square, const double* d) noexcept nogil
    cdef double model(self, const double* d, bint with_slopes) noexcept nogil
    cdef bint descend(self) noexcept nogil
    cdef bint bound_at(self, const double* d) noexcept nogil
    cdef void measure(self) noexcept nogil


cdef int count_squares(Atoms graph) noexcept
