from ogcore._interval cimport ival

cdef struct Node:
    int op
    int arity
    int args[3]
    int n           # a variable's place in the box, or the exponent of a SMALL_POWER
    int uses
    bint doubtful   # a constant that may not exist
    ival value      # of a constant


cdef class Graph:
    cdef Node* nodes
    cdef int size
    cdef int capacity
    cdef int root
    cdef dict known  # if equal nodes are merged: the index of each, by what it computes

    cdef int add_node(self, int op) except -1
    cdef int add_constant(self, ival value, bint doubtful) except -1
    cdef int add_operation(self, expr, list operands) except -1
    cdef int merge(self, int index) except -1
    cdef int fold(self, Node* node) except -1
