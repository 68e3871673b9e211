"""og.VectorFunction: several expressions of the same variables, enclosed in one pass."""

cimport cython
cimport numpy as cnp
from cpython.mem cimport PyMem_Free, PyMem_Malloc

from ogcore._interval cimport ival, store
from ogcore.enclosure._grouping cimport NOWHERE_DEFINED, differentiate
from ogcore.enclosure._method_codes cimport HORNER, NATURAL
from ogcore.enclosure._plan cimport Plan, Routine, Task
from ogcore.enclosure._rows cimport enclose_outputs, task_scratch
from ogcore.machine._lanes cimport aligned
from ogcore.machine._memory cimport Memory
from ogcore.machine._rounding cimport NAN, QuickMode, enter_quick, leave_quick
from ogcore.tape._sweeps cimport variable_slope
from ogcore.tape._tape cimport Code
from ogcore.tape._work cimport Work, lay_out, work_size
from ogcore.values._box_input cimport read_box

import numpy as np

from ogcore import _stored
from ogcore.enclosure import _batch
from ogcore.enclosure._method_codes import method_code
from ogcore.enclosure._plan import plan_of_many
from ogcore.enclosure.native import _compiling
from ogcore.expression._horner import horner_form
from ogcore.model._calling import call
from ogcore.model._scope import refuse_enclosing
from ogcore.model._sources import comparisons_of, resolve_many
from ogcore.values._array import wrap

cnp.import_array()

cdef enum:
    WORTH_THE_GIL = 1024  # slots; a longer call lets other threads run


cdef inline double* doubles_of(array) noexcept:
    return <double*>cnp.PyArray_DATA(<cnp.ndarray>array)


cdef inline void store_apart(double* lo, double* hi, ival x) noexcept nogil:
    cdef double ends[2]
    store(ends, x)
    lo[0], hi[0] = ends[0], ends[1]


