"""Keeping the garbage collector away from expressions. They have no cycles, and it doubles the time to build many."""

from cpython.object cimport PyObject

import gc
from contextlib import contextmanager


cdef extern from "Python.h":
    void PyObject_GC_UnTrack(PyObject*)


def untrack(node, operands):
    """Leave a node and the tuple of its operands to their reference counts. The node's class must be a Python one."""
    PyObject_GC_UnTrack(<PyObject*>node)
    if type(operands) is tuple and operands:
        PyObject_GC_UnTrack(<PyObject*>operands)


@contextmanager
def collector_paused(bint wanted):
    """For the objects that are made along with expressions."""
    paused = wanted and gc.isenabled()
    if paused:
        gc.disable()
    try:
        yield
    finally:
        if paused:
            gc.enable()
