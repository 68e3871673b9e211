# One method over the rows of an array, LANES boxes at a time. Compiled for every lane count.

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
from libc.stdlib cimport free, malloc
from libc.string cimport memset

from ogcore._interval cimport *
from ogcore.machine._rounding cimport Mode, enter_upward, leave
from ogcore.tape._tape cimport Code, Tape


cdef bint sweep_rows(
    const Code* code, int method, const double* boxes, Py_ssize_t count, double* results, ival* box
) noexcept nogil:
    cdef size_t stride = 2 * <size_t>code.variables
    cdef Py_ssize_t start = 0
    cdef const double* rows
    cdef const char* upcoming
    cdef mask valid
    cdef ival ends, result
    cdef int i
    while start < count:
        start = min(start, count - <int>LANES)  # the last block overlaps the one before it
        rows = boxes + start * stride
        upcoming = <const char*>(rows + min(<int>LANES * 4, count - start) * stride)
        valid = mask_of(True)
        for i in range(code.variables):
            ends = load_rows(rows + 2 * i, stride)
            box[i] = bounds(neg_lower(ends), upper(ends))
            valid = valid & ge(width(box[i]), splat(0.0))  # false for NaN, lo > hi and [inf, inf] alike
            prefetch(upcoming + i * sizeof(ival))
            prefetch(upcoming + i * sizeof(ival) + sizeof(real))
        if not all_lanes(valid):
            return False
        result = enclose(code, method, box, box + code.variables)
        # As in store(): no -0, and one NaN.
        result = choose(is_empty(result), empty(), pair(lower(result) + 0.0, upper(result) + 0.0))
        store_rows(results + 2 * start, result)
        start += <int>LANES
    return True


def enclose_rows(Tape tape not None, int method, boxes, results):
    """Fill `results` (N, 2) from `boxes` (N, n, 2), both C-contiguous float64, with N at least the lane count.

    Returns False on meeting a box with a side that is no interval.
    """
    cdef const Code* code = &tape.code
    cdef Py_buffer source, target
    cdef Py_ssize_t count = len(results)
    cdef void* memory = NULL
    cdef Mode saved
    cdef bint valid
    memset(&source, 0, sizeof(source))
    memset(&target, 0, sizeof(target))
    try:
        PyObject_GetBuffer(boxes, &source, PyBUF_C_CONTIGUOUS)
        PyObject_GetBuffer(results, &target, PyBUF_C_CONTIGUOUS | PyBUF_WRITABLE)
        if count < <int>LANES or target.len != 16 * count or source.len != 16 * count * code.variables:
            raise ValueError("the boxes and the results do not fit each other")
        memory = malloc(64 + code.variables * sizeof(ival) + scratch_size(code, method))
        if memory == NULL:
            raise MemoryError()
        with nogil:
            enter_upward(&saved)
            valid = sweep_rows(code, method, <double*>source.buf, count, <double*>target.buf, aligned(memory))
            leave(&saved)
        return valid
    finally:
        free(memory)
        PyBuffer_Release(&source)
        PyBuffer_Release(&target)
