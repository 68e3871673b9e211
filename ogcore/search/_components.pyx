"""Connected components of closed boxes, by a tree of hulls and a union-find forest.

Whether two boxes meet is decided by comparisons alone. Arithmetic only steers the shape of the tree.
"""

cimport numpy as cnp
from libc.stdlib cimport free, realloc

from ogcore.machine._rounding cimport INFINITY

import numpy as np

cnp.import_array()

cdef enum:
    LEAF = 12  # a node with no more boxes than this is not split
    SAMPLE = 9  # a cut is chosen from this many boxes
    DEEPEST = 200  # from here on nodes are halved, which bounds the recursion


ctypedef struct Node:
    Py_ssize_t start, stop  # its boxes are order[start:stop]
    Py_ssize_t left, right  # -1 in a leaf
    bint joined  # all its boxes are known to be in one component


ctypedef struct Tree:
    const double* boxes
    Py_ssize_t n
    Py_ssize_t* order
    Py_ssize_t* parent  # never greater than the box's own index
    Node* nodes
    double* hulls
    Py_ssize_t size, room


cdef inline Py_ssize_t root(Py_ssize_t* parent, Py_ssize_t i) noexcept nogil:
    while parent[i] != i:
        parent[i] = parent[parent[i]]
        i = parent[i]
    return i


