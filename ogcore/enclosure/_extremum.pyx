"""Best-first branch and bound for one end of a function's range.

It is written for the infimum of f; for the supremum, every value is negated. At all times

    min(bounds in the heap, `aside`)  <=  inf f  <=  `attained`

because each part of the domain is in the heap, or counted in `aside`, or has a face there on which f is no higher.

Bounds may come from another form of f (expression/_equal_forms.py). Then the faces are that form's, and f itself may be
undefined on them: it serves only to show that f exists at a point.

The domain is rounded outward. A value counts as attained only at a point of the inner box (formats/domain.py).
"""

cimport cython
from libc.stdlib cimport free, malloc

from ogcore._known cimport (
    Known, Watch, assert_bound, assert_face, assert_split, begin_box, evaluate_objective, is_on, known_of,
)
from ogcore._og cimport group_variables, grouped_bound
from ogcore.enclosure._box_heap cimport *
from ogcore.enclosure._centred cimport *
from ogcore.machine._rounding cimport Mode, enter_upward, leave
from ogcore.tape._tape cimport Tape
from ogcore.tape._work cimport Work, lay_out, work_size
from ogcore.values._box_input cimport read_box

# The search gives up where it cannot converge: at a pole, or where rounding or an interval constant blurs f.
cdef enum:
    MOST_FUTILE = 50000     # cuts of boxes that are blurred, or behind one that cannot be cut
    MOST_STALLED = 1000000  # cuts in a row that leave the outer bound where it was
    SPARE_CUTS = 500        # spent, with a share of those that were needed, on the digits of an end that is small for f
    SAMPLES = 16

cdef double LARGEST = 1.7976931348623157e308
cdef double DEFAULT_TOLERANCE = 1e-9
cdef double UNDERFLOW = 1e-290


cdef inline double cut_point(ival side) noexcept nogil:
    """The midpoint, unless the side spans many scales. A half-line is cut at 0, then at 1, then ever further out."""
    cdef double near = mignitude(side), distance
    if not is_bounded(side):
        if is_interior(zero(), side):
            return 0.0
        distance = min(max(1.0, max(2.0, sqrt_up(near)) * near), LARGEST)
    elif 0.0 < near < 1e-4 * magnitude(side):
        distance = sqrt_up(near) * sqrt_up(magnitude(side))
    else:
        return midpoint(side)
    return distance if is_nonnegative(side) else -distance


cdef inline double scattered(ival side, int sample, int place) noexcept nogil:
    """A point of the side, in a pattern that avoids round numbers."""
    cdef double share = (sample + 1) * (0.618034 + place * 0.414214), unit = mignitude(side) or 1.0
    share -= real_floor(share)
    if not is_bounded(side):
        side = intersect(side, both(min(4.0 * unit, LARGEST)))
    return max(lower(side), min((1.0 - share) * lower(side) + share * upper(side), upper(side)))


