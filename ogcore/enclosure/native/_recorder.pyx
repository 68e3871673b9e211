# distutils: language = c++
"""The sweeps and Algorithms 1 to 3 once more, from the same source, with lane types that record them in a Program.

Running them on a tape unrolls every loop and takes every branch that the tape decides. The operations beyond the ring
and division are recorded as calls of their kernels. The GIL is held and no Python code runs, so one recording at a time
is under way.
"""

cdef extern from "enclosure/native/_recording.h" nogil:
    int (*og_record)(int kind, int a, int b, int c) noexcept nogil
    int (*og_record_constant)(double value) noexcept nogil
    void (*og_record_halves)(int first, int second) noexcept nogil
    int (*og_decide)(int mask, int rare) noexcept nogil

cdef extern from "Python.h":
    int PyGC_Disable()
    int PyGC_Enable()

cimport cython
from cpython.mem cimport PyMem_Calloc, PyMem_Free
from libc.string cimport memset

from ogcore.enclosure._callee_codes cimport *
from ogcore.enclosure._method_codes cimport OG
from ogcore.enclosure._plan cimport Plan, Task
from ogcore.enclosure.native._program cimport CALL, GUARD, LOAD, ONE, PAIR, PLACE, RESULT, STORE, ZERO, Program, Step
from ogcore.machine._rounding cimport Mode, enter_upward, leave
from ogcore.operations._opcodes cimport *
from ogcore.tape._ranking cimport *
from ogcore.tape._tape cimport Code, Instruction, Term, corners_suffice, slot_of
from ogcore.tape._terms cimport *
from ogcore.tape._work cimport *

include "../../operations/families/rules.pxi"
include "../../operations/families/arithmetic.pxi"
include "../../tape/_sweeps.pyx"
include "../../_og.pyx"

# Native code takes only boxes within this size. Then the bounds of the steps prove, up to degree 15 or so, that nothing
# overflows and no product is 0 * inf, and the kernels' tests for that fold away.
cdef double LARGEST_END = 2.0 ** 64

cdef enum:  # the pointer arguments of a Routine, and of the one that places the leaves of a variable
    BOX = 0
    RESULTS = 1
    SCRATCH = 2
    LOWEST = 1
    HIGHEST = 2


cdef inline int step_of(real a) noexcept nogil:
    return (<int*>&a)[0]


cdef inline ival interval_of(int first, int second) noexcept nogil:
    cdef ival x
    (<int*>&x)[0], (<int*>&x)[1] = first, second
    return x


