# A growing list of boxes, each with a depth in the search tree.

from libc.stdlib cimport free, realloc

from ogcore.contractors._sides cimport copy_box
from ogcore.machine._lanes cimport ival


cdef struct BoxList:
    ival* sides
    int* depths
    size_t count
    size_t capacity


cdef inline bint make_room(BoxList* boxes, size_t extra, size_t n) noexcept nogil:
    """False if memory has run out."""
    if boxes.count + extra <= boxes.capacity:
        return True
    cdef size_t capacity = 2 * boxes.count + extra + 1
    cdef void* grown = realloc(boxes.sides, (capacity * n + 1) * sizeof(ival))
    if grown == NULL:
        return False
    boxes.sides = <ival*>grown
    grown = realloc(boxes.depths, capacity * sizeof(int))
    if grown == NULL:
        return False
    boxes.depths, boxes.capacity = <int*>grown, capacity
    return True


cdef inline ival* push(BoxList* boxes, const ival* box, int depth, size_t n) noexcept nogil:
    """There must be room. Returns the copy."""
    cdef ival* copy = boxes.sides + boxes.count * n
    copy_box(copy, box, n)
    boxes.depths[boxes.count] = depth
    boxes.count += 1
    return copy


cdef inline void release(BoxList* boxes) noexcept nogil:
    free(boxes.sides)
    free(boxes.depths)
    boxes[0] = BoxList(NULL, NULL, 0, 0)
