"""The ways in which the `auto` strategy spends effort where it pays."""

from cpython.ref cimport Py_INCREF, PyObject

from ogcore.contractors._context cimport Context, out_of_time
from ogcore.contractors._contractor cimport ANY_VARIABLE, Contractor, ready
from ogcore.contractors._sides cimport *
from ogcore.machine._memory cimport allocate

from os import getpid
from threading import Lock

from ogcore.machine._rounding import default_mode


cdef bint all_bounded(const ival* box, int n) noexcept nogil:
    cdef bint bounded = True
    cdef int i
    for i in range(n):
        bounded &= is_bounded(box[i])
    return bounded


cdef class WhileUnbounded(Contractor):
    """Runs `inner` on unbounded boxes only."""

    cdef Contractor inner

    def __init__(self, inner):
        self.prepare(ready(inner).problem, {"inner": inner})
        self.inner = inner
        self.reserve(self.inner.scratch_size, 1)

    cdef bint run(self, ival* box, int changed, char* scratch, Context* context) noexcept nogil:
        return all_bounded(box, self.problem.variables) or self.inner.run(box, changed, scratch, context)


cdef struct Record:
    double failures  # in a row, more or less: a success halves it
    int waiting      # calls still to skip


cdef class WhilePaying(Contractor):
    """Runs `inner`, but skips ever more calls, up to `longest_pause`, while it removes less than `enough` of a width.

    An unbounded box is never skipped: no split will bound it.
    """

    cdef Contractor inner
    cdef double enough
    cdef int longest_pause
    cdef size_t inner_at, before_at, record_at

    def __init__(self, inner, double enough, int longest_pause):
        self.prepare(ready(inner).problem, {"inner": inner, "enough": enough, "longest_pause": longest_pause})
        self.inner, self.enough, self.longest_pause = inner, enough, longest_pause
        self.inner_at = self.reserve(self.inner.scratch_size, 1)
        self.before_at = self.reserve(self.problem.variables, sizeof(ival))
        self.record_at = self.reserve(1, sizeof(Record))

    cdef bint run(self, ival* box, int changed, char* scratch, Context* context) noexcept nogil:
        cdef Record* record = <Record*>(scratch + self.record_at)
        cdef ival* before = <ival*>(scratch + self.before_at)
        cdef int n = self.problem.variables
        if record.waiting > 0 and all_bounded(box, n):
            record.waiting -= 1
            return True
        copy_box(before, box, n)
        cdef bint hinted = context.nearly_linear
        cdef bint possible = self.inner.run(box, ANY_VARIABLE, scratch + self.inner_at, context)
        if not possible or largest_gain(before, box, n) >= self.enough or (context.nearly_linear and not hinted):
            record.failures *= 0.5
        else:
            record.failures = min(record.failures + 1.0, self.longest_pause)
            record.waiting = <int>record.failures
        return possible


class Expired(Exception):
    pass


cdef class Tick:
    """Lets other threads run, and raises once time is out."""

    cdef Context* context

    def __call__(self):
        cdef Context look = self.context[0]
        look.listen, look.next_look = NULL, 0
        with nogil:
            self.context.expired = out_of_time(&look)
        if self.context.expired:
            raise Expired()


cdef class Deferred(Contractor):
    """A contractor that is built by the search that first needs it, and so within that search's time limit.

    `make` builds it. It gets a function that it must call now and then, and not keep.
    """

    cdef object make
    cdef dict locks  # by process: a fork may copy one that is held
    cdef Contractor made
    cdef list keep

    def __init__(self, system, make):
        self.prepare(system, {"make": make})
        self.make, self.locks, self.keep = make, {}, []
        self.reserve(1, sizeof(char*))

    cdef char* scratch_for(self, Context* context) noexcept with gil:
        """NULL if it could not be built."""
        cdef Tick tick = Tick()
        tick.context = context
        try:
            with self.locks.setdefault(getpid(), Lock()), default_mode():
                if self.made is None:
                    tick()
                    self.made = ready(self.make(tick))
            return <char*>allocate(self.keep, self.made.scratch_size, 1)
        except Expired:
            pass
        except BaseException as error:
            Py_INCREF(error)
            context.error, context.expired = <PyObject*>error, True
        return NULL

    cdef bint run(self, ival* box, int changed, char* scratch, Context* context) noexcept nogil:
        cdef char** own = <char**>scratch
        if own[0] == NULL and not context.expired:
            own[0], context.next_look = self.scratch_for(context), 0
        return own[0] == NULL or self.made.run(box, changed, own[0], context)
