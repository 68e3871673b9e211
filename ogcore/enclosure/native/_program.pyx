"""A straight-line program on doubles, simplified as it is recorded. The rounding mode must be upward.

A simplification never changes a value, except for the sign of a zero. That matters to a kernel only in a divisor, from
which `div` clears it by ABS: so ABS stays on whatever may be zero, and a constant zero is +0. Each simplification is
an identity of IEEE arithmetic in any rounding mode, or follows from the bounds that every step carries. Those are
computed by the very operation that the step performs, in its rounding mode; a rounded sum, product or quotient is
monotonic in each operand, so its extremes lie at the corners. Nothing is reassociated, and no sign crosses a rounding.
"""

cimport cython
from cpython.mem cimport PyMem_Free, PyMem_Realloc

from ogcore.machine._rounding cimport INFINITY, NAN


cdef inline bint is_finite(const Step* step) noexcept:
    return -INFINITY < step.lo and step.hi < INFINITY


cdef inline bint equals(const Step* step, double value) noexcept:
    return step.lo == value and step.hi == value


cdef inline void set_bounds(Step* step, double a, double b, double c, double d) noexcept:
    step.lo, step.hi = min(a, b, c, d), max(a, b, c, d)


cdef inline void set_truth(Step* step, bint always, bint never) noexcept:
    step.lo, step.hi = always, not never


cdef void bound(Step* step, const Step* x, const Step* y, const Step* z) noexcept:
    """Set the bounds of a step from those of its operands. A comparison with the NaN of unknown bounds is false."""
    cdef bint finite = is_finite(x) and is_finite(y), numbers = x.lo == x.lo and y.lo == y.lo
    cdef int kind = step.kind
    step.lo = step.hi = NAN
    if kind == ADD and finite:
        step.lo, step.hi = x.lo + y.lo, x.hi + y.hi
    elif kind == MUL and finite:
        set_bounds(step, x.lo * y.lo, x.lo * y.hi, x.hi * y.lo, x.hi * y.hi)
        step.lo = max(step.lo, 0.0) if x == y else step.lo
    elif kind == DIV and finite and (y.lo > 0 or y.hi < 0):
        set_bounds(step, x.lo / y.lo, x.lo / y.hi, x.hi / y.lo, x.hi / y.hi)
    elif kind in (MAX, OR) and numbers:
        step.lo, step.hi = max(x.lo, y.lo), max(x.hi, y.hi)
    elif kind in (MIN, AND) and numbers:
        step.lo, step.hi = min(x.lo, y.lo), min(x.hi, y.hi)
    elif kind == NEG:
        step.lo, step.hi = -x.hi, -x.lo
    elif kind == ABS and numbers:
        step.lo, step.hi = max(x.lo, -x.hi, 0.0), max(-x.lo, x.hi)
    elif kind == SELECT and y.lo == y.lo and z.lo == z.lo:
        set_bounds(step, y.lo, y.hi, z.lo, z.hi)
    elif kind == LT:
        set_truth(step, x.hi < y.lo, x.lo >= y.hi or x == y)
    elif kind == LE:
        set_truth(step, x.hi <= y.lo or (x == y and numbers), x.lo > y.hi)
    elif kind == EQ:
        set_truth(step, x == y and numbers, x.lo > y.hi or x.hi < y.lo)
    elif kind == UNORDERED:
        set_truth(step, False, numbers)
    elif kind == NOT:
        set_truth(step, x.hi == 0, x.lo == 1)


