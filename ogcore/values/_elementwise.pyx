# The loops behind IntervalArray, LANES elements at a time. Compiled for every lane count.
#
# An array of intervals is a pair (lo, hi) of aligned, C-contiguous float64 arrays. Sums run from the first term to the
# last in every lane, so each result has the bits that the same steps give on Interval objects.

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
from cpython.exc cimport PyErr_CheckSignals
from libc.string cimport memcpy

from ogcore.machine._clock cimport seconds
from ogcore.machine._rounding cimport Mode, enter_upward, leave

cdef enum:
    INTERSECTION = -1
    HULL = -2
    WIDTH = -3
    STEPS_PER_LOOK = 16384  # between two looks at the clock

# Beside those of a tape.
OPCODES_OF_ARRAYS = {
    "intersection": INTERSECTION, "hull": HULL, "width": WIDTH, "odd_power": OP_ODD_POWER, "even_power": OP_EVEN_POWER,
}


cdef struct Strip:
    double* lo
    double* hi
    size_t size


cdef struct Watch:
    Mode saved
    size_t steps
    double due  # when Python next gets to handle signals, or 0 before the first look


cdef inline void begin(Watch* watch) noexcept nogil:
    watch.steps, watch.due = 0, 0.0
    enter_upward(&watch.saved)


cdef int look(Watch* watch) except -1 nogil:
    """Handlers run in the caller's mode, which stays if one raises. The GIL may be long in coming, so this is rare."""
    watch.steps = 0
    if seconds() < watch.due:
        return 0
    if watch.due:
        leave(&watch.saved)
        with gil:
            PyErr_CheckSignals()
        enter_upward(&watch.saved)
    watch.due = seconds() + 0.05
    return 0


cdef inline int count_steps(Watch* watch, size_t steps) except -1 nogil:
    """A result that is held across this call must be pinned on both sides of it."""
    watch.steps += steps
    return look(watch) if rarely(watch.steps >= STEPS_PER_LOOK) else 0


cdef double* doubles_of(array, size_t size, int flags) except NULL:
    """The caller keeps the array alive."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS | flags)
    cdef double* start = <double*>view.buf
    cdef bint fits = view.itemsize == 8 and <size_t>view.len == 8 * size
    PyBuffer_Release(&view)
    if not fits:
        raise ValueError("the arrays do not fit each other")
    return start


cdef Strip strip_of(tuple ends, size_t size, int flags=0) except *:
    return Strip(doubles_of(ends[0], size, flags), doubles_of(ends[1], size, flags), size)


cdef inline ival spread(const Strip* strip, size_t i) noexcept nogil:
    return constant(strip.lo[i], strip.hi[i])


cdef inline ival fetch(const Strip* strip, size_t i) noexcept nogil:
    cdef real lo, hi
    memcpy(&lo, strip.lo + i, sizeof(real))
    memcpy(&hi, strip.hi + i, sizeof(real))
    return bounds(lo, hi)


cdef inline void put(const Strip* strip, size_t i, ival x) noexcept nogil:
    # As in store(): no -0, and one NaN.
    x = choose(is_empty(x), empty(), pair(lower(x) + 0.0, upper(x) + 0.0))
    cdef real lo = neg_lower(x), hi = upper(x)
    memcpy(strip.lo + i, &lo, sizeof(real))
    memcpy(strip.hi + i, &hi, sizeof(real))


cdef inline size_t block(size_t start, size_t count) noexcept nogil:
    """The last block overlaps the one before it."""
    return min(start, count - <size_t>LANES)


cdef inline ival combine(int op, ival x, ival y) noexcept nogil:
    if op == OP_ADD:
        return add(x, y)
    elif op == OP_SUB:
        return sub(x, y)
    elif op == OP_MUL:
        return mul(x, y)
    elif op == OP_DIV:
        return div(x, y)
    elif op == INTERSECTION:
        return intersect(x, y)
    elif op == HULL:
        return hull(x, y)
    elif op == WIDTH:
        return point(width(x))
    return evaluate(op, x, y)


cdef int check_width(size_t count) except -1:
    if count < <size_t>LANES:
        raise ValueError("there are fewer elements than lanes")
    return 0


def each(int op, tuple first, tuple second, tuple out):
    """out[i] = op(first[i], second[i]). An operand of one element serves for all."""
    cdef size_t count = out[0].size, start = 0, stop
    check_width(count)
    cdef Strip x = strip_of(first, 1 if first[0].size == 1 else count)
    cdef Strip y = strip_of(second, 1 if second[0].size == 1 else count)
    cdef Strip z = strip_of(out, count, PyBUF_WRITABLE)
    cdef Watch watch
    with nogil:
        begin(&watch)
        while start < count:
            stop = min(start + STEPS_PER_LOOK, count)
            while start < stop:
                start = block(start, count)
                put(&z, start, combine(
                    op, spread(&x, 0) if x.size == 1 else fetch(&x, start),
                    spread(&y, 0) if y.size == 1 else fetch(&y, start),
                ))
                start += <size_t>LANES
            if start < count:
                look(&watch)
        leave(&watch.saved)


def fold(int op, tuple terms, tuple out, bint running):
    """Combine the rows of a (k, n) array, for k >= 1. `out` takes the last result, or all k if `running`."""
    cdef size_t rows = terms[0].shape[0], count = terms[0].shape[1], start = 0, row, first, last
    check_width(count if rows else 0)
    cdef Strip x = strip_of(terms, rows * count), z = strip_of(out, rows * count if running else count, PyBUF_WRITABLE)
    cdef ival total
    cdef Watch watch
    with nogil:
        begin(&watch)
        while start < count:
            start = block(start, count)
            total = fetch(&x, start)
            last = 1
            while last < rows:
                first, last = last, min(last + STEPS_PER_LOOK, rows)
                for row in range(first, last):
                    if running:
                        put(&z, (row - 1) * count + start, total)
                    total = combine(op, total, fetch(&x, row * count + start))
                total = pin(total)
                count_steps(&watch, last - first)
                total = pin(total)
            put(&z, z.size - count + start, total)
            start += <size_t>LANES
        leave(&watch.saved)


def multiply(tuple left, tuple right, tuple out):
    """The product of an (m, k) and a (k, n) matrix."""
    cdef size_t rows = left[0].shape[0], inner = left[0].shape[1], count = right[0].shape[1], start = 0
    cdef size_t i, k, first, last
    check_width(count)
    cdef Strip x = strip_of(left, rows * inner), y = strip_of(right, inner * count)
    cdef Strip z = strip_of(out, rows * count, PyBUF_WRITABLE)
    cdef ival total
    cdef Watch watch
    with nogil:
        begin(&watch)
        while start < count:
            start = block(start, count)
            for i in range(rows):
                total, last = zero(), 0
                while last < inner:
                    first, last = last, min(last + STEPS_PER_LOOK, inner)
                    for k in range(first, last):
                        total = add(total, mul(spread(&x, i * inner + k), fetch(&y, k * count + start)))
                    total = pin(total)
                    count_steps(&watch, last - first)
                    total = pin(total)
                put(&z, i * count + start, total)
            start += <size_t>LANES
        leave(&watch.saved)
