"""Mohc (Araya, Trombettoni and Neveu, AAAI 2010): HC4, then contraction by monotonicity on the grouped function.

With F^- and F^+ the grouped function at its lowest and highest corner in x_a and x_b, F^-(s) <= f(s) <= F^+(s) at
every point s of the box, taking x_c = s. The weights stay valid on every part of the box that they were made for.
A variable that reaches a doubtful operation is not grouped, so it keeps its value at s in both.
"""

from ogcore._known cimport assert_keeps
from ogcore._og cimport group_variables, place_grouped
from ogcore.contractors._context cimport Context, out_of_time
from ogcore.contractors._contractor cimport fraction
from ogcore.contractors._hc4 cimport hc4_revise, revision_size
from ogcore.contractors._narrowing cimport Nodes, backward, begin_narrowing, lay_out_nodes, narrow
from ogcore.contractors._problem cimport INTEGER, Constraint
from ogcore.contractors._propagation cimport Propagator
from ogcore.contractors._sides cimport *
from ogcore.tape._sweeps cimport find_doubts, forward, natural, trusted_slopes, variable_slope
from ogcore.tape._tape cimport Code
from ogcore.tape._work cimport Weights, Work, lay_out

cdef double NARROWEST = 1e-9  # MonotonicBoxNarrow goes no finer than this share of a variable's size


cdef struct Switch:
    bint off
    long long measured  # ratios w([f]_og) / w([f]_natural)
    long long good      # those below 0.65


cdef struct Revision:
    const Code* code
    const Weights* weights
    const ival* slopes
    Nodes nodes
    ival* placed  # [leaves] the leaves before they were narrowed
    ival* start   # [repeated] the variables then; later, their new bounds
    bint needs[2]  # F^- <= 0 and F^+ >= 0, by `highest`
    ival corner[2]  # the enclosures of F^- and F^+
    double epsilon
    Context* context


cdef inline double finest(ival x) noexcept nogil:
    return NARROWEST * magnitude(x) + VANISHING


cdef inline void place(Revision* r, int used, ival x, bint highest) noexcept nogil:
    cdef int first = r.code.first_leaf[used]
    place_grouped(x, r.weights + first, r.code.first_leaf[used + 1] - first, highest, r.nodes.values + first)


cdef ival evaluate_corner(Revision* r, const ival* box, bint highest) noexcept nogil:
    cdef const Code* code = r.code
    cdef int i
    for i in range(code.repeated):
        place(r, i, box[code.variable[i]], highest)
    for i in range(code.first_leaf[code.repeated], code.leaves):
        r.nodes.values[i] = box[code.leaf_variable[i]]
    r.nodes.values[code.leaves] = one()
    r.context.work += code.slots
    r.corner[highest] = forward(code, r.nodes.values, 0)
    return r.corner[highest]


cdef inline ival probe(Revision* r, int used, ival x, bint highest) noexcept nogil:
    """After evaluate_corner: the same with one variable replaced. Its sign is that of F^+, or of -F^-."""
    place(r, used, x, highest)
    r.context.work += r.code.slots
    cdef ival z = forward(r.code, r.nodes.values, r.code.varying)
    return z if highest else neg(z)


cdef bint min_max_revise(Revision* r, ival* box, bint highest) noexcept nogil:
    """HC4-Revise on F^- <= 0 or on F^+ >= 0."""
    cdef const Code* code = r.code
    cdef ival allowed = nonnegative() if highest else neg(nonnegative()), lost
    cdef int i, leaf
    if is_subset(evaluate_corner(r, box, highest), allowed):
        return True
    copy_box(r.placed, r.nodes.values, code.leaves)
    for i in range(code.repeated):
        r.start[i] = box[code.variable[i]]
    begin_narrowing(code, &r.nodes)
    if not (narrow(&r.nodes, code.root, allowed) and backward(code, &r.nodes)):
        return False
    for i in range(code.used):
        for leaf in range(code.first_leaf[i], code.first_leaf[i + 1]):
            if not r.nodes.narrowed[leaf]:
                continue
            allowed = r.nodes.values[leaf]
            if i < code.repeated and r.weights[leaf].c < 1.0:
                if r.weights[leaf].c <= 0.0:
                    continue
                # The leaf rises by at least c for each unit of x_c. It is at most hi(placed) at x_c = u, so it
                # reaches lo(allowed) only from u - (hi(placed) - lo(allowed))/c on; likewise from the other end.
                lost = pair_div(sub(allowed, r.placed[leaf]), both(r.weights[leaf].c))
                allowed = pair_add(flip_signs(swap(r.start[i])), lost)
            if not shrink(&box[code.variable[i]], allowed):
                return False
    return True


