from ogcore.contractors._context cimport Context
from ogcore.contractors._problem cimport Problem
from ogcore.contractors.sparse._solver cimport Solver
from ogcore.machine._lanes cimport ival


cdef void place_in_middle(Problem problem, const ival* box, ival* centre) noexcept nogil
cdef bint approach_zero(
    Problem problem, const ival* box, Solver* solver, ival* centre, double* correction, Context* context
) noexcept nogil
