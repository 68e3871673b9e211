"""ACID (Neveu, Trombettoni and Araya, Constraints 2015): 3BCID on as many variables as have been paying."""

from libc.stdlib cimport qsort

from ogcore._known cimport assert_keeps
from ogcore.contractors._context cimport Context
from ogcore.contractors._sides cimport *
from ogcore.contractors._smear cimport smear_scores, smear_size
from ogcore.contractors._three_bcid cimport Shaver, Shaving

cdef enum:
    CYCLE = 1000    # calls,
    LEARNING = 50   # of which the first try more steps, and see how many were of use

cdef double USEFUL_GAIN = 0.002


cdef struct Memory:
    long long calls
    long long score
    int scored
    int steps


cdef struct Ranked:
    double score
    int variable


cdef int by_decreasing_score(const void* first, const void* second) noexcept nogil:
    cdef const Ranked* a = <const Ranked*>first
    cdef const Ranked* b = <const Ranked*>second
    return (a.score < b.score) - (a.score > b.score) or a.variable - b.variable


cdef class ACID(Shaver):
    """Runs `inner`, and then shaves variables with it as ThreeBCID does, those of largest smear first.

    During a search it learns how many steps pay. A lone `contract` makes one for each variable.
    """

    cdef size_t memory_at, smear_at, order_at

    def __init__(self, inner, *, slices=10, middle_slices=1):
        self.prepare_slices(inner, slices, middle_slices)
        self.memory_at = self.reserve(1, sizeof(Memory))
        self.smear_at = self.reserve(smear_size(self.problem), 1)
        self.order_at = self.reserve(self.problem.variables, sizeof(Ranked))

    cdef const Ranked* rank(self, const ival* box, char* scratch, Context* context) noexcept nogil:
        cdef Ranked* order = <Ranked*>(scratch + self.order_at)
        cdef const double* scores = smear_scores(self.problem, box, scratch + self.smear_at, context)
        cdef int i
        for i in range(self.problem.variables):
            order[i] = Ranked(0.0 if scores == NULL else scores[i], i)
        qsort(order, self.problem.variables, sizeof(Ranked), by_decreasing_score)
        return order

    cdef bint run(self, ival* box, int changed, char* scratch, Context* context) noexcept nogil:
        cdef Memory* memory = <Memory*>(scratch + self.memory_at)
        cdef Shaving shaving
        cdef int i, n = self.problem.variables, steps = memory.steps, last_useful = 0
        if not self.begin(&shaving, box, changed, scratch, context):
            return False

        cdef int phase = memory.calls % CYCLE
        if phase == 0:
            memory.score = memory.scored = 0
        elif phase == LEARNING and memory.scored:
            steps = memory.steps = (2 * memory.score + memory.scored) // (2 * memory.scored)
        if phase < LEARNING:
            steps = min(5 * n, max(2, n if memory.calls < CYCLE else 2 * memory.steps))
        memory.calls += 1

        if context.expired:
            return True
        cdef const Ranked* order = self.rank(box, scratch, context) if steps else NULL
        for i in range(steps):
            if not assert_keeps(context.known, "ACID", box, self.shave(&shaving, order[i % n].variable, context)):
                return False
            if phase < LEARNING and shaving.gained > n * USEFUL_GAIN:
                last_useful = i + 1
        if phase < LEARNING:
            memory.score += last_useful
            memory.scored += 1
        return True
