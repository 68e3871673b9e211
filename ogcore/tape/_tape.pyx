"""Compiling a Graph to a tape. _tape.pxd shows the layout.

Sums, signs and constant factors are merged into one instruction only where that performs the same roundings, so
the forward sweep gives the very bits of the expression evaluated on Interval objects.
"""

cimport cython
from cpython.mem cimport PyMem_Calloc, PyMem_Free
from libc.string cimport memcpy

from ogcore._interval cimport entire, is_bounded, is_negative, is_positive, is_subset, ival, lower, upper, zero
from ogcore.expression._graph cimport Graph, Node
from ogcore.machine._rounding cimport QuickMode, enter_quick, leave_quick
from ogcore.operations._opcodes cimport *
from ogcore.operations._operations cimport stays_continuous
from ogcore.values._interval_type cimport Interval


cdef void* zeroed(size_t count, size_t size) except NULL:
    cdef void* memory = PyMem_Calloc(count + 1, size)
    if memory == NULL:
        raise MemoryError()
    return memory


cdef enum Stage:
    FIXED
    VARYING
    OUTER


cdef struct Plan:
    bint needed   # some instruction reads the node's slot
    bint varying  # it depends on a repeated variable
    int sign      # 1 or -1 if f is that times the node plus something else, and nothing else reads the node
    int slot


