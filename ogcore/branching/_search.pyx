"""Branch and contract, depth first, in compiled code and without the GIL."""

from contextlib import suppress
from time import perf_counter

import numpy as np

cimport cython
cimport numpy as cnp
from libc.string cimport memcpy

from ogcore._known cimport Watch, assert_keeps, assert_split, begin_box, is_on, known_of
from ogcore.branching._auxiliaries cimport (
    enclose_auxiliaries, is_alone_in_own_sides, judge_own_sides, narrow_auxiliaries,
)
from ogcore.branching._bisection cimport Grain, Rule, choose_variable, cut, mark_splittable
from ogcore.branching._box_list cimport BoxList, make_room, push, release
from ogcore.branching._certificate cimport (
    NO_PROOF, NO_SOLUTION, ONE_SOLUTION, ONE_ZERO, Proof, at_most_one_zero, certificate_size, certify,
)
from ogcore.branching._measures cimport has_volume, is_fine, is_free, is_one_point, is_tight, lies_within, round_inward
from ogcore.branching._noise cimport (
    CLEAR, DROWNED, STEEPED, Noise, clarity, is_of_usual_size, keep_useful, mark_thick, nears_singular_zero, noise_in,
    noise_size,
)
from ogcore.branching._other_forms cimport SHARPER, TAYLOR, OtherForms
from ogcore.branching._streak cimport LONG_STREAK, Streak, extend, is_within_reach
from ogcore.branching._verdict cimport REFUTED, SATISFIED, Verdict, judge, verdict_size
from ogcore.contractors._context cimport Context, Sample, open_context, out_of_time
from ogcore.contractors._contractor cimport ANY_VARIABLE, Contractor, raise_callback_error, ready
from ogcore.contractors._problem cimport Problem
from ogcore.contractors._sides cimport *
from ogcore.contractors._smear cimport smear_size
from ogcore.machine._clock cimport seconds as clock
from ogcore.machine._memory cimport allocate
from ogcore.machine._rounding cimport Mode, enter_upward, leave
from ogcore.values._box_input cimport read_box

from ogcore._known import assert_covers
from ogcore.branching._exact_points import ExactCheck
from ogcore.branching._outcome import ASIDE, Outcome
from ogcore.branching._strategies import Plan, make_plan
from ogcore.machine._deadline import Deadline, OutOfTime
from ogcore.machine._rounding import default_mode
from ogcore.values._boxes import as_boxes

cnp.import_array()

cdef enum:
    SOLUTIONS
    INNER
    UNDECIDED
    PENDING
    SET_ASIDE
    TO_CHECK  # points of a problem with integers, for rational arithmetic to decide
    KINDS

cdef enum:
    PATIENCE = 16       # boxes given up, after which every box is tested for noise
    SAMPLE_EVERY = 32   # nodes, the clarity of the equations is looked at
    FAINT_SAMPLES = 2   # in a row, call for Taylor forms
    DIM_SAMPLES = 128   # in a row, mean a cluster that nothing else has ended
    MOST_TO_CHECK = 4096  # slots and points multiplied, in one run
    UNCHECKED = 1000      # the depth of a point for which time ran out
    LARGEST_STACK = 1 << 22  # sides that a run adds to its pending boxes

cdef double FAINT = 1e12
cdef double DIM = 1e7


