cimport cython

from ogcore.branching.minimum._goal cimport Goal
from ogcore.branching.minimum._quadratic cimport Quadratic
from ogcore.branching.minimum._shared_parts cimport SharedParts
from ogcore.branching.minimum._witness cimport Witness
from ogcore.contractors._context cimport Context
from ogcore.machine._lanes cimport ival
from ogcore.tape._tape cimport Code


@cython.final
cdef class Descent:
    cdef Goal goal
    cdef Witness witness
    cdef SharedParts parts
    cdef Quadratic program    # None for a problem that is too large for it
    cdef list keep
    cdef ival* limits         # [variables]
    cdef ival* spot           # [variables + parts] the point at which tapes are evaluated
    cdef ival* values         # [slots]
    cdef ival* slopes         # [slots]
    cdef ival* results        # [conditions] at the spot
    cdef double* x            # [variables]
    cdef double* trial        # [variables]
    cdef int moving           # how many variables are free to move
    cdef int* variable        # [moving]
    cdef int* place           # [variables] among those, or -1
    cdef double* units        # [moving] steps and derivatives are in these
    cdef double* gradient     # [moving] of the objective
    cdef double* change       # [moving] of the Lagrangian's gradient, over the last step
    cdef double* bent         # [moving]
    cdef double* hessian      # [moving * moving]
    cdef double* penalties    # [conditions]
    cdef double* margins      # [conditions]
    cdef double value         # of the objective at the spot
    cdef long long work

    cdef bint search(self, const double* start, const ival* limits, double tolerance, Context* context) noexcept nogil
    cdef void place_start(self, const double* start, const ival* limits) noexcept nogil
    cdef bint evaluate(self, const double* x, bint with_slopes) noexcept nogil
    cdef void differentiate(self, const Code* code, double* row) noexcept nogil
    cdef double violation(self, int index) noexcept nogil
    cdef double merit(self) noexcept nogil
    cdef void bound_step(self, double radius) noexcept nogil
    cdef double step_to_trial(self, const double* step, double length) noexcept nogil
    cdef void reset_hessian(self, double diagonal) noexcept nogil
    cdef void add_lagrangian(self, double sign) noexcept nogil
    cdef void update_hessian(self, double length, bint first) noexcept nogil
    cdef void descend(self, double tolerance, Context* context) noexcept nogil
    cdef void follow_gradient(self, double tolerance, Context* context) noexcept nogil
    cdef bint offer_rounded(self, double nearness) noexcept nogil
    cdef bint settle(self, Context* context) noexcept nogil
    cdef void widen_margins(self, int level) noexcept nogil
