"""Branch and contract, depth first, in compiled code and without the GIL."""

import numpy as np

cimport cython
cimport numpy as cnp
from libc.string cimport memcpy

from ogcore.branching._bisection cimport Rule, can_split, choose_variable, cut
from ogcore.branching._box_list cimport BoxList, make_room, push, release
from ogcore.branching._certificate cimport (
    NO_PROOF, NO_SOLUTION, ONE_SOLUTION, Proof, at_most_one_zero, certificate_size, certify,
)
from ogcore.branching._verdict cimport REFUTED, SATISFIED, Verdict, drowned_in_noise, judge, verdict_size
from ogcore.contractors._context cimport Context, Sample, open_context, out_of_time
from ogcore.contractors._contractor cimport ANY_VARIABLE, Contractor, raise_callback_error, ready
from ogcore.contractors._problem cimport Problem
from ogcore.contractors._sides cimport *
from ogcore.contractors._smear cimport smear_size
from ogcore.machine._clock cimport seconds as clock
from ogcore.machine._memory cimport allocate
from ogcore.machine._rounding cimport Mode, enter_upward, leave
from ogcore.values._box_input cimport read_box

from ogcore.branching._outcome import Outcome
from ogcore.branching._strategies import Plan, make_plan
from ogcore.values._boxes import as_boxes

cnp.import_array()

cdef enum:
    SOLUTIONS
    INNER
    UNDECIDED
    PENDING
    KINDS

cdef enum:
    # Tests for hopeless boxes start once so many have been split in vain, so a regular system never pays for them.
    PATIENCE = 16
    FAR_PATIENCE = 1000

cdef double FAR = 1e15  # beyond this, doubles are too sparse for an unbounded domain to be searched to the end


