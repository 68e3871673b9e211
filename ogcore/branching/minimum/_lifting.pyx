"""From an objective and its constraints to atoms that have tight convex relaxations.

An expression becomes a form: a dict from monomials to exact rational coefficients. A monomial is a sorted tuple of
pairs (index of a node, exponent), and () is 1. Exact coefficients let equal sums be one node, and like terms cancel.

Every rewriting is an identity wherever the original is defined, so each feasible point gives values to all the atoms.
The converse need not hold: x/x becomes 1. So atoms serve lower bounds alone, and never prove a point feasible.
"""

cimport cython
from cpython.mem cimport PyMem_Free, PyMem_Malloc

from ogcore._interval cimport *
from ogcore.branching.minimum._rationals cimport MOST_EXACT_BITS, bits, enclosure, plus, raised, times
from ogcore.machine._deadline cimport spend
from ogcore.machine._rounding cimport QuickMode, enter_quick, leave_quick
from ogcore.operations._opcodes cimport *
from ogcore.operations._operations cimport evaluate
from ogcore.values._interval_type cimport Interval

from ogcore.expression._walk import variable_names
from ogcore.operations._operations import OPCODES

cdef enum:
    LARGEST_SMALL_POWER = 8
    LARGEST_EXPONENT = 1000
    MOST_FACTORS = 100
    MOST_BITS = 1000    # of a coefficient that is multiplied further
    MOST_PASSES = 24    # a long sum that has been scaled so often becomes a node, for the same reason as the next
    LONGEST_COPY = 24   # a longer sum that is read twice becomes a node, or a chain of them would grow quadratically

cdef tuple ONE = (1, 1), MINUS_ONE = (-1, 1), HALF = (1, 2)


@cython.final
cdef class Node:
    def __dealloc__(self):
        PyMem_Free(self.factors)


cdef inline dict form_of(Node node):
    return {((node.index, 1),): ONE}


cdef inline tuple only_term(dict form):
    return next(iter(form.items()))


cdef dict add_to(dict form, dict other, tuple factor):
    """form += factor * other, for a factor that is not 0."""
    spend(len(other))
    for monomial, coefficient in other.items():
        coefficient = times(factor, coefficient)
        if (earlier := form.get(monomial)) is None:
            form[monomial] = coefficient
        elif (coefficient := plus(earlier, coefficient))[0]:
            form[monomial] = coefficient
        else:
            del form[monomial]
    return form


cdef ival folded(int op, ival x, ival y) noexcept:
    """One operation, from any rounding mode. OP_CONSTANT stands for the intersection."""
    cdef QuickMode saved
    enter_quick(&saved)
    x, y = pin(x), pin(y)
    x = pin(intersect(x, y) if op == OP_CONSTANT else evaluate(op, x, y))
    leave_quick(&saved)
    return x


cdef ival value_of(Lifter lifter, tuple monomial, tuple coefficient) except *:
    """The coefficient times those factors of the monomial that are constants."""
    cdef ival value = enclosure(coefficient)
    cdef Node factor
    for index, exponent in monomial:
        factor = lifter.nodes[index]
        if factor.kind == "constant":
            value = folded(OP_MUL, value, folded(
                OP_ODD_POWER if exponent & 1 else OP_EVEN_POWER, factor.constant, enclosure((exponent, 1))
            ))
    return value


cdef tuple without_constants(Lifter lifter, tuple monomial):
    for index, _ in monomial:
        if lifter.is_constant(index):
            return tuple([factor for factor in monomial if not lifter.is_constant(factor[0])])
    return monomial


cdef int cap_coefficients(Lifter lifter, dict form, dict changed) except -1:
    """If a coefficient has grown too long at one of the `changed` monomials, put a constant in its place.

    The constant takes in the terms that differ from that one by constants alone, so that they do not pile up.
    """
    cdef dict groups = {}
    cdef ival total
    for monomial in changed:
        if (coefficient := form.get(monomial)) is not None and bits(coefficient) > MOST_EXACT_BITS:
            groups[without_constants(lifter, monomial)] = []
    if not groups:
        return 0
    for monomial in list(form if len(form) <= 4 * LONGEST_COPY else changed):
        if monomial in form and (terms := groups.get(without_constants(lifter, monomial))) is not None:
            terms.append((monomial, form.pop(monomial)))
    for base, terms in groups.items():
        total = zero()
        for monomial, coefficient in terms:
            spend(20)
            total = folded(OP_ADD, total, value_of(lifter, monomial, coefficient))
        constant = only_term(lifter.constant_form(("terms", frozenset(terms)), total))[0]
        add_to(form, {lifter.merged(base, constant): ONE}, ONE)
    return 0


