"""Cutting a lifted system into the blocks of _blocks.pxd, and the steps that have no kernel in lanes."""

cimport cython
from cpython.pycapsule cimport PyCapsule_GetPointer

from ogcore._interval cimport *
from ogcore.contractors._blocks cimport SLICES, Step
from ogcore.machine._memory cimport allocate
from ogcore.operations._opcodes cimport *
from ogcore.operations._operations cimport evaluate, project_first, project_second
from ogcore.tape._tape cimport Code, Instruction, slot_of

from ogcore.contractors._kernels import kernel
from ogcore.machine._rounding import default_mode

cdef double WORTH_PROJECTING = 0.98  # a result that keeps more of its image's width tells too little


cdef struct Recent:
    ival x[<int>SLICES]
    ival y[<int>SLICES]
    ival image[<int>SLICES]
    ival known  # not 0 once all of these are filled


cdef inline bint is_same(ival x, ival y) noexcept nogil:
    return is_subset(x, y) & is_subset(y, x)


cdef void images(Slices* s, const Step* step) noexcept nogil:
    """Most revisions leave the operand of a function as it was, or the same in all slices."""
    cdef Recent* recent = <Recent*>s.recent + step.n
    cdef ival x, y
    cdef int i, last = -1
    if upper(recent.known) == 0.0:
        recent.known = one()
        for i in range(SLICES):
            recent.x[i] = empty()
    for i in range(SLICES):
        if not s.alive >> i & 1:
            continue
        x, y = read_slice(s, step.x, i), read_slice(s, step.y, i)
        if not (is_same(x, recent.x[i]) and is_same(y, recent.y[i])):
            recent.x[i], recent.y[i] = x, y
            if last >= 0 and is_same(x, recent.x[last]) and is_same(y, recent.y[last]):
                recent.image[i] = recent.image[last]
            else:
                recent.image[i] = evaluate(step.op, x, y)
                s.work += 10
        write_slice(s, s.blocks.slots - 2, i, recent.image[i])
        s.alive &= ~(is_empty(recent.image[i]) << i)
        last = i


cdef bint projections(Slices* s, const Step* step) noexcept nogil:
    """After `images`. False if it has nothing to say."""
    cdef const Recent* recent = <Recent*>s.recent + step.n
    cdef bint found = False
    cdef ival x, y, z
    cdef int i
    for i in range(SLICES):
        x, y, z = read_slice(s, step.x, i), read_slice(s, step.y, i), read_slice(s, step.z, i)
        if s.alive >> i & 1 and (step.risky or not width(z) > WORTH_PROJECTING * width(recent.image[i])):
            x = project_first(step.op, z, x, y)
            if is_binary(step.op) and not is_empty(x):
                y = project_second(step.op, z, x, y)
            s.alive &= ~((is_empty(x) | is_empty(y)) << i)
            s.work += 20
            found = True
        write_slice(s, s.blocks.slots - 2, i, x)
        write_slice(s, s.blocks.slots - 1, i, y)
    return found


