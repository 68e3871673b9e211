"""An Expr as an array of nodes, operands first, with its constants folded: the first half of compiling a tape."""

from cpython.mem cimport PyMem_Free, PyMem_Realloc
from libc.math cimport frexp
from libc.string cimport memset

from ogcore._interval cimport entire, is_nonpositive, is_point, is_positive, upper
from ogcore.machine._deadline cimport spend
from ogcore.machine._rounding cimport QuickMode, enter_quick, leave_quick
from ogcore.operations._opcodes cimport *
from ogcore.operations._operations cimport chi, evaluate, stays_continuous
from ogcore.values._interval_type cimport Interval, wrap

from ogcore.operations._operations import OPCODES

cdef enum:
    LARGEST_SMALL_POWER = 8  # beyond it, repeated products are slower and less accurate than integer_power


cdef double exact_inverse(const Node* node) noexcept:
    """1/c for a constant power of two, and else 0. Multiplying by it gives the bits of dividing, and is quicker."""
    cdef double c = upper(node.value)
    cdef int exponent
    if node.op != OP_CONSTANT or node.doubtful or not is_point(node.value) or not 1e-100 < c < 1e100:
        return 0.0
    return 1.0 / c if frexp(c, &exponent) == 0.5 else 0.0


cdef class Graph:
    """Each operand slot that holds a variable gets a node of its own, from left to right. Shared nodes stay shared.

    With `merged`, nodes that compute the same interval become one. That keeps the natural enclosure, and nothing else.
    `expr` may then be a tuple. A variable that `parameters` numbers becomes a constant that is the whole line for now.
    """

    def __cinit__(self, expr, dict places, bint merged=False, dict parameters=None):
        self.known = {} if merged else None
        self.sources = {}
        cdef dict seen = {}
        cdef list pending = list(expr[::-1]) if type(expr) is tuple else [expr], operands = []
        cdef int index
        while pending:
            item = pending.pop()
            if item is None:  # the operands of the next item are done
                item = pending.pop()
                index = self.merge(self.add_operation(item, operands))
                seen[id(item)], self.sources[index] = index, item
            elif (op := item.op) == "variable":
                if parameters and item.value in parameters:
                    index = self.add_constant(entire(), False)
                    self.nodes[index].parameter = parameters[item.value] + 1
                else:
                    index = self.add_node(OP_VARIABLE)
                    self.nodes[index].n = places[item.value]
                index = self.merge(index)
            elif op == "constant":
                index = self.merge(self.add_constant((<Interval?>item.value).value, item.value.is_empty))
            elif (known := seen.get(id(item))) is not None:
                index = known
            else:
                pending.append(item)
                pending.append(None)
                pending.extend(item.args[::-1])
                continue
            operands.append(index)
        self.root, self.roots = operands[0], operands
        for index in operands:
            self.nodes[index].uses += 1

    def __dealloc__(self):
        PyMem_Free(self.nodes)

    cdef int add_node(self, int op) except -1:
        cdef Node* grown
        spend(1)
        if self.size == self.capacity:
            if self.size > 1 << 27:
                raise MemoryError("the expression has too many nodes")
            grown = <Node*>PyMem_Realloc(self.nodes, (2 * <size_t>self.capacity + 32) * sizeof(Node))
            if grown == NULL:
                raise MemoryError()
            self.nodes, self.capacity = grown, 2 * self.capacity + 32
        memset(&self.nodes[self.size], 0, sizeof(Node))
        self.nodes[self.size].op = op
        self.size += 1
        return self.size - 1

    cdef int add_constant(self, ival value, bint doubtful) except -1:
        cdef int index = self.add_node(OP_CONSTANT)
        self.nodes[index].value = value
        self.nodes[index].doubtful = doubtful
        return index

    cdef int add_operation(self, expr, list operands) except -1:
        """Take the operands of expr off the end of the list, and add its node."""
        cdef int op, i, index, exponent = 0, arity = len(expr.args)
        cdef bint all_constant = True
        if expr.op != "integer_power":
            op = OPCODES[expr.op]
        elif 1 <= expr.value <= LARGEST_SMALL_POWER and not is_known(&self.nodes[<int>operands[len(operands) - 1]]):
            exponent = expr.value
            op = OP_SQUARE if exponent == 2 else OP_SMALL_POWER
        else:
            op = OP_ODD_POWER if expr.value & 1 else OP_EVEN_POWER
            operands.append(self.merge(self.add_constant(Interval(expr.value).value, False)))
            arity += 1
        if arity != (3 if op == OP_CHI else 2 if is_binary(op) or op in (OP_ADD, OP_SUB, OP_MUL) else 1):
            raise ValueError(f"{expr.op} has the wrong number of operands")

        if op == OP_DIV and (inverse := exact_inverse(&self.nodes[<int>operands[len(operands) - 1]])):
            op, operands[len(operands) - 1] = OP_MUL, self.merge(self.add_constant(Interval(inverse).value, False))

        index = self.add_node(op)
        cdef Node* node = &self.nodes[index]
        node.n, node.arity = exponent, arity
        for i in reversed(range(arity)):
            node.args[i] = operands.pop()
            all_constant &= is_known(&self.nodes[node.args[i]])
        if all_constant:
            self.fold(node)
        for i in range(node.arity):
            self.nodes[node.args[i]].uses += 1
        return index

    cdef int merge(self, int index) except -1:
        """The node to use for the one just added, which is dropped if it has an equal."""
        if self.known is None:
            return index
        cdef Node* node = &self.nodes[index]
        cdef int i, earlier = self.known.setdefault((<char*>node)[:sizeof(Node)], index)
        if earlier != index:
            self.size -= 1
            for i in range(node.arity):
                self.nodes[node.args[i]].uses -= 1
        return earlier

    cdef int fold(self, Node* node) except -1:
        cdef Node* x = &self.nodes[node.args[0]]
        cdef Node* y = &self.nodes[node.args[node.arity > 1]]
        cdef Node* otherwise = &self.nodes[node.args[node.arity - 1]]
        cdef QuickMode saved
        enter_quick(&saved)
        if node.op == OP_CHI:
            node.value = chi(x.value, y.value, otherwise.value)
            node.doubtful = (
                x.doubtful or (y.doubtful and not is_positive(x.value))
                or (otherwise.doubtful and not is_nonpositive(x.value))
            )
        else:
            node.value = evaluate(node.op, x.value, y.value)
            # A step function is defined everywhere, and a constant cannot jump.
            node.doubtful = x.doubtful or y.doubtful or not (
                node.op in (OP_SIGN, OP_FLOOR, OP_CEIL) or stays_continuous(node.op, x.value, y.value, node.value)
            )
        leave_quick(&saved)
        node.op, node.arity = OP_CONSTANT, 0
        return 0


def constant_value(expr):
    """The enclosure of an Expr without variables, and whether that constant surely exists."""
    cdef Graph graph
    try:
        graph = Graph(expr, {})
    except KeyError as error:
        raise ValueError(f"a constant cannot depend on the variable {error}") from None
    return wrap(graph.nodes[graph.root].value), not graph.nodes[graph.root].doubtful
