"""The known-solution mode, for tests: every step of a search asserts that it keeps some planted points.

A point is known by an enclosure. It is at stake only where a box surely holds it, and lost only where an enclosure of
what must hold at it surely misses. So a sound step is never blamed. A search is matched to the points by the names of
its variables, which serves its blocks, its parts and its threads as well. Auxiliary variables get their coordinates
from the search that has last made some.
"""

import math
from fractions import Fraction

import numpy as np

cimport cython
from libc.stdlib cimport free, realloc

from ogcore._interval cimport *
from ogcore.machine._memory cimport allocate
from ogcore.machine._rounding cimport Mode, enter_upward, leave
from ogcore.tape._sweeps cimport natural
from ogcore.tape._tape cimport Tape
from ogcore.values._interval_type cimport Interval

from ogcore.machine._rounding import default_mode

cdef int MOST_POINTS = 64
cdef object active = None


class LostPoint(AssertionError):
    """`step` is the first that was wrong about a planted point."""

    def __init__(self, step, detail):
        super().__init__(f"the step {step!r} is wrong about {detail}")
        self.step = step


class Planted:
    """A context in which searches on these variables, or on some of them, are checked. Leaving it raises LostPoint.

    A coordinate is an exact number, or an Interval that holds it. With interval constants, all the points belong to one
    value of those.

    points: solutions for `solve`, feasible points for `minimize`, and points at which f is defined for `range`.
    optima: further such points, at which `minimize` or `maximize` has its global optimum.
    outsiders: points that are no solutions, and so lie in no inner box.
    patience: `minimize` soon finds a cutoff below every point, which leaves nothing to check. With this, it keeps the
        cutoff at each of them, the worst first, for so many nodes.

    `steps` collects the names of those that were checked with a point at stake.
    """

    def __init__(self, variables, points=(), *, optima=(), outsiders=(), patience=0):
        variables = list(variables)
        kinds = [list(points), list(optima), list(outsiders)]
        self.first_optimum, self.first_outsider = len(kinds[0]), len(kinds[0]) + len(kinds[1])
        self.given = [tuple(each) for kind in kinds for each in kind]
        if len(self.given) > MOST_POINTS or any([len(each) != len(variables) for each in self.given]):
            raise ValueError(f"at most {MOST_POINTS} points can be planted, each with a number for every variable")
        with default_mode():
            self.own = {name: [_coordinate(each[i]) for each in self.given] for i, name in enumerate(variables)}
        self.columns = self.own  # by name, a coordinate for each point
        self.patience, self.steps, self.losses = patience, set(), []

    def __enter__(self):
        global active
        if active is not None:
            raise RuntimeError("points are planted already")
        active, self.losses, self.columns = self, [], self.own
        return self

    def __exit__(self, kind, error, traceback):
        global active
        active = None
        if self.losses:
            step, point, index, value, allowed = self.losses[0]
            place = "" if index < 0 else f" at index {index}"
            claim = "it leaves nothing" if math.isnan(allowed[0]) else f"it allows {allowed} for {value}"
            raise LostPoint(step, f"point {point}, {self.given[point]}: {claim}{place}")


def _coordinate(x):
    """Its enclosure, and whether it lies strictly between two neighbouring doubles: a side with it then has both."""
    if isinstance(x, Interval):
        return x, False
    side = Interval(x if isinstance(x, float) else Fraction(x))
    return side, math.nextafter(side.lo, math.inf) == side.hi and side.lo < Fraction(x) < side.hi


cdef bint is_on() noexcept:
    return active is not None


