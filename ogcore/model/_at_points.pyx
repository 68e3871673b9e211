"""What a formula may come to at a point in floats, in any reasonable order of evaluation: a running error analysis.

Each operation is done on intervals, and widened by many times its own rounding error. Nothing here proves anything.
"""

cimport cython
cimport numpy as cnp
from cpython.mem cimport PyMem_Calloc, PyMem_Free, PyMem_Realloc
from cpython.object cimport PyObject
from cpython.ref cimport _Py_REFCNT
from cpython.tuple cimport PyTuple_GET_ITEM

from ogcore._interval cimport *
from ogcore.machine._memory cimport Memory
from ogcore.machine._rounding cimport QuickMode, enter_quick, leave_quick
from ogcore.operations._opcodes cimport *
from ogcore.operations._operations cimport evaluate, stays_continuous
from ogcore.values._interval_type cimport Interval

import numpy as np

from ogcore.expression._expr import Constraint, Expr
from ogcore.operations._operations import OPCODES

cnp.import_array()

cdef extern from "structmember.h":
    ctypedef struct PyMemberDef:
        Py_ssize_t offset

    ctypedef struct PyMemberDescrObject:
        PyMemberDef* d_member


cpdef enum State:  # of a node at a point. That of an operation is at least that of each operand that it needs.
    ENCLOSED
    UNDEFINED  # and floats give NaN
    ABSORBED   # undefined, but floats may lose the NaN, as a comparison does
    UNKNOWN    # at a pole, an overflow or the very edge of a domain, where floats may give anything

cdef enum Relation:
    VALUE
    EQUAL
    AT_MOST
    BELOW
    AT_LEAST
    ABOVE

cdef dict RELATIONS = {"==": EQUAL, "<=": AT_MOST, "<": BELOW, ">=": AT_LEAST, ">": ABOVE}
cdef dict CODES = {**OPCODES, "variable": OP_VARIABLE, "constant": OP_CONSTANT, "integer_power": OP_EVEN_POWER}
cdef int NOTHING = 0  # the step that stands for whatever is no formula in the variables

# An attribute takes longer to look up than its node takes to evaluate.
cdef Py_ssize_t OP = (<PyMemberDescrObject*>Expr.op).d_member.offset
cdef Py_ssize_t ARGS = (<PyMemberDescrObject*>Expr.args).d_member.offset
cdef Py_ssize_t CONTENT = (<PyMemberDescrObject*>Expr.value).d_member.offset


cdef inline PyObject* slot(PyObject* node, Py_ssize_t offset) noexcept:
    return (<PyObject**>(<char*>node + offset))[0]


cdef struct Step:
    int op
    int args[3]  # steps. Of a variable its place, and of a constant its number

cdef struct Allowance:
    double error
    double tiny
    bint has_parameters

cdef struct Visit:
    PyObject* node
    int op
    int done     # how many of its operands have their steps
    bint shared

cdef struct Seen:
    PyObject* node
    int step


@cython.final
cdef class Stack:
    """A growing array, of items of one size."""

    cdef char* items
    cdef size_t size, count, capacity

    def __cinit__(self, size_t size):
        self.size = size

    def __dealloc__(self):
        PyMem_Free(self.items)

    cdef inline void* push(self) except NULL:
        cdef void* grown
        if self.count == self.capacity:
            grown = PyMem_Realloc(self.items, (2 * self.capacity + 16) * self.size)
            if grown == NULL:
                raise MemoryError()
            self.items, self.capacity = <char*>grown, 2 * self.capacity + 16
        self.count += 1
        return self.items + (self.count - 1) * self.size


@cython.final
cdef class Table:
    """The steps of nodes, by their addresses."""

    cdef Seen* entries
    cdef size_t count, capacity

    def __dealloc__(self):
        PyMem_Free(self.entries)

    cdef inline Seen* entry(self, PyObject* node) noexcept:
        cdef size_t i = <size_t>((<unsigned long long>node * 0x9E3779B97F4A7C15ULL) >> 32) & (self.capacity - 1)
        while self.entries[i].node != NULL and self.entries[i].node != node:
            i = (i + 1) & (self.capacity - 1)
        return &self.entries[i]

    cdef int get(self, PyObject* node) noexcept:
        """-1 if it has none."""
        if not self.count:
            return -1
        cdef Seen* found = self.entry(node)
        return -1 if found.node == NULL else found.step

    cdef int add(self, PyObject* node, int step) except -1:
        cdef Seen* old = self.entries
        cdef size_t i, former = self.capacity
        if 2 * self.count >= former:
            self.entries = <Seen*>PyMem_Calloc(4 * former or 64, sizeof(Seen))
            if self.entries == NULL:
                self.entries = old
                raise MemoryError()
            self.capacity = 4 * former or 64
            for i in range(former):
                if old[i].node != NULL:
                    self.entry(old[i].node)[0] = old[i]
            PyMem_Free(old)
        self.entry(node)[0] = Seen(node, step)
        self.count += 1
        return 0


