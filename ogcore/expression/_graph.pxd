from ogcore._interval cimport ival
from ogcore.operations._opcodes cimport OP_CONSTANT


cdef struct Node:
    int op
    int arity
    int args[3]
    int n           # a variable's place in the box, or the exponent of a SMALL_POWER
    int uses
    bint doubtful   # a constant that may not exist
    int parameter   # for a constant whose value comes later: its number plus 1. It is never folded.
    ival value      # of a constant


cdef class Graph:
    cdef Node* nodes
    cdef int size
    cdef int capacity
    cdef int root
    cdef list roots    # one for each expression; the first is `root`
    cdef dict sources  # the Expr of each operation's node
    cdef dict known  # if equal nodes are merged: the index of each, by what it computes

    cdef int add_node(self, int op) except -1
    cdef int add_constant(self, ival value, bint doubtful) except -1
    cdef int add_operation(self, expr, list operands) except -1
    cdef int merge(self, int index) except -1
    cdef int fold(self, Node* node) except -1


cdef inline bint is_known(const Node* node) noexcept:
    return node.op == OP_CONSTANT and not node.parameter
