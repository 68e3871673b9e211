"""The summed volume of boxes, rounded outward."""

cimport numpy as cnp
from libc.math cimport frexp, ldexp

from ogcore._interval cimport *
from ogcore.machine._rounding cimport Mode, enter_upward, leave

import numpy as np

cnp.import_array()

cdef double LARGEST = 1.7976931348623157e308


cdef ival volume_of(const double* ends, Py_ssize_t n) noexcept nogil:
    """The exponent is kept apart, so that sides of any size may come in any order. Scaling rounds like any product."""
    cdef ival product = one(), side
    cdef long long exponent = 0
    cdef double lo, hi
    cdef int step
    cdef Py_ssize_t j
    for j in range(n):
        lo, hi = ends[2 * j], ends[2 * j + 1]
        side = bounds(smaller(sub_down(hi, lo), LARGEST), hi - lo)
        product = mul(product, side)
        if 1e-300 < upper(product) < 1e300:
            frexp(upper(product), &step)
            product, exponent = mul(product, point(ldexp(1.0, -step))), exponent + step
    while exponent:
        step = max(-1000, min(exponent, 1000))
        product, exponent = mul(product, point(ldexp(1.0, step))), exponent - step
    return product


def volume(boxes):
    """A lower and an upper bound. A box with a side that is a point has no volume, even if another is unbounded."""
    cdef cnp.ndarray array = np.ascontiguousarray(boxes, np.float64)
    if array.ndim != 3 or cnp.PyArray_DIM(array, 2) != 2:
        raise ValueError("boxes have shape (k, n, 2)")
    cdef const double* ends = <const double*>cnp.PyArray_DATA(array)
    cdef Py_ssize_t i, n = cnp.PyArray_DIM(array, 1)
    cdef double result[2]
    cdef ival total
    cdef Mode saved
    enter_upward(&saved)
    total = pin(zero())
    for i in range(cnp.PyArray_DIM(array, 0)):
        total = add(total, volume_of(ends + 2 * n * i, n))
    store(result, pin(total))
    leave(&saved)
    return result[0], result[1]
