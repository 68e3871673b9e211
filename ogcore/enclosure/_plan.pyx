"""What it takes to enclose all the outputs of a function by one method: its tapes, and perhaps native code."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.mem cimport PyMem_Calloc, PyMem_Free

from ogcore.enclosure._method_codes cimport MONOTONIC, NATURAL, OG
from ogcore.tape._tape cimport corners_suffice


@cython.final
cdef class Plan:
    """`own` and `shared` are as in a Task."""

    def __cinit__(self, int method, tuple own not None, Tape shared):
        cdef Tape tape
        cdef int i
        if (method == NATURAL) == bool(own) or (shared is None and not own):
            raise ValueError("the tapes do not suit the method")
        self.own, self.shared, self.task.method = own, shared, method
        if shared is not None:
            self.task.shared, self.slots = &shared.code, shared.code.slots + shared.code.outputs
            self.task.variables, self.task.outputs = shared.code.variables, shared.code.outputs
        if own:
            self.task.own = <const Code**>PyMem_Calloc(len(own), sizeof(Code*))
            if self.task.own == NULL:
                raise MemoryError()
            self.task.outputs, self.slots = len(own), 0
            for i, tape in enumerate(own):
                self.task.own[i], self.task.variables = &tape.code, tape.code.variables
                self.slots += tape.code.slots

    def __dealloc__(self):
        PyMem_Free(self.task.own)

    @property
    def method(self):
        return self.task.method

    @property
    def variables(self):
        return self.task.variables

    @property
    def outputs(self):
        return self.task.outputs

    def with_native(self, library, size_t single, size_t batch, int lanes):
        """A copy that first tries the Routines at these addresses, which live as long as `library`."""
        cdef Plan plan = Plan(self.task.method, self.own, self.shared)
        plan.library, plan.single, plan.batch, plan.lanes = library, <Routine>single, <Routine>batch, lanes
        return plan


def plan_of_one(int method, Tape tape not None):
    return Plan(method, (), tape) if method == NATURAL else Plan(method, (tape,), None)


def plan_of_many(int method, tuple exprs not None, dict places not None):
    """Derivatives by occurrence differ from output to output, so only the natural pass can be shared."""
    if method == NATURAL:
        return Plan(method, (), Tape(exprs, places, True))
    cdef list own = [], roots = [], sources
    cdef Tape tape
    for expr in exprs:
        PyErr_CheckSignals()
        sources = [] if method in (OG, MONOTONIC) else None
        tape = Tape(expr, places, False, None, sources)
        own.append(tape)
        if sources is None:
            continue
        roots += [source for source in sources[:inner_length(&tape.code)] if source is not None]
        if not corners_suffice(&tape.code):
            roots.append(expr)
    return Plan(method, tuple(own), Tape(tuple(roots), places, True) if roots else None)