cdef class VectorFunction:
    """Real functions of the same variables, from a sequence of what `Function` takes, or a callable that returns one.

    Each output has the bits that its own Function gives. A VectorFunction is immutable, and threads may share it.

    >>> F = VectorFunction(["x^2 - x*y", "x*y + 1"])
    >>> print(F.enclose({"x": (1, 2), "y": (0, 1)}))
    [[0, 4] [1, 3]]
    """

    cdef readonly tuple exprs
    cdef readonly tuple variables
    cdef readonly tuple _comparisons  # of the callables that it was traced from
    cdef dict places
    cdef dict plans  # by the name of the method; each is made on first use
    cdef object __weakref__

    def __init__(self, sources, variables=None, *, check=True):
        if self.plans is not None:
            raise TypeError("a VectorFunction cannot be changed")
        cdef list comparisons = []
        if isinstance(sources, VectorFunction):
            comparisons += comparisons_of(sources)
            sources, variables = sources.exprs, sources.variables if variables is None else variables
        exprs, names = resolve_many(sources, variables, None, comparisons if check else None)
        refuse_enclosing(exprs, only_namesakes=True)
        self.exprs, self.variables, self._comparisons = tuple(exprs), names, tuple(comparisons) if check else ()
        self.places, self.plans = {name: place for place, name in enumerate(names)}, {}

    @cython.final
    cdef int check_initialised(self) except -1:
        if self.plans is None:
            raise TypeError("this VectorFunction was never initialised")
        return 0

    @cython.final
    cdef Plan plan_for(self, method):
        """None if there is no output."""
        self.check_initialised()
        if type(method) is str and (plan := self.plans.get(method)) is not None:
            return plan
        cdef int code = method_code(method)
        if not self.exprs:
            return None
        if code == HORNER:
            plan = plan_of_many(NATURAL, tuple([horner_form(expr, self.variables) for expr in self.exprs]), self.places)
        else:
            plan = plan_of_many(code, self.exprs, self.places)
        return self.plans.setdefault(str(method), plan)

    def __call__(self, /, *values, method="og", **named):
        """F on Intervals, numbers or arrays of them, in the order of `variables` or by name; on Exprs it composes."""
        return call(self, values, named, method)

    def enclose(self, box, method="og"):
        """An IntervalArray of shape (m,), with an enclosure of each output on the box. METHODS lists the methods."""
        cdef Plan plan = self.plan_for(method)
        cdef cnp.npy_intp count = len(self.exprs), sides = len(self.variables)
        lo, hi = cnp.PyArray_EMPTY(1, &count, cnp.NPY_DOUBLE, 0), cnp.PyArray_EMPTY(1, &count, cnp.NPY_DOUBLE, 0)
        cdef double* lower_ends = doubles_of(lo)
        cdef double* upper_ends = doubles_of(hi)
        cdef size_t scratch = task_scratch(&plan.task) if count else 0
        cdef void* memory = PyMem_Malloc(64 + (sides + count) * sizeof(ival) + scratch)
        if memory == NULL:
            raise MemoryError()
        try:
            read_box(box, self.variables, aligned(memory))
            if count and plan.slots > WORTH_THE_GIL:
                with nogil:
                    enclose_apart(&plan.task, plan.single, aligned(memory), lower_ends, upper_ends)
            elif count:
                enclose_apart(&plan.task, plan.single, aligned(memory), lower_ends, upper_ends)
        finally:
            PyMem_Free(memory)
        return wrap((lo, hi))

    def enclose_many(self, boxes, method="og", workers=1, out=None):
        """`enclose` on (N, n, 2) boxes, as an (N, m, 2) float64 array with the same bits. Empty is (nan, nan).

        It runs on `workers` threads (-1 for every CPU) without the GIL, and writes into `out` if that is given.
        """
        return _batch.enclose_many(self.plan_for(method), self.variables, boxes, workers, out, (len(self.exprs), 2))

    def jacobian(self, box):
        """An IntervalArray of shape (m, n), whose rows are what `Function.gradient` gives for each output.

        A row bounds the slopes of its output only where that is continuous.
        """
        cdef Plan plan = self.plan_for("taylor")  # it has a tape for each output, and nothing else
        cdef size_t i, size = 0, count = len(self.exprs), sides = len(self.variables)
        for i in range(count):
            size = max(size, work_size(plan.task.own[i]))
        cdef Memory memory = Memory(sides * sizeof(ival) + size)
        read_box(box, self.variables, memory.start)
        lo, hi = np.zeros((count, sides)), np.zeros((count, sides))
        cdef double* lower_ends = doubles_of(lo)
        cdef double* upper_ends = doubles_of(hi)
        cdef QuickMode saved
        with nogil:
            enter_quick(&saved)
            for i in range(count):
                write_gradient(plan.task.own[i], memory.start, lower_ends + i * sides, upper_ends + i * sides)
            leave_quick(&saved)
        return wrap((lo, hi))

    def compile(self, methods=("og",)):
        """A VectorFunction with the same results to the bit, which runs these methods as native code.

        It needs llvmlite. Methods other than natural, monotonic and og keep the interpreter, as do very large systems.
        """
        cdef VectorFunction function = VectorFunction.__new__(VectorFunction)
        names = _compiling.chosen_methods(methods)
        self.check_initialised()
        function.exprs, function.variables, function.places = self.exprs, self.variables, self.places
        function.plans, function._comparisons = dict(self.plans), self._comparisons
        for name in names if self.exprs else ():
            function.plans[name] = _compiling.compiled(function.plan_for(name))
        return function

    @property
    def _native(self):
        """The Plan of each compiled method."""
        return {name: plan for name, plan in dict(self.plans or {}).items() if plan.lanes}

    def __reduce__(self):
        self.check_initialised()
        return _stored.reduce("vector_function", self)

    def __copy__(self):
        return self

    def __deepcopy__(self, memo):
        return self

    def __repr__(self):
        return f"VectorFunction({[str(expr) for expr in self.exprs or ()]!r}, variables={list(self.variables or ())!r})"


cdef void enclose_apart(const Task* task, Routine routine, ival* box, double* lo, double* hi) noexcept nogil:
    """The results and the scratch follow the box."""
    cdef ival* results = box + task.variables
    cdef QuickMode saved
    cdef int i
    enter_quick(&saved)
    enclose_outputs(task, routine, box, results, results + task.outputs)
    for i in range(task.outputs):
        store_apart(lo + i, hi + i, results[i])
    leave_quick(&saved)


cdef void write_gradient(const Code* code, ival* box, double* lo, double* hi) noexcept nogil:
    """Into rows of zeros. The scratch follows the box."""
    cdef Work work = lay_out(code, box + code.variables)
    cdef int i
    if differentiate(code, box, &work) == NOWHERE_DEFINED:
        for i in range(code.variables):
            lo[i] = hi[i] = NAN
    for i in range(code.used):
        store_apart(lo + code.variable[i], hi + code.variable[i], variable_slope(code, work.slopes, i))
