from ogcore.contractors._context cimport Context
from ogcore.contractors._problem cimport Problem
from ogcore.machine._lanes cimport ival


cdef enum Noise:
    CLEAR    # no constraint is hidden
    STEEPED  # an interval constant hides the sign of some constraint, but another may yet tell points apart
    DROWNED  # rounding, overflow or an interval constant hides the sign of each that is open


cdef size_t noise_size(Problem problem) noexcept
cdef bint mark_thick(Problem problem, char* thick) noexcept
cdef Noise noise_in(Problem problem, const char* thick, const ival* box, char* memory, Context* context) noexcept nogil
cdef bint keep_useful(
    Problem problem, const double* precision, const ival* box, char* marks, char* memory, Context* context
) noexcept nogil
cdef double clarity(Problem problem, const ival* box, double enough, char* memory, Context* context) noexcept nogil
cdef bint is_of_usual_size(Problem problem, const ival* box, char* memory, Context* context) noexcept nogil
cdef bint nears_singular_zero(Problem problem, const ival* box, char* memory, Context* context) noexcept nogil
