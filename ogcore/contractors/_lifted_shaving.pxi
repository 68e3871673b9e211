# Shaving on a lifted system: cut a variable into four slices, propagate them together, and keep the hull of the
# survivors in every kept slot. The slices cover the variable, so each solution survives in one.

from ogcore.contractors._blocks cimport ALL_SLICES, SLICES, Slices, touch, wake
from ogcore.contractors._context cimport Context, out_of_time
from ogcore.contractors._lifted_hc4 cimport State, assert_base, propagate, set_base
from ogcore.contractors._network cimport Network, read_slice, write_slice
from ogcore.contractors._sides cimport *

cdef enum:
    FEW = 64              # among more variables than this, one that has not changed is not shaved again
    SWEEPS = 30           # the work on one set of slices, in sweeps over the system,
    LONGEST_SWEEP = 2000  # or over so much of it: else shaving a chain would be quadratic

cdef double NARROWEST = 1e-11  # of a variable's size
cdef double USEFUL = 0.4       # the shares of their widths that a step takes from the variables, summed


cdef struct Shaving:
    ival* gaps       # [variables] no solution lies inside it
    double* shaved   # [variables] the width of each when it was last shaved
    int next         # the variable to go on with
    double misses    # the share of recent steps that were of no use
    double credit    # how many more of those are allowed


cdef void cut_points(ival x, double* cuts) noexcept nogil:
    """Five points from end to end, in order. One is 0 if it can be: a product tells more once its signs are known."""
    cdef int i
    for i in range(SLICES):
        cuts[i] = point_within(x, 0.25 * i)
    cuts[SLICES] = upper(x)
    if is_interior(zero(), x):
        cuts[1 if point_within(x, 0.375) > 0.0 else 3 if point_within(x, 0.625) < 0.0 else 2] = 0.0


cdef void note_gaps(const Slices* s, int variable, ival* widest) noexcept nogil:
    cdef double reached = -INFINITY
    cdef ival x
    cdef int i
    for i in range(SLICES):
        if s.alive >> i & 1:
            x = read_slice(s, variable, i)
            if reached > -INFINITY and lower(x) - reached > larger(width(widest[0]), 0.0):
                widest[0] = bounds(reached, lower(x))
            reached = upper(x)


cdef double shave(Network network, State* state, int variable, ival* gap, Context* context) noexcept nogil:
    """The shares of their widths that the variables lose, summed; infinity if there is no solution."""
    cdef Slices* s = &state.slices
    cdef double cuts[5]
    cdef double gained = 0.0
    cdef int i, j, slot
    cdef ival around
    s.remains, s.floor, s.alive = 0.75, 1e-3, ALL_SLICES
    network.kernel.restore(s)
    cut_points(state.base[variable], cuts)
    for i in range(SLICES):
        write_slice(s, variable, i, bounds(cuts[i], cuts[i + 1]))
    touch(s, variable)
    wake(s, variable)
    propagate(network, s, <int>SWEEPS * min(network.sweep, <int>LONGEST_SWEEP), context)
    if not s.alive:
        return INFINITY
    note_gaps(s, variable, gap)
    for j in range(s.length):
        slot, around = s.trail[j], empty()
        for i in range(SLICES):
            if s.alive >> i & 1:
                around = pair_max(around, read_slice(s, slot, i))  # an empty first operand gives way
        if not is_subset(state.base[slot], around):
            gained += gain(state.base[slot], around) if slot < network.lifted.code.leaves else 0.0
            set_base(state, slot, around)
    context.work += 20 + 2 * s.length
    return gained


cdef bint shave_while_paying(Network network, State* state, Shaving* shaving, Context* context) noexcept nogil:
    """Take the variables in turn. The fewer steps have been of use lately, the sooner it gives up."""
    cdef int variable, n = network.lifted.code.leaves, skipped = 0
    cdef double gained, before, steps = 2.0 * n, most = min(n, <int>FEW)
    shaving.credit = min(shaving.credit + most * larger(2.0 * (1.0 - shaving.misses), 0.1), most)
    while steps > 0 and shaving.credit >= 1.0 and skipped < n and not out_of_time(context):
        variable = shaving.next
        before = width(state.base[variable])
        shaving.next = variable + 1 if variable + 1 < n else 0
        if not NARROWEST * magnitude(state.base[variable]) + VANISHING < before < INFINITY or (
            n > FEW and 0.9 * shaving.shaved[variable] < before <= shaving.shaved[variable]
        ):
            skipped += 1
            continue
        gained = shave(network, state, variable, &shaving.gaps[variable], context)
        assert_base(context.known, "lifted shaving", network, state.base, gained != INFINITY)
        steps, skipped, shaving.shaved[variable] = steps - 1, 0, before
        shaving.misses += 0.01 * ((gained < USEFUL) - shaving.misses)
        shaving.credit = shaving.credit - 1.0 if gained < USEFUL else min(shaving.credit + (n > FEW) * 4.0, most)
        if gained == INFINITY or width(state.base[variable]) < 0.5 * before:
            shaving.next = variable
        if gained == INFINITY:
            return False
    return True