@cython.final
cdef class Searcher:
    """One thread's share of a search. What its contractors learn carries over from one `run` to the next.

    `precision` is one width, or one for each variable. None and 0 stand for the default, which is no width at all.
    An infinite one keeps a variable from being split.
    """

    cdef object plan
    cdef object precision
    cdef Problem problem
    cdef Contractor contractor
    cdef Rule rule
    cdef int auxiliaries, own    # how many variables are auxiliaries, and how many come before those
    cdef readonly int free       # how many variables are neither fixed nor integers
    cdef readonly bint isolated  # there are as many equations, so that solutions are points as a rule
    cdef readonly bint thick     # there are interval constants
    cdef bint judges_every_box

    cdef list keep
    cdef char* scratch  # the contractor's
    cdef char* memory   # for whichever of certificate, verdict, noise and smear is at work
    cdef char* marks    # [variables] the sides that may be split
    cdef char* thick_constraints
    cdef ival* box
    cdef ival* root
    cdef ival* spare
    cdef ival* thick_root  # the latest wide root of this run, if `has_thick_root`
    cdef bint has_thick_root
    cdef BoxList lists[<int>KINDS]
    cdef Sample sample
    cdef int stopped
    cdef bint running

    # What the search has met so far.
    cdef long long given_up, splits, proof_failures
    cdef Streak streak
    cdef bint spills  # the solutions are a curve or a region, so every box is set aside
    cdef int faint_samples, dim_samples

    cdef OtherForms forms
    cdef object exact

    def __cinit__(self, system, strategy, precision):
        self.plan = strategy if isinstance(strategy, Plan) else make_plan(system, strategy)
        self.contractor = ready(self.plan.contractor)
        self.problem = self.contractor.problem
        cdef Problem problem = self.problem
        cdef int i, n = problem.variables
        self.precision = np.array(np.broadcast_to(0.0 if precision is None else precision, n), np.float64)
        if not (self.precision >= 0).all():
            raise ValueError(f"precision must be positive, not {precision}")
        self.rule = Rule(
            <const double*>cnp.PyArray_DATA(self.precision), NULL, self.plan.by_smear and problem.square,
            self.plan.many_scales,
        )
        self.auxiliaries, self.own = self.plan.auxiliaries, n - self.plan.auxiliaries
        self.judges_every_box = problem.equations == self.auxiliaries or not self.plan.refutes
        self.keep = []
        self.scratch = <char*>allocate(self.keep, self.contractor.scratch_size, 1)
        size = max(certificate_size(problem), verdict_size(problem), noise_size(problem), smear_size(problem))
        self.memory = <char*>allocate(self.keep, size, 1)
        self.marks = <char*>allocate(self.keep, <size_t>n + problem.count, 1)
        self.thick = mark_thick(problem, self.marks + n)
        self.thick_constraints = self.marks + n if self.thick else NULL
        self.box = <ival*>allocate(self.keep, 5 * <size_t>n, sizeof(ival))
        self.spare = self.box + 4 * n
        self.root, self.thick_root, self.streak.hull = self.box + n, self.box + 2 * n, self.box + 3 * n
        cdef Mode saved
        enter_upward(&saved)
        for i in range(self.own):
            self.free += is_free(problem, i)
        leave(&saved)
        self.isolated = problem.equations - self.auxiliaries >= self.free
        self.forms = OtherForms(problem)

    def copy(self):
        """A Searcher for another thread. It shares the contractors, and has learned nothing yet."""
        return Searcher(None, self.plan, self.precision)

    def stop(self):
        """Make this run and all later ones return at once. Any thread may call it."""
        self.stopped = True

    cdef inline void file(self, int kind, const ival* box) noexcept nogil:
        push(&self.lists[kind], box, 0, self.problem.variables)

    cdef void note_trouble(self, const ival* box, bint is_sure) noexcept nogil:
        """A depth-first search has got nowhere with this box."""
        if self.rule.grain != NULL:
            return
        extend(&self.streak, box, self.problem.variables)
        if is_sure:
            self.streak.length += LONG_STREAK
        if not self.isolated:
            self.spills = self.streak.length >= LONG_STREAK or (self.free > 1 and self.given_up >= PATIENCE)

    cdef void give_up(self, const ival* box, int depth) noexcept nogil:
        if self.forms.ask_for(SHARPER):
            push(&self.lists[<int>PENDING], box, depth, self.problem.variables)
        elif self.problem.has_integers and is_one_point(box, self.own):
            self.file(TO_CHECK, box)
        else:
            self.file(UNDECIDED, box)
            self.given_up += 1
            if self.free:
                self.note_trouble(box, False)

    cdef bint settle_by_proof(self, const ival* box, int attempts, Context* context) noexcept nogil:
        cdef Proof proof = certify(self.problem, box, attempts, self.root, self.memory, context)
        if proof == NO_PROOF or proof == NO_SOLUTION:
            return proof == NO_SOLUTION
        if proof == ONE_SOLUTION and self.auxiliaries and not is_alone_in_own_sides(
            self.problem, self.auxiliaries, self.root, self.spare, self.memory, context
        ):
            if context.expired:
                return False
            proof = ONE_ZERO
        if proof == ONE_SOLUTION:
            self.file(SOLUTIONS, self.root)
        elif self.problem.has_integers and self.free == 0:
            return False  # splitting goes on to a point, which can be checked
        else:
            self.file(UNDECIDED, self.root)
        self.dim_samples = 0
        if self.thick:
            copy_box(self.thick_root, self.root, self.problem.variables)
            self.has_thick_root = True
        return True

    cdef bint settle_by_enclosure(self, const ival* box, Context* context) noexcept nogil:
        cdef Verdict verdict
        if self.auxiliaries:
            verdict = judge_own_sides(self.problem, self.auxiliaries, box, self.spare, self.memory, context)
        else:
            verdict = judge(self.problem, box, True, self.memory, context)
        assert_keeps(context.known, "verdict", box, verdict != REFUTED)
        if verdict != SATISFIED:
            return verdict == REFUTED
        # A multiple root is not a solution even where it is exact: its neighbours cannot be told from it.
        if (self.problem.has_integers or self.own == 0) and is_one_point(box, self.own):
            self.file(SOLUTIONS, box)
        elif self.problem.equations == self.auxiliaries or has_volume(self.problem, box, self.own):
            self.file(INNER, box)
            self.judges_every_box = True
        else:
            return False
        return True

    cdef bint is_in_cluster(self, const ival* box, Context* context) noexcept nogil:
        """Whether the search has long been where the equations hardly stand out from their rounding errors."""
        self.splits += 1
        if self.splits % SAMPLE_EVERY or not self.isolated or self.thick or self.free == 0:
            return False
        cdef double clear = clarity(self.problem, box, FAINT, self.memory, context)
        self.faint_samples = self.faint_samples + 1 if clear < FAINT else 0
        cdef bint usual = clear < DIM and is_of_usual_size(self.problem, box, self.memory, context)
        cdef bint dim = (clear < DIM and not usual) or (
            self.problem.square and nears_singular_zero(self.problem, box, self.memory, context)
        )
        self.dim_samples += 1 if dim else -4 if usual or clear >= FAINT else 0
        self.dim_samples = max(0, min(self.dim_samples, DIM_SAMPLES + 16))
        if self.faint_samples >= FAINT_SAMPLES:
            self.forms.ask_for(SHARPER + TAYLOR)
        return self.dim_samples >= DIM_SAMPLES and dim and self.rule.grain == NULL

    cdef bint is_worth_a_proof(self, const ival* box) noexcept nogil:
        """A tight box is, but in a cluster only now and then."""
        if not is_tight(self.problem, box):
            return False
        self.proof_failures += 1
        return self.proof_failures <= 8 or self.proof_failures % 8 == 0

    cdef void visit(self, ival* box, int depth, Context* context) noexcept nogil:
        """Contract one box, and then settle it, set it aside or split it."""
        cdef int variable = -1, n = self.problem.variables
        cdef Noise noise = CLEAR
        if self.has_thick_root and lies_within(box, self.thick_root, n):
            return  # this run has already reported a box that holds all of it
        if self.rule.grain == NULL and (self.spills or is_within_reach(&self.streak, box, n)):
            self.file(SET_ASIDE, box)
            return
        cdef bint possible
        begin_box(context.known, box)
        if self.auxiliaries:
            possible = narrow_auxiliaries(self.problem, self.auxiliaries, box, self.spare, self.memory, context)
            if not assert_keeps(context.known, "values of auxiliaries", box, possible):
                return
        context.nearly_linear, context.gaps, context.scores = False, NULL, NULL
        possible = self.contractor.run(box, ANY_VARIABLE, self.scratch, context)
        if not assert_keeps(context.known, "strategy", box, possible):
            return
        if self.problem.has_integers:
            if not assert_keeps(context.known, "rounding to integers", box, round_inward(self.problem, box)):
                return
        if self.problem.square and (context.nearly_linear or self.is_worth_a_proof(box)):
            if self.settle_by_proof(box, 4, context):
                self.proof_failures = 0
                return
        if context.expired:  # perhaps it was not given a fair try
            push(&self.lists[<int>PENDING], box, depth, n)
            return
        if self.judges_every_box and self.settle_by_enclosure(box, context):
            return
        if self.forms.refute(box, self.rule.grain != NULL, context):
            return

        cdef bint fine = False, last = not mark_splittable(self.problem, &self.rule, box, self.marks)
        if not last:
            variable = choose_variable(self.problem, &self.rule, box, self.marks, depth, self.memory, context)
            fine = variable >= 0 and self.rule.precision[variable] == 0.0 and is_fine(self.problem, box, variable)
        if fine:
            last = not keep_useful(self.problem, self.rule.precision, box, self.marks, self.memory, context)
            if not last and not self.marks[variable] and self.rule.grain == NULL:
                variable = choose_variable(self.problem, &self.rule, box, self.marks, depth, self.memory, context)
        if not last and self.free and (fine or self.thick or self.given_up >= PATIENCE):
            noise = noise_in(self.problem, self.thick_constraints, box, self.memory, context)

        if last or noise == DROWNED or (noise == STEEPED and self.rule.grain == NULL):
            self.settle_last(box, depth, last or noise == DROWNED, context)
        elif variable < 0:
            self.file(SET_ASIDE, box)
        elif self.is_in_cluster(box, context):
            self.note_trouble(box, True)
            self.file(SET_ASIDE, box)
        else:
            self.split(box, variable, depth, context)

    cdef void settle_last(self, const ival* box, int depth, bint for_good, Context* context) noexcept nogil:
        """The last try at a box that this search will not split."""
        if self.problem.square and self.settle_by_proof(box, 12, context):
            return
        if context.expired:
            push(&self.lists[<int>PENDING], box, depth, self.problem.variables)
        elif not self.judges_every_box and self.settle_by_enclosure(box, context):
            return
        elif for_good:
            self.give_up(box, depth)
        else:
            self.note_trouble(box, True)
            self.file(SET_ASIDE, box)

    cdef void split(self, const ival* box, int variable, int depth, Context* context) noexcept nogil:
        cdef ival first, second, x = box[variable]
        if context.gaps != NULL and is_interior(context.gaps[variable], x) and self.rule.grain == NULL:
            first = bounds(lower(x), lower(context.gaps[variable]))
            second = bounds(upper(context.gaps[variable]), upper(x))
            assert_split(context.known, "split at a gap", variable, first, second)
        else:
            cut(self.problem, &self.rule, variable, x, &first, &second)
            assert_split(context.known, "split", variable, first, second)
        push(&self.lists[<int>PENDING], box, depth + 1, self.problem.variables)[variable] = second
        push(&self.lists[<int>PENDING], box, depth + 1, self.problem.variables)[variable] = first

    cdef long long search(
        self, double until, size_t most_solutions, size_t most_boxes, Context* context
    ) noexcept nogil:
        """Returns the number of nodes, or -1 if memory runs out."""
        cdef BoxList* lists = self.lists
        cdef BoxList* pending = &lists[<int>PENDING]
        cdef size_t n = self.problem.variables, tallest = pending.count + LARGEST_STACK // (n + 1) + 2
        cdef long long nodes = 0, next_look = 0
        cdef int kind
        while pending.count and not out_of_time(context):
            for kind in range(KINDS):
                if not make_room(&lists[kind], 1, n):
                    return -1
            pending.count -= 1
            copy_box(self.box, pending.sides + pending.count * n, n)
            self.visit(self.box, pending.depths[pending.count], context)
            nodes += 1
            context.work += 50 + n
            if lists[<int>SOLUTIONS].count >= most_solutions or most_boxes <= (
                lists[<int>SOLUTIONS].count + lists[<int>INNER].count + lists[<int>UNDECIDED].count
                + lists[<int>SET_ASIDE].count
            ):
                break
            if self.forms.wanted != self.forms.made or pending.count >= tallest or (
                lists[<int>TO_CHECK].count * self.problem.most_slots >= MOST_TO_CHECK
            ):
                break
            if context.work >= next_look:
                next_look = context.work + 10_000
                if clock() >= until:
                    break
        return nodes

    cdef list checked(self, list found, double seconds):
        """The lists of a run, with each point that was to be checked in its place. Once time is out, it is pending."""
        points, answers = found[<int>TO_CHECK], []
        with default_mode(), suppress(OutOfTime), Deadline(perf_counter() + seconds):
            if self.exact is None:
                self.exact = ExactCheck(self.problem.system, self.auxiliaries)
            for point in points[..., 0].tolist():
                answers.append(self.exact.solves(point))
        found[<int>PENDING] = np.concatenate([found[<int>PENDING], points[len(answers):]])
        points = points[:len(answers)]
        for kind, answer in ((SOLUTIONS, True), (UNDECIDED, None)):
            found[kind] = np.concatenate([found[kind], points[np.array([each is answer for each in answers], bool)]])
        assert_covers("exact check", self.problem.system.variables, points, *found[:<int>PENDING])
        return found

    cdef int take(self, boxes, depths) except -1:
        cdef cnp.ndarray sides = as_boxes(boxes, self.problem.system.variables)
        cdef const double* ends = <const double*>cnp.PyArray_DATA(sides)
        cdef int i, n = self.problem.variables
        if len(depths) != len(sides):
            raise ValueError("each box needs a depth")
        if not make_room(&self.lists[<int>PENDING], len(sides), n):
            raise MemoryError()
        for depth in np.asarray(depths).tolist():
            for i in range(n):
                self.box[i] = load(ends + 2 * i)
            push(&self.lists[<int>PENDING], self.box, min(max(depth, 0), ASIDE // 2), n)
            ends += 2 * n
        return 0

    def run(
        self, boxes, depths, double seconds, double deadline=INFINITY, max_solutions=None, max_boxes=None, grain=None
    ):
        """Search a stack of boxes, the last first, and return an Outcome that covers all their solutions.

        It returns after the node during which `seconds` pass, or within the node at `deadline` seconds or
        on `stop`; and once it has `max_solutions` solutions or `max_boxes` boxes that are decided or set aside. It may
        also return sooner.

        `grain` has a row (span, unit) for each variable. With it, a box is split until no side has a greater span,
        and is then set aside.
        """
        cdef size_t most_solutions = min(1 << 31 if max_solutions is None else max_solutions, 1 << 31)
        cdef size_t most_boxes = min(1 << 31 if max_boxes is None else max_boxes, 1 << 31)
        cdef BoxList* pending = &self.lists[<int>PENDING]
        cdef double began = clock()
        cdef Context context
        cdef Mode saved
        cdef long long nodes = 0, more
        cdef int kind, n = self.problem.variables
        cdef Watch watch = Watch(self.problem.system.variables) if is_on() else None
        if self.running:
            raise RuntimeError("a Searcher serves one thread at a time")
        if grain is not None:
            grain = np.array(grain, np.float64, order="C").reshape(n, 2)
        self.running = True
        try:
            self.take(boxes, depths)
            if grain is not None:
                self.rule.grain = <const Grain*>cnp.PyArray_DATA(grain)
            self.has_thick_root = False  # the outcome that reported it may have been lost
            open_context(&context)
            context.stop, context.caller, context.deadline = &self.stopped, &saved, began + deadline
            context.sample = &self.sample if self.sample.capacity else NULL
            context.known = known_of(watch)
            while True:
                with nogil:
                    enter_upward(&saved)
                    more = self.search(began + seconds, most_solutions, most_boxes, &context)
                    leave(&saved)
                raise_callback_error(&context)
                if more < 0:
                    raise MemoryError()
                nodes += more
                if self.forms.wanted == self.forms.made:
                    break
                try:
                    with Deadline(perf_counter() + (context.deadline - clock())):
                        self.forms.make()
                except OutOfTime:
                    break
            found = [as_array(self.lists[kind].sides, self.lists[kind].count, n) for kind in range(KINDS)]
            if self.lists[<int>TO_CHECK].count:
                found = self.checked(found, context.deadline - clock())
            levels = np.full(len(found[<int>PENDING]) + self.lists[<int>SET_ASIDE].count, ASIDE, np.int32)
            if self.lists[<int>TO_CHECK].count:
                levels[:len(found[<int>PENDING])] = UNCHECKED
            if pending.count:
                memcpy(cnp.PyArray_DATA(levels), pending.depths, pending.count * sizeof(int))
            if self.lists[<int>SET_ASIDE].count:
                found[<int>PENDING] = np.concatenate([found[<int>PENDING], found[<int>SET_ASIDE]])
            return Outcome(*found[:<int>SET_ASIDE], levels, nodes, context.og_calls)
        finally:
            self.running, self.rule.grain = False, NULL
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
            enclose_auxiliaries(self.problem, self.auxiliaries, a, <char*>(b + n), &context)
            enclose_auxiliaries(self.problem, self.auxiliaries, b, <char*>(b + n), &context)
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
