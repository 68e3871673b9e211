# HC4 on four slices of a box at once. Compiled for one lane, where each step loops over them, and for four.
#
# What to revise is decided for all four together, from the slices that are alive, so both give the same bits.
# A half that is NaN bounds nothing: pair_min(allowed, value) then returns the value.

from cpython.pycapsule cimport PyCapsule_New

from ogcore.contractors._blocks cimport *
from ogcore.contractors._lane_projections cimport narrow_factors, narrow_power
from ogcore.operations._opcodes cimport OP_DIV, OP_MUL, OP_SMALL_POWER, OP_SQUARE, OP_SUM
from ogcore.tape._tape cimport Term, slot_of
from ogcore.tape._terms cimport *


cdef inline int parts() noexcept nogil:
    return <int>SLICES // <int>LANES


cdef inline ival* part(const Slices* s, int p) noexcept nogil:
    return <ival*>s.values + p * <size_t>s.blocks.slots


cdef inline int bits(mask m, int p) noexcept nogil:
    return mask_bits(m) << (p * <int>LANES)


cdef inline real size_of(ival x) noexcept nogil:
    """A quarter of the width within the doubles. It is finite, so that a first finite bound counts as a gain.

    It must never be negative: any share of it would then be larger, and the least gain would wake the slot's blocks.
    """
    return width(pair_mul(pair_min(x, both(splat(1.7976931348623157e308))), both(splat(0.25))))


cdef void restore(Slices* s) noexcept nogil:
    """Make every slice the base again."""
    cdef int i, p, slot
    cdef ival x
    for i in range(s.length):
        slot = s.trail[i]
        s.touched[slot] = False
        x = pair(splat(s.base[2 * slot]), splat(s.base[2 * slot + 1]))
        for p in range(parts()):
            part(s, p)[slot] = x
            (<real*>s.limits)[slot * parts() + p] = size_of(x) * s.remains
    s.length = 0
    while s.head != s.tail:
        s.queued[s.queue[s.head]] = False
        s.head = (s.head + 1) & s.blocks.ring


cdef inline void announce(Slices* s, int slot) noexcept nogil:
    """A kept slot has shrunk."""
    cdef real* limits = <real*>s.limits + slot * parts()
    cdef int p, below = 0
    touch(s, slot)
    for p in range(parts()):
        below |= bits(lt(size_of(part(s, p)[slot]), limits[p]), p)
    if not below & s.alive:
        return
    cdef double whole = s.base[2 * slot] + s.base[2 * slot + 1]
    cdef double least = 0.25 * ((whole * s.floor if whole < 1e299 else 0.0) + 1e-290)
    for p in range(parts()):
        limits[p] = size_of(part(s, p)[slot]) * s.remains - least
    wake(s, slot)


cdef inline void meet(Slices* s, int slot, const ival* allowed) noexcept nogil:
    cdef int p, same = 0, left = 0
    cdef ival x
    for p in range(parts()):
        x = pair_min(allowed[p], part(s, p)[slot])
        same |= bits(is_subset(part(s, p)[slot], x), p)
        left |= bits(ge(width(x), splat(0.0)), p)
    s.alive &= left
    if s.alive & ~same:
        for p in range(parts()):
            part(s, p)[slot] = pair_min(allowed[p], part(s, p)[slot])
        s.narrowed[slot] = True
        if s.blocks.kept[slot]:
            announce(s, slot)


cdef inline ival sum_forward(const Slices* s, const Step* step, int p) noexcept nogil:
    cdef const Term* term = s.blocks.terms + step.x
    cdef const Term* end = s.blocks.terms + step.y
    cdef const ival* values = part(s, p)
    cdef ival* partial = <ival*>s.partial + 2 * (step.n * parts() + p)
    cdef ival total = zero(), value
    while term < end:
        value = mul_positive(signed_slot(term, values), splat(term.lo), splat(term.hi))
        partial[0], partial[1] = value, total
        total = add(total, value)
        partial += 2 * parts()
        term += 1
    return total