@cython.final
cdef class Searcher:
    """One thread's share of a search. What its contractors learn carries over from one `run` to the next."""

    cdef object plan
    cdef Problem problem
    cdef Contractor contractor
    cdef Rule rule
    cdef bint judges_every_box
    cdef list keep
    cdef char* scratch  # the contractor's
    cdef char* memory   # for whichever of certificate, verdict and smear is at work
    cdef ival* box
    cdef ival* root
    cdef BoxList lists[<int>KINDS]
    cdef Sample sample
    cdef int stopped
    cdef bint running
    cdef long long given_up, given_up_far

    def __cinit__(self, system, strategy, double precision):
        if not precision > 0:
            raise ValueError(f"precision must be positive, not {precision}")
        self.plan = strategy if isinstance(strategy, Plan) else make_plan(system, strategy)
        self.contractor = ready(self.plan.contractor)
        self.problem = self.contractor.problem
        self.rule = Rule(precision, self.plan.by_smear and self.problem.square, self.plan.many_scales)
        self.judges_every_box = self.problem.equations == 0 or not self.plan.refutes
        self.keep = []
        self.scratch = <char*>allocate(self.keep, self.contractor.scratch_size, 1)
        self.memory = <char*>allocate(
            self.keep, max(certificate_size(self.problem), verdict_size(self.problem), smear_size(self.problem)), 1
        )
        self.box = <ival*>allocate(self.keep, 2 * self.problem.variables, sizeof(ival))
        self.root = self.box + self.problem.variables

    def copy(self):
        """A Searcher for another thread. It shares the contractors, and has learned nothing yet."""
        return Searcher(None, self.plan, self.rule.precision)

    def stop(self):
        """Make this run and all later ones return at once. Any thread may call it."""
        self.stopped = True

    cdef bint is_far(self, const ival* box) noexcept nogil:
        cdef int i
        for i in range(self.problem.variables):
            if mignitude(box[i]) > FAR and not is_bounded(self.problem.domain[i]):
                return True
        return False

    cdef void give_up(self, const ival* box) noexcept nogil:
        push(&self.lists[<int>UNDECIDED], box, 0, self.problem.variables)
        self.given_up += 1
        self.given_up_far += self.is_far(box)

    cdef bint is_hopeless(self, const ival* box, Context* context) noexcept nogil:
        if self.given_up_far >= FAR_PATIENCE and self.is_far(box):
            return True
        return self.given_up >= PATIENCE and drowned_in_noise(self.problem, box, self.memory, context)

    cdef bint settle_by_proof(self, const ival* box, int attempts, Context* context) noexcept nogil:
        cdef Proof proof = certify(self.problem, box, attempts, self.root, self.memory, context)
        if proof == ONE_SOLUTION:
            push(&self.lists[<int>SOLUTIONS], self.root, 0, self.problem.variables)
        elif proof != NO_PROOF and proof != NO_SOLUTION:
            push(&self.lists[<int>UNDECIDED], self.root, 0, self.problem.variables)
        return proof != NO_PROOF

    cdef bint settle_by_enclosure(self, const ival* box, Context* context) noexcept nogil:
        cdef Verdict verdict = judge(self.problem, box, True, self.memory, context)
        cdef bint one_point = self.problem.has_integers or self.problem.variables == 0
        cdef int i
        if verdict != SATISFIED:
            return verdict == REFUTED
        for i in range(self.problem.variables):
            one_point &= is_point(box[i])
        # A multiple root is not a solution even where it is exact: its neighbours cannot be told from it.
        if one_point or self.problem.equations == 0:
            push(&self.lists[<int>SOLUTIONS if one_point else <int>INNER], box, 0, self.problem.variables)
            return True
        return False

    cdef void visit(self, ival* box, int depth, Context* context) noexcept nogil:
        """Contract one box, and then settle it or split it."""
        cdef int variable, n = self.problem.variables
        cdef ival first, second
        context.nearly_linear = False
        if not self.contractor.run(box, ANY_VARIABLE, self.scratch, context):
            return
        cdef bint last = not can_split(self.problem, &self.rule, box)
        if self.problem.square and (last or context.nearly_linear):
            if self.settle_by_proof(box, 12 if last else 4, context):
                return
        if context.expired:  # perhaps it was not given a fair try
            push(&self.lists[<int>PENDING], box, depth, n)
        elif (last or self.judges_every_box) and self.settle_by_enclosure(box, context):
            pass
        elif last or self.is_hopeless(box, context):
            self.give_up(box)
        else:
            variable = choose_variable(self.problem, &self.rule, box, depth, self.memory, context)
            cut(&self.rule, box[variable], self.problem.integral[variable], &first, &second)
            push(&self.lists[<int>PENDING], box, depth + 1, n)[variable] = second
            push(&self.lists[<int>PENDING], box, depth + 1, n)[variable] = first

    cdef long long search(
        self, double until, size_t most_solutions, size_t most_boxes, Context* context
    ) noexcept nogil:
        """Returns the number of nodes, or -1 if memory runs out."""
        cdef BoxList* pending = &self.lists[<int>PENDING]
        cdef size_t n = self.problem.variables
        cdef long long nodes = 0, next_look = 0
        cdef int kind
        while pending.count and not out_of_time(context):
            for kind in range(KINDS):
                if not make_room(&self.lists[kind], 1, n):
                    return -1
            pending.count -= 1
            copy_box(self.box, pending.sides + pending.count * n, n)
            self.visit(self.box, pending.depths[pending.count], context)
            nodes += 1
            context.work += 50
            if self.lists[<int>SOLUTIONS].count >= most_solutions or most_boxes <= (
                self.lists[<int>SOLUTIONS].count + self.lists[<int>INNER].count + self.lists[<int>UNDECIDED].count
            ):
                break
            if context.work >= next_look:
                next_look = context.work + 10_000
                if clock() >= until:
                    break
        return nodes

    cdef int take(self, boxes, depths) except -1:
        cdef cnp.ndarray sides = as_boxes(boxes, self.problem.system.variables)
        cdef const double* ends = <const double*>cnp.PyArray_DATA(sides)
        cdef int i, n = self.problem.variables
        if len(depths) != len(sides):
            raise ValueError("each box needs a depth")
        if not make_room(&self.lists[<int>PENDING], len(sides), n):
            raise MemoryError()
        for depth in depths:
            for i in range(n):
                self.box[i] = load(ends + 2 * i)
            push(&self.lists[<int>PENDING], self.box, min(max(depth, 0), 1 << 30), n)
            ends += 2 * n
        return 0

    def run(self, boxes, depths, double seconds, double deadline=INFINITY, max_solutions=None, max_boxes=None):
        """Search a stack of boxes, the last first, and return an Outcome that covers all their solutions.

        It returns after the node during which `seconds` pass, or within the node at `deadline` seconds or
        on `stop`; and once it has `max_solutions` solutions or `max_boxes` decided boxes.
        """
        cdef size_t most_solutions = min(1 << 31 if max_solutions is None else max_solutions, 1 << 31)
        cdef size_t most_boxes = min(1 << 31 if max_boxes is None else max_boxes, 1 << 31)
        cdef BoxList* pending = &self.lists[<int>PENDING]
        cdef Context context
        cdef Mode saved
        cdef long long nodes
        cdef int kind
        if self.running:
            raise RuntimeError("a Searcher serves one thread at a time")
        self.running = True
        try:
            self.take(boxes, depths)
            open_context(&context)
            context.stop, context.caller, context.deadline = &self.stopped, &saved, clock() + deadline
            context.sample = &self.sample if self.sample.capacity else NULL
            with nogil:
                enter_upward(&saved)
                nodes = self.search(clock() + seconds, most_solutions, most_boxes, &context)
                leave(&saved)
            raise_callback_error(&context)
            if nodes < 0:
                raise MemoryError()
            levels = np.empty(pending.count, np.int32)
            if pending.count:
                memcpy(cnp.PyArray_DATA(levels), pending.depths, pending.count * sizeof(int))
            n = self.problem.variables
            found = [as_array(self.lists[kind].sides, self.lists[kind].count, n) for kind in range(KINDS)]
            return Outcome(*found, levels, nodes, context.og_calls)
        finally:
            self.running = False
            for kind in range(KINDS):
                release(&self.lists[kind])

    def same_solution(self, first, second):
        """Whether two boxes, each known to hold exactly one solution, are proved to hold the same."""
        cdef int i, n = self.problem.variables
        cdef bint within = True, around = True, same
        cdef list keep = []  # not the Searcher's own memory: another thread may be running it
        cdef ival* a = <ival*>allocate(keep, 2 * n * sizeof(ival) + certificate_size(self.problem), 1)
        cdef ival* b = a + n
        cdef Context context
        cdef Mode saved
        read_box(first, self.problem.system.variables, a)
        read_box(second, self.problem.system.variables, b)
        open_context(&context)
        with nogil:
            enter_upward(&saved)
            for i in range(n):
                within &= is_subset(a[i], b[i])
                around &= is_subset(b[i], a[i])
                a[i] = hull(a[i], b[i])
            same = within or around or (
                self.problem.square and at_most_one_zero(self.problem, a, <char*>(b + n), &context)
            )
            leave(&saved)
        return same

    def record(self, int capacity):
        """From now on, keep an even sample of at most about `capacity` (constraint, box) pairs that are revised."""
        if self.running or capacity < 2:
            raise ValueError("a sample needs an idle Searcher, and room for two pairs")
        capacity += capacity % 2
        self.sample = Sample(
            <int*>allocate(self.keep, capacity, sizeof(int)),
            <ival*>allocate(self.keep, capacity, self.problem.variables * sizeof(ival)), capacity, 0, 1, 0,
        )

    def recorded(self):
        """That sample: the indices of the constraints, and the boxes."""
        cdef int i
        indices = np.array([self.sample.constraints[i] for i in range(self.sample.count)], np.intp)
        return indices, as_array(self.sample.boxes, self.sample.count, self.problem.variables)


cdef object as_array(const ival* sides, size_t count, size_t n):
    array = np.empty((count, n, 2))
    cdef double* ends = <double*>cnp.PyArray_DATA(array)
    cdef Mode saved
    cdef size_t i
    enter_upward(&saved)
    for i in range(count * n):
        store(ends + 2 * i, sides[i])
    leave(&saved)
    return array
