cimport cython

from ogcore._known cimport Known
from ogcore.branching.minimum._atoms cimport Atom, Atoms
from ogcore.machine._lanes cimport ival


@cython.final
cdef class Ranges:
    cdef Atoms graph
    cdef list keep
    cdef ival* of         # [atoms] holds the atom's value at every feasible point of the box that is below the cutoff
    cdef char* stale      # [atoms] an operand has shrunk since the atom was evaluated
    cdef char* tight      # [atoms] its range may say something of its operands
    cdef ival* spare
    cdef char* opaque     # scratch for a tape
    cdef bint busy        # some flag has been set
    cdef long long work
    cdef Known* known     # the planted points of a test, or NULL

    cdef bint start(self, const ival* box, double cutoff) noexcept nogil
    cdef bint narrow(self, int index, ival allowed) noexcept nogil
    cdef bint propagate(self) noexcept nogil
    cdef bint sweep(self) noexcept nogil
    cdef bint has_bounded_box(self) noexcept nogil
    cdef bint update(self, int index, ival allowed, bint from_above) noexcept nogil
    cdef ival image(self, const Atom* atom) noexcept nogil
    cdef bint project(self, const Atom* atom, ival z) noexcept nogil
    cdef bint project_sum(self, const Atom* atom, ival z) noexcept nogil
    cdef bint project_tape(self, const Atom* atom, ival z) noexcept nogil