@cython.final
cdef class Compiler:
    cdef Graph graph
    cdef Node* nodes
    cdef Plan* plans
    cdef Code* code
    cdef int terms
    cdef bint merged

    def __cinit__(self, Graph graph):
        self.graph, self.nodes, self.merged = graph, graph.nodes, graph.known is not None
        self.plans = <Plan*>zeroed(graph.size, sizeof(Plan))

    def __dealloc__(self):
        PyMem_Free(self.plans)

    cdef int place_leaves(self) except -1:
        """Give each occurrence its slot: sorted by variable, the repeated variables first."""
        cdef Code* code = self.code
        cdef dict occurrences = {}
        cdef list nodes
        cdef int i
        cdef bint repeated
        for i in range(self.graph.size):
            if self.nodes[i].op == OP_VARIABLE:
                occurrences.setdefault(self.nodes[i].n, []).append(i)
            elif self.nodes[i].uses > 1 and self.nodes[i].op != OP_CONSTANT:
                code.shared = True
        code.variable = <int*>zeroed(len(occurrences), sizeof(int))
        code.first_leaf = <int*>zeroed(len(occurrences) + 1, sizeof(int))
        code.leaf_variable = <int*>zeroed(self.graph.size, sizeof(int))
        places = sorted(occurrences)
        for repeated in (True, False):
            for place in places:
                nodes = occurrences[place]
                # In a tree, the natural extension is already exact in a variable that occurs once.
                if (code.shared or len(nodes) > 1) != repeated:
                    continue
                for i in nodes:
                    self.plans[i].slot, self.plans[i].varying = code.leaves, repeated
                    code.leaf_variable[code.leaves] = place
                    code.leaves += 1
                code.variable[code.used] = place
                code.used += 1
                code.first_leaf[code.used] = code.leaves
                code.repeated += repeated
        return 0

    cdef bint is_factor(self, int index) noexcept:
        """Whether the node is a constant that a Term can carry."""
        cdef Node* node = &self.nodes[index]
        return (
            node.op == OP_CONSTANT and not node.doubtful and is_bounded(node.value)
            and (is_positive(node.value) or is_negative(node.value))
        )

    cdef bint is_scaling(self, int index) noexcept:
        cdef Node* node = &self.nodes[index]
        return node.op == OP_MUL and (self.is_factor(node.args[0]) or self.is_factor(node.args[1]))

    cdef int read(self, int index) noexcept:
        self.plans[index].needed = True
        return self.plans[index].slot

    cdef Term term(self, int index, bint negated, int owner, int sign) noexcept:
        """The node as a Term: its signs and one constant factor are taken in, unless another node reads them too.

        `sign` is that of the sum which the Term is for, or 0.
        """
        cdef Node* factor = NULL
        cdef Node* node
        cdef int slot, side
        cdef Term term
        while True:
            node = &self.nodes[index]
            if factor == NULL and self.is_factor(index):
                factor, slot = node, self.code.leaves
                break
            if node.op == OP_NEG and (node.uses == 1 or index == owner):
                index, negated = node.args[0], not negated
            elif factor == NULL and self.is_scaling(index) and (node.uses == 1 or index == owner or self.merged):
                side = self.is_factor(node.args[1])
                factor, index = &self.nodes[node.args[side]], node.args[1 - side]
            else:
                slot = self.read(index)
                if factor == NULL and node.uses == 1:
                    self.plans[index].sign = -sign if negated else sign
                break
        term.lo = term.hi = 1.0
        if factor != NULL and is_positive(factor.value):
            term.lo, term.hi = lower(factor.value), upper(factor.value)
        elif factor != NULL:
            term.lo, term.hi, negated = -upper(factor.value), -lower(factor.value), not negated
        term.neg_lo_at, term.hi_at = 2 * slot + negated, 2 * slot + 1 - negated
        return term

    cdef void emit_sum(self, int owner, Instruction* instruction) noexcept:
        """Follow the chain ((a + b) - c) + ... down its left side, filling the terms from the back."""
        cdef int index = owner, sign = self.plans[owner].sign
        cdef Node* node = &self.nodes[index]
        cdef Node* right
        instruction.op, instruction.y = OP_SUM, self.terms
        while node.op in (OP_ADD, OP_SUB) and (node.uses == 1 or index == owner):
            right = &self.nodes[node.args[1]]
            if right.op != OP_CONSTANT or right.doubtful or not is_subset(right.value, zero()):
                self.terms -= 1
                self.code.terms[self.terms] = self.term(node.args[1], node.op == OP_SUB, owner, sign)
            index = node.args[0]
            node = &self.nodes[index]
        self.terms -= 1
        self.code.terms[self.terms] = self.term(index, False, owner, sign)
        instruction.x = self.terms
        self.code.longest_sum = max(self.code.longest_sum, instruction.y - instruction.x)

    cdef void emit(self, int index, Instruction* instruction) noexcept:
        cdef Node* node = &self.nodes[index]
        instruction.op, instruction.n = node.op, node.n
        if node.op == OP_CONSTANT:
            instruction.term.lo, instruction.term.hi = lower(node.value), upper(node.value)
            instruction.n = node.doubtful
        elif node.op in (OP_ADD, OP_SUB, OP_NEG) or self.is_scaling(index):
            self.emit_sum(index, instruction)
        elif node.op == OP_MUL:
            instruction.term = self.term(node.args[0], False, index, 0)
            instruction.y = self.read(node.args[1])
        elif node.op == OP_CHI:
            instruction.n = self.read(node.args[0])
            instruction.x, instruction.y = self.read(node.args[1]), self.read(node.args[2])
            self.code.branches = True
        else:
            instruction.x, instruction.y = self.read(node.args[0]), self.read(node.args[node.arity - 1])

    cdef Stage stage_of(self, int index) noexcept:
        if not self.plans[index].varying:
            return FIXED
        return OUTER if self.plans[index].sign and self.nodes[index].op in (OP_ADD, OP_SUB, OP_NEG, OP_MUL) else VARYING

    cdef void emit_stage(self, Stage stage) noexcept:
        cdef Code* code = self.code
        cdef int i
        for i in range(self.graph.size):
            if self.plans[i].needed and self.nodes[i].op != OP_VARIABLE and self.stage_of(i) == stage:
                self.plans[i].slot = code.leaves + 1 + code.length
                self.emit(i, &code.instructions[code.length])
                code.instructions[code.length].sign = self.plans[i].sign if stage == OUTER else 0
                if self.nodes[i].doubtful or not stays_continuous(self.nodes[i].op, entire(), entire(), entire()):
                    code.risky[code.risks] = code.length
                    code.risks += 1
                code.length += 1

    cdef void emit_all(self) noexcept:
        cdef Code* code = self.code
        cdef Instruction draft
        cdef int i, j, terms = self.terms

        # A dry run from the roots finds the nodes that keep a slot of their own.
        for i in range(code.outputs):
            self.read(code.roots[i])
        self.plans[self.graph.root].sign = not self.merged
        for i in reversed(range(self.graph.size)):
            if self.plans[i].needed and self.nodes[i].op != OP_VARIABLE:
                self.emit(i, &draft)
        self.terms = terms

        for i in range(self.graph.size):
            for j in range(self.nodes[i].arity):
                self.plans[i].varying |= self.plans[self.nodes[i].args[j]].varying
        self.emit_stage(FIXED)
        code.varying = code.length
        self.emit_stage(VARYING)
        code.outer = code.length
        self.emit_stage(OUTER)
        code.slots = code.leaves + 1 + code.length
        for i in range(code.outputs):
            code.roots[i] = self.plans[code.roots[i]].slot
        code.root = code.roots[0]

    cdef int fill(self, Code* code) except -1:
        cdef QuickMode saved
        self.code = code
        self.place_leaves()
        cdef int i, operations = self.graph.size - code.leaves
        for i in range(self.graph.size):
            if self.nodes[i].op in (OP_ADD, OP_SUB, OP_NEG, OP_MUL):
                self.terms += self.nodes[i].arity
        code.instructions = <Instruction*>zeroed(operations, sizeof(Instruction))
        code.terms = <Term*>zeroed(self.terms, sizeof(Term))
        code.risky = <int*>zeroed(operations, sizeof(int))
        code.outputs = len(self.graph.roots)
        code.roots = <int*>zeroed(code.outputs, sizeof(int))
        for i in range(code.outputs):
            code.roots[i] = self.graph.roots[i]  # nodes, until emit_all has their slots
        enter_quick(&saved)  # the sign of a subnormal constant must not depend on the caller's flags
        self.emit_all()
        leave_quick(&saved)
        return add_hints(code)

    cdef list instruction_nodes(self):
        """The node that each instruction computes."""
        cdef list nodes = [0] * self.code.length
        cdef int i
        for i in range(self.graph.size):
            if self.plans[i].needed and self.nodes[i].op != OP_VARIABLE:
                nodes[self.plans[i].slot - self.code.leaves - 1] = i
        return nodes