@cython.final
cdef class Recorder:
    cdef Program program
    cdef object failure   # the kernels cannot raise, so an exception waits here
    cdef bint single      # there is one lane
    cdef bint guarding    # a rare case is left to the interpreter, rather than recorded
    cdef int depth        # how many branches become real ones. Beyond them, no work is skipped.
    cdef list answers     # for the first of those; the rest get True
    cdef list questions   # the masks that they were about
    cdef set guarded
    cdef dict values      # by operation and operand: the halves of a sine or cosine that came with the other
    cdef dict latest      # by operation, variable and corner: the halves of the last operand, and of its value
    cdef set waves        # (operation, place in the box) for each sine or cosine of a variable
    cdef dict placed      # by the step of a PLACE: the place of its variable in the box
    cdef const Code* code

    def __cinit__(self):
        self.program, self.guarding, self.answers, self.questions = Program(), True, [], []
        self.guarded, self.values, self.latest, self.waves, self.placed = set(), {}, {}, set(), {}

    cdef bint decide(self, int mask, bint rare) except -1:
        cdef bint answer = True
        if self.program.steps[mask].lo == self.program.steps[mask].hi:
            return self.program.steps[mask].lo == 1
        if rare and self.guarding:
            if mask not in self.guarded:
                self.guarded.add(mask)
                self.program.append(Step(GUARD, mask, 0, 0, 0, False, NAN, NAN))
            return False
        if not rare and len(self.questions) < self.depth and mask not in self.questions:
            if len(self.questions) < len(self.answers):
                answer = self.answers[len(self.questions)]
            self.questions.append(mask)
            if self.single or not answer:
                self.program.assume(mask, answer)
        return answer

    cdef int pair_of(self, ival x) except -1:
        return self.program.intern(Step(PAIR, step_of(neg_lower(x)), step_of(upper(x)), 0, 0, False, NAN, NAN))

    cdef ival load(self, int argument, int index, int time, double limit) except *:
        cdef int first = self.program.intern(Step(LOAD, argument, 2 * index, time, 0, False, -limit, limit))
        cdef int second = self.program.intern(Step(LOAD, argument, 2 * index + 1, time, 0, False, -limit, limit))
        return interval_of(first, second)

    cdef int store(self, int argument, int index, ival x) except -1:
        return self.program.append(Step(STORE, self.pair_of(x), argument, index, 0, False, NAN, NAN))

    cdef tuple call(self, int request, int op, ival x, ival y, ival z, int given=0):
        """The halves of the interval number `given` that a kernel gives."""
        cdef int a = self.pair_of(x), b = self.pair_of(y), c = self.pair_of(z)
        cdef int called = self.program.intern(Step(CALL, a, b, c, 8 * op + request, False, NAN, NAN))
        cdef double limit = NAN
        if op in (OP_SIN, OP_COS) and request in (VALUE, RECALL, SIN_AND_COS, FIRST_SLOPE) and surely(is_bounded(x)):
            limit = 2.0
        return (
            self.program.intern(Step(RESULT, called, 2 * given, 0, 0, False, -limit, limit)),
            self.program.intern(Step(RESULT, called, 2 * given + 1, 0, 0, False, -limit, limit)),
        )

    cdef tuple value(self, int op, ival x, ival y):
        """As the hints of a tape do for the interpreter, this saves calls on the occurrences of one variable."""
        cdef Step leaf = self.program.steps[step_of(upper(x))]
        cdef int operand = self.pair_of(x), other
        if (op, operand) in self.values:
            return self.values[op, operand]
        if op <= OP_ABS or leaf.kind != LOAD:
            return self.call(VALUE, op, x, y, zero())
        if leaf.a == SCRATCH and (earlier := self.latest.get((op, leaf.c))):
            found = self.call(RECALL, op, x, interval_of(earlier[0], earlier[1]), interval_of(earlier[2], earlier[3]))
        elif op in (OP_SIN, OP_COS) and (OP_SIN + OP_COS - op, self.place_of(leaf)) in self.waves:
            other = OP_SIN + OP_COS - op
            self.values[other, operand] = self.call(SIN_AND_COS, OP_SIN, x, zero(), zero(), other == OP_COS)
            self.latest[other, leaf.c] = (step_of(neg_lower(x)), step_of(upper(x)), *self.values[other, operand])
            found = self.call(SIN_AND_COS, OP_SIN, x, zero(), zero(), op == OP_COS)
        else:
            found = self.call(VALUE, op, x, y, zero())
        self.values[op, operand] = found
        self.latest[op, leaf.c] = (step_of(neg_lower(x)), step_of(upper(x)), *found)
        return found

    cdef int place_of(self, Step leaf) except -1:
        return leaf.b // 2 if leaf.a == BOX else self.placed[leaf.c // 2]

    cdef int note_waves(self, const Code* code) except -1:
        cdef const Instruction* step
        cdef int i
        for i in range(code.length):
            step = &code.instructions[i]
            if step.op in (OP_SIN, OP_COS) and step.x < code.leaves:
                self.waves.add((step.op, code.leaf_variable[step.x]))
        return 0

    cdef int place(self, ival x, int count, int first, const ival* slopes, ival* lowest, ival* highest) except -1:
        """The leaves go where the interpreter keeps them. They lie within x, so they share its limit."""
        cdef int i, slots = self.code.slots, side = self.program.steps[step_of(upper(x))].b // 2
        for i in range(count):
            self.store(SCRATCH, slots + first + i, slopes[i])
        cdef int step = self.program.append(Step(PLACE, side, count, first, slots, False, NAN, NAN))
        self.placed[step] = side
        for i in range(count):
            lowest[i] = self.load(SCRATCH, first + i, 2 * step, LARGEST_END)
            highest[i] = self.load(SCRATCH, slots + first + i, 2 * step + 1, LARGEST_END)
        return 0

    cdef int read_sides(self, const Code* code, ival* box, real* largest) except -1:
        cdef int i, place
        for i in range(code.used):
            place = code.variable[i]
            if step_of(upper(box[place])) == ZERO:
                box[place] = self.load(BOX, place, 0, LARGEST_END)
                largest[0] = larger(magnitude(self.load(BOX, place, 0, INFINITY)), largest[0])
        return self.note_waves(code)

    cdef int record_task(self, const Task* task, ival* box, ival* scratch) except -1:
        cdef real largest = splat(0.0)
        cdef ival result
        cdef Work work
        cdef int i
        for i in range(task.outputs if task.own != NULL else 1):
            self.read_sides(task.own[i] if task.own != NULL else task.shared, box, &largest)
        rarely(any_lane(gt(largest, splat(LARGEST_END))))
        if task.own == NULL:
            natural(task.shared, box, scratch)
        for i in range(task.outputs):
            if task.own == NULL:
                result = scratch[task.shared.roots[i]]
            else:  # the program merges what the outputs have in common
                self.code = task.own[i]
                work = lay_out(self.code, <ival*>memset(scratch, 0, work_size(self.code)))
                result = natural_as_needed(self.code, box, work.values)
                if self.code.repeated:
                    result = at_corners(self.code, box, &work, result, task.method == OG, record_place)
            self.store(RESULTS, i, result)
        return 0

    cdef tuple record_path(self, int count, bint fractional, ival* memory):
        """One way through place_corners: the masks that it asked about, and its effects."""
        cdef int i, start = self.program.size
        cdef Work work
        work.weights = <Weights*>(memory + 2 * count)
        work.candidates = <Candidate*>(work.weights + count)
        self.questions, self.guarded = [], set()
        for i in range(count):
            memory[count + i] = self.load(HIGHEST, i, 0, NAN)
        cdef ival x = self.load(BOX, 0, 0, LARGEST_END)
        place_variable(x, count, fractional, memory + count, &work, memory, memory + count)
        for i in range(count):
            self.store(LOWEST, i, memory[i])
            self.store(HIGHEST, i, memory[count + i])
        self.program.forget()
        return self.questions, start, self.program.size


