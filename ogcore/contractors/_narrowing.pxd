from ogcore.machine._lanes cimport ival
from ogcore.tape._tape cimport Code


cdef struct Nodes:
    ival* values    # [slots]
    ival* spare     # [slots + 2 * longest_sum]
    char* narrowed  # [slots] the value is smaller than its operands alone would give


cdef inline size_t nodes_size(const Code* code) noexcept nogil:
    """In bytes; a multiple of sizeof(ival)."""
    return (2 * <size_t>code.slots + 2 * code.longest_sum + code.slots // sizeof(ival) + 1) * sizeof(ival)


cdef inline Nodes lay_out_nodes(const Code* code, char* memory) noexcept nogil:
    cdef Nodes nodes
    nodes.values = <ival*>memory
    nodes.spare = nodes.values + code.slots
    nodes.narrowed = <char*>(nodes.spare + code.slots + 2 * code.longest_sum)
    return nodes


cdef void begin_narrowing(const Code* code, Nodes* nodes) noexcept nogil
cdef bint narrow(Nodes* nodes, int slot, ival allowed) noexcept nogil
cdef bint backward(const Code* code, Nodes* nodes) noexcept nogil
