"""What all contractors have in common."""

cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from cpython.ref cimport Py_DECREF, Py_INCREF, PyObject

from ogcore._interval cimport store
from ogcore._known cimport Watch, assert_keeps, begin_box, is_on, known_of
from ogcore.contractors._context cimport open_context
from ogcore.contractors._problem cimport problem_of
from ogcore.machine._clock cimport seconds
from ogcore.machine._memory cimport Memory
from ogcore.machine._rounding cimport QuickMode, enter_quick, leave_quick
from ogcore.values._box_input cimport read_box

import numbers

from ogcore import _stored

cnp.import_array()

cdef double BETWEEN_SIGNALS = 0.05  # seconds; taking the GIL may mean a wait of a tenth of that


cdef struct Call:
    # One `contract`. The context comes first, so that `listen` can find the rest.
    Context context
    QuickMode caller
    double due
    int stop


cdef void run_handlers(Context* context) noexcept with gil:
    try:
        PyErr_CheckSignals()
    except BaseException as error:
        Py_INCREF(error)
        context.error, context.expired = <PyObject*>error, True


cdef void listen(Context* context) noexcept nogil:
    """Let Python's signal handlers run, in the caller's mode. A short call never gets that far."""
    cdef Call* call = <Call*>context
    cdef double now = seconds()
    if call.due == 0.0:
        call.due = now + BETWEEN_SIGNALS
    elif now >= call.due:
        call.due = now + BETWEEN_SIGNALS
        leave_quick(&call.caller)
        run_handlers(context)
        enter_quick(&call.caller)


cdef double time_limit(timeout) except -1:
    if type(timeout) is not float and (isinstance(timeout, bool) or not isinstance(timeout, numbers.Real)):
        raise TypeError(f"timeout must be a number of seconds or None, not {type(timeout).__name__}")
    if not timeout >= 0:
        raise ValueError(f"timeout must be at least 0, not {timeout}")
    return min(timeout, 1e300)


cdef class Contractor:
    """Shrinks a box without losing a solution of its system. It is immutable, and threads may share it."""

    # All that changes lives in `scratch_size` bytes that the caller owns. They start zeroed, and what a contractor
    # learns stays in them from one call to the next.

    def __init__(self):
        raise TypeError("Contractor is only the base of HC4, Mohc and the others")

    cdef int prepare(self, system, dict options) except -1:
        """`options` are the arguments of the constructor, for repr and pickle."""
        if self.problem is not None:
            raise TypeError("a contractor cannot be changed")
        self.problem, self.options = problem_of(system), options
        return 0

    cdef size_t reserve(self, size_t count, size_t size) noexcept:
        """The offset in the scratch of a new array."""
        cdef size_t offset = self.scratch_size
        self.scratch_size += (count * size + 15) // 16 * 16
        return offset

    cdef bint run(self, ival* box, int changed, char* scratch, Context* context) noexcept nogil:
        """Contract in place, in the upward mode. False if there is no solution; the box is then undefined.

        `changed` is the one variable that has shrunk since the box was last contracted, or ANY_VARIABLE.
        """
        return True

    @property
    def system(self):
        """The System whose solutions are kept."""
        return ready(self).problem.system

    def contract(self, box, timeout=None):
        """A new (n, 2) array inside the box that holds all its solutions, or None if it is proved to hold none.

        After `timeout` seconds it returns what it has reached by then.
        """
        cdef Call call
        open_context(&call.context)
        call.due, call.stop = 0.0, False
        call.context.listen, call.context.stop = listen, &call.stop
        if timeout is None:
            call.context.next_look = 100_000
        else:
            call.context.deadline = seconds() + time_limit(timeout)
        cdef int i, n = ready(self).problem.variables
        cdef Memory memory = Memory(n * sizeof(ival) + self.scratch_size)
        cdef cnp.npy_intp shape[2]
        cdef bint possible
        cdef Watch watch = Watch(self.problem.system.variables) if is_on() else None
        call.context.known = known_of(watch)
        read_box(box, self.problem.system.variables, memory.start)
        shape[0], shape[1] = n, 2
        result = cnp.PyArray_EMPTY(2, shape, cnp.NPY_DOUBLE, 0)
        cdef double* ends = <double*>cnp.PyArray_DATA(result)
        with nogil:
            enter_quick(&call.caller)
            begin_box(call.context.known, memory.start)
            possible = self.run(memory.start, ANY_VARIABLE, <char*>(memory.start + n), &call.context)
            assert_keeps(call.context.known, "contract", memory.start, possible)
            for i in range(n):
                store(ends + 2 * i, memory.start[i])
            leave_quick(&call.caller)
        raise_callback_error(&call.context)
        return result if possible else None

    def __repr__(self):
        options = ready(self).options
        shown = [] if "inner" in options else [f"<System of {self.problem.count} constraints>"]
        shown += [repr(value) if name == "inner" else f"{name}={value!r}" for name, value in options.items()]
        return f"{type(self).__name__}({', '.join(shown)})"

    def _options(self):
        return dict(ready(self).options)

    def __reduce__(self):
        return _stored.reduce("contractor", self)


cdef Contractor ready(contractor):
    if not isinstance(contractor, Contractor):
        raise TypeError(f"expected a contractor, such as HC4(system), not {type(contractor).__name__}")
    if (<Contractor>contractor).problem is None or (<Contractor>contractor).scratch_size == 0:
        raise TypeError("this contractor was never initialised")
    return contractor


cdef double fraction(name, value) except -1:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    if not 1e-12 <= value <= 1:
        raise ValueError(f"{name} must be between 1e-12 and 1, not {value}")
    return value


cdef int whole_number(name, value, int least) except -1:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    if not least <= value <= 1_000_000:
        raise ValueError(f"{name} must be between {least} and 1000000, not {value}")
    return value


cdef int raise_callback_error(Context* context) except -1:
    if context.error == NULL:
        return 0
    error = <object>context.error
    Py_DECREF(error)
    context.error = NULL
    raise error