cdef double narrow_monotonic(Revision* r, int used, ival x, bint highest, bint right, bint* reached) noexcept nogil:
    """Newton steps and bisection toward the new left bound of a fully monotonic x; for `right`, that of -x.

    v(t) bounds F^+ (or -F^-) from above with the variable at t, and the true function rises with slopes in
    [gentle, steep]. A solution needs it to be at least 0, so it lies at or beyond each `lo` found; `hi` only steers.
    `reached` is set if the corner is seen to come down to 0 in this variable.
    """
    cdef ival slope = absolute(variable_slope(r.code, r.slopes, used)), z
    cdef ival side = neg(x) if right else x
    cdef double gentle = lower(slope), steep = upper(slope), lo = lower(side), hi = upper(side), t = hi
    cdef double enough = larger(r.epsilon * width(x), finest(x))
    cdef double v = upper(r.corner[True]) if highest else neg_lower(r.corner[False])  # the probe at hi is free
    cdef int probes = 0
    while steep > 0.0 and real_abs(v) < INFINITY:
        if v < 0.0:
            lo = larger(lo, sub_down(t, v / steep))
            hi = smaller(hi, t - v / gentle) if gentle > 0.0 else hi
        else:
            hi = smaller(hi, t - v / steep)
            lo = larger(lo, sub_down(t, v / gentle)) if gentle > 0.0 else lo
        if hi < lo or (probes > 0 and hi - lo <= enough):
            break
        t = lo if probes == 0 and lo == lower(side) else midpoint(bounds(lo, hi))
        if probes > 0 and (t == lo or t == hi):
            break
        z = probe(r, used, point(-t if right else t), highest)
        v, probes = upper(z), probes + 1
        reached[0] |= lower(z) <= 0.0
        if t == lower(side) and v >= 0.0:
            break
    if probes:
        place(r, used, x, highest)
    reached[0] |= lo > lower(side)
    return lo


cdef double shave_grouped(Revision* r, int used, ival x, bint highest, bint right) noexcept nogil:
    """The same for a partly grouped x, whose slopes touch 0: drop slices on which the corner has the wrong sign."""
    cdef ival side = neg(x) if right else x
    cdef double lo = lower(side), step = 0.5 * width(x), enough = larger(r.epsilon * width(x), finest(x)), cut
    if upper(probe(r, used, point(-lo if right else lo), highest)) < 0.0:
        while 2.0 * step > enough:
            cut = smaller(lo + step, upper(side))
            if upper(probe(r, used, bounds(-cut, -lo) if right else bounds(lo, cut), highest)) < 0.0:
                lo = cut
            step *= 0.5
    place(r, used, x, highest)
    return lo


cdef inline bint is_grouped(const Revision* r, int used) noexcept nogil:
    cdef int leaf
    for leaf in range(r.code.first_leaf[used], r.code.first_leaf[used + 1]):
        if r.weights[leaf].c < 1.0:
            return True
    return False


cdef bint monotonic_box_narrow(Revision* r, ival* box) noexcept nogil:
    """All new bounds are found against one box, and applied at the end."""
    cdef const Code* code = r.code
    cdef int i, right, only = -1, reaching = -1
    cdef bint highest, evaluated, reached, futile
    cdef ival x, slope
    cdef double lo
    for i in range(code.repeated):
        r.start[i] = box[code.variable[i]]
    for highest in range(1, -1, -1):
        if not r.needs[highest]:
            continue
        # A monotonic variable cannot lose anything to this corner if the other corner reaches 0, or if another
        # variable has already taken that one to 0.
        futile = r.needs[not highest] and has_zero(r.corner[not highest])
        evaluated, only = False, reaching
        for i in range(code.repeated):
            x = box[code.variable[i]]
            if not finest(x) <= width(x) < INFINITY or not is_grouped(r, i) or out_of_time(r.context):
                continue
            slope = variable_slope(code, r.slopes, i)
            if not is_interior(zero(), slope) and (futile or 0 <= only != i):
                continue
            if not evaluated:
                evaluate_corner(r, box, highest)
                evaluated = True
            for right in range(2):
                if is_interior(zero(), slope):
                    lo = shave_grouped(r, i, x, highest, right)
                elif right == (is_nonnegative(slope) != highest):
                    reached = False
                    lo = narrow_monotonic(r, i, x, highest, right, &reached)
                    reaching = i if reached else reaching
                else:
                    continue
                if not shrink(&r.start[i], pair(INFINITY, -lo) if right else pair(-lo, INFINITY)):
                    return False
    for i in range(code.repeated):
        box[code.variable[i]] = r.start[i]
    return True


