"""The linear relaxation of a box: a lower bound of the objective, and narrower ranges.

The simplex method only proposes a weight m_k for each cut k. At a feasible point the sum of each cut lies in its
`allowed`, so  sum of m_k * (sum of cut k)  lies in  total = sum of m_k * allowed_k.  With its sums multiplied out, the
left side is  sum of w_j * atom_j.  Solving that one equation for any atom, in interval arithmetic, is rigorous whatever
the weights are (Neumaier and Shcherbina, 2004). For the objective it gives the dual bound, and for the others what is
known as reduced-cost tightening.
"""

cimport cython
from libc.string cimport memcpy, memset

from ogcore._known cimport assert_keeps, assert_row
from ogcore.branching.minimum._atoms cimport *
from ogcore.branching.minimum._cuts cimport Cut, bend, bounds_of, envelope, tangent
from ogcore.branching.minimum._tableau cimport IMPOSSIBLE, SOLVED, Slot, Status
from ogcore.contractors._context cimport out_of_time
from ogcore.machine._memory cimport allocate

cdef int MOST_ROUNDS = 20       # of tangents
cdef double WORTH_A_ROUND = 0.1  # of the gap that is left
cdef double WORTH_A_BOUND = 0.02  # of a width


@cython.final
cdef class Program:
    def __cinit__(self, Ranges ranges):
        cdef int count = ranges.graph.count
        self.graph, self.ranges, self.tableau, self.keep = ranges.graph, ranges, Tableau(ranges.graph), []
        self.weights = <ival*>allocate(self.keep, count, sizeof(ival))
        cdef double* memory = <double*>allocate(self.keep, 3 * count, sizeof(double))
        self.vertex = Vertex(memory, memory + count, memory + 2 * count)
        self.bends = <int*>allocate(self.keep, count, sizeof(int))
        self.reached = <char*>allocate(self.keep, self.graph.variables, 2)

    cdef bint bound_objective(self, const double* hint, double tolerance, Context* context) noexcept nogil:
        """Narrow the ranges; false if nothing is left. `hint` gives the atoms at a good point, or is NULL."""
        self.start(hint, 0.0)
        if not self.solve(tolerance, context):
            return False
        if lower(self.ranges.of[self.graph.objective]) == -INFINITY:
            self.start(hint, 1e-11)
            if not self.solve(tolerance, context):
                return False
        self.measure()
        return True

    cdef void start(self, const double* hint, double lean) noexcept nogil:
        cdef const Atom* atom
        cdef const ival* ranges = self.ranges.of
        cdef int i, count
        self.tableau.start(ranges, lean)
        for i in range(self.graph.variables, self.graph.count):
            atom, self.bends[i] = &self.graph.atoms[i], 0
            if not atom.relaxed or atom.kind == SUM:
                continue
            count = envelope(atom, i, ranges, self.tableau.cuts + self.tableau.count)
            assert_cuts(self, "envelope of a product" if atom.kind == PRODUCT else "envelope of a function", count)
            self.tableau.admit(count)
            self.tableau.work += 30
            if atom.kind == CURVE and not is_point(ranges[atom.x]):
                self.bends[i] = bend(atom, ranges[atom.x])
                self.tableau.work += 100
                if self.bends[i] and hint != NULL and lower(ranges[atom.x]) < hint[atom.x] < upper(ranges[atom.x]):
                    count = tangent(
                        atom, i, ranges[atom.x], hint[atom.x], self.bends[i], self.tableau.cuts + self.tableau.count
                    )
                    assert_cuts(self, "tangent at the best point", count)
                    self.tableau.admit(count)

    cdef bint solve(self, double tolerance, Context* context) noexcept nogil:
        cdef int objective = self.graph.objective, _round
        cdef double cutoff = upper(self.ranges.of[objective]), before = -INFINITY, now
        cdef double enough = cutoff + 0.01 * tolerance
        cdef Status status
        if not self.ranges.has_bounded_box():  # only from a feasible vertex can the variables be bounded
            enough = INFINITY
        for _round in range(MOST_ROUNDS):
            status = self.tableau.restore_feasibility(enough)
            if status != SOLVED or _round == 0:
                self.tableau.refine()
                status = self.tableau.restore_feasibility(enough)
            self.solved, now = status == SOLVED, self.tableau.values[objective]
            if status == IMPOSSIBLE:
                if not assert_keeps(self.ranges.known, "infeasible program", self.ranges.of, not self.is_refuted()):
                    return False
            if not self.solved or out_of_time(context):
                break
            if _round and now - before <= WORTH_A_ROUND * (cutoff - now if cutoff < INFINITY else real_abs(now)):
                break
            if not self.add_tangents():
                break
            before = now
        return assert_keeps(self.ranges.known, "dual bound", self.ranges.of, self.bound_by_costs(objective, 1.0))

    cdef int add_tangents(self) noexcept nogil:
        """Cut the vertex off wherever it lies on the hollow side of a curve."""
        cdef const double* values = self.tableau.values
        cdef const Atom* atom
        cdef Cut* cut
        cdef ival x
        cdef double at, excess
        cdef int i, before = self.tableau.count
        for i in range(self.graph.variables, self.graph.count):
            if not self.bends[i] or self.tableau.count >= self.tableau.capacity - 1:
                continue
            atom, cut = &self.graph.atoms[i], self.tableau.cuts + self.tableau.count
            x = self.ranges.of[atom.x]
            at = smaller(larger(values[atom.x], lower(x)), upper(x))
            self.tableau.work += 40
            if not tangent(atom, i, x, at, self.bends[i], cut):  # an end at which the slope is infinite
                at += 0.01 * (midpoint(x) - at)
                if not tangent(atom, i, x, at, self.bends[i], cut):
                    continue
            assert_cuts(self, "tangent at a vertex", 1)
            at = values[i] + cut.factor[1] * values[atom.x]
            excess = larger(lower(cut.allowed) - at, at - upper(cut.allowed))
            self.tableau.admit(excess > 1e-7 * smaller(width(self.ranges.of[i]), real_abs(values[i])))
        return self.tableau.count - before

    cdef ival combine(self, const double* costs, double sign) noexcept nogil:
        """Add the active cuts to `weights`, each times sign times its cost, and return their total."""
        cdef const Slot* slot
        cdef const Cut* cut
        cdef ival total = zero(), weight
        cdef double cost
        cdef int j, k
        for k in range(self.tableau.columns):
            slot = &self.tableau.slots[k]
            cut, cost = &self.tableau.cuts[slot.cut], sign * costs[k]
            # The bounds of an atom that is no sum come in by its range, and may be stand-ins.
            if slot.cut < self.tableau.columns or not 0.0 < real_abs(cost * slot.sign) < 1e200:
                continue
            if cost > 0.0 or slot.span < INFINITY:
                weight = point(cost * slot.sign)
                total = add(total, mul(weight, cut.allowed))
                for j in range(3):
                    self.weights[cut.atom[j]] = add(self.weights[cut.atom[j]], mul(weight, point(cut.factor[j])))
        return total

    cdef ival isolate(self, int atom, double sign) noexcept nogil:
        """After sign times an atom has been minimised: leave w with  sign * atom + w . atoms  in the result."""
        memset(self.weights, 0, self.graph.count * sizeof(ival))
        cdef ival total = self.combine(self.tableau.costs, 1.0)
        self.weights[atom] = sub(self.weights[atom], point(sign))
        self.tableau.work += 4 * self.graph.size
        return spread_sums(self.graph, self.weights, total)

    cdef bint bound_by_costs(self, int atom, double sign) noexcept nogil:
        """The rigorous step, after sign times an atom has been minimised."""
        cdef ival* weights = self.weights
        cdef ival* ranges = self.ranges.of
        cdef ival total, own, part
        cdef double least, room
        cdef int i
        total = self.isolate(atom, sign)
        for i in range(self.graph.count):
            total = sub(total, mul(weights[i], ranges[i]))
        least = lower(total)
        if not least > -INFINITY:
            return True
        own = ranges[atom] if sign > 0.0 else neg(ranges[atom])
        room = upper(own) - least
        if not self.ranges.narrow(atom, pair(-least, INFINITY) if sign > 0.0 else pair(INFINITY, -least)):
            return False
        # `least` took each w_j * atom_j at an upper bound. None can fall short of that by more than there is room.
        for i in range(self.graph.count):
            if i != atom and mignitude(weights[i]) * width(ranges[i]) > room:
                part = pair(room - upper(mul(weights[i], ranges[i])), INFINITY)
                if not self.ranges.narrow(i, div(part, weights[i])):
                    return False
        return True

    cdef bint is_refuted(self) noexcept nogil:
        """The rigorous step, after a cut could not be met."""
        cdef const Cut* cut = &self.tableau.cuts[self.tableau.blocked]
        cdef ival total, weight = point(self.tableau.blocked_sign)
        cdef int i
        memset(self.weights, 0, self.graph.count * sizeof(ival))
        total = self.combine(self.tableau.entering, -1.0)
        if self.tableau.blocked >= self.tableau.columns:
            total = add(total, mul(weight, cut.allowed))
            for i in range(3):
                self.weights[cut.atom[i]] = add(self.weights[cut.atom[i]], mul(weight, point(cut.factor[i])))
        total = spread_sums(self.graph, self.weights, total)
        for i in range(self.graph.count):
            total = sub(total, mul(self.weights[i], self.ranges.of[i]))
        return is_positive(total)

    cdef void measure(self) noexcept nogil:
        """Keep the vertex, and what the choice of a variable needs to know of it."""
        cdef const Atom* atom
        cdef const Cut* cut
        cdef const ival* ranges = self.ranges.of
        cdef double* vertex = self.vertex.values
        cdef double price
        cdef ival z
        cdef int i, k
        memcpy(vertex, self.tableau.values, self.graph.count * sizeof(double))
        memset(self.vertex.prices, 0, self.graph.count * sizeof(double))
        for k in range(self.tableau.columns):
            cut = &self.tableau.cuts[self.tableau.slots[k].cut]
            price = self.tableau.costs[k] * self.tableau.slots[k].sign * cut.factor[0]
            self.vertex.prices[cut.atom[0]] += real_abs(price)
        for i in range(self.graph.variables, self.graph.count):
            atom, self.vertex.errors[i] = &self.graph.atoms[i], 0.0
            if atom.kind == SUM or atom.kind == CONSTANT or not atom.relaxed:
                continue
            if atom.kind == PRODUCT:
                z = point(vertex[atom.x] * vertex[atom.y])
            elif atom.kind == PAIR:
                z = evaluate(atom.op, point(vertex[atom.x]), point(vertex[atom.y]))
            elif atom.kind == OPAQUE:
                z = ranges[i]
            else:
                z = curve_value(atom, point(vertex[atom.x]))
            self.vertex.errors[i] = smaller(magnitude(sub(z, point(vertex[i]))), larger(
                self.tableau.reach[i], 0.0 if self.tableau.row_of[i] >= 0 else real_abs(vertex[i]) + 1.0
            ))
            if self.bends[i] * (upper(z) - vertex[i]) > 0.0:  # on the hollow side, where tangents do the work
                self.vertex.errors[i] *= 0.05
        self.tableau.work += 10 * self.graph.count

    cdef void note_vertex(self) noexcept nogil:
        cdef ival x
        cdef int i
        for i in range(self.graph.variables):
            x = self.ranges.of[i]
            self.reached[2 * i] |= self.tableau.values[i] <= lower(x) + WORTH_A_BOUND * width(x)
            self.reached[2 * i + 1] |= self.tableau.values[i] >= upper(x) - WORTH_A_BOUND * width(x)

    cdef void admit_cutoff(self) noexcept nogil:
        cdef ival allowed = pair(INFINITY, upper(self.ranges.of[self.graph.objective]))
        self.tableau.cuts[self.tableau.count] = bounds_of(self.graph.objective, allowed)
        assert_cuts(self, "row of the cutoff", 1)
        self.tableau.admit(1)

    cdef bint bound_free_variables(self, Context* context) noexcept nogil:
        """After the objective, if it was `solved`: whether all the unbounded variables have been given bounds.

        Rounding leaves a tiny weight on each of them in any combination of cuts, so none can be bounded alone. But at
        a feasible point let M be the largest of their sizes. If each is at most B + e*M, then M <= B / (1 - e).
        """
        cdef ival* ranges = self.ranges.of
        cdef ival total, part
        cdef double sign, offset = 0.0, slope = 0.0, leak
        cdef int i, j, variable, n = self.graph.variables
        self.admit_cutoff()
        for i in range(2 * n):
            variable, sign = i % n, 1.0 if i < n else -1.0
            total = ranges[variable] if sign > 0.0 else neg(ranges[variable])
            if is_bounded(total):
                continue
            if lower(total) == -INFINITY:
                if out_of_time(context) or self.tableau.descend(variable, sign, -INFINITY) != SOLVED:
                    return False
                total, leak = self.isolate(variable, sign), 0.0
                for j in range(self.graph.count):
                    part = mul(self.weights[j], ranges[j])
                    if j < n and not is_bounded(ranges[j]) and upper(part) == INFINITY:
                        leak += magnitude(self.weights[j])
                    else:
                        total = sub(total, part)
                if not (leak < 0.5 and neg_lower(total) < INFINITY):
                    return False
                slope = larger(leak, slope)
            offset = larger(neg_lower(total), offset)
        total = both(offset / sub_down(1.0, slope))
        for i in range(n):
            if not is_bounded(ranges[i]):  # if nothing is left, the box has no feasible point, and any range is right
                assert_keeps(self.ranges.known, "bounds of free variables", ranges, self.ranges.narrow(i, total))
        return True

    cdef bint bound_variables(self, const double* blame, double share, Context* context) noexcept nogil:
        """After the objective, if it was `solved`: minimise and maximise each variable whose blame is above that
        share of the largest; for a share of 0, each variable of a nonlinear term."""
        cdef int i, variable
        cdef double sign, enough, most = 0.0
        cdef bint possible
        cdef ival x
        for i in range(self.graph.variables):
            most = larger(blame[i], most)
        self.admit_cutoff()
        memset(self.reached, 0, 2 * self.graph.variables)
        self.note_vertex()
        for i in range(2 * self.graph.variables):
            variable, sign = i % self.graph.variables, 1.0 if i < self.graph.variables else -1.0
            if self.reached[2 * variable + (sign < 0.0)] or not self.graph.nonlinear[variable]:
                continue
            if share > 0.0 and not blame[variable] > share * most:
                continue
            if self.tableau.row_of[variable] < 0 or out_of_time(context):
                continue
            x = self.ranges.of[variable] if sign > 0.0 else neg(self.ranges.of[variable])
            enough = lower(x) + WORTH_A_BOUND * width(x)
            if self.tableau.descend(variable, sign, enough) == SOLVED:
                possible = self.bound_by_costs(variable, sign)
                if not assert_keeps(self.ranges.known, "bound of a variable", self.ranges.of, possible):
                    return False
            self.note_vertex()
        return True


cdef inline void assert_cuts(Program program, const char* step, int count) noexcept nogil:
    """Those that have been written after the last one in the tableau."""
    cdef const Cut* cuts = program.tableau.cuts + program.tableau.count
    cdef int i
    for i in range(count if program.ranges.known != NULL else 0):
        assert_row(program.ranges.known, step, 3, cuts[i].atom, cuts[i].factor, cuts[i].allowed)


cdef ival spread_sums(Atoms graph, ival* weights, ival total) noexcept nogil:
    """Move the weight of each sum to its terms, and its constant to the other side."""
    cdef const Atom* atom
    cdef const Addend* term
    cdef int i, j
    for i in range(graph.variables, graph.count):
        atom = &graph.atoms[i]
        if atom.kind == SUM and not is_subset(weights[i], zero()):
            total = sub(total, mul(weights[i], atom.constant))
            for j in range(atom.x, atom.y):
                term = &graph.terms[j]
                weights[term.atom] = add(weights[term.atom], mul(weights[i], term.factor))
            weights[i] = zero()
    return total
