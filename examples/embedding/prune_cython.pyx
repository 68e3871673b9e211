# cython: boundscheck=False, wraparound=False
"""A branch-and-prune loop in Cython. It drops each box on which an enclosure by `og` excludes 0."""

import numpy as np

from cpython.ref cimport PyObject

from ogcore.capi cimport OGCORE_OG, ogcore_api, ogcore_function, ogcore_import, ogcore_mode

cdef const ogcore_api* og = ogcore_import()

cdef enum:
    FULL = -1000  # not one of ogcore's statuses


cdef Py_ssize_t search(
    const ogcore_function* f, double precision, double[:, :, ::1] boxes, unsigned char[::1] scratch
) noexcept nogil:
    """The stack grows from the front of `boxes`, and the kept boxes from the back. Returns their count, or a status."""
    cdef Py_ssize_t top = 0, kept = boxes.shape[0], i, widest
    cdef double value[2]
    cdef double middle
    cdef int status
    while top >= 0:
        if top + 1 >= kept:
            return FULL
        status = og.enclose(f, OGCORE_OG, &boxes[top, 0, 0], value, &scratch[0], scratch.shape[0])
        if status < 0:
            return status
        if not value[0] <= 0 <= value[1]:  # as for an empty enclosure, which is two NaNs
            top -= 1
            continue
        widest = 0
        for i in range(boxes.shape[1]):
            if boxes[top, i, 1] - boxes[top, i, 0] > boxes[top, widest, 1] - boxes[top, widest, 0]:
                widest = i
        if boxes[top, widest, 1] - boxes[top, widest, 0] <= precision:
            kept -= 1
            boxes[kept, :, :] = boxes[top, :, :]
            top -= 1
        else:
            middle = 0.5 * (boxes[top, widest, 0] + boxes[top, widest, 1])
            boxes[top + 1, :, :] = boxes[top, :, :]
            boxes[top, widest, 1] = boxes[top + 1, widest, 0] = middle
            top += 1
    return boxes.shape[0] - kept


def zeros(function, box, double precision, Py_ssize_t capacity=100_000):
    """Boxes no wider than `precision` that together cover every zero of an ogcore.Function in a bounded box."""
    cdef const ogcore_function* f = og.function(<PyObject*>function)
    if f == NULL:
        raise TypeError("expected an ogcore.Function")
    store = np.empty((capacity, og.function_variables(f), 2))
    store[0] = box
    cdef double[:, :, ::1] boxes = store
    cdef unsigned char[::1] scratch = np.empty(og.function_scratch(f), np.uint8)
    cdef ogcore_mode saved
    cdef Py_ssize_t found
    with nogil:
        og.enter(&saved)
        found = search(f, precision, boxes, scratch)
        og.leave(&saved)
    if found < 0:
        raise ValueError("too many boxes" if found == FULL else og.status_text(found).decode())
    return store[capacity - found:].copy()