cdef int add_hints(Code* code) except -1:
    cdef dict earliest = {}, latest = {}
    cdef Instruction* step
    cdef int i, j
    code.nested = True
    for i in range(code.length):
        step = &code.instructions[i]
        code.nested &= i < code.varying or step.op in (OP_SUM, OP_MUL, OP_SQUARE, OP_SMALL_POWER)
        if step.op == OP_MUL:
            step.unscaled = step.term.lo == step.term.hi == 1.0
        elif step.op == OP_SUM:
            step.unscaled = True
            for j in range(step.x, step.y):
                step.unscaled &= code.terms[j].lo == code.terms[j].hi == 1.0
        elif step.op > OP_ABS and step.x < code.leaves:
            key = step.op, code.leaf_variable[step.x]
            step.twin = i - latest.get(key, i)
            latest[key] = i
            earliest.setdefault(key, i)
    for i in range(code.length if latest else 0):
        step = &code.instructions[i]
        if step.op in (OP_SIN, OP_COS) and step.x < code.leaves:
            j = earliest.get((OP_SIN + OP_COS - step.op, code.leaf_variable[step.x]), -1)
            step.partner = code.leaves + 1 + j if j >= 0 else 0
            if step.twin == 0 and 0 <= j < i:
                step.twin = i - j
    return 0


@cython.no_gc_clear  # __dealloc__ reads `template`
cdef class Tape:
    """An expression compiled for boxes in which each variable has the place that `places` gives it.

    A merged tape, which may have a tuple of expressions, serves the natural extension alone. A tape with `parameters`
    is a template for `rebound`. A list given as `sources` gets the Expr of each instruction, or None for a constant.
    """

    def __init__(self, expr, dict places, bint merged=False, dict parameters=None, list sources=None):
        if self.places is not None:
            raise TypeError("a Tape cannot be changed")
        self.code.variables, self.expr, self.places, self.parameters = len(places), expr, places, parameters
        cdef Compiler compiler = Compiler(Graph(expr, places, merged, parameters))
        compiler.fill(&self.code)
        cdef int i, node
        if parameters:
            self.settable = [
                (i, compiler.nodes[node].parameter - 1)
                for i, node in enumerate(compiler.instruction_nodes()) if compiler.nodes[node].parameter
            ]
        if sources is not None:
            for node in compiler.instruction_nodes():
                sources.append(None if compiler.nodes[node].op == OP_CONSTANT else compiler.graph.sources[node])

    cdef Tape rebound(self, values):
        """This template with a non-empty Interval for each of its parameters, by number."""
        if not self.settable:
            return self
        cdef Instruction* instructions = <Instruction*>zeroed(self.code.length, sizeof(Instruction))
        cdef Tape tape = Tape.__new__(Tape)
        cdef ival value
        cdef int i
        tape.template, tape.values, tape.places, tape.code = self, values, self.places, self.code
        tape.code.instructions = instructions
        memcpy(instructions, self.code.instructions, self.code.length * sizeof(Instruction))
        for i, number in self.settable:
            value = (<Interval?>values[number]).value
            instructions[i].term.lo, instructions[i].term.hi = lower(value), upper(value)
        return tape

    def for_natural(self):
        """A shorter tape of the same expression, with the same natural enclosure, for which alone it may be used."""
        if self.merged is None:
            if self.template is None:
                merged = Tape(self.expr, self.places, True, self.parameters)
            else:
                merged = (<Tape>self.template.for_natural()).rebound(self.values)
            if self.merged is None:  # another thread may have made one meanwhile, and be using it
                self.merged = merged
        return self.merged

    def __dealloc__(self):
        PyMem_Free(self.code.instructions)
        if self.template is None:
            PyMem_Free(self.code.variable)
            PyMem_Free(self.code.first_leaf)
            PyMem_Free(self.code.leaf_variable)
            PyMem_Free(self.code.terms)
            PyMem_Free(self.code.roots)
            PyMem_Free(self.code.risky)

    def __len__(self):
        return self.code.slots
