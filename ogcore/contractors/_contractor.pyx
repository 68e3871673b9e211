"""What all contractors have in common."""

cimport numpy as cnp
from cpython.ref cimport Py_DECREF

from ogcore._interval cimport store
from ogcore.contractors._context cimport open_context
from ogcore.contractors._problem cimport problem_of
from ogcore.machine._memory cimport Memory
from ogcore.machine._rounding cimport QuickMode, enter_quick, leave_quick
from ogcore.values._box_input cimport read_box

import numbers

from ogcore import _stored

cnp.import_array()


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

    def contract(self, box):
        """A new (n, 2) array inside the box that holds all its solutions, or None if it is proved to hold none."""
        cdef int i, n = ready(self).problem.variables
        cdef Memory memory = Memory(n * sizeof(ival) + self.scratch_size)
        cdef cnp.npy_intp shape[2]
        cdef Context context
        cdef QuickMode saved
        cdef bint possible
        read_box(box, self.problem.system.variables, memory.start)
        shape[0], shape[1] = n, 2
        result = cnp.PyArray_EMPTY(2, shape, cnp.NPY_DOUBLE, 0)
        cdef double* ends = <double*>cnp.PyArray_DATA(result)
        open_context(&context)
        with nogil:
            enter_quick(&saved)
            possible = self.run(memory.start, ANY_VARIABLE, <char*>(memory.start + n), &context)
            for i in range(n):
                store(ends + 2 * i, memory.start[i])
            leave_quick(&saved)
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
