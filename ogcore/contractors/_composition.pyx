"""Contractors made of others: one after another, and a Python callable."""

import numpy as np

cimport numpy as cnp
from cpython.ref cimport Py_INCREF, PyObject

from ogcore._known cimport assert_keeps
from ogcore.contractors._context cimport Context
from ogcore.contractors._contractor cimport ANY_VARIABLE, Contractor, ready
from ogcore.contractors._sides cimport *
from ogcore.machine._memory cimport allocate
from ogcore.machine._rounding cimport Mode, enter_nearest, enter_upward, leave
from ogcore.values._box_input cimport read_box

cnp.import_array()


cdef class Callback(Contractor):
    """A callable that takes an (n, 2) array, and returns a box that holds all its solutions, or None for none."""

    cdef object function
    cdef size_t answer_at

    def __init__(self, system, function):
        self.prepare(system, {"function": function})
        self.function = function
        self.answer_at = self.reserve(self.problem.variables + 1, sizeof(ival))

    cdef bint ask(self, const ival* box, ival* answer, Context* context) noexcept with gil:
        cdef double* ends
        cdef int i
        try:
            given = np.empty((self.problem.variables, 2))
            ends = <double*>cnp.PyArray_DATA(given)
            for i in range(self.problem.variables):
                ends[2 * i], ends[2 * i + 1] = lower(box[i]), upper(box[i])
            returned = self.function(given)
            if returned is not None:
                read_box(returned, self.problem.system.variables, answer)
            return returned is not None
        except BaseException as error:
            Py_INCREF(error)
            context.error, context.expired = <PyObject*>error, True
            return True

    cdef bint run(self, ival* box, int changed, char* scratch, Context* context) noexcept nogil:
        cdef ival* answer = <ival*>(scratch + self.answer_at)
        cdef Mode discarded
        cdef int i
        if context.expired:
            return True
        if context.caller == NULL:
            enter_nearest(&discarded)
        else:
            leave(context.caller)
        cdef bint possible = self.ask(box, answer, context)
        enter_upward(&discarded)
        context.work += 100_000  # it may have taken any time, so the clock is due
        for i in range(self.problem.variables if context.error == NULL else 0):
            possible = possible and shrink(&box[i], answer[i])
        return assert_keeps(context.known, "callback", box, possible)


def as_step(system, step):
    """The compiled form of a step of a strategy: a contractor, a callable, or an object with a method `contract`."""
    if isinstance(step, type):
        raise TypeError(f"a strategy takes contractors, not their classes: write {step.__name__}(system)")
    # Compiled code calls `run`, and would pass by a `contract` that a Python subclass has put in its place.
    if isinstance(step, Contractor):
        if type(step).contract is Contractor.contract and "contract" not in getattr(step, "__dict__", ()):
            return step
        if (<Contractor>step).problem is not None:  # so that it is checked to have the same variables
            system = (<Contractor>step).problem
    function = getattr(step, "contract", step)
    if not callable(function):
        raise TypeError(f"a strategy takes contractors and callables, not {type(function).__name__}")
    return Callback(system, function)


cdef class Sequence(Contractor):
    """Contractors and callables, each on the result of the one before."""

    cdef list keep
    cdef int count
    cdef PyObject** steps
    cdef size_t* offsets

    def __init__(self, system, steps):
        cdef Contractor contractor
        self.prepare(system, {"steps": list(steps)})
        self.reserve(1, 1)
        self.keep = []
        self.steps = <PyObject**>allocate(self.keep, len(self.options["steps"]), sizeof(PyObject*))
        self.offsets = <size_t*>allocate(self.keep, len(self.options["steps"]), sizeof(size_t))
        for step in self.options["steps"]:
            contractor = ready(as_step(self.problem, step))
            if contractor.problem.system.variables != self.problem.system.variables:
                raise ValueError(f"{type(step).__name__} in the strategy was made for a system of other variables")
            self.keep.append(contractor)
            self.steps[self.count] = <PyObject*>contractor
            self.offsets[self.count] = self.reserve(contractor.scratch_size, 1)
            self.count += 1

    cdef bint run(self, ival* box, int changed, char* scratch, Context* context) noexcept nogil:
        cdef int i
        for i in range(self.count):
            if not (<Contractor>self.steps[i]).run(box, changed, scratch + self.offsets[i], context):
                return False
            changed = ANY_VARIABLE
        return True