@cython.final
cdef class Lifter:
    """`integral` says which variables are integers. The caller must honour subnormals."""

    def __cinit__(self, dict places, sides, integral):
        cdef Node node
        self.variables, self.places, self.parts = len(places), places, {}
        self.nodes, self.known, self.monomials, self.forms, self.rows, self.lifted = [], {}, {}, {}, [], []
        for (lo, hi), whole in zip(sides, integral):
            node = self.new_node(None, "variable", ())
            node.integral, node.positive, node.binary = whole, lo > 0, whole and lo > -1 and hi < 2
            node.needed = node.relaxed = True

    cdef int minimise(self, dict form, dict minorant) except -1:
        self.objective = self.sum_node(form, False)
        self.objective.relaxed = True
        if minorant is not None:
            self.minorant = self.sum_node(minorant, False)
            self.minorant.needed = self.minorant.derived = True
        return 0

    cdef int make_integral(self, dict form) except -1:
        cdef Node node = self.node_of(form)
        node.integral = node.relaxed = True
        return 0

    cdef bint is_constant(self, int index) except -1:
        return (<Node>self.nodes[index]).kind == "constant"

    def finish(self):
        """Mark the nodes that are needed. One that nothing reads any more still is, if it restricts the domain."""
        cdef Node node, operand
        for node in reversed(self.nodes):
            node.needed |= node.relaxed or (
                node.kind in ("curve", "pair", "opaque") and node.op not in (OP_SQUARE, OP_SMALL_POWER, OP_EXP)
                and not (node.op in (OP_LOG, OP_POW, OP_SQRT) and (<Node>node.operands[0]).positive)
            )
            for operand in node.operands:
                operand.needed |= node.needed
                operand.relaxed |= node.relaxed

    cdef Node require(self, dict form, ival allowed):
        """Bound a form. Its constant moves into the bounds and its sign is fixed, so that rows can share a node."""
        cdef Node node
        if () in form:
            allowed = folded(OP_SUB, allowed, enclosure(form.pop(())))
        if form and form[min(form)][0] < 0:
            form, allowed = add_to({}, form, MINUS_ONE), neg(allowed)
        node = self.node_of(form)
        node.allowed, node.relaxed = folded(OP_CONSTANT, node.allowed, allowed), True
        return node

    cdef Node new_node(self, key, str kind, tuple operands):
        cdef Node node = Node.__new__(Node)
        spend(1)
        node.kind, node.operands, node.index, node.derived = kind, operands, len(self.nodes), self.deriving
        node.allowed, node.constant = entire(), zero()
        self.nodes.append(node)
        if key is not None:
            self.known[key] = node
        return node

    cdef dict constant_form(self, key, ival value):
        """A number that is known by an enclosure. Two with one enclosure may differ, so only a key shares them."""
        cdef Node node = self.known.get(key)
        if node is None:
            node = self.new_node(key, "constant", ())
            node.constant, node.positive = value, is_positive(value)
        return form_of(node)

    # From expressions to forms.

    cdef int define(self, str name, expr) except -1:
        """From now on, the variable of this name stands for the expression."""
        cdef dict form = self.lift(expr)
        self.parts[name] = self.as_node(form) if len(form) > LONGEST_COPY else form
        return 0

    cdef dict as_node(self, dict form):
        """A sum as one term, which is never multiplied out again."""
        return form_of(self.curve(OP_SMALL_POWER, self.sum_node(form, True), ONE))

    cdef dict lift(self, expr):
        cdef dict uses = {}, passes = {}, form, first, second
        cdef int count
        cdef list order = [], stack = [expr]
        self.lifted.append(expr)
        while stack:  # a post-order that stops at constants and at choices
            spend(1)
            item = stack.pop()
            if item is None:
                order.append(stack.pop())
            elif item.args and item.known is None:
                key = id(item)
                if key in uses:
                    uses[key] += 1
                else:
                    uses[key] = 1
                    stack.append(item)
                    stack.append(None)
                    if item.op != "chi":
                        stack.extend(item.args[::-1])
        for item in order:
            spend(1)
            if item.op == "chi":
                self.forms[id(item)] = self.opaque(item)
                continue
            args = item.args
            first = self.operand(args[0], uses)
            second = self.operand(args[1], uses) if len(args) > 1 else None
            form = self.combine(item, first, second)
            changed = second if form is first else first if form is second else form
            if changed is not None:
                cap_coefficients(self, form, changed)
            if len(form) > LONGEST_COPY:
                count = max([passes.pop(id(operand), 0) for operand in args]) + (2 * len(changed or ()) > len(form))
                if uses[id(item)] > 1 or count > MOST_PASSES:
                    form = self.as_node(form)
                elif count:
                    passes[id(item)] = count
            self.forms[id(item)] = form
        form = self.operand(expr, uses)
        self.forms.clear()
        return form

    cdef dict operand(self, expr, dict uses):
        """Its form, which the caller may change."""
        key = id(expr)
        if key not in uses:
            return self.leaf(expr)
        return self.forms.pop(key) if uses[key] == 1 else dict(self.forms[key])

    cdef dict leaf(self, expr):
        known = expr.known
        if known is None:
            if expr.op == "variable":
                if expr.value in self.parts:
                    return dict(self.parts[expr.value])
                return {((self.places[expr.value], 1),): ONE}
            return self.constant_form(None, (<Interval?>expr.value).value)
        if isinstance(known, Interval):
            return self.constant_form(id(expr), (<Interval>known).value)
        return {(): known.as_integer_ratio()} if known else {}

    cdef dict opaque(self, expr):
        """A branch that is not taken need not be defined, so what is in it cannot be atoms."""
        cdef Node node = self.known.get(id(expr))
        if node is None:
            named = {
                name: self.node_of(self.parts[name]) if name in self.parts else self.nodes[self.places[name]]
                for name in sorted(variable_names([expr]))
            }
            indices = sorted({(<Node>operand).index for operand in named.values()})
            spend(len(indices))
            node = self.new_node(id(expr), "opaque", tuple([self.nodes[index] for index in indices]))
            node.expr, node.named = expr, named
        return form_of(node)

    cdef dict combine(self, expr, dict first, dict second):
        cdef str op = expr.op
        if op == "add":
            return add_to(first, second, ONE) if len(first) >= len(second) else add_to(second, first, ONE)
        if op == "mul":
            return self.product(first, second)
        if op == "sub":
            return add_to(first, second, MINUS_ONE)
        if op == "neg":
            return add_to({}, first, MINUS_ONE)
        if op == "div":
            return self.product(first, self.power(second, -1))
        if op == "integer_power":
            return self.power(first, expr.value)
        return self.function(OPCODES[op], first, second)

    cdef dict function(self, int op, dict first, dict second):
        cdef Node x, y, node
        cdef tuple monomial, coefficient
        cdef dict total
        if op == OP_HYPOT:
            return self.function(OP_SQRT, add_to(self.power(first, 2), self.power(second, 2), ONE), None)
        if op == OP_POW and len(second) == 1 and () in second:
            return self.real_power(first, second[()])
        if len(first) == 1 and (op == OP_EXP or op == OP_LOG):
            monomial, coefficient = only_term(first)
            x = self.nodes[monomial[0][0]] if len(monomial) == 1 and monomial[0][1] == 1 else None
            if op == OP_EXP and x is not None and x.kind == "curve" and x.op == OP_LOG:  # exp(c log u) = u^c
                return self.real_power(form_of(x.operands[0]), coefficient)
            if op == OP_LOG and monomial and x is None and coefficient == ONE:
                if all([(<Node>self.nodes[index]).positive for index, _ in monomial]):
                    total = {}
                    for index, exponent in monomial:
                        add_to(total, self.function(OP_LOG, form_of(self.nodes[index]), None), (exponent, 1))
                    return total
        x = self.node_of(first)
        if second is None:
            if x.kind == "constant":
                return self.constant_form((op, x.index), folded(op, x.constant, x.constant))
            return form_of(self.curve(op, x, HALF if op == OP_SQRT else None))
        if op == OP_POW and x.positive:
            return self.function(OP_EXP, self.product(second, self.function(OP_LOG, first, None)), None)
        y = self.node_of(second)
        if (node := self.known.get(key := ("pair", op, x.index, y.index))) is None:
            node = self.new_node(key, "pair", (x, y))
            node.op = op
        return form_of(node)

    cdef dict real_power(self, dict base, tuple exponent):
        if exponent[1] == 1:  # the same wherever the real power is defined
            return self.power(base, exponent[0])
        return form_of(self.curve(OP_SQRT if exponent == HALF else OP_POW, self.node_of(base), exponent))

    cdef dict product(self, dict first, dict second):
        cdef tuple left, right, a, b
        cdef dict total
        if not first or not second:
            return {}
        if len(second) == 1 and (len(first) > 1 or () in second):
            first, second = second, first
        if len(first) == 1 and () in first and (len(second) > 1 or bits(only_term(second)[1]) < MOST_BITS):
            return add_to({}, second, first[()])
        if len(first) == 1 and len(second) > 1 and self.meets_logarithm(first, second):
            total = {}
            for right, b in second.items():
                add_to(total, self.product(first, {right: b}), ONE)
            return total
        (left, a), (right, b) = self.as_term(first), self.as_term(second)
        return {self.merged(left, right): times(a, b)}

    cdef bint meets_logarithm(self, dict single, dict terms) except -1:
        """Whether multiplying out is worth it: for a constant, or for x * (log(x) + ...), which has a convex part."""
        cdef tuple monomial = only_term(single)[0]
        if len(monomial) != 1:
            return False
        if self.is_constant(monomial[0][0]):
            return True
        cdef Node logarithm = self.known.get(("curve", OP_LOG, monomial[0][0], None))
        return logarithm is not None and ((logarithm.index, 1),) in terms

    cdef tuple merged(self, tuple left, tuple right):
        if not left or not right:
            return left or right
        cdef dict exponents = dict(left)
        for index, exponent in right:
            exponent += exponents.pop(index, 0)
            if exponent:
                exponents[index] = 1 if exponent > 0 and (<Node>self.nodes[index]).binary else exponent
        return tuple(sorted(exponents.items()))

    cdef dict power(self, dict form, n):
        cdef tuple monomial, coefficient
        if n == 1:
            return form
        if n == 0:
            return {(): ONE}
        if not form or abs(n) > LARGEST_EXPONENT:
            return form_of(self.curve(OP_ODD_POWER if n & 1 else OP_EVEN_POWER, self.node_of(form), (n, 1)))
        monomial, coefficient = self.as_term(form)
        if coefficient != ONE and bits(coefficient) * abs(n) > 4 * MOST_BITS:
            monomial, coefficient = ((self.sum_node(form, True).index, 1),), ONE
        monomial = tuple([
            (index, 1 if exponent * n > 0 and (<Node>self.nodes[index]).binary else exponent * n)
            for index, exponent in monomial
        ])
        return {monomial: raised(coefficient, n)}

    cdef tuple as_term(self, dict form):
        """The form as one monomial and its coefficient, both of modest size."""
        cdef tuple term
        if len(form) == 1:
            term = only_term(form)
            if len(term[0]) < MOST_FACTORS and bits(term[1]) < MOST_BITS:
                for _, exponent in <tuple>term[0]:
                    if abs(exponent) > LARGEST_EXPONENT:
                        break
                else:
                    return term
        return ((self.node_of(form).index, 1),), ONE

    # From forms to nodes.

    cdef Node node_of(self, dict form):
        cdef tuple monomial, coefficient
        if not form or (len(form) == 1 and () in form):
            coefficient = form.get((), (0, 1))
            monomial = only_term(self.constant_form(("number", coefficient), enclosure(coefficient)))[0]
            return self.nodes[monomial[0][0]]
        if len(form) == 1:
            monomial, coefficient = only_term(form)
            if coefficient == ONE:
                if not any([self.is_constant(index) for index, _ in monomial]):
                    return self.monomial_node(monomial)
                if len(monomial) == 1 and monomial[0][1] == 1:
                    return self.nodes[monomial[0][0]]
        return self.sum_node(form, True)

    cdef Node monomial_node(self, tuple monomial):
        """For a monomial that has factors, none of them a constant."""
        cdef Node node, factor, earlier
        cdef list factors = []
        cdef dict exponents
        if len(monomial) == 1 and monomial[0][1] == 1:
            return self.nodes[monomial[0][0]]
        if (node := self.monomials.get(monomial)) is not None:
            return node
        exponents = dict(monomial)
        for index, exponent in monomial:
            factor = self.nodes[index]
            if exponent == 1 and factor.op == OP_LOG and exponents.get((<Node>factor.operands[0]).index) == 1:
                node = self.curve(OP_XLOGX, factor.operands[0], None)
                if exponents.get(node.index) == -1:  # they would cancel, and might leave no factor
                    continue
                del exponents[index], exponents[(<Node>factor.operands[0]).index]
                exponents[node.index] = exponents.get(node.index, 0) + 1
        for index, exponent in exponents.items():
            factors.append((self.nodes[index], exponent))
        factors = self.gather_exponentials(factors)
        node = None
        for factor, exponent in [f for f in factors if f[1] > 0] + [f for f in factors if f[1] < 0]:
            if exponent == -1:
                factor = self.curve(OP_DIV, factor, None)
            elif 1 < exponent <= LARGEST_SMALL_POWER:
                factor = self.curve(OP_SQUARE if exponent == 2 else OP_SMALL_POWER, factor, (exponent, 1))
            elif exponent != 1:
                factor = self.curve(OP_ODD_POWER if exponent & 1 else OP_EVEN_POWER, factor, (exponent, 1))
            if node is None:
                node = factor
                continue
            earlier = node
            if (node := self.known.get(key := ("product", earlier.index, factor.index))) is None:
                node = self.new_node(key, "product", (earlier, factor))
                node.positive = earlier.positive and factor.positive
                node.integral = earlier.integral and factor.integral
                node.divisor = factor.operands[0] if factor.op == OP_DIV else None
        self.monomials[monomial] = node
        return node

    cdef list gather_exponentials(self, list factors):
        """exp(u) exp(v) = exp(u + v), and x^a y^b = exp(a log x + b log y): one curve in place of the products."""
        cdef Node factor
        cdef list others = [], gathered = []
        cdef dict total = {}
        for factor, exponent in factors:
            if factor.kind == "curve" and (
                factor.op == OP_EXP or (factor.op == OP_POW and (<Node>factor.operands[0]).positive)
            ):
                gathered.append((factor, exponent))
            else:
                others.append((factor, exponent))
        if len(gathered) < 2:
            return factors
        for factor, exponent in gathered:
            if factor.op == OP_POW:
                logarithm = self.function(OP_LOG, form_of(factor.operands[0]), None)
                add_to(total, logarithm, times(factor.exponent, (exponent, 1)))
            else:
                add_to(total, (<Node>factor.operands[0]).form or form_of(factor.operands[0]), (exponent, 1))
        return [(self.curve(OP_EXP, self.node_of(total), None), 1), *others]

    cdef Node curve(self, int op, Node x, tuple exponent):
        """OP_DIV stands for the reciprocal."""
        cdef Node node = self.known.get(key := ("curve", op, x.index, exponent))
        if node is not None:
            return node
        node = self.new_node(key, "curve", (x,))
        node.op, node.exponent = op, exponent
        if exponent is not None:
            node.constant = enclosure(exponent)
        if op == OP_SQUARE or op == OP_SMALL_POWER:
            node.n, node.integral = exponent[0], x.integral
        node.integral |= op in (OP_FLOOR, OP_CEIL, OP_SIGN)
        node.positive = op == OP_EXP or (x.positive and (exponent is not None or op == OP_DIV))
        return node

    cdef Node sum_node(self, dict form, bint shared):
        cdef Node node, term
        cdef tuple monomial, varying, coefficient
        cdef list operands = []
        cdef ival factor, offset = zero()
        cdef bint whole = True, positive = len(form) > 0
        key = frozenset(form.items()) if shared else None
        if (node := self.known.get(key)) is not None:
            return node
        cdef ival* factors = <ival*>PyMem_Malloc((len(form) + 1) * sizeof(ival))
        if factors == NULL:
            raise MemoryError()
        try:
            for monomial, coefficient in form.items():
                spend(1)
                factor, varying = value_of(self, monomial, coefficient), without_constants(self, monomial)
                monomial, whole = varying, whole and coefficient[1] == 1 and varying is monomial
                positive &= is_positive(factor)
                if not monomial:
                    offset = folded(OP_ADD, offset, factor)
                    continue
                term = self.monomial_node(monomial)
                if term.kind == "sum":
                    term = self.curve(OP_SMALL_POWER, term, ONE)
                whole, positive = whole and term.integral, positive and term.positive
                factors[len(operands)] = factor
                operands.append(term)
            node = self.new_node(key, "sum", tuple(operands))
            node.factors, factors = factors, NULL
        finally:
            PyMem_Free(factors)
        node.constant, node.form, node.integral, node.positive = offset, dict(form), whole, positive
        return node
