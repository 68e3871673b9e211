"""The heart of `auto`: propagation, shaving and the linear relaxation on one set of bounds, and advice on splitting."""

from ogcore.contractors._algebra cimport Algebra, Atom
from ogcore.contractors._context cimport Context
from ogcore.contractors._lifted cimport Lifted
from ogcore.contractors._lifted_hc4 cimport LiftedHC4, State
from ogcore.contractors._network cimport Network
from ogcore.contractors._relaxation cimport Relaxation
from ogcore.contractors._sides cimport *
from ogcore.machine._memory cimport allocate

from ogcore.contractors._common_parts import share_common_parts
from ogcore.contractors._lifting import lift

include "_blame.pxi"
include "_factoring.pxi"
include "_lifted_shaving.pxi"

cdef enum:
    LEAST_OVERLAP = 4  # terms; a shorter one saves less than its own block costs
    MOST_ROUNDS = 20
    PATIENCE = 4       # failures of the relaxation in a row that cost it no pause
    LONGEST_PAUSE = 16

# Shares of some variable's width that the relaxation must remove:
cdef double OF_USE = 0.1       # not to count as a failure,
cdef double RELAX_AGAIN = 0.3  # to be made anew,
cdef double SHAVE_AGAIN = 0.5  # and for another round of shaving.


cdef struct Record:
    Shaving shaving
    double failures  # of the relaxation, in a row more or less: a success halves it
    int waiting      # calls that it still skips


cdef class LiftedStrategy(LiftedHC4):
    """Propagation is sharper with common factors taken out, and the relaxation with every product as a term.

    So each may have a tape of its own. `tick` is as for an Algebra.
    """

    cdef readonly bint faithful  # it refutes whatever HC4 does
    cdef Relaxation relaxation
    cdef list keep
    cdef int* twins  # for each slot of the relaxation's tape: the kept slot of the network with its value, or 0
    cdef size_t record_at, relaxation_at, sides_at, doubles_at, blame_at

    def __init__(self, problem, tick=None):
        cdef Algebra algebra = lift(problem.system, tick)
        forms = other_forms(algebra)
        share_common_parts(algebra, LEAST_OVERLAP)
        cdef Lifted plain = Lifted(algebra), factored = plain
        self.relaxation, self.faithful = Relaxation(problem, algebra, plain), plain.faithful
        if forms is not None:
            for atom, parts in forms.items():
                (<Atom>algebra.atoms[atom]).parts = parts
            share_common_parts(algebra, LEAST_OVERLAP)
            factored = Lifted(algebra)
        self.prepare_network(problem, Network(factored), 0.1, True)
        self.keep = []
        self.twins = <int*>allocate(self.keep, plain.code.slots, sizeof(int))
        for atom, slot in plain.slots.items() if self.relaxation.whole else ():
            if self.network.blocks.kept[<int>factored.slots.get(atom, 0)]:
                self.twins[<int>slot] = factored.slots.get(atom, 0)

        self.record_at = self.reserve(1, sizeof(Record))
        self.relaxation_at = self.reserve(self.relaxation.scratch_size, 1)
        self.sides_at = self.reserve(2 * self.problem.variables, sizeof(ival))
        self.doubles_at = self.reserve(2 * self.problem.variables, sizeof(double))
        self.blame_at = self.reserve(blame_size(factored), 1)

    cdef double relax(self, State* state, ival* box, char* scratch, Context* context) noexcept nogil:
        """The largest share of a width that was removed, or infinity if there is no solution."""
        cdef int n = self.problem.variables
        cdef ival* before = <ival*>(scratch + self.sides_at) + n
        copy_box(box, state.base, n)
        copy_box(before, box, n)
        if not self.relaxation.relax(box, state.base, self.twins, scratch + self.relaxation_at, context):
            return INFINITY
        return largest_gain(before, state.base, n) if self.narrow_to(state, box, False, context) else INFINITY

    cdef bint contract_fully(self, State* state, ival* box, char* scratch, Context* context) noexcept nogil:
        cdef Record* record = <Record*>(scratch + self.record_at)
        cdef double gained, best = 1.0
        cdef int rounds = 0, _again
        while SHAVE_AGAIN <= best < INFINITY and rounds < MOST_ROUNDS and not context.expired:
            if not shave_while_paying(self.network, state, &record.shaving, context):
                return False
            if record.waiting > 0:
                record.waiting -= 1
                break
            best, rounds = 0.0, rounds + 1
            for _again in range(MOST_ROUNDS):
                gained = self.relax(state, box, scratch, context)
                best = larger(best, gained)
                if not RELAX_AGAIN <= gained < INFINITY or context.expired:
                    break
            if best >= OF_USE:
                record.failures *= 0.5
            elif rounds == 1:
                record.failures = min(record.failures + 1.0, <int>PATIENCE + <int>LONGEST_PAUSE)
                record.waiting = <int>record.failures - <int>PATIENCE
        return best < INFINITY

    cdef void advise(self, const State* state, const ival* gaps, char* scratch, Context* context) noexcept nogil:
        cdef double* scores = <double*>(scratch + self.doubles_at) + self.problem.variables
        cdef int i
        context.gaps = gaps
        context.work += 4 * self.network.blocks.slots
        if self.faithful and blame_variables(
            self.network.lifted, state.base, self.network.blocks.kept, scratch + self.blame_at, scores
        ):
            context.scores = scores
            for i in range(self.problem.variables):
                if is_interior(gaps[i], state.base[i]):
                    scores[i] *= 1.0 + 2.0 * width(gaps[i]) / width(state.base[i])

    cdef bint run(self, ival* box, int changed, char* scratch, Context* context) noexcept nogil:
        cdef State* state = <State*>(scratch + self.state_at)
        cdef Shaving* shaving = &(<Record*>(scratch + self.record_at)).shaving
        cdef int i
        shaving.gaps, shaving.shaved = <ival*>(scratch + self.sides_at), <double*>(scratch + self.doubles_at)
        for i in range(self.problem.variables):
            shaving.gaps[i] = empty()
        context.gaps, context.scores = NULL, NULL
        cdef bint possible = self.enter(state, box, scratch, context) and self.contract_fully(
            state, box, scratch, context
        )
        if possible and not context.expired:
            self.advise(state, shaving.gaps, scratch, context)
        return self.finish(state, box, possible, context)
