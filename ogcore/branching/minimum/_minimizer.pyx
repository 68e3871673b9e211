"""Branch and bound, the lowest bound first, in compiled code and without the GIL.

The best proved value, less the tolerance, is the cutoff: one more constraint on the objective. For each box,

    _ranges     propagates the constraints and the cutoff through the atoms of _lifting
    _slopes     bounds the objective by grouping, and moves to a face or discards where it is monotone
    _fit        bounds a sum of many squares by the Gauss-Newton form
    _program    bounds it by a linear relaxation, and narrows the box with the dual solution
    _scout      looks for a better point by _descent, which _witness must prove
    _splitting  cuts what is left in two
"""

import numpy as np

cimport cython
from libc.string cimport memcpy

from ogcore._interval cimport *
from ogcore._known cimport *
from ogcore.branching.minimum._atoms cimport SUM, Atom, Vertex
from ogcore.branching.minimum._fit cimport Fit, count_squares
from ogcore.branching.minimum._goal cimport Goal
from ogcore.branching.minimum._program cimport Program
from ogcore.branching.minimum._queue cimport Note, Queue
from ogcore.branching.minimum._ranges cimport Ranges
from ogcore.branching.minimum._scout cimport Scout
from ogcore.branching.minimum._slopes cimport DOMINATED, NOTHING, Finding, Slopes
from ogcore.branching.minimum._splitting cimport Split, Splitter
from ogcore.contractors._context cimport Context, open_context, out_of_time
from ogcore.contractors._sides cimport gain
from ogcore.machine._clock cimport seconds as clock
from ogcore.machine._memory cimport allocate
from ogcore.machine._rounding cimport Mode, enter_upward, leave
from ogcore.tape._sweeps cimport natural

from ogcore.branching.minimum._findings import Findings, Waiting

include "_known_atoms.pxi"

MOST_CELLS = 4_000_000  # of the tableau; a larger problem goes without the relaxation
MOST_PARAMETERS = 20   # of a fit

cdef int MOST_ROUNDS = 8     # of relaxing and narrowing, for one box
cdef int MOST_STUCK = 200    # boxes, after which a run returns
cdef double LARGEST = 1.7976931348623157e308
cdef double WORTH_A_ROUND = 0.8    # of some width
cdef double WORTH_THOROUGHNESS = 0.3  # of the widths on average, and of some width for another round
cdef double WORTH_NARROWING = 0.2  # of some width
cdef double BLAME_TO_NARROW = 0.4  # of the largest
cdef double DIVING_SHARE = 0.1     # of the nodes, for integers
cdef int FAR_PATIENCE = 50   # once so many boxes far out on an unbounded side are stuck, the others are not tried
cdef double FAR = 1e8
cdef int SPECK_PATIENCE = 10_000  # once so many specks have been split, the others count as stuck
cdef double SPECK = 1e-11    # the relative width of each side
cdef int FINE_NODES = 500    # for which atol is set aside, if all the values of the objective seem to be below it


cdef struct Habit:
    # A step that gains nothing is skipped for ever more boxes.
    double failures
    int waiting


cdef inline bint is_due(Habit* habit) noexcept nogil:
    habit.waiting -= habit.waiting >= 0
    return habit.waiting < 0


cdef inline void judge(Habit* habit, bint paid, double patience, double longest_pause) noexcept nogil:
    habit.failures = 0.5 * habit.failures if paid else smaller(habit.failures + 1.0, patience + longest_pause)
    habit.waiting = 0 if paid else <int>(habit.failures - patience)


