"""HC4: evaluate each constraint up its tree, and project the target back down."""

from ogcore._interval cimport integers_in, is_subset
from ogcore._known cimport assert_keeps
from ogcore.contractors._narrowing cimport Nodes, backward, begin_narrowing, lay_out_nodes, narrow, nodes_size
from ogcore.contractors._problem cimport INTEGER
from ogcore.contractors._sides cimport shrink
from ogcore.tape._sweeps cimport natural
from ogcore.tape._tape cimport Code


cdef size_t revision_size(Problem problem) noexcept:
    """The bytes of `memory` that hc4_revise needs for any constraint."""
    cdef size_t size = 0
    cdef int i
    for i in range(problem.count):
        size = max(size, nodes_size(problem.constraints[i].code))
    return size


cdef bint hc4_revise(
    const Constraint* constraint, ival* box, char* memory, ival* enclosure, Context* context
) noexcept nogil:
    """`enclosure` receives the natural extension on the box as it came."""
    cdef const Code* code = constraint.code
    cdef Nodes nodes = lay_out_nodes(code, memory)
    cdef int i
    context.work += code.slots + 16
    enclosure[0] = natural(code, box, nodes.values)
    cdef ival allowed = integers_in(enclosure[0]) if constraint.relation == INTEGER else constraint.target
    if code.risks == 0 and is_subset(enclosure[0], allowed):
        return True
    begin_narrowing(code, &nodes)
    if not (narrow(&nodes, code.root, allowed) and backward(code, &nodes)):
        return False
    for i in range(code.leaves):
        if nodes.narrowed[i] and not shrink(&box[code.leaf_variable[i]], nodes.values[i]):
            return False
    return True


cdef class HC4(Propagator):
    """Hull consistency by forward and backward sweeps. It is the cheapest contractor, and needs no continuity.

    A revision that removes `ratio` of a variable's width wakes the constraints on that variable.
    """

    def __init__(self, system, *, ratio=0.01):
        self.prepare_queue(system, {"ratio": ratio})
        self.nodes_at = self.reserve(revision_size(self.problem), 1)

    cdef bint revise(self, int index, bint first, ival* box, char* scratch, Context* context) noexcept nogil:
        cdef ival enclosure
        cdef bint possible = hc4_revise(
            &self.problem.constraints[index], box, scratch + self.nodes_at, &enclosure, context
        )
        return assert_keeps(context.known, "HC4", box, possible)
