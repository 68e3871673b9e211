"""Where and when to look for a better feasible point."""

cimport cython
from libc.string cimport memcpy

from ogcore._interval cimport *
from ogcore.machine._memory cimport allocate

cdef double LONGEST_REST = 16.0  # after a local search in vain, the others get up to so many times its work
cdef double HUGE = 1e6  # no search starts so far out on a side that is wider


@cython.final
cdef class Scout:
    def __cinit__(self, Goal goal):
        self.goal, self.witness, self.ranges, self.keep = goal, Witness(goal), Ranges(goal.graph), []
        self.descent = Descent(self.witness)
        self.start = <double*>allocate(self.keep, goal.variables, sizeof(double))
        self.saved = <ival*>allocate(self.keep, goal.graph.count, sizeof(ival))

    cdef long long work(self) noexcept nogil:
        return self.witness.work + self.descent.work + self.ranges.work

    cdef void visit(
        self, const ival* box, const double* vertex, double cutoff, double tolerance, bint urgent, Context* context
    ) noexcept nogil:
        """Try the vertex of the box's relaxation, or its middle. Search on from there if that is due, or `urgent`."""
        cdef double before = self.witness.value, rest, at
        cdef long long began = self.work(), counted = context.work
        cdef int i
        for i in range(self.goal.variables):
            if vertex != NULL and (is_bounded(box[i]) or real_abs(vertex[i]) < HUGE):
                at = vertex[i]
            else:
                at = midpoint(box[i]) if width(box[i]) < HUGE else 1.0
            self.start[i] = smaller(larger(at, lower(box[i])), upper(box[i]))
        self.watch(context)
        self.witness.offer(self.start, urgent)
        if self.witness.value < before - tolerance or urgent or context.work >= self.next_search:
            self.searches += 1
            # By turns in the box, which leads somewhere new, and in the whole domain, which leads further.
            if not urgent and (self.searches % 2 or self.witness.value < before):
                box = self.goal.domain
            if self.ranges.start(box, cutoff) and self.round_integers():
                self.descent.search(self.start, self.ranges.of, tolerance, context)
            self.failures = 0 if self.witness.value < before - tolerance else self.failures + 1
            rest = smaller(self.failures * (0.1 if self.witness.value == INFINITY else 0.7), LONGEST_REST)
            self.next_search = counted + <long long>((1.0 + rest) * (self.work() - began))
        self.watch(NULL)
        context.work = counted + self.work() - began
        context.next_look = min(context.next_look, context.work + 100_000)  # the descent counted only roughly

    cdef void watch(self, const Context* context) noexcept nogil:
        """Have the steps on dense matrices look at its clock."""
        self.witness.context = context
        if self.descent.program is not None:
            self.descent.program.context = context

    cdef bint round_integers(self) noexcept nogil:
        """Fix them one by one, those that are whole at the start first, and propagate. False if that fails."""
        cdef ival* ranges = self.ranges.of
        cdef double wanted, fraction
        cdef int i, turn, size = self.goal.graph.count * sizeof(ival)
        for turn in range(3 if self.goal.has_integers else 0):
            for i in range(self.goal.variables):
                if not self.goal.integral[i] or is_point(ranges[i]):
                    continue
                wanted = real_floor(self.start[i] + 0.5)
                fraction = real_abs(wanted - self.start[i])
                if turn < 2 and (fraction > 1e-6 or (turn == 0 and wanted <= lower(ranges[i]))):
                    continue
                wanted = smaller(larger(wanted, lower(ranges[i])), upper(ranges[i]))
                memcpy(self.saved, ranges, size)
                if self.ranges.narrow(i, point(wanted)) and self.ranges.propagate():
                    continue
                memcpy(ranges, self.saved, size)
                wanted += 1.0 if wanted == lower(ranges[i]) or self.start[i] > wanted < upper(ranges[i]) else -1.0
                if not (self.ranges.narrow(i, point(wanted)) and self.ranges.propagate()):
                    return False
        return True
