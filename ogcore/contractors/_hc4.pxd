from ogcore.contractors._context cimport Context
from ogcore.contractors._problem cimport Constraint, Problem
from ogcore.contractors._propagation cimport Propagator
from ogcore.machine._lanes cimport ival


cdef class HC4(Propagator):
    cdef size_t nodes_at


cdef size_t revision_size(Problem problem) noexcept
cdef bint hc4_revise(
    const Constraint* constraint, ival* box, char* memory, ival* enclosure, Context* context
) noexcept nogil