@cython.final
cdef class PointForm:
    """The values of `items`: expressions, and constraints as 1 or 0. Any other item may be anything.

    places: the place in a point of each variable, by name. `own` has the node that is expected at each place.
    error, tiny: the relative and the absolute error that each operation may have.
    has_parameters: whether the values of some variables will be written into the formula.
    unfolded: nodes to evaluate in the stead of others, by the ids of those.
    slack: further absolute errors, by the ids of nodes.
    """

    cdef Stack steps, constants, outputs, relations
    cdef dict slack  # by step
    cdef Allowance allowed
    cdef Py_ssize_t dimensions
    cdef readonly bint may_be_narrower  # whether it has an operation that NumPy may define in more places
    cdef readonly list strangers  # variables that are not in `own`
    cdef readonly bint has_own

    @property
    def has_parameters(self):
        return self.allowed.has_parameters

    def __cinit__(
        self, items, dict places, list own, double error, double tiny, bint has_parameters,
        dict unfolded=None, dict slack=None,
    ):
        self.steps, self.constants = Stack(sizeof(Step)), Stack(2 * sizeof(double))
        self.outputs, self.relations = Stack(sizeof(int)), Stack(sizeof(int))
        self.allowed, self.dimensions = Allowance(error, tiny, has_parameters), len(own)
        self.slack, self.strangers = {}, []
        self.add_constant(entire())
        cdef Table seen = Table()
        cdef Stack visits = Stack(sizeof(Visit)), operands = Stack(sizeof(int))
        cdef int relation, step
        for item in items:
            relation = VALUE
            if type(item) is not Expr and isinstance(item, Constraint) and item.relation in RELATIONS:
                item, relation = item.expr, RELATIONS[item.relation]
            step = NOTHING
            if isinstance(item, Expr):
                step = self.add(<PyObject*>item, places, own, unfolded, slack, seen, visits, operands)
            (<int*>self.outputs.push())[0] = step
            (<int*>self.relations.push())[0] = relation

    def __len__(self):
        return self.steps.count

    cdef int add(
        self, PyObject* root, dict places, list own, dict unfolded, dict slack, Table seen, Stack visits, Stack operands
    ) except -1:
        cdef Visit* visit
        cdef PyObject* node = root
        cdef PyObject* args
        cdef bint shared = True
        cdef int step
        while True:
            step = -1
            if node != NULL:
                if unfolded is not None and (other := unfolded.get(<size_t>node)) is not None:
                    node, shared = <PyObject*>other, True
                if not (shared and (step := seen.get(node)) >= 0):
                    if type(<object>node) is not Expr and not isinstance(<object>node, Expr):
                        raise TypeError("the operands of an expression must be expressions")
                    (<Visit*>visits.push())[0] = Visit(node, CODES[<object>slot(node, OP)], 0, shared)
            if step < 0:
                visit = <Visit*>visits.items + visits.count - 1
                args = slot(visit.node, ARGS)
                if visit.done < len(<tuple?>args):
                    node = PyTuple_GET_ITEM(<object>args, visit.done)
                    shared = _Py_REFCNT(node) > 1 or _Py_REFCNT(args) > 1  # else there is no other way to it
                    visit.done += 1
                    continue
                visits.count -= 1
                operands.count -= visit.done
                step = self.add_step(visit, <int*>operands.items + operands.count, places, own)
                if visit.shared:
                    seen.add(visit.node, step)
                if slack is not None and <size_t>visit.node in slack:
                    self.slack[step] = slack[<size_t>visit.node]
            if not visits.count:
                return step
            (<int*>operands.push())[0] = step
            node = NULL

    cdef int add_step(self, const Visit* visit, const int* operands, dict places, list own) except -1:
        cdef PyObject* content = slot(visit.node, CONTENT)
        cdef Step step
        cdef int i
        step.op = visit.op
        if step.op == OP_CONSTANT:
            return self.add_constant((<Interval?>content).value)
        if step.op == OP_VARIABLE:
            place = places.get(<object>content)
            if place is None or own[place] is not <object>visit.node:
                self.strangers.append(<object>visit.node)
                return NOTHING
            step.args[0], self.has_own = place, True
        elif not 1 <= visit.done <= 3:
            raise ValueError("an operation has the wrong number of operands")
        else:
            for i in range(3):
                step.args[i] = operands[min(i, visit.done - 1)]
        if step.op == OP_EVEN_POWER and <object>content == 2:
            step.op = OP_SQUARE
        elif step.op == OP_EVEN_POWER:
            step.op = OP_ODD_POWER if <object>content & 1 else OP_EVEN_POWER
            step.args[1] = self.add_constant(Interval(<object>content).value)
        elif step.op == OP_ATAN2 or (step.op == OP_POW and self.is_varying_power(&step)):
            self.may_be_narrower = True
        (<Step*>self.steps.push())[0] = step
        return self.steps.count - 1

    cdef bint is_varying_power(self, const Step* power) noexcept:
        """Whether its exponent is no constant, and its base no positive one."""
        cdef const Step* base = <Step*>self.steps.items + power.args[0]
        if (<Step*>self.steps.items)[power.args[1]].op == OP_CONSTANT and power.args[1] != NOTHING:
            return False
        return base.op != OP_CONSTANT or not (<double*>self.constants.items)[2 * base.args[0]] < 0

    cdef int add_constant(self, ival value) except -1:
        cdef Step* step = <Step*>self.steps.push()
        cdef double* ends = <double*>self.constants.push()
        ends[0], ends[1] = neg_lower(value), upper(value)
        step.op, step.args[0] = OP_CONSTANT, self.constants.count - 1
        return self.steps.count - 1

    cdef Memory sweep(self, at):
        """The value of each step, and after them the state of each."""
        cdef cnp.ndarray array = cnp.PyArray_FROM_OTF(at, cnp.NPY_DOUBLE, cnp.NPY_ARRAY_IN_ARRAY)
        if cnp.PyArray_SIZE(array) != self.dimensions:
            raise ValueError(f"a point must have {self.dimensions} coordinates")
        cdef const double* coordinates = <double*>cnp.PyArray_DATA(array)
        cdef size_t i, count = self.steps.count
        cdef Memory memory = Memory(count * (sizeof(ival) + 1))
        cdef ival* values = memory.start
        cdef char* states = <char*>(values + count)
        cdef const Step* step
        cdef const double* ends
        cdef bint has_slack = len(self.slack) > 0
        cdef double radius
        cdef QuickMode saved
        enter_quick(&saved)
        try:
            for i in range(count):
                step = <Step*>self.steps.items + i
                states[i] = ENCLOSED
                if step.op == OP_VARIABLE:
                    values[i] = point(coordinates[step.args[0]])
                elif step.op == OP_CONSTANT:
                    ends = <double*>self.constants.items + 2 * step.args[0]
                    values[i] = pair(ends[0], ends[1])
                    states[i] = UNDEFINED if is_empty(values[i]) else ENCLOSED
                else:
                    states[i] = operate(step, values, states, self.allowed, &values[i])
                if has_slack and (radius := self.slack.get(i, 0.0)):
                    values[i] = add(values[i], both(radius))
                if states[i] == ENCLOSED and not is_bounded(values[i]):
                    states[i] = UNKNOWN
        finally:
            leave_quick(&saved)
        return memory

    cdef State output(self, Memory memory, size_t i, ival* value) noexcept:
        cdef int step = (<int*>self.outputs.items)[i], relation = (<int*>self.relations.items)[i]
        cdef State state = <State>(<char*>(memory.start + self.steps.count))[step]
        value[0] = memory.start[step]
        if relation == VALUE or state == UNKNOWN:
            return state
        value[0] = truth(relation, value[0]) if state == ENCLOSED else zero()  # what is undefined does not hold
        return ENCLOSED if state == ENCLOSED else ABSORBED

    def enclose(self, coordinates):
        """The lower ends, the upper ends and the State of the items. A constraint that is undefined has the value 0."""
        cdef Memory memory = self.sweep(coordinates)
        cdef size_t i, count = self.outputs.count
        cdef double[:, ::1] ends = np.empty((2, count))
        cdef unsigned char[::1] states = np.empty(count, np.uint8)
        cdef ival value
        for i in range(count):
            states[i] = self.output(memory, i, &value)
            if states[i] != ENCLOSED and (<int*>self.relations.items)[i] == VALUE:
                value = empty()
            ends[0, i], ends[1, i] = lower(value), upper(value)
        return *np.asarray(ends), np.asarray(states)

    def clears(self, coordinates, result):
        """A quick test: True only if the result is made of floats and Intervals, and none of them is in doubt."""
        cdef Memory memory = self.sweep(coordinates)
        return self.matched(memory, result, 0) == <Py_ssize_t>self.outputs.count

    cdef Py_ssize_t matched(self, Memory memory, result, Py_ssize_t done) except -2:
        """The count of items that are done after those of `result`. -1 if one is in doubt."""
        cdef Py_ssize_t i
        cdef const double* numbers
        if isinstance(result, float):
            return done + 1 if self.fits(memory, done, point(<double>result)) else -1
        if type(result) is Interval:
            return done + 1 if self.fits(memory, done, (<Interval>result).value) else -1
        if type(result) is list or type(result) is tuple:
            for item in result:
                if (done := self.matched(memory, item, done)) < 0:
                    break
            return done
        if type(result) is not np.ndarray and not isinstance(result, np.generic) or result.dtype.kind not in "biuf":
            return -1
        cdef cnp.ndarray array = cnp.PyArray_FROM_OTF(
            result, cnp.NPY_DOUBLE, cnp.NPY_ARRAY_IN_ARRAY | cnp.NPY_ARRAY_FORCECAST
        )
        numbers = <double*>cnp.PyArray_DATA(array)
        for i in range(cnp.PyArray_SIZE(array)):
            if not self.fits(memory, done + i, point(numbers[i])):
                return -1
        return done + cnp.PyArray_SIZE(array)

    cdef inline bint fits(self, Memory memory, size_t i, ival found) noexcept:
        cdef ival value
        if i >= self.outputs.count:
            return False
        cdef State state = self.output(memory, i, &value)
        if state == UNKNOWN or is_empty(found) or not is_bounded(found):
            return True
        return state == ENCLOSED and lower(found) <= upper(value) and lower(value) <= upper(found)