cdef Recorder active


# What the lane types call.

cdef int on_operation(int kind, int a, int b, int c) noexcept with gil:
    try:
        return active.program.operation(kind, a, b, c)
    except Exception as error:
        active.failure = error
        return ZERO


cdef int on_constant(double value) noexcept with gil:
    try:
        return active.program.constant(value)
    except Exception as error:
        active.failure = error
        return ZERO


cdef void on_halves(int first, int second) noexcept with gil:
    cdef Step* steps = active.program.steps
    if first + 2 == second + 1 == active.program.size and first > ONE and not steps[first - 1].paired:
        steps[first].paired = steps[first].kind == steps[second].kind and first not in (
            steps[second].a, steps[second].b, steps[second].c
        )


cdef int on_branch(int mask, int rare) noexcept with gil:
    try:
        return active.decide(mask, rare)
    except Exception as error:
        active.failure = error
        return False


og_record, og_record_constant, og_record_halves, og_decide = on_operation, on_constant, on_halves, on_branch


# What the sweeps call.

cdef ival request_of(int request, int op, ival x, ival y, ival z) noexcept with gil:
    try:
        first, second = active.value(op, x, y) if request == VALUE else active.call(request, op, x, y, z)
        return interval_of(first, second)
    except Exception as error:
        active.failure = error
        return interval_of(ZERO, ZERO)