cdef inline bint meet(const double* a, const double* b, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(n):
        if a[2 * j] > b[2 * j + 1] or b[2 * j] > a[2 * j + 1]:
            return False
    return True


cdef inline void clear(double* hull, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(n):
        hull[2 * j] = INFINITY
        hull[2 * j + 1] = -INFINITY


cdef inline void widen(double* hull, const double* box, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(n):
        hull[2 * j] = min(hull[2 * j], box[2 * j])
        hull[2 * j + 1] = max(hull[2 * j + 1], box[2 * j + 1])


cdef inline const double* box_at(Tree* tree, Py_ssize_t place) noexcept nogil:
    return tree.boxes + 2 * tree.n * tree.order[place]


cdef inline double* hull_of(Tree* tree, Py_ssize_t node) noexcept nogil:
    return tree.hulls + 2 * tree.n * node


cdef inline Py_ssize_t root_at(Tree* tree, Py_ssize_t place) noexcept nogil:
    return root(tree.parent, tree.order[place])


cdef inline void join_to_run(
    Tree* tree, Py_ssize_t place, Py_ssize_t start, Py_ssize_t stop, bint joined
) noexcept nogil:
    """Join one box to those it meets in order[start:stop]. If they are `joined` already, one of them is enough."""
    cdef Py_ssize_t other, a, b
    for other in range(start, stop):
        if meet(box_at(tree, place), box_at(tree, other), tree.n):
            a, b = root_at(tree, place), root_at(tree, other)
            tree.parent[max(a, b)] = min(a, b)
            if joined:
                return


cdef inline bint together(Tree* tree, Node* a, Node* b) noexcept nogil:
    return a.joined and b.joined and root_at(tree, a.start) == root_at(tree, b.start)


cdef void link(Tree* tree, Py_ssize_t first, Py_ssize_t second) noexcept nogil:
    """Join the boxes of one node to those of another that they meet."""
    cdef Node* a = &tree.nodes[first]
    cdef Node* b = &tree.nodes[second]
    cdef Py_ssize_t place
    if not meet(hull_of(tree, first), hull_of(tree, second), tree.n) or together(tree, a, b):
        return
    if a.left >= 0 and a.stop - a.start >= b.stop - b.start:
        link(tree, a.left, second)
        link(tree, a.right, second)
    elif b.left >= 0:
        link(tree, first, b.left)
        link(tree, first, b.right)
    else:
        for place in range(a.start, a.stop):
            if meet(box_at(tree, place), hull_of(tree, second), tree.n):
                join_to_run(tree, place, b.start, b.stop, b.joined)


cdef Py_ssize_t best_axis(const double** sample, Py_ssize_t n) noexcept nogil:
    """The coordinate in which the sample lies furthest apart for its extent, or -1 if it shares a point."""
    cdef Py_ssize_t j, k, axis = -1
    cdef double least_lo, most_lo, least_hi, most_hi, score, best = 0.0
    for j in range(n):
        least_lo = least_hi = INFINITY
        most_lo = most_hi = -INFINITY
        for k in range(SAMPLE):
            least_lo, most_lo = min(least_lo, sample[k][2 * j]), max(most_lo, sample[k][2 * j])
            least_hi, most_hi = min(least_hi, sample[k][2 * j + 1]), max(most_hi, sample[k][2 * j + 1])
        if most_lo > least_hi:
            score = (0.5 * most_lo - 0.5 * least_hi) / (0.5 * most_hi - 0.5 * least_lo)
            if axis < 0 or score > best:
                axis, best = j, score
    return axis


cdef Py_ssize_t split(Tree* tree, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
    """Move to the front the boxes that end before a cut, and say where the others start. Neither part is empty.

    The cut is a lower bound, so boxes that enclose one same value, as solutions often do, stay on one side.
    """
    cdef const double* sample[SAMPLE]
    cdef Py_ssize_t k, other, before, place, middle = start, best = 0
    cdef double cut = 0.0
    for k in range(SAMPLE):
        sample[k] = box_at(tree, start + (stop - start) * (2 * k + 1) // (2 * SAMPLE))
    cdef Py_ssize_t axis = best_axis(sample, tree.n)
    if axis < 0:
        return (start + stop) // 2
    for k in range(SAMPLE):
        before = 0
        for other in range(SAMPLE):
            before += sample[other][2 * axis + 1] < sample[k][2 * axis]
        if min(before, SAMPLE - before) > best:
            best, cut = min(before, SAMPLE - before), sample[k][2 * axis]
    for place in range(start, stop):
        if box_at(tree, place)[2 * axis + 1] < cut:
            tree.order[place], tree.order[middle] = tree.order[middle], tree.order[place]
            middle += 1
    return middle


cdef Py_ssize_t new_node(Tree* tree) except -1 nogil:
    cdef void* grown
    if tree.size == tree.room:
        tree.room = 2 * tree.room + 1
        grown = realloc(tree.nodes, tree.room * sizeof(Node))
        if grown != NULL:
            tree.nodes = <Node*>grown
            grown = realloc(tree.hulls, tree.room * 2 * tree.n * sizeof(double))
        if grown == NULL:
            raise MemoryError
        tree.hulls = <double*>grown
    clear(hull_of(tree, tree.size), tree.n)
    tree.size += 1
    return tree.size - 1


cdef Py_ssize_t build(Tree* tree, Py_ssize_t start, Py_ssize_t stop, int depth) except -1 nogil:
    """A node for order[start:stop], with every two of its boxes that meet joined."""
    cdef Py_ssize_t place, middle, left = -1, right = -1, node = new_node(tree)
    cdef bint joined = True
    if stop - start <= LEAF:
        for place in range(start, stop):
            widen(hull_of(tree, node), box_at(tree, place), tree.n)
            join_to_run(tree, place, start, place, False)
        for place in range(start, stop):
            joined &= root_at(tree, place) == root_at(tree, start)
    else:
        middle = split(tree, start, stop) if depth < DEEPEST else (start + stop) // 2
        left = build(tree, start, middle, depth + 1)
        right = build(tree, middle, stop, depth + 1)
        widen(hull_of(tree, node), hull_of(tree, left), tree.n)
        widen(hull_of(tree, node), hull_of(tree, right), tree.n)
        link(tree, left, right)
        joined = together(tree, &tree.nodes[left], &tree.nodes[right])
    tree.nodes[node] = Node(start, stop, left, right, joined)
    return node


cdef cnp.ndarray checked(boxes):
    array = np.ascontiguousarray(boxes, np.float64)
    if array.ndim != 3 or array.shape[1] == 0 or array.shape[2] != 2:
        raise ValueError(f"boxes have shape (k, n, 2), not {array.shape}")
    return array


def components(boxes):
    """A label for each box, counted from 0 in order of first appearance, and the number of labels."""
    cdef cnp.ndarray array = checked(boxes)
    cdef Py_ssize_t i, count = 0, total = cnp.PyArray_DIM(array, 0)
    cdef cnp.ndarray order = np.arange(total, dtype=np.intp), labels = order.copy()
    cdef Tree tree = Tree(
        <const double*>cnp.PyArray_DATA(array), cnp.PyArray_DIM(array, 1),
        <Py_ssize_t*>cnp.PyArray_DATA(order), <Py_ssize_t*>cnp.PyArray_DATA(labels), NULL, NULL, 0, 0,
    )
    try:
        with nogil:
            build(&tree, 0, total, 0)
    finally:
        free(tree.nodes)
        free(tree.hulls)
    # A parent comes before its child, so it has its label by then.
    for i in range(total):
        if tree.parent[i] == i:
            tree.parent[i] = count
            count += 1
        else:
            tree.parent[i] = tree.parent[tree.parent[i]]
    return labels, count


def hulls(boxes, labels, Py_ssize_t count):
    """For each label below `count`, the hull of the boxes that bear it."""
    cdef cnp.ndarray array = checked(boxes), marks = np.ascontiguousarray(labels, np.intp)
    cdef Py_ssize_t i, total = cnp.PyArray_DIM(array, 0), n = cnp.PyArray_DIM(array, 1)
    if cnp.PyArray_SIZE(marks) != total:
        raise ValueError("each box needs one label")
    cdef cnp.ndarray result = np.empty((count, n, 2))
    cdef double* made = <double*>cnp.PyArray_DATA(result)
    cdef const double* given = <const double*>cnp.PyArray_DATA(array)
    cdef const Py_ssize_t* label = <const Py_ssize_t*>cnp.PyArray_DATA(marks)
    clear(made, count * n)
    for i in range(total):
        if not 0 <= label[i] < count:
            raise ValueError(f"the label {label[i]} is out of range")
        widen(made + 2 * n * label[i], given + 2 * n * i, n)
    return result
