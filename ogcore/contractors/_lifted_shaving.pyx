"""Shaving on a lifted system, four slices at a time."""

from ogcore.contractors._blocks cimport ALL_SLICES, SLICES, Slices, touch, wake
from ogcore.contractors._context cimport Context, out_of_time
from ogcore.contractors._lifted_hc4 cimport LiftedHC4, State
from ogcore.contractors._network cimport Network, read_slice, write_slice
from ogcore.contractors._relaxation cimport Relaxation
from ogcore.contractors._sides cimport *

from ogcore.contractors._knobs import K

cdef double NARROWEST = 1e-11  # of a variable's size
cdef double USEFUL = K("useful", 0.2)
cdef double PATIENCE = K("patience", 1)
cdef double AGAIN = K("again", 0.5)
cdef double OUTER = K("outer", 0.25)
cdef double REMAINS = 1 - K("ratio", 0.2)
cdef double FLOOR = K("floor", 1e-3)
cdef double ZERO = K("zero", 1)
cdef double SWEEPS = K("sweeps", 100)
cdef int SCORE = int(K("score", 0))
cdef int GAPS = int(K("gaps", 1))
cdef double ROUNDS = K("rounds", 1)
cdef double DECAY = K("decay", 0)
cdef double LP_AGAIN = K("lpagain", 0.3)
cdef double LP_USEFUL = K("lpuseful", 0.1)
cdef double RESHAVE = K("reshave", 2)
cdef int KNOWN = int(K("known", 1))
cdef int LOCAL = 64


cdef struct Shaving:
    State* state
    ival* gaps       # [variables]
    double* scores   # [variables]
    double* shaved   # [variables] the width of each when it was last shaved
    int next
    double failures
    int waiting


cdef void cut_points(ival x, double* cuts) noexcept nogil:
    """Five points from end to end, in order. A product tells far more once the signs of its factors are known."""
    cdef double share = neg_lower(x) / width(x)
    cuts[0], cuts[4] = lower(x), upper(x)
    cuts[1], cuts[2], cuts[3] = point_within(x, OUTER), point_within(x, 0.5), point_within(x, 1.0 - OUTER)
    if 0.0 < share < 1.0 and ZERO:
        cuts[1 if share < 0.5 * OUTER + 0.25 else 3 if share > 0.75 - 0.5 * OUTER else 2] = 0.0
        cuts[1], cuts[3] = smaller(cuts[1], cuts[2]), larger(cuts[3], cuts[2])


