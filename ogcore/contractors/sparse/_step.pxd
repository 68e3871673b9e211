from ogcore.contractors._context cimport Context
from ogcore.contractors._jacobian cimport Linearisation
from ogcore.contractors._problem cimport Problem
from ogcore.machine._lanes cimport ival


cdef enum Step:
    NO_STEP
    NO_ZERO
    NARROWED  # every zero of the box lies in centre + steps
    REGULAR   # and every matrix in the Jacobian is regular, so there is one zero at most
    SETTLED   # and the centre is as near to a zero as Newton's iteration gets


cdef Step sparse_step(
    Problem problem, const ival* box, bint within_box, Linearisation* linear, Context* context
) noexcept nogil