@cython.final
cdef class Builder:
    cdef const Code* code
    cdef list keep
    cdef Step* steps   # [slots] one for each
    cdef int* readers  # [slots]
    cdef int* seen     # [slots] the last block that holds it, plus 1
    cdef int* stack

    def __cinit__(self, Lifted lifted):
        self.code, self.keep = &lifted.code, []
        self.steps = <Step*>allocate(self.keep, self.code.slots, sizeof(Step))
        self.readers = <int*>allocate(self.keep, self.code.slots, sizeof(int))
        self.seen = <int*>allocate(self.keep, self.code.slots, sizeof(int))
        self.stack = <int*>allocate(self.keep, lifted.first_operand[self.code.slots] + self.code.slots, sizeof(int))

    cdef inline int arity(self, const Step* step) noexcept:
        return 0 if step.op == OP_CONSTANT else step.y - step.x if step.op == OP_SUM else 1 + (step.x != step.y)

    cdef inline int operand(self, const Step* step, int i) noexcept:
        return slot_of(&self.code.terms[step.x + i]) if step.op == OP_SUM else step.y if i else step.x

    cdef void translate(self) noexcept:
        """x * y^-1 becomes x/y, which still bounds x where y holds 0."""
        cdef const Code* code = self.code
        cdef const Instruction* source
        cdef Step* step
        cdef int slot, one = code.leaves
        for slot in range(code.slots):
            step = &self.steps[slot]
            step.op, step.z = OP_CONSTANT, slot
            if slot <= one:
                continue
            source = &code.instructions[slot - one - 1]
            step.op, step.x, step.y, step.n = source.op, source.x, source.y, source.n
            if step.op == OP_ODD_POWER and code.instructions[step.y - one - 1].term.hi == -1.0:
                step.op, step.x, step.y = OP_DIV, one, source.x
            elif step.op == OP_MUL and self.steps[step.y].op == OP_DIV and self.steps[step.y].x == one:
                step.op, step.y = OP_DIV, self.steps[step.y].y
            elif step.op == OP_MUL and self.steps[step.x].op == OP_DIV and self.steps[step.x].x == one:
                step.op, step.x, step.y = OP_DIV, source.y, self.steps[step.x].y
        for slot in range(code.risks):
            step = &self.steps[one + 1 + code.risky[slot]]
            step.risky = step.op != OP_DIV

    cdef void choose_kept(self, Network network) noexcept:
        cdef int slot, i
        for i in range(network.lifted.rows):
            self.readers[network.lifted.row_slot[i]] = 2
        for slot in reversed(range(self.code.slots)):
            for i in range(self.arity(&self.steps[slot]) if self.readers[slot] else 0):
                self.readers[self.operand(&self.steps[slot], i)] += 1
        for slot in range(self.code.slots):
            self.steps[slot].kept = self.readers[slot] > 1 or self.steps[slot].op == OP_CONSTANT

    cdef int write_blocks(self, Network network) except -1:
        cdef Blocks* blocks = &network.blocks
        cdef int slots = self.code.slots, most = network.lifted.first_operand[slots] + slots
        cdef Step* steps = <Step*>allocate(network.keep, most, sizeof(Step))
        cdef int* first_step = <int*>allocate(network.keep, slots + 1, sizeof(int))
        cdef char* settles = <char*>allocate(network.keep, slots, 1)
        cdef int* held = <int*>allocate(self.keep, 4 * <size_t>most, 2 * sizeof(int))  # pairs of a slot and a block
        cdef int* first_user = <int*>allocate(network.keep, slots + 2, sizeof(int))
        cdef int top, slot, i, height, terms, length = 0, count = 0, pairs = 0
        cdef Step* step
        for top in range(slots):
            if not self.steps[top].kept or self.steps[top].op == OP_CONSTANT:
                continue
            self.stack[0], height, terms, settles[count] = top, 1, 0, True
            while height:
                height -= 1
                slot = self.stack[height]
                if slot < 0:
                    step, length = &steps[length], length + 1
                    step[0] = self.steps[~slot]
                    network.sweep += 3 + self.arity(step)
                    if step.op == OP_SUM:
                        step.n, terms = terms, terms + step.y - step.x
                    elif step.op not in (OP_MUL, OP_SQUARE, OP_SMALL_POWER, OP_DIV):
                        step.n, network.functions = network.functions, network.functions + 1
                elif self.seen[slot] > count:
                    settles[count] &= slot == self.code.leaves
                else:
                    self.seen[slot] = count + 1
                    if self.steps[slot].kept and slot != self.code.leaves:
                        held[2 * pairs], held[2 * pairs + 1], pairs = slot, count, pairs + 1
                        first_user[slot + 2] += 1
                    if slot == top or not self.steps[slot].kept:
                        self.stack[height] = ~slot
                        for i in range(self.arity(&self.steps[slot])):
                            self.stack[height + 1 + i] = self.operand(&self.steps[slot], i)
                        height += 1 + self.arity(&self.steps[slot])
            count += 1
            first_step[count], network.most_terms = length, max(network.most_terms, terms)

        cdef int* users = <int*>allocate(network.keep, pairs, sizeof(int))
        for slot in range(slots):
            first_user[slot + 2] += first_user[slot + 1]
        for i in range(pairs):
            users[first_user[held[2 * i] + 1]] = held[2 * i + 1]
            first_user[held[2 * i] + 1] += 1
        blocks.count, blocks.first_step, blocks.steps, blocks.settles = count, first_step, steps, settles
        blocks.first_user, blocks.users, blocks.ring = first_user, users, (1 << int(count).bit_length()) - 1
        return 0


cdef inline char* take(char** memory, size_t size) noexcept nogil:
    memory[0] += (size + 63) // 64 * 64
    return memory[0] - (size + 63) // 64 * 64


@cython.final
cdef class Network:
    def __cinit__(self, Lifted lifted not None):
        cdef const Code* code = &lifted.code
        cdef Builder builder = Builder(lifted)
        cdef const Instruction* step
        cdef int slot, i
        self.lifted, self.keep = lifted, []
        self.kernel = <const Kernel*>PyCapsule_GetPointer(kernel("_slices"), NULL)
        builder.translate()
        builder.choose_kept(self)
        builder.write_blocks(self)
        cdef char* kept = <char*>allocate(self.keep, code.slots, 1)
        self.blocks.slots, self.blocks.terms, self.blocks.kept = code.slots + 2, code.terms, kept
        self.start = <ival*>allocate(self.keep, code.slots, sizeof(ival))
        for slot in range(code.slots):
            kept[slot], self.start[slot] = builder.steps[slot].kept, one() if slot == code.leaves else entire()
            step = code.instructions + max(slot - code.leaves - 1, 0)
            if slot > code.leaves and step.op == OP_CONSTANT:
                self.start[slot] = constant(step.term.lo, step.term.hi)
        with default_mode():
            for i in range(lifted.rows):  # bounds that cross show that there is no solution
                self.start[lifted.row_slot[i]] = pair_min(self.start[lifted.row_slot[i]], lifted.row_target[i])
        cdef Slices s
        self.lay_out(&s, NULL)
        self.size = <size_t>s.queued + self.blocks.count + 128

    cdef void lay_out(self, Slices* s, char* memory) noexcept nogil:
        """Set the pointers. The memory starts zeroed."""
        cdef size_t slots = self.blocks.slots
        memory = <char*>aligned(memory)
        s.blocks, s.images, s.projections = self.blocks, images, projections
        if self.kernel.lanes == 1:
            s.slot_stride, s.slice_stride, s.half_stride = 2, 2 * slots, 1
        else:
            s.slot_stride, s.slice_stride, s.half_stride = 2 * <int>SLICES, 1, SLICES
        s.base = <double*>take(&memory, slots * sizeof(ival))
        s.values = <double*>take(&memory, <int>SLICES * slots * sizeof(ival))
        s.limits = <double*>take(&memory, <int>SLICES * slots * sizeof(double))
        s.partial = <double*>take(&memory, 2 * <int>SLICES * <size_t>self.most_terms * sizeof(ival))
        s.recent = <double*>take(&memory, self.functions * sizeof(Recent))
        s.trail = <int*>take(&memory, slots * sizeof(int))
        s.queue = <int*>take(&memory, (<size_t>self.blocks.ring + 1) * sizeof(int))
        s.narrowed, s.touched = take(&memory, slots), take(&memory, slots)
        s.queued = memory
