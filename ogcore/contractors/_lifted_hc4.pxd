from ogcore._known cimport Known, assert_slots
from ogcore.contractors._blocks cimport Slices
from ogcore.contractors._context cimport Context
from ogcore.contractors._contractor cimport Contractor
from ogcore.contractors._network cimport Network
from ogcore.machine._lanes cimport ival


cdef struct Change:
    ival before
    int slot   # or -1, where a call begins


cdef struct State:
    # It lasts from call to call. Each kept slot of `base` holds at all solutions in the box that the variables make.
    Slices slices
    ival* base
    Change* log    # how to get back to the results of earlier calls, whose boxes hold this one
    int* logged    # [slots] the last call that has logged each
    int* shrunk    # [variables]
    int changes
    int call
    bint ready


cdef class LiftedHC4(Contractor):
    cdef Network network
    cdef double ratio
    cdef bint lasting
    cdef int log_size
    cdef size_t state_at, network_at, log_at, logged_at

    cdef int prepare_network(self, system, Network network, double ratio, bint lasting) except -1
    cdef bint enter(self, State* state, const ival* box, char* scratch, Context* context) noexcept nogil
    cdef bint narrow_to(self, State* state, const ival* box, bint anew, Context* context) noexcept nogil
    cdef bint finish(self, State* state, ival* box, bint possible, Context* context) noexcept nogil


cdef void propagate(Network network, Slices* s, long long most, Context* context) noexcept nogil


cdef inline bint assert_base(
    Known* known, const char* step, Network network, const ival* base, bint possible
) noexcept nogil:
    return assert_slots(known, step, &network.lifted.code, network.lifted.variable, base, network.blocks.kept, possible)


cdef inline void set_base(State* state, int slot, ival x) noexcept nogil:
    if state.logged[slot] != state.call:
        state.logged[slot] = state.call
        state.log[state.changes].before, state.log[state.changes].slot = state.base[slot], slot
        state.changes += 1
    state.base[slot] = x
