from ogcore._interval cimport div, point
from ogcore.machine._lanes cimport pin
from ogcore.machine._rounding cimport QuickMode, enter_quick, leave_quick
from ogcore.values._interval_type cimport Interval

from fractions import Fraction
from math import gcd


cdef tuple ratio(numerator, denominator):
    """For a positive denominator."""
    if denominator == 1:
        return numerator, 1
    common = gcd(numerator, denominator)
    return numerator // common, denominator // common


cdef tuple plus(tuple a, tuple b):
    if a[1] == 1 or b[1] == 1:
        return a[0] * b[1] + b[0] * a[1], a[1] * b[1]
    common = gcd(a[1], b[1])  # only a factor of this can cancel
    numerator, rest = ratio(a[0] * (b[1] // common) + b[0] * (a[1] // common), common)
    return numerator, a[1] // common * (b[1] // common) * rest


cdef tuple times(tuple a, tuple b):
    if a[0] == a[1]:
        return b
    if b[0] == b[1]:
        return a
    a, b = ratio(a[0], b[1]), ratio(b[0], a[1])  # crosswise, which is quick if either is short
    return a[0] * b[0], a[1] * b[1]


cdef tuple negated(tuple a):
    return -a[0], a[1]


cdef tuple raised(tuple a, exponent):
    """For an `a` that is not 0."""
    if exponent >= 0:
        return a[0] ** exponent, a[1] ** exponent
    return raised((a[1], a[0]) if a[0] > 0 else (-a[1], -a[0]), -exponent)


cdef Py_ssize_t bits(tuple a) except -1:
    return max(<Py_ssize_t>a[0].bit_length(), <Py_ssize_t>a[1].bit_length())


cdef ival enclosure(tuple a) except *:
    cdef QuickMode saved
    cdef ival top, bottom
    if bits(a) > 53:
        return (<Interval>Interval(Fraction(a[0], a[1]))).value
    top, bottom = point(<double>a[0]), point(<double>a[1])
    enter_quick(&saved)
    top = pin(div(pin(top), pin(bottom)))
    leave_quick(&saved)
    return top
