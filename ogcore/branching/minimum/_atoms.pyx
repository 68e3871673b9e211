"""The arrays of a lifted problem. They never change, so threads share them."""

cimport cython

from ogcore.branching.minimum._lifting cimport Lifter, Node
from ogcore.machine._memory cimport allocate
from ogcore.machine._rounding cimport Mode, enter_upward, leave
from ogcore.operations._operations cimport stays_continuous
from ogcore.tape._tape cimport Tape

cdef dict KINDS = {
    "variable": VARIABLE, "constant": CONSTANT, "sum": SUM, "product": PRODUCT, "curve": CURVE, "pair": PAIR,
    "opaque": OPAQUE,
}


@cython.final
cdef class Atoms:
    def __cinit__(self, Lifter lifter):
        cdef Node node
        cdef Mode saved
        cdef list nodes = [node for node in lifter.nodes if node.needed]
        cdef int i, terms = sum([len(node.operands) for node in nodes])
        self.keep, self.variables, self.count = [], lifter.variables, len(nodes)
        self.size = self.count + terms
        self.atoms = <Atom*>allocate(self.keep, self.count, sizeof(Atom))
        self.terms = <Addend*>allocate(self.keep, terms, sizeof(Addend))
        self.first_reader = <int*>allocate(self.keep, self.count + 2, sizeof(int))
        self.readers = <int*>allocate(self.keep, terms, sizeof(int))
        self.nonlinear = <bint*>allocate(self.keep, self.count, sizeof(bint))
        for i in range(self.count):
            (<Node>nodes[i]).place = i
        for node in nodes:
            if node.kind == "opaque":
                self.keep.append(Tape(node.expr, {name: (<Node>each).place for name, each in node.named.items()}))
                self.atoms[node.place].code = &(<Tape>self.keep[len(self.keep) - 1]).code
        self.objective = lifter.objective.place
        self.minorant = -1 if lifter.minorant is None else lifter.minorant.place
        terms = 0
        enter_upward(&saved)
        try:
            for node in nodes:
                terms = fill(self, node, terms)
        finally:
            leave(&saved)
        list_readers(self, nodes)


cdef int fill(Atoms graph, Node node, int terms) except -1:
    """Returns how many terms are now in use."""
    cdef Atom* atom = &graph.atoms[node.place]
    cdef Addend* term
    cdef int i
    atom.kind, atom.op, atom.n = KINDS[node.kind], node.op, node.n
    atom.constant, atom.allowed = node.constant, node.allowed
    atom.integral, atom.relaxed, atom.derived = node.integral, node.relaxed, node.derived
    if atom.kind == SUM or atom.kind == OPAQUE:
        atom.x, atom.y = terms, terms + len(node.operands)
        graph.longest_sum = max(graph.longest_sum, atom.y - atom.x)
        for i in range(atom.y - atom.x):
            term = &graph.terms[terms + i]
            term.atom = (<Node>node.operands[i]).place
            term.factor = node.factors[i] if atom.kind == SUM else one()
            term.inverse, term.middle = recip(term.factor), midpoint(term.factor)
        atom.risky = atom.kind == OPAQUE
        return atom.y
    if node.operands:
        atom.x, atom.y = (<Node>node.operands[0]).place, (<Node>node.operands[len(node.operands) - 1]).place
    if atom.kind == PRODUCT:
        atom.n = -1 if node.divisor is None else node.divisor.place
    elif atom.kind == CURVE or atom.kind == PAIR:
        atom.risky = not stays_continuous(atom.op, entire(), entire(), entire())
    return terms


cdef int list_readers(Atoms graph, list nodes) except -1:
    cdef Node node, operand
    cdef int i
    for node in nodes:
        for operand in node.operands:
            graph.first_reader[operand.place + 2] += 1
    for i in range(graph.count):
        graph.first_reader[i + 2] += graph.first_reader[i + 1]
    for node in reversed(nodes):
        for operand in node.operands:
            graph.readers[graph.first_reader[operand.place + 1]] = node.place
            graph.first_reader[operand.place + 1] += 1
            if not node.derived and (graph.atoms[node.place].kind != SUM or graph.nonlinear[node.place]):
                graph.nonlinear[operand.place] = True
    return 0
