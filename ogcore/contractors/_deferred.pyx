"""A contractor that is built by the search that first needs it, and so within that search's time limit."""

from cpython.ref cimport Py_INCREF, PyObject

from ogcore.contractors._context cimport Context, out_of_time
from ogcore.contractors._contractor cimport Contractor, ready
from ogcore.machine._lanes cimport ival
from ogcore.machine._memory cimport allocate

from threading import Lock

from ogcore.machine._rounding import default_mode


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
    """`make` builds the contractor. It gets a function that it must call now and then, and not keep."""

    cdef object make, lock
    cdef Contractor made
    cdef list keep

    def __init__(self, system, make):
        self.prepare(system, {"make": make})
        self.make, self.lock, self.keep = make, Lock(), []
        self.reserve(1, sizeof(char*))

    cdef char* scratch_for(self, Context* context) noexcept with gil:
        """NULL if it could not be built."""
        cdef Tick tick = Tick()
        tick.context = context
        try:
            with self.lock, default_mode():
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