cdef class Mohc(Propagator):
    """HC4, and then MinMaxRevise and MonotonicBoxNarrow on constraints in which a variable occurs more than once.

    With `grouping`, occurrence grouping makes parts of a variable monotonic where the whole is not. Bounds are
    searched to `epsilon` times a variable's width. A constraint gets more than HC4 only while monotonicity brings
    its enclosure below `tau` times the natural width; None adapts that threshold. `ratio` is as for HC4.
    """

    cdef bint grouping
    cdef double epsilon, tau
    cdef size_t nodes_at, work_at, placed_at, start_at, switches_at

    def __init__(self, system, grouping=True, *, epsilon=0.1, tau=None, ratio=0.01):
        grouping, epsilon = bool(grouping), fraction("epsilon", epsilon)
        if tau is not None:
            tau = fraction("tau", tau)
        self.prepare_queue(system, {"grouping": grouping, "epsilon": epsilon, "tau": tau, "ratio": ratio})
        self.grouping, self.epsilon, self.tau = grouping, epsilon, tau or 0.0
        self.nodes_at = self.reserve(revision_size(self.problem), 1)
        self.work_at = self.reserve(self.problem.most_work, 1)
        self.placed_at = self.reserve(self.problem.most_slots, sizeof(ival))
        self.start_at = self.reserve(self.problem.variables, sizeof(ival))
        self.switches_at = self.reserve(self.problem.count, sizeof(Switch))

    cdef void set_switch(self, Switch* switch, double rho) noexcept nogil:
        switch.measured += 1
        switch.good += rho < 0.65
        cdef double tau = self.tau
        if tau == 0.0:
            tau = 0.5 if switch.measured > 50 and 10 * switch.good < switch.measured else 0.9999
        switch.off = not rho < tau

    cdef bint group(self, const Code* code, const ival* box, Work* work, Context* context) noexcept nogil:
        """False if monotonicity has nothing to offer. The sweep is fresh: narrowed nodes give no derivatives."""
        context.work += 3 * code.slots
        natural(code, box, work.values)
        if not find_doubts(code, work, code.repeated):
            return False
        trusted_slopes(code, work, code.varying)
        context.og_calls += code.repeated if self.grouping else 0
        return group_variables(code, box, work, self.grouping)

    cdef bint revise(self, int index, bint first, ival* box, char* scratch, Context* context) noexcept nogil:
        cdef const Constraint* constraint = &self.problem.constraints[index]
        cdef const Code* code = constraint.code
        cdef Switch* switch = <Switch*>(scratch + self.switches_at) + index
        cdef bint measuring = first and not context.shaving
        cdef ival plain
        cdef bint possible = hc4_revise(constraint, box, scratch + self.nodes_at, &plain, context)
        if not assert_keeps(context.known, "HC4 in Mohc", box, possible):
            return False
        if code.repeated == 0 or constraint.relation == INTEGER or (switch.off and not measuring):
            return True
        cdef Work work = lay_out(code, <ival*>(scratch + self.work_at))
        if not self.group(code, box, &work, context):
            if measuring:
                self.set_switch(switch, 1.0)
            return True

        cdef Revision r
        r.code, r.weights, r.slopes, r.epsilon, r.context = code, work.weights, work.slopes, self.epsilon, context
        r.nodes = lay_out_nodes(code, scratch + self.nodes_at)
        r.placed, r.start = <ival*>(scratch + self.placed_at), <ival*>(scratch + self.start_at)
        r.needs[False], r.needs[True] = upper(constraint.target) == 0.0, lower(constraint.target) == 0.0
        cdef bint highest
        for highest in range(2):
            if r.needs[highest]:
                if not assert_keeps(context.known, "MinMaxRevise", box, min_max_revise(&r, box, highest)):
                    return False
            elif measuring:
                evaluate_corner(&r, box, highest)
        cdef double sharp
        if measuring:
            sharp = upper(r.corner[True]) + neg_lower(r.corner[False])
            # Where both are unbounded the ratio says nothing, and a corner may well be bounded on one side.
            self.set_switch(switch, 0.0 if sharp == INFINITY else sharp / width(plain))
        return assert_keeps(context.known, "MonotonicBoxNarrow", box, monotonic_box_narrow(&r, box))
