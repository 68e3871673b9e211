"""Hull consistency on the atoms. Unlike HC4 on tapes, it keeps the range of every atom, for the linear program."""

cimport cython
from libc.string cimport memset

from ogcore._known cimport assert_keeps
from ogcore.branching.minimum._atoms cimport *
from ogcore.contractors._narrowing cimport Nodes, backward, begin_narrowing, lay_out_nodes, nodes_size
from ogcore.contractors._narrowing cimport narrow as narrow_slot
from ogcore.contractors._sides cimport gain
from ogcore.machine._memory cimport allocate
from ogcore.operations._operations cimport divide_within, project_first, project_power, project_second
from ogcore.tape._sweeps cimport natural

cdef double WORTH_PASSING_ON = 0.03  # of a width
cdef int MOST_SWEEPS = 12


@cython.final
cdef class Ranges:
    def __cinit__(self, Atoms graph):
        cdef size_t size = 0
        cdef int i
        self.graph, self.keep = graph, []
        self.of = <ival*>allocate(self.keep, graph.count + 2 * graph.longest_sum, sizeof(ival))
        self.spare = self.of + graph.count
        self.stale = <char*>allocate(self.keep, graph.count, 2)
        self.tight = self.stale + graph.count
        for i in range(graph.count):
            if graph.atoms[i].kind == OPAQUE:
                size = max(size, nodes_size(graph.atoms[i].code))
        self.opaque = <char*>allocate(self.keep, size, 1)

    cdef bint start(self, const ival* box, double cutoff) noexcept nogil:
        """Take a new box, in which the objective is to be at most `cutoff`. Like all here, false if nothing is left."""
        cdef const Atom* atom
        cdef int i
        memset(self.stale, 1, self.graph.count)
        memset(self.stale, 0, self.graph.variables)
        memset(self.tight, 0, self.graph.count)
        for i in range(self.graph.count):
            atom = &self.graph.atoms[i]
            self.of[i] = intersect(atom.allowed, box[i]) if atom.kind == VARIABLE else atom.allowed
            if i == self.graph.objective or i == self.graph.minorant:
                self.of[i] = pair(INFINITY, cutoff)
            if atom.integral:
                self.of[i] = integers_in(self.of[i])
            if is_empty(self.of[i]):
                return False
        if not self.propagate():
            return False
        return self.graph.minorant < 0 or self.narrow(
            self.graph.objective, pair(neg_lower(self.of[self.graph.minorant]), INFINITY)
        )

    cdef bint narrow(self, int index, ival allowed) noexcept nogil:
        return self.update(index, allowed, True)

    cdef bint has_bounded_box(self) noexcept nogil:
        cdef int i
        for i in range(self.graph.variables):
            if not is_bounded(self.of[i]):
                return False
        return True

    cdef inline bint update(self, int index, ival allowed, bint from_above) noexcept nogil:
        cdef ival before = self.of[index]
        cdef int i
        if is_subset(before, allowed):
            return True
        allowed = intersect(before, allowed)
        if self.graph.atoms[index].integral:
            allowed = integers_in(allowed)
        if is_empty(allowed):
            return False
        self.of[index] = allowed
        if gain(before, allowed) > WORTH_PASSING_ON or mignitude(allowed) > 1.5 * mignitude(before) + 1e-100:
            self.busy |= from_above
            self.tight[index] |= from_above
            for i in range(self.graph.first_reader[index], self.graph.first_reader[index + 1]):
                self.stale[self.graph.readers[i]] = True
        return True

    cdef bint propagate(self) noexcept nogil:
        return assert_keeps(self.known, "propagation on atoms", self.of, self.sweep())

    cdef inline bint sweep(self) noexcept nogil:
        cdef const Atom* atoms = self.graph.atoms
        cdef ival z
        cdef int i, _sweep
        for _sweep in range(MOST_SWEEPS):
            self.busy = False
            self.work += self.graph.count // 2
            for i in range(self.graph.variables, self.graph.count):
                if self.stale[i]:
                    self.stale[i] = False
                    z = self.image(&atoms[i])
                    if not self.update(i, z, False):
                        return False
                    self.tight[i] |= atoms[i].risky or not is_subset(z, self.of[i])
            for i in reversed(range(self.graph.variables, self.graph.count)):
                if self.tight[i]:
                    self.tight[i] = False
                    if not self.project(&atoms[i], self.of[i]):
                        return False
            if not self.busy:
                break
        return True

    cdef inline ival image(self, const Atom* atom) noexcept nogil:
        cdef const Addend* terms = self.graph.terms
        cdef ival total = atom.constant
        cdef int i
        self.work += 4
        if atom.kind == SUM:
            self.work += 2 * (atom.y - atom.x)
            for i in range(atom.x, atom.y):
                total = add(total, mul(terms[i].factor, self.of[terms[i].atom]))
        elif atom.kind == PRODUCT:
            total = mul(self.of[atom.x], self.of[atom.y])
        elif atom.kind == PAIR:
            total = evaluate(atom.op, self.of[atom.x], self.of[atom.y])
        elif atom.kind == OPAQUE:
            self.work += 4 * atom.code.slots
            total = natural(atom.code, self.of, lay_out_nodes(atom.code, self.opaque).values)
        elif atom.kind != CONSTANT:
            self.work += 20
            total = curve_value(atom, self.of[atom.x])
        return total

    cdef inline bint project(self, const Atom* atom, ival z) noexcept nogil:
        if atom.kind == SUM:
            return self.project_sum(atom, z)
        if atom.kind == OPAQUE:
            return self.project_tape(atom, z)
        if atom.kind == CONSTANT:
            return True
        cdef ival x = self.of[atom.x], y = self.of[atom.y]
        self.work += 20
        if atom.kind == PRODUCT:
            return self.narrow(atom.x, divide_within(z, y, x)) and self.narrow(
                atom.y, divide_within(z, self.of[atom.x], y)
            )
        if atom.kind == PAIR:
            return self.narrow(atom.x, project_first(atom.op, z, x, y)) and self.narrow(
                atom.y, project_second(atom.op, z, self.of[atom.x], self.of[atom.y])
            )
        if atom.op == OP_SQUARE or atom.op == OP_SMALL_POWER:
            return self.narrow(atom.x, project_power(z, atom.n, atom.n & 1, x))
        if atom.op == OP_DIV:
            return self.narrow(atom.x, divide_within(one(), z, x))
        self.work += 30
        return self.narrow(atom.x, project_first(atom.op, z, x, atom.constant if is_binary(atom.op) else x))

    cdef bint project_sum(self, const Atom* atom, ival z) noexcept nogil:
        """Each term lies in z minus the others: those before it are summed on the way up, the rest on the way down."""
        cdef const Addend* terms = self.graph.terms + atom.x
        cdef int i, count = atom.y - atom.x
        cdef ival* value = self.spare
        cdef ival* before = self.spare + count
        cdef ival total = atom.constant, allowed
        self.work += 5 * count
        for i in range(count):
            value[i], before[i] = mul(terms[i].factor, self.of[terms[i].atom]), total
            total = add(total, value[i])
        for i in reversed(range(count)):
            allowed = sub(z, before[i])
            if not is_subset(value[i], allowed) and not has_zero(terms[i].factor):
                if not self.narrow(terms[i].atom, mul(allowed, terms[i].inverse)):
                    return False
            z = sub(z, value[i])
        return True

    cdef bint project_tape(self, const Atom* atom, ival z) noexcept nogil:
        cdef const Code* code = atom.code
        cdef Nodes nodes = lay_out_nodes(code, self.opaque)
        cdef int i
        self.work += 10 * code.slots
        natural(code, self.of, nodes.values)
        begin_narrowing(code, &nodes)
        if not (narrow_slot(&nodes, code.root, z) and backward(code, &nodes)):
            return False
        for i in range(code.leaves):
            if nodes.narrowed[i] and not self.narrow(code.leaf_variable[i], nodes.values[i]):
                return False
        return True