@cython.final
cdef class Minimizer:
    """One thread's share of a search. What it learns carries over from one `run` to the next."""

    cdef Goal goal
    cdef double rtol, atol
    cdef Ranges ranges
    cdef Program program  # None for a large problem
    cdef Fit fit          # None unless there are many squares of few variables
    cdef Slopes slopes
    cdef Scout scout
    cdef Splitter splitter
    cdef Queue queue
    cdef list keep
    cdef ival* box
    cdef ival* before
    cdef double* hint     # [atoms] at the best point that this thread has found
    cdef bint hinted
    cdef double value, cutoff, least
    cdef Habit monotony, grouping, narrowing, thoroughness
    cdef int rounds
    cdef long long work, nodes, dives, fine_until
    cdef int stuck, stuck_far, specks
    cdef double stuck_at
    cdef int stopped
    cdef bint running
    cdef Watch watch
    cdef Known* known

    def __cinit__(self, Goal goal not None, double rtol, double atol):
        cdef size_t rows = 0, columns = 0
        cdef int i
        cdef Mode saved
        self.goal, self.rtol, self.atol, self.keep = goal, rtol, atol, []
        self.ranges, self.slopes, self.scout = Ranges(goal.graph), Slopes(goal), Scout(goal)
        self.splitter = Splitter(goal.graph)
        for i in range(goal.graph.count):
            rows += goal.graph.atoms[i].relaxed
            columns += goal.graph.atoms[i].relaxed and goal.graph.atoms[i].kind != SUM
        if goal.variables <= MOST_PARAMETERS and count_squares(goal.graph) >= 2 * goal.variables + 2:
            self.fit = Fit(self.ranges)
        if rows * columns <= MOST_CELLS:
            self.program = Program(self.ranges)
        self.box = <ival*>allocate(self.keep, 3 * goal.variables, sizeof(ival))
        self.before = self.box + goal.variables
        self.hint = <double*>allocate(self.keep, goal.graph.count, sizeof(double))
        self.value = self.cutoff = self.least = INFINITY
        self.watch = Watch(goal.names, goal.graph.count - goal.variables) if is_on() else None
        self.known = self.ranges.known = known_of(self.watch)
        enter_upward(&saved)
        if self.known != NULL:
            lift_points(self.known, goal, self.ranges)
        if assert_keeps(self.known, "ranges on the domain", self.ranges.of, self.ranges.start(goal.domain, INFINITY)):
            self.least = lower(self.ranges.of[goal.graph.objective])
            self.splitter.set_domain(self.ranges.of)
            if 0.0 < magnitude(self.value_at_middle(self.ranges.of)) <= 100.0 * atol:
                self.fine_until = FINE_NODES
        leave(&saved)

    def copy(self):
        """A Minimizer for another thread, which has learned nothing yet."""
        return Minimizer(self.goal, self.rtol, self.atol)

    def stop(self):
        """Make this run and all later ones return at once. Any thread may call it."""
        self.stopped = True

    def advise(self, double least, x):
        """Take a lower bound of the infimum that has been proved elsewhere, and a point to try, or None."""
        cdef const double[::1] guess = x
        cdef Mode saved
        if self.running or (x is not None and len(guess) != self.goal.variables):
            raise ValueError("advice needs an idle Minimizer, and a value for each variable")
        begin_box(self.known, self.goal.domain)
        self.least = max(self.least, assert_bound(self.known, "sum of the parts", least))
        if x is not None:
            enter_upward(&saved)
            self.scout.witness.offer(&guess[0], True)
            leave(&saved)

    cdef double tolerance(self, double value) noexcept nogil:
        """A little less than the width that is allowed to an interval that ends at this value."""
        cdef double atol = 0.0 if self.nodes < self.fine_until else self.atol
        return 0.99 * larger(atol, self.rtol / (1.0 + self.rtol) * real_abs(value))

    cdef void lower_cutoff(self, double value) noexcept nogil:
        self.value = smaller(value, self.value)
        if self.value < INFINITY:
            assert_attained(self.known, "feasible point", self.value)
            value = larger(self.value - self.tolerance(self.value), -LARGEST)
            self.cutoff = smaller(patient_cutoff(self.known, value, self.nodes), self.cutoff)
            apply_cutoff(self.known, self.cutoff)

    cdef bint explore(self, const double* vertex, bint urgent, Context* context) noexcept nogil:
        """Look for a better point, and bring the ranges in line with it."""
        cdef int i, objective = self.goal.graph.objective
        cdef double size = self.value if self.value < INFINITY else mignitude(self.ranges.of[objective])
        self.scout.visit(self.ranges.of, vertex, self.cutoff, self.tolerance(size), urgent, context)
        if not self.scout.witness.value < self.value:
            return True
        self.lower_cutoff(self.scout.witness.value)
        self.hinted = self.scout.ranges.start(self.scout.witness.best, INFINITY)
        for i in range(self.goal.graph.count):
            self.hint[i] = midpoint(self.scout.ranges.of[i])
        cdef ival allowed = pair(INFINITY, self.cutoff)
        cdef bint possible = self.goal.graph.minorant < 0 or self.ranges.narrow(self.goal.graph.minorant, allowed)
        possible = possible and self.ranges.narrow(objective, allowed)
        return assert_keeps(self.known, "cutoff", self.ranges.of, possible) and self.ranges.propagate()

    cdef inline bint start(self) noexcept nogil:
        return assert_keeps(self.known, "ranges on a box", self.ranges.of, self.ranges.start(self.box, self.cutoff))

    cdef bint use_slopes(self) noexcept nogil:
        """Like the next, false if the box is done with."""
        cdef int objective = self.goal.graph.objective
        cdef Finding finding
        cdef double bound
        cdef ival known
        cdef bint alone
        if self.slopes.useful and is_due(&self.monotony):
            memcpy(self.box, self.ranges.of, self.goal.variables * sizeof(ival))
            finding = self.slopes.examine(self.box)
            if self.known != NULL:
                check_monotonicity(self.known, self.goal, self.box, finding)
            judge(&self.monotony, finding != NOTHING, 16.0, 16.0)
            # Afresh, since the ranges of the atoms are of no use on the face.
            if finding == DOMINATED or (finding != NOTHING and not self.start()):
                return False
        if is_due(&self.grouping):
            bound, known = self.slopes.lower_bound(self.ranges.of), self.ranges.of[objective]
            assert_bound(self.known, "bound by slopes", bound)
            alone = self.program is None and self.fit is None
            judge(&self.grouping, bound > upper(known) or alone or not is_bounded(known), 2.0, 32.0)
            return bound < INFINITY and self.ranges.narrow(objective, pair(-bound, INFINITY))
        return True

    cdef double progress(self) noexcept nogil:
        """The largest share of a width that has gone since `before`, among the variables of nonlinear terms."""
        cdef double best = 0.0
        cdef int i
        for i in range(self.goal.variables):
            if self.goal.graph.nonlinear[i]:
                best = larger(gain(self.before[i], self.ranges.of[i]), best)
        return best

    cdef bint relax(self, Context* context) noexcept nogil:
        """Narrowing all variables, round after round, is dear. On some problems it saves most of the splits."""
        cdef ival* first = self.before + self.goal.variables
        cdef double total = 0.0
        cdef int i, count = 0
        if not is_due(&self.thoroughness):
            return self.relax_rounds(is_due(&self.narrowing), False, context)
        memcpy(first, self.ranges.of, self.goal.variables * sizeof(ival))
        self.rounds = 0
        cdef bint possible = self.relax_rounds(True, True, context)
        for i in range(self.goal.variables):
            if self.goal.graph.nonlinear[i] and not is_point(first[i]):
                total, count = total + gain(first[i], self.ranges.of[i]), count + 1
        if self.rounds:
            judge(&self.thoroughness, total > WORTH_THOROUGHNESS * count if possible else self.rounds <= 3, 2.0, 32.0)
        return possible

    cdef bint relax_rounds(self, bint narrows, bint thorough, Context* context) noexcept nogil:
        cdef bint possible
        cdef double gained
        cdef int rounds
        for rounds in range(MOST_ROUNDS):
            memcpy(self.before, self.ranges.of, self.goal.variables * sizeof(ival))
            possible = self.program.bound_objective(
                self.hint if self.hinted else NULL, self.tolerance(self.cutoff), context
            )
            if not (possible and self.explore(self.program.vertex.values, False, context)):
                return False
            if self.program.solved and not self.ranges.has_bounded_box():
                if self.program.bound_free_variables(context):
                    if not self.ranges.propagate():
                        return False
                    continue
            elif self.program.solved and narrows:
                gained = self.progress()
                self.splitter.blame_errors(self.ranges.of, &self.program.vertex)
                possible = self.program.bound_variables(
                    self.splitter.blame, 0.0 if thorough else BLAME_TO_NARROW, context
                )
                self.rounds += 1
                possible = possible and self.ranges.propagate()
                if rounds == 0 and not thorough:
                    judge(&self.narrowing, not possible or self.progress() > gained + WORTH_NARROWING, 4.0, 16.0)
            if not (possible and self.ranges.propagate()):
                return False
            if self.progress() < (WORTH_THOROUGHNESS if thorough else WORTH_A_ROUND) or out_of_time(context):
                break
        return True

    cdef bint use_fit(self, Context* context) noexcept nogil:
        for _ in range(MOST_ROUNDS):
            memcpy(self.before, self.ranges.of, self.goal.variables * sizeof(ival))
            if not (self.fit.bound_objective() and self.explore(self.fit.vertex.values, False, context)):
                return False
            if not self.ranges.propagate():
                return False
            if self.progress() < WORTH_THOROUGHNESS or out_of_time(context):
                break
        return True

    cdef bint is_far(self, const ival* box) noexcept nogil:
        cdef int i
        for i in range(self.goal.variables):
            if mignitude(box[i]) > FAR and not is_bounded(self.goal.domain[i]):
                return True
        return False

    cdef ival value_at_middle(self, const ival* box) noexcept nogil:
        cdef int i
        for i in range(self.goal.variables):
            self.before[i] = point(midpoint(box[i]))
        return natural(self.goal.objective, self.before, self.scout.descent.values)

    cdef bint is_blurred(self, const ival* box) noexcept nogil:
        """Whether the objective is as wide at one point as on the box, so that splitting is of no use. A guess."""
        cdef ival z = self.value_at_middle(box)
        cdef double bound = lower(self.ranges.of[self.goal.graph.objective])
        return is_bounded(z) and self.value - bound <= 1.01 * width(z) and lower(z) - bound <= 0.01 * width(z)

    cdef bint creeps(self, const ival* box) noexcept nogil:
        """Whether this is one speck too many. Where constraints touch, rounding would leave millions of them."""
        cdef int i
        for i in range(self.goal.variables):
            if not width(box[i]) <= SPECK * mignitude(box[i]):
                return False
        self.specks += self.specks < SPECK_PATIENCE
        return self.specks == SPECK_PATIENCE

    cdef bint visit(self, Note* note, Split* split, Context* context) noexcept nogil:
        """Narrow self.box and raise its bound. Returns whether it is to be split."""
        cdef int objective = self.goal.graph.objective
        cdef double inherited = note.bound
        cdef const Vertex* vertex = NULL
        cdef bint possible = self.start() and self.use_slopes()
        if possible and self.fit is not None and self.ranges.has_bounded_box():
            possible, vertex = self.use_fit(context), &self.fit.vertex
        if possible and self.program is not None and (vertex == NULL or self.goal.count):
            possible, vertex = self.relax(context), &self.program.vertex
        if possible and vertex == NULL:
            possible = self.explore(NULL, False, context)
        assert_keeps(self.known, "node", self.ranges.of, possible)
        note.bound = larger(lower(self.ranges.of[objective]), inherited) if possible else self.cutoff
        if note.fraction > 0.0:
            self.splitter.learn(note.move, (note.bound - inherited) / note.fraction)
        if not possible or note.bound >= self.cutoff:
            return False
        if self.stuck_far >= FAR_PATIENCE and self.is_far(self.ranges.of):
            self.stuck_at = -INFINITY  # as it is already, for those that were tried
            return False
        split[0] = self.splitter.choose(self.ranges.of, vertex, note.depth)
        if split.variable < 0 or self.creeps(self.ranges.of) or (
            note.depth % 4 == 3 and self.is_blurred(self.ranges.of)
        ):
            possible = not self.scout.witness.refutes(self.ranges.of)
            assert_keeps(self.known, "constraints as written", self.ranges.of, possible)
            if not (possible and self.explore(NULL, True, context)):
                return False
            self.stuck, self.stuck_at = self.stuck + 1, smaller(self.stuck_at, note.bound)
            self.stuck_far += note.bound == -INFINITY and self.is_far(self.ranges.of)
            return False
        memcpy(self.box, self.ranges.of, self.goal.variables * sizeof(ival))
        return True

    cdef bint may_dive(self) noexcept nogil:
        """Whether to go on with a part of this box, and not with the best box. Feasible points are found deep down."""
        if self.value == INFINITY:
            return 2 * self.dives < self.nodes + 4 * self.goal.variables
        return self.goal.has_integers and self.dives < DIVING_SHARE * self.nodes

    cdef bint search(self, double until, int room, Context* context) noexcept nogil:
        """False if memory runs out."""
        cdef Note note, part
        cdef Split split
        cdef ival side
        cdef ival[2] parts
        cdef int turn, up, diving = 0
        cdef long long next_look = 0
        while diving or self.queue.heap.size:
            if not diving:
                note = self.queue.pop(self.box)
            begin_box(self.known, self.box)
            if assert_bound(self.known, "bound of a waiting box", larger(note.bound, self.least)) >= self.cutoff:
                diving = 0
                continue
            self.nodes += 1
            if self.nodes == self.fine_until or self.known != NULL:
                self.lower_cutoff(self.value)
            self.dives += diving > 0
            if not self.visit(&note, &split, context):
                diving = 0
            else:
                diving = diving + 1 if (diving or self.may_dive()) and diving < 20 + 3 * self.goal.variables else 0
                side = self.box[split.variable]
                parts[0], parts[1] = bounds(lower(side), split.below), bounds(split.above, upper(side))
                assert_split(self.known, "branching", split.variable, parts[0], parts[1])
                for turn in range(2):
                    up = split.upper_first == turn
                    self.box[split.variable] = parts[up]
                    part = Note(note.bound, split.fraction, 2 * split.variable + up, min(note.depth + 1, 1 << 30))
                    if up and part.fraction > 0.0:
                        part.fraction = 1.0 - part.fraction
                    if not (turn and diving) and not self.queue.push(self.box, part):
                        return False
                note = part
            self.count_work(context)
            if self.stuck >= MOST_STUCK or self.queue.heap.size >= room or out_of_time(context):
                break
            if context.work >= next_look:
                next_look = context.work + 10_000
                if clock() >= until:
                    break
        return not diving or self.queue.push(self.box, note)

    cdef void count_work(self, Context* context) noexcept nogil:
        context.work += self.ranges.work + self.slopes.work + 100
        self.ranges.work = self.slopes.work = 0
        if self.fit is not None:
            context.work, self.fit.work = context.work + self.fit.work, 0
        if self.program is not None:
            context.work += self.program.tableau.work
            self.program.tableau.work = 0

    def run(self, waiting, double value, double seconds, double deadline=INFINITY, int room=1 << 30,
            bint deepest_first=False):
        """Search boxes for points below `value`, which is proved already, and return Findings.

        It returns after the node during which `seconds` pass, or within the node at `deadline` seconds or on `stop`;
        and once `room` boxes wait.
        """
        cdef Context context
        cdef Mode saved
        cdef bint enough_memory
        cdef long long nodes = self.nodes
        if self.running:
            raise RuntimeError("a Minimizer serves one thread at a time")
        self.running = True
        try:
            self.queue = Queue(self.goal.variables, deepest_first)
            self.queue.put(*waiting)
            open_context(&context)
            context.stop, context.deadline, context.work = &self.stopped, clock() + deadline, self.work
            self.stuck, self.stuck_at = 0, INFINITY
            with nogil:
                enter_upward(&saved)
                self.lower_cutoff(smaller(value, self.scout.witness.value))
                enough_memory = self.search(clock() + seconds, room, &context)
                leave(&saved)
            self.work = context.work
            if not enough_memory:
                raise MemoryError()
            return self.findings(value, self.nodes - nodes)
        finally:
            self.running, self.queue = False, None

    cdef object findings(self, double given, long long nodes):
        cdef const ival* best = self.scout.witness.best
        cdef double cutoff = self.cutoff
        box = None
        if self.scout.witness.value < given:
            box = np.array([(lower(best[i]) + 0.0, upper(best[i]) + 0.0) for i in range(self.goal.variables)])
        if self.goal.graph.atoms[self.goal.graph.objective].integral:
            cutoff = -real_floor(-cutoff)
        waiting = Waiting(*self.queue.contents(self.cutoff))
        return Findings(waiting, self.scout.witness.value, box, cutoff, self.least, self.stuck, self.stuck_at, nodes)