@cython.final
cdef class Watch:
    """The owner of a Known, with room for so many `lifted` coordinates. It has no points for foreign variables."""

    def __cinit__(self, variables, int lifted=0):
        cdef Known* known = &self.known
        cdef ival side
        cdef int k, i, n = len(variables)
        self.mode, self.keep = active, []
        known.watch, known.variables, known.width = <void*>self, n, n + lifted
        columns = None if self.mode is None else self.mode.columns
        if columns is None or not all([name in columns for name in variables]):
            return
        known.count, known.patience = len(self.mode.given), self.mode.patience
        known.points = <ival*>allocate(self.keep, known.count, (known.width + n + 1) * sizeof(ival))
        known.cores = known.points + <size_t>known.count * known.width
        known.values = known.cores + <size_t>known.count * n
        for k in range(known.count):
            for i, name in enumerate(variables):
                enclosure, strictly = columns[name][k]
                known.points[<size_t>k * known.width + i] = side = (<Interval>enclosure).value
                known.cores[<size_t>k * n + i] = side if strictly else flip_signs(swap(side))
            if k < self.mode.first_outsider:
                known.planted |= 1ULL << k
                known.optimal |= <Points>(k >= self.mode.first_optimum) << k

    def __dealloc__(self):
        free(self.known.scratch)


cdef void note(Known* known, const char* step) noexcept with gil:
    (<Watch>known.watch).mode.steps.add(step.decode())


cdef void lose(Known* known, const char* step, int point, int index, ival value, ival allowed) noexcept with gil:
    (<Watch>known.watch).mode.losses.append(
        (step.decode(), point, index, [lower(value), upper(value)], [lower(allowed), upper(allowed)])
    )
    known.held = known.planted = known.optimal = 0


cdef inline void judge(
    Known* known, const char* step, int point, int index, ival value, ival allowed, bint right
) noexcept nogil:
    if known.seen[<size_t>step % REMEMBERED] != step:
        known.seen[<size_t>step % REMEMBERED] = step
        note(known, step)
    if not right:
        lose(known, step, point, index, value, allowed)


cdef void assert_meets(Known* known, const char* step, int point, int index, ival value, ival allowed) noexcept nogil:
    """What every check comes down to: `value` encloses, at that point, something that the step says is `allowed`."""
    judge(known, step, point, index, value, allowed, not is_empty(intersect(value, allowed)))


cdef inline ival* point_of(const Known* known, int point) noexcept nogil:
    return known.points + <size_t>point * known.width


cdef inline bint may_hold(const Known* known, int point, int variable, ival side) noexcept nogil:
    return pair_le(known.cores[<size_t>point * known.variables + variable], side)


cdef bint surely_holds(const Known* known, int point, const ival* box) noexcept nogil:
    cdef int i
    for i in range(known.variables):
        if not is_subset(point_of(known, point)[i], box[i]):
            return False
    return True


cdef Points points_in(const Known* known, const ival* box) noexcept nogil:
    cdef Points found = 0
    cdef int k
    for k in range(known.count):
        found |= <Points>surely_holds(known, k, box) << k
    return found & known.planted


cdef Points points_in_side(const Known* known, int variable, ival side) noexcept nogil:
    cdef Points found = 0
    cdef int k
    for k in range(known.count):
        found |= <Points>(is_subset(point_of(known, k)[variable], side) != 0) << k
    return found


cdef ival* scratch(Known* known, size_t count) noexcept nogil:
    """NULL if memory runs out, and the check is then left out."""
    cdef void* grown
    if count > known.room:
        grown = realloc(known.scratch, count * sizeof(ival))
        if grown == NULL:
            return NULL
        known.scratch, known.room = <ival*>grown, count
    return known.scratch


cdef ival* lifted_point(Known* known, int point, const Code* code, const int* places, int extra) noexcept nogil:
    """The slots of a tape on the variables at `places`, or on all for NULL; then room for `extra` more. Or NULL."""
    cdef ival* slots = scratch(known, <size_t>code.slots + extra + code.variables)
    cdef int i
    if slots != NULL:
        for i in range(code.variables):
            slots[code.slots + extra + i] = point_of(known, point)[i if places == NULL else places[i]]
        natural(code, slots + code.slots + extra, slots)
    return slots


cdef void evaluate_objective(Known* known, const Code* code, bint negated) noexcept nogil:
    cdef const ival* slots
    cdef int k
    for k in range(known.count):
        slots = lifted_point(known, k, code, NULL, 0)
        known.values[k] = entire() if slots == NULL else neg(slots[code.root]) if negated else slots[code.root]