@cython.final
cdef class Program:
    def __cinit__(self):
        self.known, self.assumed = {}, []
        self.constant(0.0)
        self.constant(1.0)

    def __dealloc__(self):
        PyMem_Free(self.steps)

    def listing(self):
        """(kind, a, b, c, detail, paired, the value of a constant) for each step."""
        return [
            (step.kind, step.a, step.b, step.c, step.detail, step.paired, step.lo) for step in self.steps[:self.size]
        ]

    cdef int append(self, Step step) except -1:
        cdef Step* grown
        if self.size == self.capacity:
            grown = <Step*>PyMem_Realloc(self.steps, (2 * <size_t>self.capacity + 256) * sizeof(Step))
            if grown == NULL:
                raise MemoryError()
            self.steps, self.capacity = grown, 2 * self.capacity + 256
        self.steps[self.size] = step
        self.size += 1
        return self.size - 1

    cdef int intern(self, Step step) except -1:
        """The step, or an earlier one that computes the same."""
        cdef Step key = step
        if step.kind in (ADD, MUL, AND, OR):
            key.a, key.b = min(step.a, step.b), max(step.a, step.b)
        cdef int index = self.known.setdefault((<char*>&key)[:sizeof(Step)], self.size)
        if index == self.size:
            return self.append(step)
        if step.kind != CONSTANT and self.steps[index].lo == self.steps[index].hi:  # a mask with an assumed value
            return self.constant(self.steps[index].lo)
        return index

    cdef int constant(self, double value) except -1:
        value = 0.0 if value == 0 else value if value == value else NAN
        return self.intern(Step(CONSTANT, 0, 0, 0, 0, False, value, value))

    cdef int operation(self, int kind, int a, int b, int c) except -1:
        """A real or a mask. An operand that the kind does not have is ZERO."""
        if not ADD <= kind <= NOT:
            raise NotImplementedError("a kernel used a primitive that cannot be recorded")
        cdef Step step = Step(kind, a, b, c, 0, False, NAN, NAN)
        bound(&step, &self.steps[a], &self.steps[b], &self.steps[c])
        if step.lo == step.hi:
            return self.constant(step.lo)
        cdef int found = self.simpler(&step)
        return found if found >= 0 else self.intern(step)

    cdef int simpler(self, Step* step) except -2:
        """Another step with the same value, or -1."""
        cdef int kind = step.kind, a = step.a, b = step.b
        cdef const Step* x = &self.steps[a]
        cdef const Step* y = &self.steps[b]
        if kind == ADD:
            return a if b == ZERO else b if a == ZERO else -1
        elif kind == MUL and (equals(x, -1.0) or equals(y, -1.0)):
            return self.operation(NEG, b if equals(x, -1.0) else a, ZERO, ZERO)
        elif kind == MUL:
            return a if b == ONE else b if a == ONE else -1
        elif kind in (NEG, NOT):
            return x.a if x.kind == kind else -1
        elif kind == ABS:
            return a if x.lo > 0 else -1
        elif kind == SELECT:
            return b if x.lo == 1 or b == step.c else step.c if x.hi == 0 else -1
        elif kind in (MAX, OR):
            return a if a == b or is_at_least(self.steps, a, b) else b if is_at_least(self.steps, b, a) else -1
        elif kind in (MIN, AND):
            return a if a == b or is_at_least(self.steps, b, a) else b if is_at_least(self.steps, a, b) else -1
        return -1

    cdef int assume(self, int mask, bint truth) except -1:
        """Until `forget`, take the mask to have this value in every lane.

        An operation on it then gives way to an operand or a constant, so no new step has bounds that rest on this.
        """
        cdef Step* step = &self.steps[mask]
        if step.lo == step.hi:
            return 0
        step.lo = step.hi = truth
        self.assumed.append(mask)
        if step.kind == NOT:
            self.assume(step.a, not truth)
        elif step.kind == (AND if truth else OR):
            self.assume(step.a, truth)
            self.assume(step.b, truth)
        return 0

    cdef int forget(self) except -1:
        cdef int mask
        while self.assumed:
            mask = self.assumed.pop()
            self.steps[mask].lo, self.steps[mask].hi = 0.0, 1.0
        return 0


cdef bint is_at_least(const Step* steps, int a, int b) noexcept:
    """Whether a >= b surely. Beyond their bounds, it knows the multiples of one number whose sign is known."""
    cdef const Step* x = &steps[a]
    cdef const Step* y = &steps[b]
    if x.lo >= y.hi:
        return True
    if x.kind != MUL or y.kind != MUL or x.a != y.a or x.lo != x.lo or y.lo != y.lo:
        return False
    if steps[x.a].lo >= 0:
        return steps[x.b].lo >= steps[y.b].hi
    return steps[x.a].hi <= 0 and steps[x.b].hi <= steps[y.b].lo
