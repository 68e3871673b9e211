"""Lifting: the constraints of a system as rows of an Algebra.

Constant factors are pulled out of products, like terms are collected, and factors are sorted, so that 2*x*y in one
equation and -y*x in another share the atom x*y. Each rewriting is an identity wherever the original is defined, so
every solution of the system solves the lifted one. A constraint that cannot be lifted is left out.

Sums and products wait as trees until something needs them as an atom, and are then flattened from the top. So each
node is met once, however long a chain such as e = sin(k*r) + 0.9*e may be.
"""

cimport cython
from cpython.mem cimport PyMem_Free, PyMem_Realloc

from ogcore._interval cimport *
from ogcore.contractors._algebra cimport NAMED, NOUGHT, PRODUCT, RATIONAL, UNIT, Algebra
from ogcore.operations._opcodes cimport *
from ogcore.values._interval_type cimport Interval

from ogcore.contractors._common_parts import share_common_parts
from ogcore.contractors._lifted import Lifted
from ogcore.expression._expr import PI_CONSTANT
from ogcore.machine._rounding import default_mode
from ogcore.operations._operations import OPCODES

cdef enum:
    LARGEST_EXPONENT = 1000

cdef dict TARGETS = {
    "==": (0.0, 0.0), "<=": (-INFINITY, 0.0), "<": (-INFINITY, 0.0), ">=": (0.0, INFINITY), ">": (0.0, INFINITY),
}


cdef struct Form:
    # A number times an atom, or times the tree ~node.
    int number
    int node


cdef struct Place:
    # All that is kept for one node of the expression.
    int operands[2]
    int uses
    Form form
    int op       # if it is a tree: OP_ADD, OP_MUL, or OP_POW, whose exponent is right.node
    Form left
    Form right
    Form stack   # an entry of the stack on which trees are flattened
    int factors  # and of the one for products, which a sum may need meanwhile


class Unliftable(Exception):
    pass