cdef double raised_cutoff(const Known* known, double cutoff, long long nodes) noexcept nogil:
    cdef int k, other, rank
    for k in range(known.count):
        rank = 0
        for other in range(known.count):
            if known.planted >> other & 1 and upper(known.values[other]) > upper(known.values[k]):
                rank += 1
        if known.planted >> k & 1 and nodes < <long long>known.patience * (rank + 1):
            cutoff = larger(upper(known.values[k]), cutoff)
    return cutoff


cdef void check_box(Known* known, const char* step, const ival* box, bint possible) noexcept nogil:
    cdef int k, i
    for k in range(known.count):
        if is_held(known, k):
            judge(known, step, k, -1, entire(), empty(), possible)
        for i in range(known.width if is_held(known, k) else 0):
            if i >= known.variables:
                assert_meets(known, step, k, i, point_of(known, k)[i], box[i])
            elif not may_hold(known, k, i, box[i]):
                lose(known, step, k, i, point_of(known, k)[i], box[i])


cdef void check_steps(
    Known* known, const char* step, int count, const int* places, const ival* centre, const ival* steps, bint possible
) noexcept nogil:
    cdef ival offset
    cdef int k, i
    for k in range(known.count):
        for i in range(count if is_held(known, k) else 0):
            offset = sub(point_of(known, k)[places[i]], zero() if centre == NULL else centre[places[i]])
            assert_meets(known, step, k, places[i], offset, steps[i] if possible else empty())


cdef void check_slots(
    Known* known, const char* step, const Code* code, const int* places, const ival* slots, const char* kept,
    bint possible,
) noexcept nogil:
    cdef const ival* values
    cdef int k, i
    for k in range(known.count):
        values = lifted_point(known, k, code, places, 0) if is_held(known, k) else NULL
        for i in range(code.slots if values != NULL else 0):
            if i < code.leaves and possible:
                judge(known, step, k, i, values[i], slots[i], may_hold(known, k, places[i], slots[i]))
            elif kept == NULL or kept[i]:
                assert_meets(known, step, k, i, values[i], slots[i] if possible else empty())


cdef void check_row(
    Known* known, const char* step, int count, const int* places, const double* factors, ival allowed
) noexcept nogil:
    cdef ival total
    cdef int k, i
    for k in range(known.count):
        if is_held(known, k):
            total = zero()
            for i in range(count):
                total = add(total, mul(point(factors[i]), point_of(known, k)[places[i]]))
            assert_meets(known, step, k, places[0], total, allowed)


cdef void check_split(Known* known, const char* step, int variable, ival first, ival second) noexcept nogil:
    cdef int k
    for k in range(known.count):
        if is_held(known, k):
            judge(
                known, step, k, variable, point_of(known, k)[variable], first,
                may_hold(known, k, variable, first) or may_hold(known, k, variable, second),
            )


cdef bint are_rivals(const Known* known, const ival* first, const ival* second, const int* column) noexcept nogil:
    """Whether two points surely differ, and surely not in the variables whose column is negative."""
    cdef bint differ = False
    cdef int i
    for i in range(known.variables):
        if column[i] < 0 and not is_point(hull(first[i], second[i])):
            return False
        differ |= is_empty(intersect(first[i], second[i]))
    return differ


cdef void check_unique(
    Known* known, const char* step, const ival* region, const ival* root, const int* column
) noexcept nogil:
    cdef Points held = known.held, inside = points_in(known, region)
    cdef int k, other
    for k in range(known.count):
        for other in range(k if inside >> k & 1 else 0):
            if inside >> other & 1 and are_rivals(known, point_of(known, k), point_of(known, other), column):
                lose(known, step, k, -1, entire(), empty())
    known.held = inside
    check_box(known, step, root, True)
    known.held = held & known.planted


cdef void check_value(Known* known, const char* step, Points points, ival allowed) noexcept nogil:
    cdef int k
    for k in range(known.count):
        if points >> k & 1:
            assert_meets(known, step, k, -1, known.values[k], allowed if lower(allowed) < INFINITY else empty())


