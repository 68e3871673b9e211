# A lifted system cut into blocks, and four slices of a box on their way through them. No lane type is named here, so
# every instruction set shares these.
#
# A slot is *kept* if its interval lasts from one revision to the next: a variable, a constant, a row, or a result
# that is read twice. A block computes one kept slot from others. Its steps are in the order of a forward sweep.

from ogcore.tape._tape cimport Term

cdef enum:
    SLICES = 4
    ALL_SLICES = 15


cdef struct Step:
    int op
    int z       # slots, except that a SUM adds the terms x to y - 1
    int x
    int y
    int n       # the exponent of a SMALL_POWER; where a SUM keeps its partial sums, or a function its last images
    char kept
    char risky  # an operand may leave the domain


cdef struct Blocks:
    int slots  # the last two are spare, for the answers of `images` and `projections`
    int count
    const int* first_step  # [count + 1]
    const Step* steps
    const Term* terms
    const char* settles    # [count] no slot is read twice in it, so a second revision would gain nothing
    const char* kept       # [slots]
    const int* first_user  # [slots + 1] where the blocks that hold each slot start in `users`
    const int* users
    int ring               # the length of the queue less one; it is a power of two


cdef struct Slices:
    Blocks blocks
    double* base     # [2 * slots] (-lo, hi) of each kept slot, on the box that the slices are cut from
    double* values   # [2 * SLICES * slots] the same on each slice; see `place_of`
    double* limits   # [SLICES * slots] the width below which a slot wakes its blocks
    double* partial  # the terms and partial sums of one block
    double* recent   # the last operands and images of each function
    char* narrowed   # [slots] in this revision: the slot is smaller than its operands alone would give
    char* touched    # [slots] `values` may differ from `base`
    int* trail       # those slots
    int length
    char* queued     # [count]
    int* queue
    int head
    int tail
    int alive        # a bit for each slice that is not refuted. The others hold any doubles at all.
    double remains   # a slot wakes its blocks once it has shrunk to this share of its width,
    double floor     # unless it is down to this share of its width in `base`
    long long work
    size_t slot_stride, slice_stride, half_stride
    void (*images)(Slices* s, const Step* step) noexcept nogil
    bint (*projections)(Slices* s, const Step* step) noexcept nogil


cdef struct Kernel:
    int lanes
    void (*restore)(Slices* s) noexcept nogil
    void (*propagate)(Slices* s, long long work) noexcept nogil


cdef inline double* place_of(const Slices* s, int slot, int index) noexcept nogil:
    """Where -lo of a slot stands in one slice; hi is `half_stride` further."""
    return s.values + slot * s.slot_stride + index * s.slice_stride


cdef inline void touch(Slices* s, int slot) noexcept nogil:
    s.trail[s.length] = slot
    s.length += not s.touched[slot]
    s.touched[slot] = True


cdef inline void wake(Slices* s, int slot) noexcept nogil:
    cdef const int* user = s.blocks.users + s.blocks.first_user[slot]
    cdef const int* end = s.blocks.users + s.blocks.first_user[slot + 1]
    cdef char* queued = s.queued
    cdef int* queue = s.queue
    cdef int block, tail = s.tail, ring = s.blocks.ring
    s.work += (end - user) >> 3
    while user < end:
        queue[tail] = block = user[0]
        tail = (tail + (not queued[block])) & ring
        queued[block] = True
        user += 1
    s.tail = tail
