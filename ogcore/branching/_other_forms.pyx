"""Other forms of a problem's constraints, which refute boxes that the written ones cannot. They never certify.

They take Python to make, and most searches need none. So the compiled loop asks for them, and pauses until they exist.
"""

cimport cython

from ogcore._known cimport assert_keeps
from ogcore.branching._verdict cimport REFUTED, judge, verdict_size
from ogcore.machine._memory cimport allocate

from ogcore.branching._sharper import sharper_system
from ogcore.machine._rounding import default_mode

cdef int LONGEST_REST = 64  # nodes, of Taylor forms that have refuted nothing for as many


@cython.final
cdef class OtherForms:
    def __cinit__(self, Problem problem not None):
        cdef int i
        self.problem, self.keep = problem, []
        self.wanted = self.made = SHARPER  # only an operation with a domain has a sharper form
        for i in range(problem.count):
            if problem.constraints[i].code.risks:
                self.wanted = self.made = 0

    cdef bint ask_for(self, int kinds) noexcept nogil:
        """Whether any of them has yet to be made."""
        self.wanted |= kinds
        if kinds & TAYLOR:
            self.failures = self.rest = 0
        return self.wanted != self.made

    cdef int make(self) except -1:
        missing = self.wanted & ~self.made
        with default_mode():
            if missing & TAYLOR:
                self.taylor = TaylorForms(self.problem.system)
                self.made |= TAYLOR
            if missing & SHARPER and (system := sharper_system(self.problem.system)) is not None:
                sharper = Problem(system)
                self.memory = <char*>allocate(self.keep, verdict_size(sharper), 1)
                self.sharper = sharper
        self.made = self.wanted
        return 0

    cdef bint refute(self, const ival* box, bint eager, Context* context) noexcept nogil:
        """Unless `eager`, Taylor forms are rested while they fail."""
        cdef bint possible
        if self.sharper is not None:
            possible = judge(self.sharper, box, True, self.memory, context) != REFUTED
            if not assert_keeps(context.known, "sharper form", box, possible):
                return True
        if self.taylor is None:
            return False
        if self.rest > 0 and not eager:
            self.rest -= 1
            return False
        if not assert_keeps(context.known, "Taylor form", box, not self.taylor.refute(box, context)):
            self.failures = 0
            return True
        self.failures = min(self.failures + 1, 2 * LONGEST_REST)
        self.rest = self.failures - LONGEST_REST
        return False