cdef inline void sum_backward(Slices* s, const Step* step) noexcept nogil:
    """Each term lies in z minus the others: those before it were summed on the way up, and the rest are now."""
    cdef const Term* first = s.blocks.terms + step.x
    cdef const Term* term = s.blocks.terms + step.y
    cdef const ival* partial = <ival*>s.partial + 2 * (step.n + step.y - step.x) * parts()
    cdef ival z[4]
    cdef ival allowed[4]
    cdef int p, same
    for p in range(parts()):
        z[p] = part(s, p)[step.z]
    while term > first:
        term -= 1
        partial -= 2 * parts()
        same = 0
        for p in range(parts()):
            allowed[p] = sub(z[p], partial[2 * p + 1])
            same |= bits(is_subset(partial[2 * p], allowed[p]), p)
            z[p] = sub(z[p], partial[2 * p])
        if s.alive & ~same:
            for p in range(parts()):
                allowed[p] = pair_div(
                    allowed[p], pair_if_positive(allowed[p], both(splat(term.lo)), both(splat(term.hi)))
                )
                allowed[p] = choose(mask_of(term.hi_at & 1), allowed[p], neg(allowed[p]))
            meet(s, slot_of(term), allowed)


cdef inline void forward(Slices* s, const Step* step) noexcept nogil:
    cdef ival image[4]
    cdef int p, within = 0
    if step.op == OP_MUL:
        for p in range(parts()):
            image[p] = mul(part(s, p)[step.x], part(s, p)[step.y])
    elif step.op == OP_SUM:
        for p in range(parts()):
            image[p] = sum_forward(s, step, p)
    elif step.op == OP_SQUARE:
        for p in range(parts()):
            image[p] = sqr(part(s, p)[step.x])
    elif step.op == OP_SMALL_POWER:
        for p in range(parts()):
            image[p] = small_power(part(s, p)[step.x], step.n)
    elif step.op == OP_DIV:
        for p in range(parts()):
            image[p] = div(part(s, p)[step.x], part(s, p)[step.y])
            s.alive &= ~bits(is_empty(image[p]), p)
    else:
        s.images(s, step)
        for p in range(parts()):
            image[p] = part(s, p)[s.blocks.slots - 2]
    if step.kept:
        for p in range(parts()):
            within |= bits(is_subset(image[p], part(s, p)[step.z]), p)
        meet(s, step.z, image)
        s.narrowed[step.z] = step.risky | (s.alive & ~within != 0)
    else:
        for p in range(parts()):
            part(s, p)[step.z] = image[p]
        s.narrowed[step.z] = step.risky


cdef inline void backward(Slices* s, const Step* step) noexcept nogil:
    cdef ival x[4]
    cdef ival y[4]
    cdef ival z
    cdef int p
    if step.op == OP_SUM:
        sum_backward(s, step)
        return
    if step.op == OP_MUL:
        for p in range(parts()):
            x[p], y[p] = part(s, p)[step.x], part(s, p)[step.y]
            narrow_factors(part(s, p)[step.z], &x[p], &y[p])
    elif step.op == OP_SQUARE or step.op == OP_SMALL_POWER:
        for p in range(parts()):
            x[p] = narrow_power(part(s, p)[step.z], step.n, part(s, p)[step.x])
        meet(s, step.x, x)
        return
    elif step.op == OP_DIV:
        for p in range(parts()):
            z, y[p] = part(s, p)[step.z], part(s, p)[step.y]
            x[p] = pair_min(mul(z, y[p]), part(s, p)[step.x])
            narrow_factors(x[p], &z, &y[p])
    elif s.projections(s, step):
        for p in range(parts()):
            x[p], y[p] = part(s, p)[s.blocks.slots - 2], part(s, p)[s.blocks.slots - 1]
    else:
        return
    meet(s, step.x, x)
    meet(s, step.y, y)


cdef void propagate(Slices* s, long long work) noexcept nogil:
    """Revise blocks until none is queued, no slice is alive, or about so much work is done."""
    cdef const Step* first
    cdef const Step* end
    cdef const Step* step
    cdef int block
    work += s.work
    while s.head != s.tail and s.alive and s.work < work:
        block = s.queue[s.head]
        s.head = (s.head + 1) & s.blocks.ring
        s.queued[block] = s.blocks.settles[block]
        step = first = s.blocks.steps + s.blocks.first_step[block]
        end = s.blocks.steps + s.blocks.first_step[block + 1]
        while step < end:
            s.work += 2 + (step.y - step.x if step.op == OP_SUM else 0)
            forward(s, step)
            step += 1
        while step > first and s.alive:
            step -= 1
            if s.narrowed[step.z]:
                s.work += 4
                backward(s, step)
        if s.blocks.settles[block]:
            s.queued[block] = False


cdef Kernel kernel = Kernel(LANES, restore, propagate)

KERNEL = PyCapsule_New(&kernel, NULL, NULL)
