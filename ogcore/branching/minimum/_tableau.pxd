cimport cython

from ogcore.branching.minimum._atoms cimport Atoms
from ogcore.branching.minimum._cuts cimport Cut
from ogcore.machine._lanes cimport ival


cdef struct Slot:
    # An active cut. Its slack is sign * (the cut's sum - the end at which it is held), and runs from 0 to `span`.
    int cut
    double sign
    double span


cdef enum Status:
    SOLVED
    IMPOSSIBLE  # `entering` is a row of weights that shows it
    UNFINISHED


@cython.final
cdef class Tableau:
    cdef Atoms graph
    cdef list keep
    cdef int capacity       # of cuts
    cdef int count          # of cuts
    cdef Cut* cuts
    cdef char* active       # [capacity]
    cdef int columns        # how many cuts are active: one for each atom that is free to move and is no sum
    cdef int stride
    cdef Slot* slots        # [columns]
    cdef int rows
    cdef int* row_atom      # [rows]
    cdef int* row_of        # [atoms] or -1 for one that cannot move
    cdef double* entries    # [rows * stride] the change of each atom with the slack of each slot
    cdef double* values     # [atoms] at the vertex
    cdef double* reach      # [atoms] a finite stand-in for the width
    cdef double* costs      # [columns] the same change for what is minimised
    cdef double* entering   # [columns] and for the sum of the cut that enters
    cdef int* listed        # [columns]
    cdef int blocked        # the cut that could not be met
    cdef double blocked_sign
    cdef long long work

    cdef void start(self, const ival* ranges, double lean) noexcept nogil
    cdef void admit(self, int count) noexcept nogil
    cdef Status restore_feasibility(self, double enough) noexcept nogil
    cdef Status descend(self, int atom, double sign, double enough) noexcept nogil
    cdef void refine(self) noexcept nogil
    cdef int most_violated(self, double* missing) noexcept nogil
    cdef void load_row(self, int index, double sign) noexcept nogil
    cdef int choose_leaving(self, double* missing) noexcept nogil
    cdef void move(self, int slot, double step) noexcept nogil
    cdef void flip(self, int slot) noexcept nogil
    cdef void exchange(self, int slot, int index, double sign) noexcept nogil


cdef inline double sum_at(const Cut* cut, const double* values) noexcept nogil:
    return (
        cut.factor[0] * values[cut.atom[0]] + cut.factor[1] * values[cut.atom[1]] + cut.factor[2] * values[cut.atom[2]]
    )
