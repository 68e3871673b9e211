"""og.Function: an expression compiled once, to be enclosed over many boxes."""

from cpython.mem cimport PyMem_Free, PyMem_Malloc

from ogcore._box_input cimport read_box
from ogcore._interval_type cimport wrap
from ogcore._lanes cimport ival, pin
from ogcore._method_codes cimport OG
from ogcore._methods cimport enclose, scratch_size
from ogcore._rounding cimport QuickMode, enter_quick, leave_quick
from ogcore._tape cimport Code
from ogcore._work cimport aligned

from ogcore import _batch, _explain, _methods
from ogcore._grouping import Derivatives
from ogcore._sources import resolve

cdef enum:
    STACK_SLOTS = 1024  # scratch up to this many intervals lives on the stack

cdef str DEFAULT_METHOD = "og"
cdef dict METHOD_CODES = _methods.METHOD_CODES


cdef inline int code_of(method) except -1:
    if method is DEFAULT_METHOD:
        return OG
    if type(method) is str and (code := METHOD_CODES.get(method)) is not None:
        return code
    return _methods.method_code(method)


cdef class Function:
    """A real function of named variables, from text, an Expr, a Python callable or a SymPy expression.

    A box is a mapping from names to intervals, or a sequence or (n, 2) array in the order of `variables`.
    A Function is immutable, and threads may share it.

    >>> f = Function("-x^3 + 2*x^2 + 14*x")
    >>> f.enclose({"x": (-2, 1)})
    Interval(-20.0, 16.125)
    """

    def __init__(self, source, variables=None):
        if self.tape is not None:
            raise TypeError("a Function cannot be changed")
        if isinstance(source, Function):
            source, variables = source.expr, source.variables if variables is None else variables
        expr, names = resolve(source, variables)
        self.tape = Tape(expr, {name: place for place, name in enumerate(names)})
        self.expr, self.variables = expr, names

    cdef Tape compiled(self):
        if self.tape is None:
            raise TypeError("this Function was never initialised")
        return self.tape

    def enclose(self, box, method="og"):
        """An Interval that contains f(x) for every x in the box at which f is defined."""
        cdef int chosen = code_of(method)
        cdef const Code* code = &(self.compiled()).code
        cdef size_t size = code.variables * sizeof(ival) + scratch_size(code, chosen)
        cdef ival stack[STACK_SLOTS]
        cdef ival result
        cdef QuickMode saved
        if size <= sizeof(stack):
            read_box(box, self.variables, stack)
            enter_quick(&saved)
            result = pin(enclose(code, chosen, stack, stack + code.variables))
            leave_quick(&saved)
            return wrap(result)

        cdef void* memory = PyMem_Malloc(64 + size)
        if memory == NULL:
            raise MemoryError()
        try:
            read_box(box, self.variables, aligned(memory))
            with nogil:
                enter_quick(&saved)
                result = pin(enclose(code, chosen, aligned(memory), aligned(memory) + code.variables))
                leave_quick(&saved)
        finally:
            PyMem_Free(memory)
        return wrap(result)

    def enclose_many(self, boxes, method="og", workers=1, out=None):
        """`enclose` on (N, n, 2) boxes, as an (N, 2) float64 array with the same bits. Empty is (nan, nan).

        It runs on `workers` threads (-1 for every CPU) without the GIL, and writes into `out` if that is given.
        """
        return _batch.enclose_many(self.compiled(), self.variables, boxes, code_of(method), workers, out)

    def gradient(self, box):
        """An enclosure of each partial derivative, in the order of `variables`.

        It bounds the slopes of f, and so proves monotonicity, only if `is_continuous(box)`.
        """
        return Derivatives(self.compiled(), self.variables, box).gradient()

    def occurrence_gradients(self, box):
        """For each variable, an enclosure of the derivative by each of its occurrences, from left to right."""
        return Derivatives(self.compiled(), self.variables, box).by_occurrence()

    def group(self, box):
        """For each variable, the Grouping that Algorithm 1 finds on the box."""
        return Derivatives(self.compiled(), self.variables, box).groupings()

    def is_continuous(self, box):
        """True only if f is proved defined and continuous on the whole box."""
        return Derivatives(self.compiled(), self.variables, box).is_continuous

    def explain(self, box):
        """Text that shows the case and the weights of each variable, and f^og written out."""
        return _explain.explain(
            self.expr, Derivatives(self.compiled(), self.variables, box),
            {method: self.enclose(box, method) for method in ("natural", "monotonic", "og")},
        )

    def __repr__(self):
        return f"Function({str(self.expr)!r}, variables={list(self.variables or ())!r})"


def functions_of(expressions, variables):
    """A Function for each Expr, all of the same variables, in time that does not multiply the two counts."""
    cdef tuple names = tuple(variables)
    cdef dict places = {name: place for place, name in enumerate(names)}
    cdef list functions = []
    cdef Function function
    if len(places) != len(names):
        raise ValueError("a variable is named twice")
    for expr in expressions:
        function = Function.__new__(Function)
        function.tape, function.expr, function.variables = Tape(expr, places), expr, names
        functions.append(function)
    return tuple(functions)