cdef class LiftedShaving(LiftedHC4):
    cdef Relaxation relaxation
    cdef size_t shaving_at, gaps_at, doubles_at, relaxation_at, before_at

    def __init__(self, system, Network network not None, Relaxation relaxation not None):
        self.prepare_network(system, network, 0.1, True)
        self.relaxation, self.relaxation_at = relaxation, self.reserve(relaxation.scratch_size, 1)
        self.before_at = self.reserve(self.problem.variables, sizeof(ival))
        self.shaving_at = self.reserve(1, sizeof(Shaving))
        self.gaps_at = self.reserve(self.problem.variables, sizeof(ival))
        self.doubles_at = self.reserve(2 * self.problem.variables, sizeof(double))

    cdef double shave(self, Shaving* shaving, int variable, Context* context) noexcept nogil:
        """The shares of their widths that the variables lose, summed; infinity if there is no solution."""
        cdef State* state = shaving.state
        cdef Slices* s = &state.slices
        cdef double cuts[5]
        cdef double volume[4]
        cdef double gained = 0.0, reached = -INFINITY, whole, total = 0.0
        cdef int i, j, slot, n = self.problem.variables
        cdef ival x, around
        s.remains, s.floor, s.alive = REMAINS, FLOOR, ALL_SLICES
        self.network.kernel.restore(s)
        cut_points(state.base[variable], cuts)
        for i in range(SLICES):
            write_slice(s, variable, i, bounds(cuts[i], cuts[i + 1]))
            volume[i] = 1.0 if SCORE == 1 else 0.0
        touch(s, variable)
        wake(s, variable)
        self.propagate(state, <long long>(SWEEPS * min(self.network.sweep, 2000)), context)
        if not s.alive:
            return INFINITY

        for i in range(SLICES):
            if s.alive >> i & 1:
                x = read_slice(s, variable, i)
                if reached > -INFINITY and lower(x) - reached > larger(width(shaving.gaps[variable]), 0.0):
                    shaving.gaps[variable] = bounds(reached, lower(x))
                reached = upper(x)
        for j in range(s.length):
            slot, around = s.trail[j], empty()
            for i in range(SLICES):
                if s.alive >> i & 1:
                    around = pair_max(around, read_slice(s, slot, i))  # an empty first operand gives way
            if slot < n and SCORE and 0 < width(around) < INFINITY:
                for i in range(SLICES):
                    if SCORE == 1:
                        volume[i] *= width(read_slice(s, slot, i)) / width(around)
                    else:
                        volume[i] += 1.0 - width(read_slice(s, slot, i)) / width(around)
            if not is_subset(state.base[slot], around):
                gained += gain(state.base[slot], around) if slot < n else 0.0
                self.set_base(state, slot, around)
        for i in range(SLICES):
            if s.alive >> i & 1:
                total += volume[i] if SCORE == 1 else 1.0 / (1.0 + volume[i])
        shaving.scores[variable] = DECAY * shaving.scores[variable] + 1.0 / (total + 1e-300)
        context.work += 20 + 2 * s.length
        return gained

    cdef bint shave_all(self, Shaving* shaving, Context* context) noexcept nogil:
        cdef const ival* base = shaving.state.base
        cdef int variable = shaving.next, n = self.problem.variables, skipped = 0, idle = 0
        cdef long long left = <long long>(ROUNDS * n)
        cdef double gained, before
        while idle < PATIENCE * min(n, LOCAL) and idle + skipped < n * max(PATIENCE, 1) and left > 0 and not out_of_time(context):
            before = width(base[variable])
            if not NARROWEST * magnitude(base[variable]) + VANISHING < before < INFINITY or (
                n > LOCAL and 0.9 * shaving.shaved[variable] < before <= shaving.shaved[variable]
            ):
                skipped += 1
                shaving.scores[variable] = 0
            else:
                gained, left = self.shave(shaving, variable, context), left - 1
                if gained == INFINITY:
                    shaving.next = variable
                    return False
                shaving.shaved[variable] = before
                idle += 1
                if gained > USEFUL:
                    idle = skipped = 0
                if width(base[variable]) < AGAIN * before:
                    continue
            variable = (variable + 1) % n
        shaving.next = variable
        return True

    cdef double relax(self, Shaving* shaving, ival* box, char* scratch, Context* context) noexcept nogil:
        """The largest share of a width that was removed, or infinity if there is no solution."""
        cdef State* state = shaving.state
        cdef int n = self.problem.variables
        cdef ival* before = <ival*>(scratch + self.before_at)
        copy_box(box, state.base, n)
        copy_box(before, box, n)
        if not (
            self.relaxation.relax(box, state.base if KNOWN else NULL, state.slices.blocks.kept, scratch + self.relaxation_at, context)
            and self.narrow_to(state, box, False, context)
        ):
            return INFINITY
        return largest_gain(before, state.base, n)

    cdef bint contract_all(self, Shaving* shaving, ival* box, char* scratch, Context* context) noexcept nogil:
        cdef double gained, best
        cdef int _round, _again
        for _round in range(20):
            if not self.shave_all(shaving, context):
                return False
            if shaving.waiting > 0:
                shaving.waiting -= 1
                return True
            best = 0.0
            for _again in range(50):
                gained = self.relax(shaving, box, scratch, context)
                best = larger(best, gained)
                if not LP_AGAIN <= gained < INFINITY or context.expired:
                    break
            if best >= LP_USEFUL:
                shaving.failures *= 0.5
            else:
                shaving.failures = min(shaving.failures + 1.0, 20.0)
                shaving.waiting = <int>shaving.failures - 4
            if best == INFINITY or best < RESHAVE:
                break
        return best < INFINITY

    cdef bint run(self, ival* box, int changed, char* scratch, Context* context) noexcept nogil:
        cdef Shaving* shaving = <Shaving*>(scratch + self.shaving_at)
        cdef int i, n = self.problem.variables
        shaving.state, shaving.gaps = <State*>(scratch + self.state_at), <ival*>(scratch + self.gaps_at)
        shaving.scores = <double*>(scratch + self.doubles_at)
        shaving.shaved = shaving.scores + n
        for i in range(n):
            shaving.gaps[i] = empty()
        context.gaps = shaving.gaps if GAPS else NULL
        context.scores = shaving.scores if SCORE else NULL
        cdef bint possible = self.enter(shaving.state, box, scratch, context) and self.contract_all(shaving, box, scratch, context)
        return self.finish(shaving.state, box, possible, context)
