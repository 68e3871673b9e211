"""The points at which a function is compared with its trace: seeded ones of its domain, and those of an answer."""

cimport numpy as cnp
from libc.math cimport floor, isinf

cnp.import_array()

cdef enum Kind:  # in the order of their use
    EITHER_SIGN
    ANY_CORNER
    NEGATIVE
    POSITIVE
    LOWEST_CORNER
    HIGHEST_CORNER
    WHOLE  # as far as the side has room
    KINDS

cdef double MODERATE = 3.0  # how far from 0, or from the end nearest to it, the first kinds go
cdef double FAR = 30.0  # what stands for an infinite end


cdef inline double uniform(unsigned long long* state) noexcept nogil:
    """By Knuth's linear congruential generator."""
    state[0] = state[0] * 6364136223846793005ULL + 1442695040888963407ULL
    return <double>(state[0] >> 11) / 9007199254740992.0


cdef double coordinate(int kind, double lo, double hi, double share, bint heads) noexcept nogil:
    cdef double nearest = min(max(0.0, lo), hi)
    cdef double scale = max(1.0, abs(nearest)) if abs(nearest) < 1e300 else 0.0
    lo = nearest - FAR * scale if isinf(lo) else lo
    hi = nearest + FAR * scale if isinf(hi) else hi
    if kind == LOWEST_CORNER or kind == HIGHEST_CORNER or kind == ANY_CORNER:
        return hi if kind == HIGHEST_CORNER or (kind == ANY_CORNER and heads) else lo
    if kind != WHOLE and lo < 0 < hi:
        lo, hi = (0.0, hi) if kind == POSITIVE or (kind == EITHER_SIGN and heads) else (lo, 0.0)
    if kind == EITHER_SIGN or kind == NEGATIVE:
        lo, hi = max(lo, nearest - MODERATE * scale), min(hi, nearest + MODERATE * scale)
    cdef double value = (1 - share) * lo + share * hi
    return min(max(floor(value + 0.5) if kind == WHOLE and hi - lo >= 2 else value, lo), hi)


def sample(const double[:, :] box, Py_ssize_t count):
    """An array with a point in each row. The first two have coordinates of both signs and at both ends."""
    cdef cnp.npy_intp shape[2]
    shape[0], shape[1] = count, box.shape[0]
    points = cnp.PyArray_EMPTY(2, shape, cnp.NPY_DOUBLE, 0)
    cdef double* numbers = <double*>cnp.PyArray_DATA(<cnp.ndarray>points)
    cdef unsigned long long state = 2011
    cdef Py_ssize_t i, j
    cdef double share
    for i in range(count):
        for j in range(shape[1]):
            share = uniform(&state)
            numbers[i * shape[1] + j] = coordinate(i % KINDS, box[j, 0], box[j, 1], share, uniform(&state) < 0.5) + 0.0
    return points


def centres(const double[:, :, :] boxes, Py_ssize_t most):
    """Those of the boxes, or of `most` of them at even steps. Of an infinite side, it is any point."""
    cdef cnp.npy_intp shape[2]
    shape[0], shape[1] = min(most, boxes.shape[0]), boxes.shape[1]
    points = cnp.PyArray_EMPTY(2, shape, cnp.NPY_DOUBLE, 0)
    cdef double* numbers = <double*>cnp.PyArray_DATA(<cnp.ndarray>points)
    cdef Py_ssize_t i, j, k
    for i in range(shape[0]):
        k = i * boxes.shape[0] // shape[0]
        for j in range(shape[1]):
            numbers[i * shape[1] + j] = centre(boxes[k, j, 0], boxes[k, j, 1])
    return points


cdef double centre(double lo, double hi) noexcept nogil:
    if isinf(lo) or isinf(hi):
        return coordinate(WHOLE, lo, hi, 0.5, False)
    return min(max(0.5 * lo + 0.5 * hi, lo), hi) + 0.0
