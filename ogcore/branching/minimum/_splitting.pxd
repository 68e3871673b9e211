cimport cython

from ogcore.branching.minimum._atoms cimport Atoms, Vertex
from ogcore.machine._lanes cimport ival


cdef struct Split:
    int variable       # or -1 if no side can be cut
    double below       # the lower part ends here,
    double above       # and the upper one starts here
    double fraction    # of the vertex, if it is cut off for being no integer; else 0
    bint upper_first


@cython.final
cdef class Splitter:
    cdef Atoms graph
    cdef list keep
    cdef double* blame    # [atoms]
    cdef double* spans    # [variables] the widths at the start
    cdef double* gains    # [2 * variables + 2] what rounding down and up has raised bounds by, per unit; then in all
    cdef double* trials   # the same: how often

    cdef void set_domain(self, const ival* box) noexcept nogil
    cdef void learn(self, int move, double gain) noexcept nogil
    cdef Split choose(self, const ival* ranges, const Vertex* vertex, int depth) noexcept nogil
    cdef int most_costly_fraction(self, const ival* ranges, const double* vertex) noexcept nogil
    cdef void blame_errors(self, const ival* ranges, const Vertex* vertex) noexcept nogil
    cdef void blame_widths(self, const ival* ranges) noexcept nogil
    cdef void pass_blame_down(self, const ival* ranges) noexcept nogil
    cdef int most_blamed(self, const ival* ranges) noexcept nogil
    cdef int widest(self, const ival* ranges) noexcept nogil
