# cython: c_api_binop_methods=True
"""The Python face of an interval.

A binary operator here is called with the Interval on either side. Outside enter_quick and leave_quick, doubles are
only copied, negated or tested by their bits: even a comparison depends on the caller's denormals-are-zero flag.
"""

cimport cython
from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer
from cpython.float cimport PyFloat_AS_DOUBLE
from cpython.long cimport PyLong_AsLongLongAndOverflow
from cpython.object cimport Py_EQ, Py_NE
from libc.math cimport INFINITY, NAN, isinf
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from ogcore._interval cimport (
    absolute, add, constant, div, empty, entire, hull, intersect, is_bounded, is_empty, is_point, is_subset, ival,
    lower, midpoint, mul, neg, pin, point, sub, upper, width,
)
from ogcore.machine._rounding cimport Mode, QuickMode, enter_nearest, enter_quick, leave, leave_quick
from ogcore.operations._opcodes cimport OP_EVEN_POWER, OP_ODD_POWER, OP_POW
from ogcore.operations._operations cimport evaluate

import struct
import zlib

import numpy as np

from ogcore.machine._rounding import default_mode
from ogcore.operations._operations import OPCODES
from ogcore.values._numbers import enclose_bounds, is_number, parity, read_interval, refuse_known, unrounded_base
from ogcore.values._printing import interval_repr, interval_text

ctypedef ival (*Operation)(ival, ival) noexcept nogil

cdef long long LARGEST_EXACT_INTEGER = 1LL << 53
cdef int PICKLE_VERSION = 1
cdef object NOT_GIVEN = object()


@cython.final
@cython.freelist(64)
cdef class Interval:
    """A closed set of real numbers between two doubles, perhaps empty or unbounded. Immutable.

    Interval(1, 2), Interval(3), Interval("0.1") and Interval("[0.1, 0.2]") enclose what they are given: a float is
    the double it is, and any other number is rounded outward. Each operation contains every exact result.

    >>> Interval(1) / 3
    Interval(0.3333333333333333, 0.33333333333333337)
    """

    def __init__(self, lo, hi=NOT_GIVEN):
        self.value = (from_value(lo) if hi is NOT_GIVEN else from_bounds(lo, hi)).value

    @staticmethod
    def empty():
        """The empty set. Its bounds and measures are NaN."""
        return wrap(empty())

    @staticmethod
    def entire():
        """The whole real line."""
        return wrap(entire())

    @property
    def lo(self):
        """The lower bound."""
        return tidy(lower(self.value))

    @property
    def hi(self):
        """The upper bound."""
        return tidy(upper(self.value))

    @property
    def mid(self):
        """The double nearest the centre: 0 for the whole line, and the largest double in size for a half-line."""
        cdef Mode saved
        enter_nearest(&saved)
        cdef ival x = pin(self.value)
        cdef double total = lower(x) + upper(x)
        x = pin(point(0.5 * total if is_bounded(x) and not isinf(total) else midpoint(x)))
        leave(&saved)
        return tidy(upper(x))

    @property
    def width(self):
        """hi - lo, rounded up."""
        return tidy(upper(run(width_of, self.value, self.value)))

    @property
    def mag(self):
        """The largest absolute value."""
        return tidy(upper(run(sizes_of, self.value, self.value)))

    @property
    def mig(self):
        """The smallest absolute value."""
        return tidy(lower(run(sizes_of, self.value, self.value)))

    @property
    def is_empty(self):
        return <bint>is_empty(self.value)

    def __add__(left, right):
        return binary(add, left, right)

    def __sub__(left, right):
        return binary(sub, left, right)

    def __mul__(left, right):
        return binary(mul, left, right)

    def __truediv__(left, right):
        return binary(div, left, right)

    def __and__(left, right):
        return binary(intersect, left, right)

    def __or__(left, right):
        return binary(hull, left, right)

    def __pow__(base, exponent, modulus):
        cdef ival x, y
        if type(base) is float:
            base = unrounded_base(base)
        if modulus is not None or not (coerce(base, &x) and coerce(exponent, &y)):
            return NotImplemented
        odd = None if type(exponent) is Interval else exponent & 1 if type(exponent) is int else parity(exponent)
        return evaluated(OP_POW if odd is None else OP_ODD_POWER if odd else OP_EVEN_POWER, x, y)

    def __neg__(self):
        return wrap(neg(self.value))

    def __pos__(self):
        return self

    def __abs__(self):
        return wrap(run(sizes_of, self.value, self.value))

    def __contains__(self, item):
        # The tightest enclosure of a number lies in an interval exactly when the number does.
        cdef ival x
        try:
            if not coerce(item, &x):
                if isinstance(item, (list, np.ndarray)) and Interval in map(type, item):
                    raise TypeError("`in` takes one interval: for several, ask for each, or for their hull")
                x = from_value(item).value
        except ValueError:
            if is_number(item):  # NaN or infinite
                return False
            raise
        return is_empty(x) or holds(x, self.value)

    def __richcmp__(self, other, int comparison):
        if type(other) is not Interval and not is_number(other):
            return NotImplemented
        if comparison != Py_EQ and comparison != Py_NE:
            raise TypeError("intervals have no order: compare .lo and .hi, or use og.minimum and og.maximum")
        return equals(self.value, other) == (comparison == Py_EQ)

    def __hash__(self):
        # A point equals its number, so it hashes as that number.
        if is_empty(self.value):
            return 0
        with default_mode():
            return hash(self.lo) if is_point(pin(self.value)) else hash((self.lo, self.hi))

    def __bool__(self):
        raise TypeError("an Interval is neither true nor false: use .is_empty, `in`, or compare .lo and .hi")

    def __float__(self):
        raise TypeError("an Interval is not one float: use .lo, .hi or .mid, and og.sin in place of math.sin")

    def __iter__(self):
        return iter((self.lo, self.hi))

    def __repr__(self):
        return interval_repr(self.lo, self.hi)

    def __str__(self):
        return interval_text(self.lo, self.hi)

    def __format__(self, spec):
        return interval_text(self.lo, self.hi, spec)

    def __reduce__(self):
        data = struct.pack("<dd", self.lo, self.hi)
        return _unpickle, (PICKLE_VERSION, data, zlib.crc32(data))


