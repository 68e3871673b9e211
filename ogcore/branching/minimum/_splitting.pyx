"""Which variable to split, and where. Any choice is sound, as long as the two parts cover the side."""

cimport cython
from libc.string cimport memset

from ogcore.branching.minimum._atoms cimport *
from ogcore.machine._memory cimport allocate

cdef double LARGEST = 1.7976931348623157e308
cdef double MANY_SCALES = 1e4  # a side whose ends differ by more than this factor is cut on a logarithmic scale
cdef double PULL = 0.5  # the cut lies this far from the middle toward the vertex
cdef double ERROR_ALONE = 0.05  # the weight of errors that cost the bound nothing
cdef int TURN = 5  # at every so many levels the relaxation is not asked, so that no variable is left out for ever


cdef inline double finite_width(ival x) noexcept nogil:
    return smaller(width(x), 1e150)


cdef inline bint can_split(ival x, bint integral) noexcept nogil:
    if integral and magnitude(x) < 9007199254740992.0:
        return width(x) >= 1.0
    if not is_bounded(x):
        return mignitude(x) < LARGEST
    return width(x) > 1e-15 * magnitude(x) + 1e-300


cdef double cut_point(ival x, double wanted) noexcept nogil:
    """Strictly inside x, and toward `wanted` unless that is NaN."""
    cdef double sign = -1.0 if neg_lower(x) > upper(x) else 1.0, near = larger(mignitude(x), 1.0), far = magnitude(x)
    cdef double middle = midpoint(x), half = 0.5 * upper(x) + 0.5 * neg_lower(x), place
    if far > MANY_SCALES * near:
        if is_interior(zero(), x) and smaller(neg_lower(x), upper(x)) > 1.0:
            return 0.0
        if far == INFINITY:
            return sign * smaller(larger(16.0, near) * near, LARGEST)
        return sign * sqrt_up(near) * sqrt_up(far)
    place = middle - 0.02 * half
    if wanted == wanted:
        place = middle + PULL * smaller(larger(wanted - middle, -half), half)
    return place if lower(x) < place < upper(x) else middle


