"""Best-first branch and bound for one end of a function's range.

It is written for the infimum of f; for the supremum, every value is negated. At all times

    min(bounds in the heap, `aside`)  <=  inf f  <=  `attained`

because each part of the domain is in the heap, or counted in `aside`, or has a face there on which f is no higher.
"""

cimport cython
from libc.stdlib cimport free, malloc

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

cdef double LARGEST = 1.7976931348623157e308


cdef inline double cut_point(ival side) noexcept nogil:
    """The midpoint. A half-line is cut at 0, then at 1, then ever twice as far out."""
    if is_bounded(side):
        return midpoint(side)
    if is_interior(zero(), side):
        return 0.0
    cdef double distance = min(max(1.0, 2.0 * mignitude(side)), LARGEST)
    return distance if is_nonnegative(side) else -distance


@cython.final
cdef class Extremum:
    """The search for the lowest or highest value of a tape on a box. It has examined the whole box once it exists.

    Without `grouping` it knows only the natural extension, for comparison. `memory` bounds the queue, in bytes.
    """

    cdef Tape tape
    cdef const Code* code
    cdef bint highest, grouping
    cdef double tolerance
    cdef Heap heap
    cdef void* block
    cdef Work work
    cdef ival* domain
    cdef ival* box
    cdef ival* other_half
    cdef ival* centre
    cdef ival* witness   # the point at which f is proved to be at most `attained`
    cdef double attained
    cdef double aside    # the lowest bound of a box that left the heap uncut
    cdef double stuck    # the same, of those that could not be cut
    cdef int futile, stalled
    cdef readonly long long nodes

    def __cinit__(
        self, Tape tape not None, tuple variables not None, box, bint highest, double tolerance, unsigned memory,
        bint grouping,
    ):
        cdef const Code* code = &tape.code
        cdef size_t count = code.variables
        if len(variables) != code.variables:
            raise ValueError("the tape is for other variables")
        self.tape, self.code, self.highest, self.grouping, self.tolerance = tape, code, highest, grouping, tolerance
        self.attained = self.aside = self.stuck = INFINITY
        self.heap.dimension = code.used
        self.heap.limit = max(1, <int>(memory // (sizeof(Entry) + code.used * sizeof(ival))))
        self.block = malloc(64 + 5 * count * sizeof(ival) + work_size(code))
        if self.block == NULL or not make_room(&self.heap):
            raise MemoryError()
        self.domain = aligned(self.block)
        self.box, self.other_half = self.domain + count, self.domain + 2 * count
        self.centre, self.witness = self.domain + 3 * count, self.domain + 4 * count
        self.work = lay_out(code, self.domain + 5 * count)
        read_box(box, variables, self.domain)

        cdef Mode saved
        cdef size_t i
        with nogil:
            enter_upward(&saved)
            for i in range(count):
                self.box[i], self.witness[i] = self.domain[i], point(cut_point(self.domain[i]))
            self.examine(self.box, -INFINITY)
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
        cdef ival close = pin(point(self.is_close(outer)))
        leave(&saved)
        cdef int i
        witness = [upper(self.witness[i]) for i in range(self.code.variables)] if self.attained < INFINITY else None
        if self.highest:
            return -outer, -self.attained, witness, upper(close) != 0.0
        return outer, self.attained, witness, upper(close) != 0.0

    cdef bint is_close(self, double bound) noexcept nogil:
        """Whether values down to `bound` are within the tolerance. It stays true as `attained` falls."""
        if bound >= self.attained:
            return True
        cdef ival gap = bounds(bound, self.attained)
        return is_bounded(gap) and width(gap) <= mul_down(self.tolerance, max(1.0, mignitude(gap)))

    cdef inline ival oriented(self, ival value) noexcept nogil:
        return neg(value) if self.highest else value

    cdef bint cut_first(self) noexcept nogil:
        if self.heap.size == 0 or self.is_close(self.heap.entries[0].bound):
            return False
        if self.futile >= MOST_FUTILE or self.stalled >= MOST_STALLED or not make_room(&self.heap):
            return False
        cdef Entry entry = pop(&self.heap)
        cdef const ival* sides = sides_of(&self.heap, entry.slot)
        cdef int i
        for i in range(self.code.used):
            self.box[self.code.variable[i]] = self.other_half[self.code.variable[i]] = sides[i]
        self.futile += entry.blurred or not self.is_close(self.stuck)
        if entry.split < 0:
            self.give_up(entry.bound)
            return True

        cdef int place = self.code.variable[entry.split]
        cdef ival side = self.box[place]
        cdef double cut = cut_point(side)
        self.box[place], self.other_half[place] = bounds(lower(side), cut), bounds(cut, upper(side))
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
        if is_empty(value):
            return
        bound = max(bound, lower(value))
        cdef bint smooth = self.grouping and bound < self.attained and continuous(code, work.values, work.slopes)
        if smooth:
            bound = max(bound, self.bound_by_monotonicity(box))
        if bound >= self.attained:
            self.aside = min(self.aside, bound)
            return

        cdef int i
        for i in range(code.used):
            self.centre[code.variable[i]] = point(cut_point(box[code.variable[i]]))
        cdef ival spread = deviation(code, work.slopes, box, self.centre) if smooth else entire()
        cdef Entry entry
        entry.split = self.side_to_cut(box, smooth and is_bounded(spread))
        value = self.sample()
        if smooth:  # the Taylor form, whose excess shrinks with the square of the width
            bound = max(bound, lower(add(value, self.oriented(spread))))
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
        reverse(code, work.values, work.slopes, 0)
        while fix_monotonic(code, work.slopes, self.highest, box):
            bound = max(bound, lower(self.oriented(natural(code, box, work.values))))
            if bound >= self.attained:
                return bound
            differentiate_part(code, work)
        if group_variables(code, box, work, True):
            bound = max(bound, lower(self.oriented(grouped_bound(code, box, work, self.highest))))
        return bound

    cdef ival sample(self) noexcept nogil:
        """Enclose f at self.centre. That bounds the infimum only if f surely exists there."""
        cdef ival value = self.oriented(natural(self.code, self.centre, self.work.values))
        if upper(value) < self.attained and continuous(self.code, self.work.values, self.work.slopes):
            self.attained = upper(value)
            copy_box(self.code, self.centre, self.witness)
        return value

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