cdef inline ival truth(int relation, ival x) noexcept nogil:
    """Of x compared with 0."""
    cdef bint may_hold, may_fail
    if relation == EQUAL:
        may_hold, may_fail = has_zero(x), magnitude(x) > 0
    elif relation == AT_MOST or relation == ABOVE:
        may_hold, may_fail = lower(x) <= 0, upper(x) > 0
    else:
        may_hold, may_fail = upper(x) >= 0, lower(x) < 0
    if relation == ABOVE or relation == BELOW:
        may_hold, may_fail = may_fail, may_hold
    return constant(0.0 if may_fail else 1.0, 1.0 if may_hold else 0.0)


cdef inline bint is_small_integer(ival x) noexcept nogil:
    """Floats count exactly."""
    return is_point(x) and magnitude(x) < 1024 and upper(x) == <int>upper(x)


cdef inline ival blurred(ival x, double error) noexcept nogil:
    return add(x, both(error * magnitude(x)))


cdef inline bint is_far_outside(int op, ival x, ival y, Allowance allowed) noexcept nogil:
    """Of operands outside the domain: whether floats give NaN. A parameter may yet make an exponent whole."""
    if op == OP_POW and allowed.has_parameters and not is_empty(integers_in(y)):
        return False
    cdef ival tiny = both(allowed.tiny)
    return is_empty(evaluate(op, add(x, tiny), add(y, tiny) if op == OP_DIV else y))


