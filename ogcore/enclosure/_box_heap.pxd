# A priority queue of boxes within a fixed amount of memory: the lowest bound first, then the lowest sample.

from libc.stdlib cimport free, realloc

from ogcore.machine._lanes cimport ival


cdef struct Entry:
    double bound   # f is at least this on the box
    double sample  # about the value of f at its centre
    int slot       # where its sides are
    int split      # the side to cut next, or -1 if none can be cut
    bint blurred   # the enclosure of f at the centre alone is as wide as the way down to `bound`


cdef struct Heap:
    # The slots of all `capacity` entries are a permutation, so those past `size` are the free ones.
    Entry* entries
    ival* sides
    size_t dimension
    int size
    int capacity
    int limit


cdef inline ival* sides_of(const Heap* heap, int slot) noexcept nogil:
    return heap.sides + slot * heap.dimension


cdef inline ival* next_sides(const Heap* heap) noexcept nogil:
    """Where to write the sides of the box that is pushed next."""
    return sides_of(heap, heap.entries[heap.size].slot)


cdef inline bint make_room(Heap* heap) noexcept nogil:
    """For one more box. False at the limit, or if the system has no more memory."""
    if heap.size < heap.capacity:
        return True
    cdef int i, capacity = min(2 * heap.capacity + 16, heap.limit)
    cdef void* grown = realloc(heap.entries, capacity * sizeof(Entry)) if capacity > heap.capacity else NULL
    if grown == NULL:
        return False
    heap.entries = <Entry*>grown
    grown = realloc(heap.sides, (capacity * heap.dimension + 1) * sizeof(ival))
    if grown == NULL:
        return False
    heap.sides = <ival*>grown
    for i in range(heap.capacity, capacity):
        heap.entries[i].slot = i
    heap.capacity = capacity
    return True


cdef inline void release(Heap* heap) noexcept nogil:
    free(heap.entries)
    free(heap.sides)


cdef inline bint precedes(const Entry* first, const Entry* second) noexcept nogil:
    return first.bound < second.bound or (first.bound == second.bound and first.sample < second.sample)


cdef inline void push(Heap* heap, Entry entry) noexcept nogil:
    cdef int child = heap.size
    entry.slot = heap.entries[child].slot
    heap.size += 1
    while child > 0 and precedes(&entry, &heap.entries[(child - 1) // 2]):
        heap.entries[child] = heap.entries[(child - 1) // 2]
        child = (child - 1) // 2
    heap.entries[child] = entry


cdef inline Entry pop(Heap* heap) noexcept nogil:
    """Its sides stay readable until the next box is written."""
    heap.size -= 1
    cdef Entry first = heap.entries[0], moving = heap.entries[heap.size]
    cdef int parent = 0, child = 1
    while child < heap.size:
        if child + 1 < heap.size and precedes(&heap.entries[child + 1], &heap.entries[child]):
            child += 1
        if not precedes(&heap.entries[child], &moving):
            break
        heap.entries[parent] = heap.entries[child]
        parent, child = child, 2 * child + 1
    heap.entries[parent] = moving
    heap.entries[heap.size] = first
    return first
