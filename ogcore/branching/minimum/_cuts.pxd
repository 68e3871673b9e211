from ogcore.branching.minimum._atoms cimport Atom
from ogcore.contractors._lines cimport Line
from ogcore.machine._lanes cimport ival


cdef struct Cut:
    # At every feasible point of the box, the sum of factor[i] * atom[i] lies in `allowed`. atom[0] is the one that
    # the cut relaxes, and its factor is not 0.
    ival allowed
    double[3] factor
    int[3] atom
    double scale  # about the reciprocal of how far that sum can vary


cdef enum:
    MOST_CUTS_OF_ATOM = 8

cdef int envelope(const Atom* atom, int index, const ival* ranges, Cut* cuts) noexcept nogil
cdef Line line_of(const Atom* atom, int index, const ival* ranges) noexcept nogil
cdef int bend(const Atom* atom, ival x) noexcept nogil
cdef int tangent(const Atom* atom, int index, ival x, double at, int side, Cut* cut) noexcept nogil


cdef inline Cut bounds_of(int atom, ival allowed) noexcept nogil:
    cdef Cut cut
    cut.allowed, cut.scale = allowed, 0.0
    cut.atom[0] = cut.atom[1] = cut.atom[2] = atom
    cut.factor[0], cut.factor[1], cut.factor[2] = 1.0, 0.0, 0.0
    return cut
