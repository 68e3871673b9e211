from ogcore._lanes cimport ival
from ogcore.solver._context cimport Context
from ogcore.solver._problem cimport Constraint, Problem
from ogcore.solver._propagation cimport Propagator


cdef class HC4(Propagator):
    cdef size_t nodes_at


cdef size_t revision_size(Problem problem) noexcept
cdef bint hc4_revise(
    const Constraint* constraint, ival* box, char* memory, ival* enclosure, Context* context
) noexcept nogil
