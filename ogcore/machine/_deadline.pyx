"""The clock of set-up: work that holds the GIL, and has nothing to show until it is done.

Such work calls `spend`. That listens for Ctrl-C, lets other threads run, and raises OutOfTime once the thread's
Deadline has passed. Whatever outlives the work must be whole at each such call.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals

from math import inf
from threading import local
from time import perf_counter

cdef enum:
    STEPS_PER_LOOK = 4096  # so a small problem never meets the clock

cdef Py_ssize_t unseen = 0  # steps since the last look
cdef object of_thread = local()


class OutOfTime(BaseException):
    """No Exception, since it may have to pass through a function that is being traced."""


@cython.final
cdef class Deadline:
    """Inside, set-up on this thread ends at `end`, a time of perf_counter. It stands in for any outer Deadline.

    Once OutOfTime has been raised inside, it is raised on leaving too. A traced function may have caught it with a bare
    `except`, and whatever that function did instead is not its formula.
    """

    cdef object end, outer
    cdef bint has_struck

    def __init__(self, double end):
        self.end = end

    def __enter__(self):
        global unseen
        self.outer, unseen = getattr(of_thread, "deadline", None), 0
        of_thread.deadline = self

    def __exit__(self, kind, error, traceback):
        of_thread.deadline = self.outer
        if self.has_struck and (kind is None or issubclass(kind, Exception)):
            raise OutOfTime()


cpdef int spend(Py_ssize_t steps) except -1:
    """A step is about the work for one node of a formula."""
    global unseen
    unseen += steps
    if unseen >= STEPS_PER_LOOK:
        unseen = 0
        look()
    return 0


cdef int look() except -1:
    with nogil:
        pass
    PyErr_CheckSignals()
    cdef Deadline deadline = getattr(of_thread, "deadline", None)
    if deadline is not None and deadline.end < inf and perf_counter() >= deadline.end:
        deadline.has_struck = True
        raise OutOfTime()
    return 0