@cython.final
cdef class Splitter:
    def __cinit__(self, Atoms graph):
        self.graph, self.keep = graph, []
        self.blame = <double*>allocate(self.keep, graph.count + 5 * graph.variables + 4, sizeof(double))
        self.spans = self.blame + graph.count
        self.gains = self.spans + graph.variables
        self.trials = self.gains + 2 * graph.variables + 2

    cdef void set_domain(self, const ival* box) noexcept nogil:
        cdef int i
        for i in range(self.graph.variables):
            self.spans[i] = finite_width(box[i])

    cdef void learn(self, int move, double gain) noexcept nogil:
        """`move` is twice the variable, plus 1 if it was rounded up."""
        cdef int overall = 2 * self.graph.variables + move % 2
        if 0.0 <= gain < 1e100:
            self.gains[move], self.trials[move] = self.gains[move] + gain, self.trials[move] + 1.0
            self.gains[overall], self.trials[overall] = self.gains[overall] + gain, self.trials[overall] + 1.0

    cdef Split choose(self, const ival* ranges, const Vertex* vertex, int depth) noexcept nogil:
        """`vertex` is that of a relaxation on about these ranges, or NULL."""
        cdef bint relaxed = vertex != NULL
        cdef Split split = Split(-1, 0.0, 0.0, 0.0, False)
        cdef double wanted = NAN
        if relaxed:
            split.variable = self.most_costly_fraction(ranges, vertex.values)
            if split.variable >= 0:
                split.below = real_floor(vertex.values[split.variable])
                split.above, split.fraction = split.below + 1.0, vertex.values[split.variable] - split.below
                split.upper_first = split.fraction > 0.3
                return split
            if depth % TURN != TURN - 1:
                self.blame_errors(ranges, vertex)
                split.variable = self.most_blamed(ranges)
        if split.variable < 0 and depth % 4:
            self.blame_widths(ranges)
            split.variable = self.most_blamed(ranges)
        if split.variable < 0:
            split.variable = self.widest(ranges)
        if split.variable < 0:
            return split
        cdef ival x = ranges[split.variable]
        if relaxed:
            wanted = vertex.values[split.variable]
        split.below = split.above = cut_point(x, wanted)
        split.upper_first = wanted > split.below if relaxed else neg_lower(x) > upper(x)
        if self.graph.atoms[split.variable].integral and real_abs(split.below) < 9007199254740992.0:
            split.below = smaller(real_floor(split.below), sub_down(upper(x), 1.0))
            split.above = split.below + 1.0
        return split

    cdef int most_costly_fraction(self, const ival* ranges, const double* vertex) noexcept nogil:
        """By pseudo-costs: what rounding each variable has done to the bound so far."""
        cdef double fraction, score, best_score = 0.0, usual, rate
        cdef int i, up, best = -1, n = self.graph.variables
        for i in range(n):
            fraction = vertex[i] - real_floor(vertex[i])
            if not (self.graph.atoms[i].integral and 1e-6 < fraction < 1.0 - 1e-6):
                continue
            if not lower(ranges[i]) < vertex[i] < upper(ranges[i]):
                continue
            score = 1.0
            for up in range(2):
                usual = self.gains[2 * n + up] / self.trials[2 * n + up] if self.gains[2 * n + up] > 0.0 else 1.0
                rate = (self.gains[2 * i + up] / usual + 1.0) / (self.trials[2 * i + up] + 1.0)
                score *= rate * (1.0 - fraction if up else fraction)
            if score > best_score:
                best, best_score = i, score
        return best

    cdef void blame_errors(self, const ival* ranges, const Vertex* vertex) noexcept nogil:
        """An atom is to blame by what its error costs the bound, and a little by its error alone."""
        cdef double costs = 0.0, shares = 0.0, error
        cdef int i, n = self.graph.variables
        memset(self.blame, 0, self.graph.count * sizeof(double))
        for i in range(n, self.graph.count):
            error = vertex.errors[i]
            if error > 1e-9 * smaller(width(ranges[i]), real_abs(vertex.values[i])) and not is_point(ranges[i]):
                costs += smaller(error * vertex.prices[i], 1e200)
                self.blame[i] = smaller(error / finite_width(ranges[i]), 1.0) + 1e-30
                shares += self.blame[i]
        for i in range(n, self.graph.count):
            if self.blame[i] > 0.0:
                self.blame[i] *= ERROR_ALONE / shares
                if costs > 0.0:
                    self.blame[i] += smaller(vertex.errors[i] * vertex.prices[i], 1e200) / costs
        self.pass_blame_down(ranges)

    cdef void blame_widths(self, const ival* ranges) noexcept nogil:
        """The objective and each constraint are equally to blame: the relative smear."""
        cdef const Atom* atom
        cdef int i
        for i in range(self.graph.count):
            atom = &self.graph.atoms[i]
            self.blame[i] = i == self.graph.objective or not (
                atom.derived or is_subset(entire(), atom.allowed) or is_interior(ranges[i], atom.allowed)
            )
        self.pass_blame_down(ranges)

    cdef void pass_blame_down(self, const ival* ranges) noexcept nogil:
        """Each atom shares its blame among its operands, by how much of its width is due to them."""
        cdef const Atom* atom
        cdef const Addend* term
        cdef double* blame = self.blame
        cdef double total, by_x, by_y
        cdef int i, j
        for i in reversed(range(self.graph.variables, self.graph.count)):
            atom = &self.graph.atoms[i]
            if not blame[i] > 0.0 or atom.kind == CONSTANT:
                continue
            if atom.kind == SUM or atom.kind == OPAQUE:
                total = 1e-300
                for j in range(atom.x, atom.y):
                    term = &self.graph.terms[j]
                    total += real_abs(term.middle) * finite_width(ranges[term.atom])
                for j in range(atom.x, atom.y):
                    term = &self.graph.terms[j]
                    blame[term.atom] += blame[i] * (real_abs(term.middle) * finite_width(ranges[term.atom]) / total)
            elif atom.kind == PRODUCT or atom.kind == PAIR:
                by_x, by_y = finite_width(ranges[atom.x]), finite_width(ranges[atom.y])
                if atom.kind == PRODUCT:
                    by_x /= smaller(magnitude(ranges[atom.x]), 1e150) + 1e-300
                    by_y /= smaller(magnitude(ranges[atom.y]), 1e150) + 1e-300
                    by_x, by_y = sqrt_up(by_x), sqrt_up(by_y)
                total = by_x + by_y + 1e-300
                blame[atom.x] += blame[i] * (by_x / total)
                blame[atom.y] += blame[i] * (by_y / total)
            else:
                blame[atom.x] += blame[i]

    cdef int most_blamed(self, const ival* ranges) noexcept nogil:
        cdef double most = 0.0
        cdef int i, best = -1
        for i in range(self.graph.variables):
            if self.blame[i] > most and can_split(ranges[i], self.graph.atoms[i].integral):
                best, most = i, self.blame[i]
        return best

    cdef int widest(self, const ival* ranges) noexcept nogil:
        cdef double score, best_score = -1.0
        cdef int i, best = -1
        for i in range(self.graph.variables):
            if can_split(ranges[i], self.graph.atoms[i].integral):
                score = finite_width(ranges[i]) / smaller(self.spans[i], mignitude(ranges[i]) + 1.0)
                if score > best_score:
                    best, best_score = i, score
        return best
