from ogcore.branching.minimum._atoms cimport Atom
from ogcore.machine._lanes cimport ival


cdef struct Cut:
    # At every feasible point of the box, the sum of factor[i] * atom[i] lies in `allowed`. atom[0] is the one that
    # the cut relaxes, and its factor is not 0.
    ival allowed
    double factor[3]
    int atom[3]
    double scale  # about the reciprocal of how far that sum can vary


cdef enum:
    MOST_CUTS_OF_ATOM = 8

cdef int envelope(const Atom* atom, int index, const ival* ranges, Cut* cuts) noexcept nogil
cdef int bend(const Atom* atom, ival x) noexcept nogil
cdef int tangent(const Atom* atom, int index, ival x, double at, int side, Cut* cut) noexcept nogil