cdef void check_face(
    Known* known, const char* step, const Code* code, const ival* face, bint negated, const ival* target
) noexcept nogil:
    cdef ival* moved = scratch(known, <size_t>known.variables + code.slots)
    cdef ival value
    cdef int k, i
    for k in range(known.count if moved != NULL else 0):
        if is_held(known, k):
            for i in range(known.variables):
                moved[i] = point_of(known, k)[i] if is_subset(point_of(known, k)[i], face[i]) else face[i]
            value = natural(code, moved, moved + known.variables)
            assert_meets(
                known, step, k, -1, neg(value) if negated else value,
                pair(INFINITY, upper(known.values[k])) if target == NULL else target[0],
            )


# The checks of steps that are written in Python. Boxes are arrays, of one box or of a stack.

cdef Points found_in(const Known* known, boxes, places, bint surely) except? 0:
    """The points that some box holds, surely or perhaps. The boxes have sides for the variables at `places`."""
    cdef const Py_ssize_t[::1] variable = np.array(range(known.variables) if places is None else places, np.intp)
    if boxes is None:
        return 0
    cdef const double[:, :, ::1] ends = np.array(boxes, np.float64, order="C", ndmin=3)
    cdef Points found = 0
    cdef ival side
    cdef Mode saved
    cdef Py_ssize_t box, i, k
    if ends.shape[1] != len(variable) or ends.shape[2] != 2:
        raise ValueError("the boxes are for other variables")
    enter_upward(&saved)
    for box in range(ends.shape[0]):
        for k in range(known.count):
            for i in range(ends.shape[1]):
                side = load(&ends[box, i, 0])
                if not (
                    is_subset(point_of(known, k)[variable[i]], side) if surely
                    else may_hold(known, k, variable[i], side)
                ):
                    break
            else:
                found |= 1ULL << k
    leave(&saved)
    return found


cdef int judge_all(Known* known, str step, Points points, Points right) except -1:
    cdef bytes name = step.encode()
    cdef int k
    for k in range(known.count):
        if points >> k & 1:
            judge(known, name, k, -1, entire(), empty(), right >> k & 1)
    return 0


def assert_covers(step, variables, before, *after, places=None):
    """What was in the boxes `before` is in some of those `after`, which may be None, and have sides at `places`."""
    if active is None:
        return
    cdef Watch watch = Watch(variables)
    cdef Points kept = 0
    for boxes in after:
        kept |= found_in(&watch.known, boxes, places, False)
    judge_all(&watch.known, step, found_in(&watch.known, before, None, True) & watch.known.planted, kept)


def assert_parts(step, variables, box, names, sides, enclose):
    """At every point of the box, the auxiliary variables of these names have values within `sides`.

    From now on those are coordinates too. `enclose` gives them, as Intervals, for the sides of a point.
    """
    if active is None:
        return
    active.columns = active.own
    cdef Watch watch = Watch(variables)
    cdef Points kept = 0
    cdef int k
    values = [list(enclose([active.own[name][k][0] for name in variables])) for k in range(watch.known.count)]
    for k in range(watch.known.count):
        if not any([(value & Interval(*side)).is_empty for value, side in zip(values[k], sides.tolist())]):
            kept |= 1ULL << k
    judge_all(&watch.known, step, found_in(&watch.known, box, None, True) & watch.known.planted, kept)
    if values:  # no box surely holds a point that lacks a value
        active.columns = active.own | {
            name: [(Interval.entire() if each[i].is_empty else each[i], False) for each in values]
            for i, name in enumerate(names)
        }


def assert_inner(step, variables, boxes):
    """Every point of the boxes is a solution of the whole system."""
    if active is None or not len(boxes):
        return
    cdef Watch watch = Watch(variables)
    judge_all(&watch.known, step, ~watch.known.planted, ~found_in(&watch.known, boxes, None, True))


def assert_within(step, variables, expr, double lo, double hi):
    """At every point, the expression lies between these bounds."""
    if active is None:
        return
    cdef Watch watch = Watch(variables)
    cdef Tape tape = Tape(expr, {each: place for place, each in enumerate(variables)})
    cdef bytes name = step.encode()
    cdef Mode saved
    enter_upward(&saved)
    evaluate_objective(&watch.known, &tape.code, False)
    check_value(&watch.known, name, watch.known.planted, constant(lo, hi))
    leave(&saved)
