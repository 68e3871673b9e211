# Arrays whose size only shows during a call, and that are freed together. It needs no GIL.

from libc.stdlib cimport calloc, free

from ogcore.machine._lanes cimport aligned


cdef struct Pool:
    void* last   # each block starts with the address of the one before
    bint failed  # some array is NULL, so one test serves a run of calls to `take`


cdef inline void* take(Pool* pool, size_t count, size_t size) noexcept nogil:
    """Zeroed and aligned, or NULL if memory has run out."""
    cdef void** block = <void**>calloc(count * size + 64 + sizeof(void*), 1)
    if block == NULL:
        pool.failed = True
        return NULL
    block[0], pool.last = pool.last, block
    return aligned(block + 1)


cdef inline int* take_ints(Pool* pool, size_t count) noexcept nogil:
    return <int*>take(pool, count, sizeof(int))


cdef inline double* take_doubles(Pool* pool, size_t count) noexcept nogil:
    return <double*>take(pool, count, sizeof(double))


cdef inline void drain(Pool* pool) noexcept nogil:
    cdef void* block
    while pool.last != NULL:
        block, pool.last = pool.last, (<void**>pool.last)[0]
        free(block)
    pool.failed = False
