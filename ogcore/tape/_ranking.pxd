# The order of Algorithm 3: for each candidate, how much those ahead of it need. Ties go to the earlier one.

from ogcore._interval cimport *
from ogcore.tape._work cimport Candidate


cdef inline void rank_by_pairs(Candidate* candidates, int count) noexcept nogil:
    """Quadratic but free of branches, so all lanes go at once: the faster way for short lists."""
    cdef real nothing = splat(0.0), rank, need, ahead
    cdef mask first
    cdef int i, j
    for i in range(count):
        rank, need, ahead = candidates[i].rank, candidates[i].need, nothing
        for j in range(i):
            first = le(candidates[j].rank, rank)
            ahead = ahead + select(first, candidates[j].need, nothing)
            candidates[j].ahead = candidates[j].ahead + select(first, nothing, need)
        candidates[i].ahead = ahead


cdef inline bint goes_after(const Candidate* candidates, int i, int j, int in_lane) noexcept nogil:
    cdef double left = lane(candidates[i].rank, in_lane), right = lane(candidates[j].rank, in_lane)
    return left > right or (left == right and i > j)


cdef inline void sift_down(Candidate* heap, int parent, int size, int in_lane) noexcept nogil:
    cdef int child = 2 * parent + 1, moving = heap[parent].order
    while child < size:
        if child + 1 < size and goes_after(heap, heap[child + 1].order, heap[child].order, in_lane):
            child += 1
        if not goes_after(heap, heap[child].order, moving, in_lane):
            break
        heap[parent].order = heap[child].order
        parent, child = child, 2 * child + 1
    heap[parent].order = moving


cdef inline void rank_by_sorting(Candidate* candidates, int count, int in_lane) noexcept nogil:
    """Heapsort of one lane: O(k log k) at worst, and in place."""
    cdef double ahead = 0.0
    cdef Candidate* candidate
    cdef int i
    for i in range(count):
        candidates[i].order = i
    for i in reversed(range(count // 2)):
        sift_down(candidates, i, count, in_lane)
    for i in reversed(range(1, count)):
        candidates[0].order, candidates[i].order = candidates[i].order, candidates[0].order
        sift_down(candidates, 0, i, in_lane)
    for i in range(count):
        candidate = &candidates[candidates[i].order]
        set_lane(&candidate.ahead, in_lane, ahead)
        ahead += lane(candidate.need, in_lane)


cdef inline void rank(Candidate* candidates, int count, int occurrences) noexcept nogil:
    # The two ways add in different orders. Choosing by the number of occurrences, which all lanes share, keeps a
    # box's bits independent of its neighbours.
    cdef int in_lane
    if occurrences <= 32:
        rank_by_pairs(candidates, count)
    else:
        for in_lane in range(LANES):
            rank_by_sorting(candidates, count, in_lane)
