"""HC4 on a lifted system, where a bound on a sub-expression serves wherever that occurs.

The bounds last from one call to the next. A box is compared with the results of earlier calls, and starts from the
last that holds it: in a search, its parent's. So a call revises only what the difference wakes.
"""

from ogcore.contractors._blocks cimport touch, wake
from ogcore.contractors._context cimport out_of_time
from ogcore.contractors._network cimport read_slice
from ogcore.contractors._sides cimport *

cdef long long NO_LIMIT = 1LL << 60
cdef double FLOOR = 1e-9  # else a side could shrink toward 0 for long


cdef void undo_call(State* state, const ival* box, int variables, int* outside) noexcept nogil:
    """Go back to the result of the call before. `outside` counts the sides of the box that the base does not hold."""
    cdef Change* change
    while state.changes:
        state.changes -= 1
        change = &state.log[state.changes]
        if change.slot < 0:
            return
        if change.slot < variables:
            outside[0] += is_subset(box[change.slot], state.base[change.slot])
            outside[0] -= is_subset(box[change.slot], change.before)
        state.base[change.slot] = change.before
        touch(&state.slices, change.slot)


cdef void propagate(Network network, Slices* s, long long most, Context* context) noexcept nogil:
    while s.head != s.tail and s.alive and most > 0 and not out_of_time(context):
        s.work = 0
        network.kernel.propagate(s, min(most, 100_000))
        context.work += s.work
        most -= s.work


cdef class LiftedHC4(Contractor):
    """Unless it is `lasting`, each call starts anew, and revises every block thrice to pass on even a small gain."""

    def __init__(self, system, Network network not None, ratio, bint lasting=True):
        self.prepare_network(system, network, ratio, lasting)

    cdef int prepare_network(self, system, Network network, double ratio, bint lasting) except -1:
        self.prepare(system, {"ratio": ratio})
        self.network, self.ratio, self.lasting = network, ratio, lasting
        self.log_size = 2 * network.blocks.slots + min(100 * <size_t>network.blocks.slots, 200_000) if lasting else 0
        self.state_at = self.reserve(1, sizeof(State))
        self.network_at = self.reserve(network.size, 1)
        self.logged_at = self.reserve(2 * network.blocks.slots, sizeof(int))
        self.log_at = self.reserve(self.log_size, sizeof(Change))
        return 0

    cdef bint enter(self, State* state, const ival* box, char* scratch, Context* context) noexcept nogil:
        """Make the base that of the box, and propagate. False if there is no solution."""
        cdef Slices* s = &state.slices
        cdef int slot, n = self.problem.variables, outside = 0
        if state.base == NULL:
            self.network.lay_out(s, scratch + self.network_at)
            state.base, state.log = <ival*>s.base, <Change*>(scratch + self.log_at)
            state.logged = <int*>(scratch + self.logged_at)
            state.shrunk = state.logged + s.blocks.slots
        for slot in range(n):
            outside += not is_subset(box[slot], state.base[slot])
        while outside and state.changes:
            undo_call(state, box, n, &outside)
        context.work += 10 + n // 4

        cdef bint anew = outside or not state.ready or state.call == 0x7fffffff
        if anew:
            assert_base(context.known, "lifted rows", self.network, self.network.start, True)
            state.changes, state.call, state.ready = 0, 0, False
            for slot in range(s.blocks.slots - 2):
                if s.blocks.kept[slot]:
                    state.base[slot], state.logged[slot] = self.network.start[slot], 0
                    touch(s, slot)
                    if not width(state.base[slot]) >= 0.0:
                        return False
        else:  # a full log starts again; a box that needs more of it will start anew
            state.changes = 0 if state.changes + s.blocks.slots > self.log_size else state.changes
            state.call += 1
            state.log[state.changes].slot = -1
            state.changes += 1
            assert_base(context.known, "bounds of an earlier call", self.network, state.base, True)
        return self.narrow_to(state, box, anew, context)

    cdef bint narrow_to(self, State* state, const ival* box, bint anew, Context* context) noexcept nogil:
        """Meet the base with the box, and propagate. False if there is no solution."""
        cdef Slices* s = &state.slices
        cdef int slot, block, i, _sweep, woken = 0
        for slot in range(self.problem.variables):
            if not is_subset(state.base[slot], box[slot]):
                if is_empty(intersect(state.base[slot], box[slot])):
                    return False
                set_base(state, slot, intersect(state.base[slot], box[slot]))
                touch(s, slot)
                state.shrunk[woken], woken = slot, woken + 1
        s.remains, s.floor, s.alive = 1.0 - self.ratio, FLOOR, 1
        self.network.kernel.restore(s)
        for i in range(0 if anew else woken):
            wake(s, state.shrunk[i])
        for _sweep in range(0 if not anew else 1 if self.lasting else 3):
            for block in range(s.blocks.count):
                s.queue[block], s.queued[block] = block, True
            s.head, s.tail = 0, s.blocks.count
            propagate(self.network, s, NO_LIMIT, context)
        propagate(self.network, s, NO_LIMIT, context)
        for i in range(s.length if s.alive else 0):
            set_base(state, s.trail[i], read_slice(s, s.trail[i], 0))
        return assert_base(context.known, "lifted propagation", self.network, state.base, s.alive)

    cdef bint finish(self, State* state, ival* box, bint possible, Context* context) noexcept nogil:
        """Hand back the box. Only a result that has been propagated to the end is kept for later calls."""
        cdef int outside = 0
        if possible:
            copy_box(box, state.base, self.problem.variables)
        if possible and not context.expired:
            state.ready = self.lasting
        elif state.ready:
            undo_call(state, box, 0, &outside)
        return possible

    cdef bint run(self, ival* box, int changed, char* scratch, Context* context) noexcept nogil:
        cdef State* state = <State*>(scratch + self.state_at)
        return self.finish(state, box, self.enter(state, box, scratch, context), context)