cdef Interval wrap(ival x):
    cdef Interval result = Interval.__new__(Interval)
    result.value = x
    return result


def from_ends(double lo, double hi):
    """From bounds that are known to be valid, or two NaN."""
    return wrap(constant(lo, hi))


def apply(str name, x, y=NOT_GIVEN):
    """The operation `name` of OPCODES on one or two intervals, numbers or texts."""
    cdef ival first = from_value(x).value
    return evaluated(OPCODES[name], first, first if y is NOT_GIVEN else from_value(y).value)


def first_invalid(bounds):
    """The index of the first (lo, hi) that is no interval in an aligned, C-contiguous float64 array, or -1."""
    cdef Py_buffer view
    cdef QuickMode saved
    PyObject_GetBuffer(bounds, &view, PyBUF_C_CONTIGUOUS)
    cdef const double* ends = <const double*>view.buf
    cdef Py_ssize_t i = 0, count = view.len // (2 * sizeof(double))
    enter_quick(&saved)
    while i < count and is_interval(ends[2 * i], ends[2 * i + 1]):
        i += 1
    leave_quick(&saved)
    PyBuffer_Release(&view)
    return i if i < count else -1


@cython.binding(True)
def _unpickle(version, data=None, checksum=None, *_later_fields):
    if type(version) is int and version > PICKLE_VERSION:
        raise ValueError(f"this Interval was stored in format {version}, by a newer ogcore")
    intact = type(data) is bytes and len(data) == 16 and zlib.crc32(data) == checksum
    if version != PICKLE_VERSION or not intact:
        raise ValueError("this stored Interval is damaged")
    lo, hi = struct.unpack("<dd", data)
    return wrap(empty()) if lo != lo and hi != hi else from_bounds(lo, hi)


_unpickle.__module__ = "ogcore._interval_type"  # the name that pickles use, in every release


# Operations, each in the kernels' mode.

cdef inline ival run(Operation operation, ival x, ival y) noexcept nogil:
    cdef QuickMode saved
    enter_quick(&saved)
    x = pin(operation(pin(x), pin(y)))
    leave_quick(&saved)
    return x