cdef inline State operate(
    const Step* step, const ival* values, const char* states, Allowance allowed, ival* result
) noexcept nogil:
    cdef double error = allowed.error
    cdef int op = step.op
    cdef ival x = values[step.args[0]], y = values[step.args[1]], z
    cdef State state = <State>max(states[step.args[0]], states[step.args[1]])
    result[0] = zero()
    if op == OP_CHI:
        return choice(step, values, states, result)
    if state != ENCLOSED:
        return max(state, ABSORBED) if op in (OP_MINIMUM, OP_MAXIMUM, OP_POW, OP_EVEN_POWER, OP_HYPOT) else state
    if op == OP_NEG:
        result[0] = neg(x)
    elif op in (OP_ABS, OP_MINIMUM, OP_MAXIMUM, OP_SIGN, OP_FLOOR, OP_CEIL):
        result[0] = evaluate(op, x, y)
    elif op == OP_ADD or op == OP_SUB:
        z = add(x, y) if op == OP_ADD else sub(x, y)
        if not (is_small_integer(x) and is_small_integer(y)):
            z = add(z, both(error * (magnitude(x) + magnitude(y)) + allowed.tiny))
        result[0] = z
    else:
        if op == OP_MUL or op == OP_SQUARE:
            z = mul(x, y) if op == OP_MUL else sqr(x)
        else:
            x = blurred(x, error)
            y = blurred(y, error) if op not in (OP_ODD_POWER, OP_EVEN_POWER, OP_PSI, OP_SINC, OP_EXPREL) else y
            z = evaluate(op, x, y)
            if is_empty(z) and is_far_outside(op, x, y, allowed):
                return UNDEFINED
            if is_empty(z) or not stays_continuous(op, x, y, z):
                return UNKNOWN
        result[0] = z if is_small_integer(z) else add(blurred(z, error), both(allowed.tiny))
    return ENCLOSED


cdef inline State choice(const Step* step, const ival* values, const char* states, ival* result) noexcept nogil:
    cdef int test = step.args[0], low = step.args[1], high = step.args[2]
    if states[test] != ENCLOSED:
        return max(<State>states[test], ABSORBED)
    if is_nonpositive(values[test]):
        high = low
    elif is_positive(values[test]):
        low = high
    elif states[low] != ENCLOSED or states[high] != ENCLOSED:
        return UNKNOWN
    result[0] = hull(values[low], values[high])
    return <State>states[low]
