"""og.Function: an expression compiled once, to be enclosed over many boxes."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.mem cimport PyMem_Free, PyMem_Malloc

from ogcore._og cimport place_grouped
from ogcore.enclosure._method_codes cimport HORNER, NATURAL, OG
from ogcore.enclosure._methods cimport scratch_size
from ogcore.enclosure._plan cimport Plan
from ogcore.enclosure._single cimport enclose_by
from ogcore.machine._lanes cimport aligned, ival, neg_lower, pair, pin, upper
from ogcore.machine._rounding cimport QuickMode, enter_quick, leave_quick
from ogcore.tape._sweeps cimport forward, natural
from ogcore.tape._tape cimport Code
from ogcore.tape._work cimport Work, lay_out, weights_of, work_size
from ogcore.values._box_input cimport read_box
from ogcore.values._interval_type cimport wrap

from operator import length_hint

from ogcore import _stored
from ogcore.enclosure import _batch, _explain, _method_codes
from ogcore.enclosure._grouping import Derivatives
from ogcore.enclosure._plan import plan_of_one
from ogcore.enclosure._range import find_range
from ogcore.enclosure.native import _compiling
from ogcore.expression._horner import horner_form
from ogcore.model._calling import call
from ogcore.model._given_weights import checked_weights
from ogcore.model._scope import refuse_enclosing
from ogcore.model._sources import comparisons_of, resolve
from ogcore.values._boxes import as_box

cdef enum:
    STACK_SLOTS = 1024  # scratch up to this many intervals lives on the stack
    WORTH_A_TAPE = 1000  # boxes; a merged tape costs about as much to make as enclosing this many

cdef str DEFAULT_METHOD = "og"
cdef dict METHOD_CODES = _method_codes.METHOD_CODES


cdef inline int code_of(method) except -1:
    if method is DEFAULT_METHOD:
        return OG
    if type(method) is str and (code := METHOD_CODES.get(method)) is not None:
        return code
    return _method_codes.method_code(method)


cdef dict places_of(tuple names):
    return {name: place for place, name in enumerate(names)}


cdef ival weighted_bound(const Code* code, const ival* box, Work* work, bint highest) noexcept nogil:
    """As grouped_bound, with weights for the variables that occur once too."""
    cdef int i, first
    for i in range(code.used):
        first = code.first_leaf[i]
        place_grouped(
            box[code.variable[i]], work.weights + first, code.first_leaf[i + 1] - first, highest, work.values + first
        )
    return forward(code, work.values, 0)


cdef Tape horner_tape_of(Function f):
    if f.horner_tape is None:
        f.compiled()
        tape = Tape(horner_form(f.expr, f.variables), places_of(f.variables))
        if f.horner_tape is None:  # another thread may have made one meanwhile, and be using it
            f.horner_tape = tape
    return f.horner_tape


cdef inline Tape tape_for(Function f, int method):
    """The tape to hand to `enclose` with this method. It lives as long as the Function."""
    return horner_tape_of(f) if method == HORNER else f.compiled()


cdef class Function:
    """A real function of named variables, from text, an Expr, a Python callable or a SymPy expression.

    A box is a mapping from names to intervals, or a sequence or (n, 2) array in the order of `variables`.
    A callable is compared with its trace on floats, unless `check` is false.
    A Function is immutable, and threads may share it.

    >>> f = Function("-x^3 + 2*x^2 + 14*x")
    >>> f.enclose({"x": (-2, 1)})
    Interval(-20.0, 16.125)
    """

    def __init__(self, source, variables=None, *, check=True):
        if self.tape is not None:
            raise TypeError("a Function cannot be changed")
        cdef list comparisons = []
        if isinstance(source, Function):
            comparisons += comparisons_of(source)
            source, variables = source.expr, source.variables if variables is None else variables
        expr, names = resolve(source, variables, None, comparisons if check else None)
        refuse_enclosing([expr], only_namesakes=True)
        self.tape = Tape(expr, places_of(names))
        self.expression, self.variables, self._comparisons = expr, names, tuple(comparisons) if check else ()

    @property
    def expr(self):
        if self.expression is None and self.expr_of is not None:
            self.expression = self.expr_of(self.index)
        return self.expression

    @cython.final
    cdef Tape compiled(self):
        if self.tape is None:
            raise TypeError("this Function was never initialised")
        return self.tape

    def __call__(self, /, *values, method="og", **named):
        """f on Intervals, numbers or arrays of them, in the order of `variables` or by name; on Exprs it composes."""
        return call(self, values, named, method)

    def enclose(self, box, method="og"):
        """An Interval that contains f(x) for every x in the box at which f is defined. METHODS lists the methods."""
        cdef int chosen = code_of(method)
        cdef const Code* code = &(tape_for(self, chosen)).code
        cdef size_t size = code.variables * sizeof(ival) + scratch_size(code, chosen)
        cdef ival stack[STACK_SLOTS]
        cdef ival result
        cdef QuickMode saved
        if size <= sizeof(stack):
            read_box(box, self.variables, stack)
            enter_quick(&saved)
            result = pin(enclose_by(self.routines, code, chosen, stack))
            leave_quick(&saved)
            return wrap(result)

        cdef void* memory = PyMem_Malloc(64 + size)
        if memory == NULL:
            raise MemoryError()
        try:
            read_box(box, self.variables, aligned(memory))
            with nogil:
                enter_quick(&saved)
                result = pin(enclose_by(self.routines, code, chosen, aligned(memory)))
                leave_quick(&saved)
        finally:
            PyMem_Free(memory)
        return wrap(result)

    def enclose_many(self, boxes, method="og", workers=1, out=None):
        """`enclose` on (N, n, 2) boxes, as an (N, 2) float64 array with the same bits. Empty is (nan, nan).

        It runs on `workers` threads (-1 for every CPU) without the GIL, and writes into `out` if that is given.
        """
        cdef int chosen = code_of(method)
        cdef Tape tape = tape_for(self, chosen)
        if self.native is None or (plan := self.native.get(method)) is None:
            chosen = NATURAL if chosen == HORNER else chosen
            if chosen == NATURAL and length_hint(boxes) >= WORTH_A_TAPE:
                tape = tape.for_natural()
            plan = plan_of_one(chosen, tape)
        return _batch.enclose_many(plan, self.variables, boxes, workers, out, (2,))

    def compile(self, methods=("og",)):
        """A Function with the same results to the bit, which runs these methods as native code.

        It needs llvmlite. Methods other than natural, monotonic and og keep the interpreter, as do very large formulas.
        """
        cdef Function function = Function.__new__(Function)
        cdef Plan plan
        function.tape, function.expression, function.variables = self.compiled(), self.expr, self.variables
        function.native, function._comparisons = self._native, self._comparisons
        for name in _compiling.chosen_methods(methods):
            if name not in function.native:
                tape = self.tape.for_natural() if name == "natural" else self.tape
                plan = _compiling.compiled(plan_of_one(code_of(name), tape))
                if plan.lanes:
                    function.native[name] = plan
        for plan in function.native.values():
            function.routines[plan.task.method] = plan.single
        return function

    @property
    def _native(self):
        """The Plan of each compiled method."""
        return dict(self.native or {})

    def enclose_grouped(self, box, weights):
        """The enclosure by a grouping of the caller's: `weights` maps names to one (a, b, c) for each occurrence.

        A variable that is not named stays whole in group c. ValueError unless the weights, taken exactly, sum to 1
        and prove f increasing in each group a and decreasing in each group b.

        >>> Function("x^3 - x").enclose_grouped({"x": (0.5, 2)}, {"x": [(1, 0, 0), (0.75, 0.25, 0)]})
        Interval(-0.75, 6.375)
        """
        cdef const Code* code = &(self.compiled()).code
        bounds = as_box(box, self.variables)
        cdef dict shares = checked_weights(self.tape, self.variables, bounds, weights)
        cdef void* memory = PyMem_Malloc(64 + code.variables * sizeof(ival) + work_size(code))
        if memory == NULL:
            raise MemoryError()
        cdef ival* sides = aligned(memory)
        cdef Work work = lay_out(code, sides + code.variables)
        cdef QuickMode saved
        cdef ival lowest, result
        cdef int i, leaf
        try:
            read_box(bounds, self.variables, sides)
            for i in range(code.used):
                given = shares.get(self.variables[code.variable[i]])
                for leaf in range(code.first_leaf[i], code.first_leaf[i + 1]):
                    a, b = given[leaf - code.first_leaf[i]] if given else (0.0, 0.0)
                    work.weights[leaf] = weights_of(a, b, 0.0)
            enter_quick(&saved)
            natural(code, sides, work.values)
            lowest = weighted_bound(code, sides, &work, False)
            result = pin(pair(neg_lower(lowest), upper(weighted_bound(code, sides, &work, True))))
            leave_quick(&saved)
        finally:
            PyMem_Free(memory)
        return wrap(result)

    def range(self, box, tol=None, timeout=None):
        """The exact range of f on the box, between an outer and an inner enclosure, by branch and bound.

        It has converged when the two differ at each end by at most 1e-9 of that end, or of the usual size of f if that
        is larger; with `tol`, by at most tol * max(1, |end|). Both are true even if it stops before: after `timeout`
        seconds, at 256 MiB of waiting boxes, at a pole, or on Ctrl-C, which raises Interrupted with the result so far.

        >>> r = Function("x^3 - x").range({"x": (0.5, 2)})
        >>> r.converged, f"{r.outer:.6}"
        (True, '[-0.384901, 6]')
        """
        found = find_range(self.compiled(), self.variables, box, tol, timeout, expr=self.expr)
        for comparison in self._comparisons or ():
            comparison.at_points(self.variables, [at for at in (found.argmin, found.argmax) if at is not None])
        return found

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

    def __reduce__(self):
        self.compiled()
        return _stored.reduce("function", self)

    def __copy__(self):
        return self

    def __deepcopy__(self, memo):
        return self

    def __repr__(self):
        return f"Function({str(self.expr)!r}, variables={list(self.variables or ())!r})"


def functions_of(expressions, variables, parameters=()):
    """A Function for each Expr, all of the same variables, in time that does not multiply the two counts.

    One in which any of the names `parameters` occurs is only a template for `rebound`.
    """
    cdef tuple names = tuple(variables)
    cdef dict places = places_of(names), numbers = places_of(tuple(parameters))
    cdef list functions = []
    cdef Function function
    if len(places) != len(names):
        raise ValueError("a variable is named twice")
    for expr in expressions:
        PyErr_CheckSignals()
        function = Function.__new__(Function)
        function.tape, function.expression, function.variables = Tape(expr, places, False, numbers), expr, names
        functions.append(function)
    return tuple(functions)


def rebound(templates, values, expr_of):
    """The templates with a non-empty Interval for each parameter. expr_of(i) makes the Expr of one, if it is needed."""
    cdef list functions = list(templates)
    cdef Function template, function
    cdef Py_ssize_t i
    values = tuple(values)
    for i in range(len(functions)):
        template = functions[i]
        if template.compiled().settable:
            functions[i] = function = Function.__new__(Function)
            function.tape, function.variables = template.tape.rebound(values), template.variables
            function.expr_of, function.index = expr_of, i
    return tuple(functions)