@cython.final
cdef class Extremum:
    """The search for the lowest or highest value of a tape on a box. It has examined the whole box once it exists.

    Without `grouping` it knows only the natural extension, for comparison. `memory` bounds the queue, in bytes.
    A `tolerance` of None is relative to the end, or to the size of f. `form` must have the same variables.
    `inner` is the (n, 2) array of a Domain, and by default the box itself.
    """

    cdef Tape tape, form
    cdef const Code* code      # of the form
    cdef const Code* original
    cdef bint highest, grouping
    cdef double tolerance
    cdef double least_size  # the tolerance is relative to an end's size, or to this if that is larger
    cdef double usual_size  # the same for convergence. The search goes on toward the former for `spare` cuts.
    cdef long long spare
    cdef Heap heap
    cdef void* block
    cdef Work work
    cdef ival* values    # for two sweeps over the original
    cdef ival* domain
    cdef ival* inner     # a side is empty if no double is known to be within the bounds
    cdef ival* box
    cdef ival* other_half
    cdef ival* centre
    cdef ival* witness   # the point at which f is proved to be at most `attained`
    cdef double attained
    cdef double aside    # the lowest bound of a box that left the heap uncut
    cdef double stuck    # the same, of those that could not be cut
    cdef int futile, stalled
    cdef readonly long long nodes
    cdef Watch watch
    cdef Known* known

    def __cinit__(
        self, Tape tape not None, tuple variables not None, box, bint highest, tolerance, unsigned memory,
        bint grouping, Tape form=None, inner=None,
    ):
        self.tape, self.form = tape, tape if form is None else form
        cdef const Code* code = &self.form.code
        cdef size_t count = code.variables
        if len(variables) != code.variables or code.variables != tape.code.variables or code.used != tape.code.used:
            raise ValueError("the tape is for other variables")
        self.original, self.code, self.highest, self.grouping = &tape.code, code, highest, grouping
        cdef bint relative = tolerance is None
        self.tolerance = DEFAULT_TOLERANCE if relative else tolerance
        self.least_size, self.spare = UNDERFLOW if relative else 1.0, -1
        self.attained = self.aside = self.stuck = INFINITY
        self.heap.dimension = code.used
        self.heap.limit = max(1, <int>(memory // (sizeof(Entry) + code.used * sizeof(ival))))
        self.block = malloc(64 + (6 * count + 2 * self.original.slots) * sizeof(ival) + work_size(code))
        if self.block == NULL or not make_room(&self.heap):
            raise MemoryError()
        self.domain = aligned(self.block)
        self.box, self.other_half = self.domain + count, self.domain + 2 * count
        self.centre, self.witness = self.domain + 3 * count, self.domain + 4 * count
        self.inner, self.values = self.domain + 5 * count, self.domain + 6 * count
        self.work = lay_out(code, self.values + 2 * self.original.slots)
        read_box(box, variables, self.domain)
        cdef size_t i
        for i in range(count):
            self.inner[i] = self.domain[i]
        if inner is not None:
            for i, (lo, hi) in enumerate(inner.reshape(count, 2).tolist()):
                self.inner[i] = empty() if lo == INFINITY else constant(lo, hi)
        self.watch = Watch(variables) if is_on() else None
        self.known = known_of(self.watch)

        cdef Mode saved
        cdef ival whole
        with nogil:
            enter_upward(&saved)
            for i in range(count):
                self.box[i] = self.other_half[i] = self.domain[i]
                self.witness[i] = self.within_bounds(i, cut_point(self.domain[i]))
            if self.known != NULL:
                evaluate_objective(self.known, self.original, highest)
            self.usual_size = max(self.least_size, self.size_of_f() if relative else 0.0)
            whole = self.oriented(natural(self.original, self.box, self.values))
            if not is_empty(whole):
                self.examine(self.box, lower(whole))
            leave(&saved)

    def __dealloc__(self):
        free(self.block)
        release(&self.heap)

    def advance(self, int cuts):
        """Cut at most this many boxes, without the GIL. Returns whether there is more to do."""
        cdef Mode saved
        cdef bint more = True
        with nogil:
            enter_upward(&saved)
            while more and cuts > 0:
                more, cuts = self.cut_first(), cuts - 1
            leave(&saved)
        return more

    def state(self):
        """The outer and the inner bound of this end, the point that proves the latter, and whether they are close.

        The outer bound is infinite on the wrong side if f is defined nowhere, and the inner one if no point is known.
        """
        cdef Mode saved
        enter_upward(&saved)
        cdef double outer = min(self.aside, self.heap.entries[0].bound if self.heap.size else INFINITY)
        begin_box(self.known, self.domain)
        assert_bound(self.known, "range: result", outer)
        cdef ival close = pin(point(self.is_within(outer, self.usual_size)))
        leave(&saved)
        cdef int i
        witness = None
        if self.attained < INFINITY:
            witness = [
                lower(self.witness[i]) if upper(self.witness[i]) == INFINITY else upper(self.witness[i])
                for i in range(self.code.variables)
            ]
        if self.highest:
            return -outer, -self.attained, witness, upper(close) != 0.0
        return outer, self.attained, witness, upper(close) != 0.0

    cdef double size_of_f(self) noexcept nogil:
        """The lower quartile of |f| at scattered points. Where all cancels, the size of what cancels counts."""
        cdef double[<int>SAMPLES] sizes
        cdef double size, largest
        cdef ival value
        cdef int sample, i, count = 0
        for sample in range(SAMPLES):
            for i in range(self.code.used):
                self.centre[self.code.variable[i]] = point(scattered(self.domain[self.code.variable[i]], sample, i))
            value = natural(self.original, self.centre, self.values)
            size = mignitude(value)
            if has_zero(value):
                largest = 0.0
                for i in range(self.original.leaves + 1, self.original.slots):
                    largest = larger(magnitude(self.values[i]), largest)
                size = min(width(value) * 1e14, largest)
            if 0.0 < size < INFINITY:
                i, count = count, count + 1
                while i > 0 and sizes[i - 1] > size:
                    sizes[i], i = sizes[i - 1], i - 1
                sizes[i] = size
        return sizes[count // 4] if count else 0.0

    cdef bint is_within(self, double bound, double size) noexcept nogil:
        """Whether values down to `bound` are within the tolerance. It stays true as `attained` falls."""
        if bound >= self.attained:
            return True
        cdef ival gap = bounds(bound, self.attained)
        return is_bounded(gap) and width(gap) <= mul_down(self.tolerance, max(size, mignitude(gap)))

    cdef inline bint is_close(self, double bound) noexcept nogil:
        return self.is_within(bound, self.least_size)

    cdef inline ival oriented(self, ival value) noexcept nogil:
        return neg(value) if self.highest else value

    cdef bint cut_first(self) noexcept nogil:
        if self.heap.size == 0 or self.is_close(self.heap.entries[0].bound):
            return False
        if self.futile >= MOST_FUTILE or self.stalled >= MOST_STALLED or not make_room(&self.heap):
            return False
        if self.is_within(self.heap.entries[0].bound, self.usual_size):
            self.spare = SPARE_CUTS + self.nodes // 16 if self.spare < 0 else max(self.spare - 1, 0)
            if self.spare == 0 or self.heap.entries[0].blurred:
                return False
        cdef Entry entry = pop(&self.heap)
        cdef const ival* sides = sides_of(&self.heap, entry.slot)
        cdef int i
        for i in range(self.code.used):
            self.box[self.code.variable[i]] = self.other_half[self.code.variable[i]] = sides[i]
        begin_box(self.known, self.box)
        assert_bound(self.known, "range: queue", entry.bound)
        self.futile += entry.blurred or not self.is_within(self.stuck, self.usual_size)
        if entry.split < 0:
            self.give_up(entry.bound)
            return True

        cdef int place = self.code.variable[entry.split]
        cdef ival side = self.box[place]
        cdef double cut = cut_point(side)
        self.box[place], self.other_half[place] = bounds(lower(side), cut), bounds(cut, upper(side))
        assert_split(self.known, "range: split", place, self.box[place], self.other_half[place])
        self.examine(self.box, entry.bound)
        self.examine(self.other_half, entry.bound)
        self.stalled = self.stalled + 1 if self.heap.size and self.heap.entries[0].bound == entry.bound else 0
        return True

    cdef void give_up(self, double bound) noexcept nogil:
        """Each side of self.box is one double or two neighbours. Its centre was an upper corner: try the lower one."""
        cdef int i, place
        for i in range(self.code.used):
            place = self.code.variable[i]
            self.centre[place] = point(max(lower(self.box[place]), -LARGEST))
        self.sample()
        self.aside, self.stuck = min(self.aside, bound), min(self.stuck, bound)

    cdef void examine(self, ival* box, double bound) noexcept nogil:
        """Narrow the box to a face that holds its infimum, bound f there, and queue it if it may still matter."""
        cdef const Code* code = self.code
        cdef Work* work = &self.work
        self.nodes += 1
        cdef ival value = self.oriented(natural(code, box, work.values))
        begin_box(self.known, box)
        assert_bound(self.known, "range: natural extension", lower(value))
        if is_empty(value):
            return
        bound = max(bound, lower(value))
        cdef bint smooth = self.grouping and bound < self.attained and find_doubts(code, work, code.used)
        if smooth:
            bound = max(bound, self.bound_by_monotonicity(box))
        if bound >= self.attained:
            self.aside = min(self.aside, bound)
            return

        cdef int i
        if smooth and work.doubtful:  # the Taylor form in the other variables
            bound, smooth = max(bound, lower(self.oriented(taylor_form(code, box, work, self.centre)))), False
            assert_bound(self.known, "range: partial Taylor form", bound)
        for i in range(code.used):
            self.centre[code.variable[i]] = point(cut_point(box[code.variable[i]]))
        cdef ival spread = deviation(code, work.slopes, box, self.centre) if smooth else entire()
        cdef Entry entry
        entry.split = self.side_to_cut(box, smooth and is_bounded(spread))
        value = self.sample()
        if smooth:  # the Taylor form, whose excess shrinks with the square of the width
            bound = assert_bound(self.known, "range: Taylor form", max(bound, lower(add(value, self.oriented(spread)))))
        if self.is_close(bound):
            self.aside = min(self.aside, bound)
            return
        entry.bound, entry.sample = bound, INFINITY if is_empty(value) else upper(value)
        entry.blurred = not is_empty(value) and (not is_bounded(value) or lower(value) - bound <= width(value))
        for i in range(code.used):
            next_sides(&self.heap)[i] = box[code.variable[i]]
        push(&self.heap, entry)

    cdef double bound_by_monotonicity(self, ival* box) noexcept nogil:
        """One half of recursive+og. It narrows the box, and leaves the slopes over what remains."""
        cdef const Code* code = self.code
        cdef Work* work = &self.work
        cdef double bound = -INFINITY
        trusted_slopes(code, work, 0)
        while fix_monotonic(code, work.slopes, self.highest, box):
            assert_face(self.known, "range: face", code, box, self.highest, NULL)
            bound = max(bound, lower(self.oriented(natural(code, box, work.values))))
            if bound >= self.attained:
                return bound
            differentiate_part(code, work)
        if group_variables(code, box, work, True):
            bound = max(bound, lower(self.oriented(grouped_bound(code, box, work, self.highest))))
            assert_bound(self.known, "range: grouping", bound)
        return bound

    cdef ival sample(self) noexcept nogil:
        """Enclose f at self.centre. That bounds the infimum only if f surely exists there."""
        cdef ival value = self.oriented(natural(self.code, self.centre, self.work.values))
        if upper(value) < self.attained and not self.attain(value) and self.code != self.original:
            self.approach()
        return value

    cdef bint attain(self, ival value) noexcept nogil:
        """Whether f exists at self.centre, where the form has this value, once that has moved within the bounds."""
        cdef ival* values = self.work.values
        cdef bint moved = False
        cdef int i, place
        for i in range(self.code.used):
            place = self.code.variable[i]
            if is_empty(self.inner[place]) or not is_subset(self.centre[place], self.inner[place]):
                self.centre[place], moved = self.within_bounds(place, upper(self.centre[place])), True
        if moved:
            value = self.oriented(natural(self.code, self.centre, values))
        if self.code != self.original:
            values = self.values
            value = pair_min(value, self.oriented(natural(self.original, self.centre, values)))
        if not continuous(self.original, values, self.values + self.original.slots):
            return False
        if upper(value) < self.attained:
            self.attained = upper(value)
            copy_box(self.code, self.centre, self.witness)
        return True

    cdef ival within_bounds(self, int place, double x) noexcept nogil:
        """The nearest point that surely is. Failing one, the whole side: what holds on that holds at the true one."""
        cdef ival inner = self.inner[place]
        return self.domain[place] if is_empty(inner) else point(smaller(larger(x, lower(inner)), upper(inner)))

    cdef void approach(self) noexcept nogil:
        """The form may fill a gap in the domain of f at self.centre. Step away from it until f exists."""
        cdef double share = 1e-18, here, there
        cdef int i, place
        while share < 0.1:
            for i in range(self.code.used):
                place = self.code.variable[i]
                here, there = upper(self.centre[place]), scattered(self.domain[place], 0, i)
                here = min(here + (share * there - share * here), LARGEST)
                self.centre[place] = point(max(lower(self.domain[place]), min(here, upper(self.domain[place]))))
            if self.attain(self.oriented(natural(self.code, self.centre, self.work.values))):
                return
            share *= 100.0

    cdef int side_to_cut(self, const ival* box, bint by_slope) noexcept nogil:
        """The side along which f may change most; failing slopes, the one with most left of its first width."""
        cdef int i, chosen = -1
        cdef double score, best = -1.0
        cdef ival side, whole
        for i in range(self.code.used):
            side, whole = box[self.code.variable[i]], self.domain[self.code.variable[i]]
            if not lower(side) < cut_point(side) < upper(side):
                continue
            if by_slope:
                score = magnitude(mul(variable_slope(self.code, self.work.slopes, i), both(width(side))))
            else:
                score = width(side) / width(whole) if width(whole) < INFINITY else width(side)
            if score > best:
                chosen, best = i, score
        return chosen
