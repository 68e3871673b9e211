"""A caller's box as kernel intervals. The common forms are read with no Python-level work."""

cimport numpy as cnp
from cpython.float cimport PyFloat_AS_DOUBLE
from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from ogcore._interval cimport constant, is_empty
from ogcore.values._interval_type cimport Interval

from ogcore.values._boxes import as_box

cnp.import_array()


cdef inline int64_t position(double a) noexcept nogil:
    """An integer in the order of the doubles. Comparing the doubles themselves would depend on the caller's flags."""
    cdef int64_t bits
    memcpy(&bits, &a, 8)
    return bits if bits >= 0 else -(bits & 0x7fffffffffffffffLL)


cdef inline bint read_bounds(double lo, double hi, ival* side) noexcept nogil:
    side[0] = constant(lo, hi)
    if lo < hi:  # no flag can make this true by mistake
        return True
    cdef int64_t first = position(lo), last = position(hi), infinity = 0x7ff0000000000000LL
    return (first <= last) & (-infinity <= first < infinity) & (-infinity < last <= infinity)


cdef inline bint read_array(box, Py_ssize_t count, ival* sides) noexcept:
    cdef cnp.ndarray array = <cnp.ndarray>box
    if not (
        cnp.PyArray_TYPE(array) == cnp.NPY_DOUBLE and cnp.PyArray_NDIM(array) == 2 and cnp.PyArray_ISCARRAY_RO(array)
        and cnp.PyArray_DIM(array, 0) == count and cnp.PyArray_DIM(array, 1) == 2
    ):
        return False
    cdef const double* ends = <const double*>cnp.PyArray_DATA(array)
    cdef Py_ssize_t i
    for i in range(count):
        if not read_bounds(ends[2 * i], ends[2 * i + 1], &sides[i]):
            return False
    return True


cdef inline bint read_number(number, double* target) except -1:
    cdef int overflow
    cdef long long whole
    if type(number) is float:
        target[0] = PyFloat_AS_DOUBLE(number)
        return True
    if type(number) is not int:
        return False
    whole = PyLong_AsLongLongAndOverflow(number, &overflow)
    target[0] = <double>whole
    return not overflow and -(1LL << 53) <= whole <= 1LL << 53


cdef inline bint read_side(value, ival* side) except -1:
    cdef double lo, hi
    if type(value) is Interval:
        side[0] = (<Interval>value).value
        return not is_empty(side[0])
    return (
        (type(value) is tuple or type(value) is list) and len(value) == 2
        and read_number(value[0], &lo) and read_number(value[1], &hi) and read_bounds(lo, hi, side)
    )


cdef inline bint read_container(box, tuple variables, ival* sides) except -1:
    cdef bint by_name = type(box) is dict
    cdef Py_ssize_t i
    if not (by_name or type(box) is list or type(box) is tuple) or len(box) != len(variables):
        return False
    for i in range(len(variables)):
        if not read_side((<dict>box).get(variables[i]) if by_name else box[i], &sides[i]):
            return False
    return True


cdef int read_box(box, tuple variables, ival* sides) except -1:
    """Fill one side for each variable, in any rounding mode. as_box takes the other forms, and words the errors."""
    if cnp.PyArray_CheckExact(box):
        if read_array(box, len(variables), sides):
            return 0
    elif read_container(box, variables, sides):
        return 0
    if not read_array(as_box(box, variables), len(variables), sides):
        raise ValueError("the box is not valid")
    return 0