cdef ival of_quotient(int request, ival x, ival y, ival z) noexcept with gil:
    """Poles are too common to leave to the interpreter."""
    active.guarding = False
    if request == VALUE:
        z = arithmetic_value(OP_DIV, x, y)
    else:
        z = arithmetic_slope(OP_DIV, x, y, z) if request == FIRST_SLOPE else arithmetic_second_slope(OP_DIV, x, y, z)
    active.guarding = True
    return z


cdef ival evaluate(int op, ival x, ival y) noexcept nogil:
    return of_quotient(VALUE, x, y, x) if op == OP_DIV else request_of(VALUE, op, x, y, zero())


cdef void sin_and_cos(ival x, ival* sine, ival* cosine) noexcept nogil:
    sine[0], cosine[0] = evaluate(OP_SIN, x, x), evaluate(OP_COS, x, x)


cdef ival chi(ival test, ival x, ival y) noexcept nogil:
    return request_of(CHI, OP_CHI, test, x, y)


cdef mask stays_continuous(int op, ival x, ival y, ival z) noexcept nogil:
    return arithmetic_continuity(op, x, y, z) if op == OP_DIV else is_positive(request_of(CONTINUITY, op, x, y, z))


cdef ival first_slope(int op, ival x, ival y, ival z) noexcept nogil:
    return of_quotient(FIRST_SLOPE, x, y, z) if op == OP_DIV else request_of(FIRST_SLOPE, op, x, y, z)


cdef ival second_slope(int op, ival x, ival y, ival z) noexcept nogil:
    return of_quotient(SECOND_SLOPE, x, y, z) if op == OP_DIV else request_of(SECOND_SLOPE, op, x, y, z)


cdef void record_place(
    ival x, int count, bint fractional, const ival* slopes, Work* work, ival* lowest, ival* highest
) noexcept with gil:
    try:
        active.place(x, count, lowest - work.values, slopes, lowest, highest)
    except Exception as error:
        active.failure = error


@cython.final
cdef class Recording:
    """A block in which a Recorder is the active one, with zeroed memory and the rounding mode of the kernels."""

    cdef Recorder recorder
    cdef ival* memory
    cdef Mode saved
    cdef bint collecting

    def __cinit__(self, size_t size):
        self.recorder, self.memory = Recorder(), <ival*>PyMem_Calloc(size + 1, 1)
        if self.memory == NULL:
            raise MemoryError()

    def __dealloc__(self):
        PyMem_Free(self.memory)

    def __enter__(self):
        global active
        active = self.recorder
        self.collecting = PyGC_Disable()  # a finaliser would be Python code
        enter_upward(&self.saved)

    def __exit__(self, *_):
        global active
        leave(&self.saved)
        active = None
        if self.collecting:
            PyGC_Enable()
        if self.recorder.failure is not None:
            raise self.recorder.failure


def record_plan(Plan plan not None):
    """The listing of a Routine, for any lane count."""
    cdef const Task* task = &plan.task
    cdef size_t size = work_size(task.shared) if task.own == NULL else 0
    cdef int i
    for i in range(task.outputs if task.own != NULL else 0):
        size = max(size, work_size(task.own[i]))
    cdef Recording recording = Recording(task.variables * sizeof(ival) + size)
    with recording:
        recording.recorder.record_task(task, recording.memory, recording.memory + task.variables)
    return recording.recorder.program.listing()


def record_placing(int count, bint fractional, bint single, int depth):
    """place_corners for `count` occurrences, with its first `depth` branches kept: a listing, and the ways through it.

    Those map the answers on the way to the masks that were asked about, and the range of steps that has the effects.
    """
    cdef Recording recording = Recording(count * (2 * sizeof(ival) + sizeof(Weights) + sizeof(Candidate)))
    cdef Recorder recorder = recording.recorder
    cdef list pending = [[]]
    cdef dict paths = {}
    recorder.single, recorder.depth = single, depth
    with recording:
        while pending:
            recorder.answers = pending.pop()
            path = recorder.record_path(count, fractional, recording.memory)
            while len(recorder.answers) < len(recorder.questions):
                pending.append([*recorder.answers, False])
                recorder.answers.append(True)
            paths[tuple(recorder.answers)] = path
    return recorder.program.listing(), paths