cdef inline object binary(Operation operation, left, right):
    cdef ival x, y
    if coerce(left, &x) and coerce(right, &y):
        return wrap(run(operation, x, y))
    return NotImplemented


cdef Interval evaluated(int op, ival x, ival y):
    cdef QuickMode saved
    enter_quick(&saved)
    x = pin(evaluate(op, pin(x), pin(y)))
    leave_quick(&saved)
    return wrap(x)


cdef ival width_of(ival x, ival _unused) noexcept nogil:
    return point(width(x))


cdef ival sizes_of(ival x, ival _unused) noexcept nogil:
    return absolute(x)


cdef ival subset_flag(ival x, ival y) noexcept nogil:
    return point(1.0 if is_subset(x, y) else 0.0)


cdef ival interval_flag(ival x, ival _unused) noexcept nogil:
    return point(1.0 if is_interval(lower(x), upper(x)) else 0.0)


cdef inline bint is_interval(double lo, double hi) noexcept nogil:
    return lo <= hi and lo < INFINITY and hi > -INFINITY


cdef inline bint holds(ival x, ival y) noexcept:
    """Whether x is not empty and lies in y."""
    return upper(run(subset_flag, x, y)) != 0.0


cdef bint equals(ival x, other) except -1:
    """A number equals only the interval that holds it and nothing else."""
    cdef ival y
    try:
        coerce(other, &y)
    except ValueError:  # NaN or infinite
        return False
    if is_empty(x) or is_empty(y):
        return is_empty(x) and is_empty(y)
    return holds(x, y) and holds(y, x) and (type(other) is Interval or holds(x, point(upper(x))))


# From Python objects and back.

cdef inline double tidy(double a) noexcept nogil:
    """One zero and one NaN stand for all."""
    cdef uint64_t bits
    memcpy(&bits, &a, sizeof(bits))
    return 0.0 if bits << 1 == 0 else a if a == a else NAN


cdef inline bint as_double(value, double* result) noexcept:
    """The quick cases: a float, or an int that is exactly one."""
    cdef int overflow
    cdef long long n
    if isinstance(value, float):
        result[0] = PyFloat_AS_DOUBLE(value)
        return True
    if type(value) is not int:
        return False
    n = PyLong_AsLongLongAndOverflow(value, &overflow)
    if overflow or not -LARGEST_EXACT_INTEGER <= n <= LARGEST_EXACT_INTEGER:
        return False
    result[0] = <double>n
    return True


cdef inline int coerce(value, ival* result) except -1:
    """Enclose an Interval or a number, and return 0 for anything else."""
    if type(value) is Interval:
        result[0] = (<Interval>value).value
        return 1
    return coerce_number(value, result)


cdef int coerce_number(value, ival* result) except -1:
    cdef double a
    if as_double(value, &a) and -INFINITY < a < INFINITY:
        result[0] = point(a)
        return 1
    if not is_number(value):
        refuse_known(value)
        return 0
    lo, hi = enclose_bounds(value, value)
    result[0] = constant(lo, hi)
    return 1


cdef Interval from_value(value):
    cdef ival x
    if coerce(value, &x):
        return wrap(x)
    if isinstance(value, str):
        lo, hi = read_interval(value)
        return wrap(constant(lo, hi))
    if isinstance(value, (tuple, list)) or isinstance(value, np.ndarray) and value.ndim == 1:
        if len(value) != 2:
            raise ValueError(f"an interval has 2 bounds, not {len(value)}")
        return from_bounds(value[0], value[1])
    raise TypeError(f"expected an Interval, a pair, a real number or text, not {type(value).__name__}")


cdef Interval from_bounds(lo, hi):
    cdef double a, b
    if as_double(lo, &a) and as_double(hi, &b) and upper(run(interval_flag, constant(a, b), constant(a, b))) != 0.0:
        return wrap(constant(a, b))
    for end in (lo, hi):
        if type(end) is Interval and end.is_empty:
            raise ValueError("an empty Interval cannot be a bound")
    a, b = enclose_bounds(lo.lo if type(lo) is Interval else lo, hi.hi if type(hi) is Interval else hi)
    return wrap(constant(a, b))