@cython.final
cdef class Lifter:
    cdef Algebra algebra
    cdef dict variables
    cdef Place* places
    cdef int capacity, one

    def __cinit__(self, Algebra algebra, names):
        self.algebra, self.one = algebra, algebra.variables
        self.variables = {name: place for place, name in enumerate(names)}

    def __dealloc__(self):
        PyMem_Free(self.places)

    cdef list in_order(self, expr):
        """The nodes, operands first, with their places filled in."""
        cdef list nodes = [], pending = [expr], done = []
        cdef dict seen = {}
        cdef Place* place
        cdef int i, arity
        while pending:
            self.algebra.step()
            node = pending.pop()
            if node is None:  # the operands of the next item are done
                node = pending.pop()
                arity, seen[id(node)] = len(<tuple>node.args), len(nodes)
            elif not (operands := <tuple>node.args):
                arity = 0
            elif (known := seen.get(id(node))) is not None:
                self.places[<int>known].uses += 1
                done.append(known)
                continue
            elif len(operands) > 2 or node.op == "chi":  # an atom must be defined at a solution; a branch need not be
                raise Unliftable()
            else:
                pending += [node, None, *operands[::-1]]
                continue
            if len(nodes) == self.capacity:
                place = <Place*>PyMem_Realloc(self.places, (2 * <size_t>self.capacity + 64) * sizeof(Place))
                if place == NULL:
                    raise MemoryError()
                self.places, self.capacity = place, 2 * self.capacity + 64
            place = &self.places[len(nodes)]
            place.uses = 1
            for i in reversed(range(arity)):
                place.operands[i] = done.pop()
            if arity == 1:
                place.operands[1] = place.operands[0]
            done.append(len(nodes))
            nodes.append(node)
        return nodes

    cdef Form lift(self, expr) except *:
        cdef list nodes = self.in_order(expr)
        cdef Form form
        cdef int i
        for i in range(len(nodes)):
            self.algebra.step()
            node = nodes[i]
            if (op := node.op) == "variable":
                form = Form(UNIT, self.variables[node.value])
            elif op == "constant" or node.known is not None:
                form = Form(self.constant(node, i), self.one)
            else:
                form = self.combine(node, op, i)
            if is_empty(self.algebra.values[form.number]):
                raise Unliftable()
            self.places[i].form = self.settled(form) if self.places[i].uses > 1 else form
        return self.settled(self.places[len(nodes) - 1].form)

    cdef int constant(self, node, int index) except -1:
        cdef const int* operands = self.places[index].operands
        known = node.known
        cdef ival value = (<Interval?>(known if node.args else node.value)).value
        if known is None or is_point(value):
            key = None
        elif not isinstance(known, Interval):
            key = (RATIONAL, *abs(known).as_integer_ratio())
        elif node.args:
            key = (node.op, node.value, self.places[operands[0]].form.number, self.places[operands[1]].form.number)
        else:
            key = (NAMED, "pi") if node is PI_CONSTANT else None
        return self.algebra.number(key, value)

    cdef Form tree(self, int index, int number, int op, Form left, Form right) noexcept:
        self.places[index].op, self.places[index].left, self.places[index].right = op, left, right
        return Form(number, ~index)

    cdef Form combine(self, node, str op, int index) except *:
        cdef Form x = self.places[self.places[index].operands[0]].form
        cdef Form y = self.places[self.places[index].operands[1]].form
        if op == "add" or op == "sub":
            return self.tree(index, UNIT, OP_ADD, x, Form(y.number ^ (op == "sub"), y.node))
        if op == "neg":
            return Form(x.number ^ 1, x.node)
        if op == "integer_power":
            if abs(node.value) > LARGEST_EXPONENT:
                raise Unliftable()
            return self.power(index, x, node.value)
        if op == "div":
            y = self.power(-1, y, -1)
        elif op != "mul":
            first = self.as_atom(x)
            second = self.as_atom(y) if len(<tuple>node.args) == 2 else first
            return Form(UNIT, self.algebra.atom(OPCODES[op], first, second))
        if x.node == self.one or y.node == self.one:
            return Form(self.algebra.times(x.number, y.number), y.node if x.node == self.one else x.node)
        if x.node < 0 and self.places[~x.node].op == OP_ADD:
            x = self.settled(x)
        if y.node < 0 and self.places[~y.node].op == OP_ADD:
            y = self.settled(y)
        return self.tree(index, self.algebra.times(x.number, y.number), OP_MUL, x, y)

    cdef Form power(self, int index, Form x, int exponent) except *:
        """A tree at `index`, or an atom if that is -1."""
        x = self.settled(x)
        cdef int number = self.algebra.power(x.number, exponent)
        cdef ival value = self.algebra.values[number]
        if x.node == self.one:
            return Form(number, self.one)
        if not 1e-100 < mignitude(value) <= magnitude(value) < 1e100:  # the factor is safer inside
            number, x.node = UNIT, self.as_atom(x)
        if index < 0:
            return Form(number, self.algebra.collection(PRODUCT, {x.node: exponent}))
        return self.tree(index, number, OP_POW, x, Form(UNIT, exponent))

    cdef int product(self, int root) except -1:
        cdef dict exponents = {}
        cdef const Place* tree
        cdef int node, exponent, height = 1
        self.places[0].factors = root
        while height:
            height -= 1
            node, exponent = self.places[height].factors, 1
            if node < 0:
                tree = &self.places[~node]
                if tree.op == OP_MUL:
                    self.places[height].factors, self.places[height + 1].factors = tree.left.node, tree.right.node
                    height += 2
                    continue
                node, exponent = tree.left.node, tree.right.node
            if node != self.one:
                self.algebra.faithful &= node not in exponents or (exponents[node] > 0) == (exponent > 0)
                exponents[node] = exponents.get(node, 0) + exponent
                if exponents[node] == 0:
                    del exponents[node]
                    self.algebra.faithful = False
        if len(exponents) == 1 and 1 in exponents.values():
            return next(iter(exponents))
        return self.algebra.collection(PRODUCT, exponents) if exponents else self.one

    cdef dict terms(self, int root):
        """The number of each atom in a sum. A tape can carry them all."""
        cdef dict terms = {}, kept = {}
        cdef const Place* tree
        cdef Form form
        cdef int atom, number, height = 1
        self.places[0].stack = Form(UNIT, root)
        while height:
            self.algebra.step()
            height -= 1
            form = self.places[height].stack
            if form.node < 0 and self.places[~form.node].op == OP_ADD:
                tree = &self.places[~form.node]
                self.places[height].stack = Form(self.algebra.times(form.number, tree.right.number), tree.right.node)
                self.places[height + 1].stack = Form(self.algebra.times(form.number, tree.left.number), tree.left.node)
                height += 2
            else:
                atom = form.node if form.node >= 0 else self.product(form.node)
                terms[atom] = self.algebra.plus(terms[atom], form.number) if atom in terms else form.number
        for atom, number in terms.items():
            if number >> 1 == NOUGHT >> 1:
                self.algebra.faithful &= atom <= self.one
                continue
            if not self.algebra.is_factor(number):
                atom, number = self.as_atom(Form(number, atom)), UNIT
            kept[atom] = self.algebra.plus(kept[atom], number) if atom in kept else number
        for number in kept.values():
            if not self.algebra.is_factor(number):
                raise Unliftable()
        return kept

    cdef Form settled(self, Form form) except *:
        """The same with an atom. A sum starts with a positive number, so that x - y and y - x are one."""
        if form.node >= 0:
            return form
        if self.places[~form.node].op != OP_ADD:
            return Form(form.number, self.product(form.node))
        cdef dict terms = self.terms(form.node)
        if not terms:
            return Form(NOUGHT, self.one)
        if len(terms) == 1:
            ((atom, number),) = terms.items()
            return Form(self.algebra.times(form.number, number), atom)
        cdef int sign = terms[min([atom for atom in terms if atom != self.one])] & 1
        if sign:
            terms = {atom: number ^ 1 for atom, number in terms.items()}
        return Form(form.number ^ sign, self.algebra.collection(OP_SUM, terms))

    cdef int as_atom(self, Form form) except -1:
        form = self.settled(form)
        if form.number == UNIT:
            return form.node
        if form.node == self.one:
            return self.algebra.atom(OP_CONSTANT, form.number, 0)
        if self.algebra.is_factor(form.number):
            return self.algebra.collection(OP_SUM, {form.node: form.number})
        self.algebra.faithful = False  # the number may have overflowed where the formula does not
        factor = self.algebra.atom(OP_CONSTANT, form.number, 0)
        return self.algebra.collection(PRODUCT, {factor: 1, form.node: 1} if factor != form.node else {factor: 2})

    cdef int add_row(self, constraint, int index) except -1:
        if constraint.relation not in TARGETS:
            raise Unliftable()
        cdef Form form = self.lift(constraint.expr)
        lo, hi = TARGETS[constraint.relation]
        if not self.algebra.is_factor(form.number):
            form = Form(UNIT, self.as_atom(form))
        self.algebra.rows.append((form.node, -hi, -lo, index) if form.number & 1 else (form.node, lo, hi, index))
        return 0


def lift(system, tick=None):
    """The Algebra of a System. For `tick`, see there."""
    cdef Algebra algebra
    cdef Lifter lifter
    with default_mode():
        algebra = Algebra(len(system.variables), tick)
        lifter = Lifter(algebra, system.variables)
        for index, constraint in enumerate(system.constraints):
            try:
                lifter.add_row(constraint, index)
            except Unliftable:
                algebra.faithful = False
    return algebra


def lift_and_share(system, tick=None):
    """The same, with all that the constraints have in common shared."""
    algebra = lift(system, tick)
    share_common_parts(algebra, 2)
    return algebra


def sharing_constraints(system):
    """The indices of the constraints that hold a compound sub-expression which also occurs elsewhere."""
    return Lifted(lift_and_share(system)).sharing_constraints()
