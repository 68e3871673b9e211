# Occurrence grouping: Algorithms 1 to 3 of Araya, Neveu and Trombettoni (INRIA RR-7806), and the extension [f]_og.
#
# Occurrence i of x has the derivative enclosure [l_i, u_i] and is replaced by a_i*x_a + b_i*x_b + c_i*x_c. The weights
#
#     minimise    G = sum u_i*a_i - sum l_i*b_i + sum max(|l_i|, |u_i|)*c_i
#     subject to  sum l_i*a_i >= 0   (f is increasing in x_a)   and   sum u_i*b_i <= 0   (decreasing in x_b).
#
# Rounding may cost a little of the optimum, but never a constraint. Compiled for every lane count: each lane takes
# its own case, and a mask says which lanes a procedure may write. The rounding mode must be upward.


cdef struct Shares:
    # The weights (a, b) that the increasing occurrences get, and those of the decreasing ones.
    ival of_rising
    ival of_falling


cdef inline real indicator(mask where) noexcept nogil:
    return select(where, splat(1.0), splat(0.0))


cdef inline ival by_sign(ival slope, ival if_rising, ival if_falling, ival if_mixed) noexcept nogil:
    """Zero may be an end point of a monotonic derivative, as in the report's own examples."""
    return pair_if_positive(
        both(neg_lower(slope)), pair_if_positive(both(upper(slope)), if_mixed, if_falling), if_rising
    )


cdef inline ival sum_of(const ival* slopes, int count) noexcept nogil:
    cdef ival total = zero()
    cdef int i
    for i in range(count):
        total = add(total, slopes[i])
    return total


cdef inline real algorithm_1(
    const ival* slopes, int count, ival total, mask divisible, Weights* weights, Candidate* candidates
) noexcept nogil:
    """`total` is G_0. Returns the case: 1, 2 or 3, or 0 where x is not monotonic and not `divisible` into groups.

    It writes the weights a and b, which are all that the corners need.
    """
    # Case 1: every occurrence goes to x_a, or every one to x_b.
    cdef ival to_a = pair(splat(1.0), splat(0.0)), to_b = swap(to_a), whole = by_sign(total, to_a, to_b, zero())
    cdef mask monotonic = no(is_interior(zero(), total)), divided = divisible & no(monotonic)
    cdef int i
    if not any_lane(divided):
        for i in range(count):
            weights[i].shares = whole
        return indicator(monotonic)

    cdef ival rising = zero(), falling = zero()
    for i in range(count):
        rising = add(rising, pair_if_positive(both(neg_lower(slopes[i])), zero(), slopes[i]))  # G+
        falling = add(falling, pair_if_positive(both(upper(slopes[i])), zero(), slopes[i]))  # G-
    cdef ival monotonic_part = add(rising, falling)  # G_m
    cdef mask balanced = divided & is_interior(zero(), monotonic_part), leaning = divided & no(balanced)

    # The monotonic occurrences. Case 2 shares them out, and case 3 gives them all to the group that G_m leans to.
    cdef ival group = choose(divided, by_sign(monotonic_part, to_a, to_b, zero()), whole)
    cdef Shares shares
    shares.of_rising = shares.of_falling = group
    if any_lane(balanced):
        share_balanced(rising, falling, balanced, &shares)
    for i in range(count):
        weights[i].shares = by_sign(slopes[i], shares.of_rising, shares.of_falling, whole)

    # The mixed occurrences stay in x_c, but for those that case 3 can absorb.
    if any_lane(leaning):
        absorb_mixed(slopes, count, monotonic_part, group, leaning, weights, candidates)
    return indicator(monotonic) + 2.0 * indicator(balanced) + 3.0 * indicator(leaning)


cdef inline void share_balanced(ival rising, ival falling, mask where, Shares* shares) noexcept nogil:
    """Algorithm 2, for 0 inside G_m: share the monotonic occurrences between x_a and x_b.

    With G+ = [p, P], G- = [n, N], deficit = -(p + n) > 0 and surplus = P + N > 0, the weights that solve
    (1 - alpha1)*p + alpha2*n = 0 and alpha1*P + (1 - alpha2)*N = 0 are

        1 - alpha1 = |n|*surplus / D      alpha1 = |N|*deficit / D        D = |n|*surplus + |N|*deficit = p*N - n*P
            alpha2 =   p*surplus / D  1 - alpha2 =   P*deficit / D

    Nothing cancels in this form. G+ and G- count as exact data: rounding them outward only adds slack to both
    constraints. The report prints these formulas garbled.
    """
    cdef real p = lower(rising), big_p = upper(rising), n = neg_lower(falling), big_n = -upper(falling)  # in size
    cdef ival deficit = sub(point(n), point(p)), surplus = sub(point(big_p), point(big_n))
    cdef real size = larger(big_p, n), nothing = splat(0.0), scale
    cdef mask extreme = where & (gt(size, splat(1e100)) | lt(size, splat(1e-100)))
    if rarely(any_lane(extreme)):  # a common factor changes no weight, and keeps D within the range of doubles
        scale = select(extreme, splat(1.0) / size, splat(1.0))
        deficit, surplus = pair_mul(deficit, both(scale)), pair_mul(surplus, both(scale))
    cdef real denominator = n * upper(surplus) + big_n * upper(deficit)

    # Numerators down and D up give lower bounds. An infinite derivative leaves no usable D; then alpha1 = alpha2 = 0,
    # which is always feasible.
    cdef mask usable = where & gt(denominator, nothing) & lt(denominator, splat(INFINITY))
    cdef mask share_rising = usable & gt(big_n, nothing), share_falling = usable & gt(p, nothing)
    cdef ival per_unit = pair(neg_lower(surplus), neg_lower(deficit))
    shares.of_rising = choose(where, pair(splat(1.0), nothing), shares.of_rising)
    shares.of_falling = choose(where, pair(nothing, splat(1.0)), shares.of_falling)
    if any_lane(share_rising):
        shares.of_rising = choose(
            share_rising, flip_signs(pair_div(pair_mul(per_unit, pair(n, big_n)), both(denominator))), shares.of_rising
        )
    if any_lane(share_falling):
        shares.of_falling = choose(
            share_falling, flip_signs(pair_div(pair_mul(per_unit, pair(p, big_p)), both(denominator))),
            shares.of_falling,
        )


cdef inline void absorb_mixed(
    const ival* slopes, int count, ival monotonic_part, ival group, mask where, Weights* weights, Candidate* candidates
) noexcept nogil:
    """Algorithm 3, in both signs: the group of the monotonic occurrences takes as many mixed ones as it can bear.

    It is written for G_m >= 0 and x_a. For G_m <= 0 the derivatives are negated, and x_b takes the place of x_a.
    """
    cdef real budget = mignitude(monotonic_part), nothing = splat(0.0), share
    cdef mask mixed
    cdef ival slope
    cdef Candidate* candidate
    cdef Weights* taker
    cdef int i, found = 0
    where = where & gt(budget, nothing)
    if not any_lane(where):
        return

    for i in range(count):
        slope = pair_if_positive(both(neg_lower(monotonic_part)), neg(slopes[i]), slopes[i])
        mixed = where & is_interior(zero(), slopes[i]) & lt(neg_lower(slope), splat(INFINITY))  # else no share fits
        candidate = &candidates[found]
        candidate.index = i
        candidate.need, candidate.rank = select(mixed, neg_lower(slope), nothing), upper(slope)
        candidate.ahead = nothing
        found += any_lane(mixed)

    # Increasing u/|l| refines the report's order, decreasing (u - |[g]|)/l = max(0, 1 - u/|l|). One of the
    # occurrences is monotonic, so it takes three to need an order.
    if found > 1 and count > 2:
        for i in range(found):
            candidate = &candidates[i]
            candidate.rank = select(gt(candidate.need, nothing), candidate.rank / candidate.need, nothing)
        rank(candidates, found, count)

    # Each takes what those ahead have left: all it needs, a part, or nothing. The last to get a share had
    # ahead + share*need <= budget, with `ahead` rounded up and `share` down, so the constraint holds exactly.
    for i in range(found):
        candidate = &candidates[i]
        taker, mixed = &weights[candidate.index], gt(candidate.need, nothing)
        share = smaller(larger(div_down(sub_down(budget, candidate.ahead), candidate.need), nothing), splat(1.0))
        taker.shares = choose(mixed, pair_mul(group, both(share)), taker.shares)


cdef real occurrence_grouping(
    const ival* slopes, int count, mask divisible, Weights* weights, Candidate* candidates
) noexcept nogil:
    """Algorithm 1, with the weights c as well. Where case 2 shares an occurrence out, a and b sum to exactly 1."""
    cdef real case = algorithm_1(slopes, count, sum_of(slopes, count), divisible, weights, candidates)
    cdef mask shared
    cdef int i
    for i in range(count):
        shared = eq(case, splat(2.0)) & no(is_interior(zero(), slopes[i]))
        weights[i].c = select(shared, splat(0.0), sub_down(splat(1.0), magnitude(weights[i].shares)))
    return case


cdef mask group_variables(const Code* code, const ival* box, Work* work, bint fractional) noexcept nogil:
    """After a reverse sweep: Algorithm 1 on each repeated variable, or case 1 alone unless `fractional`.

    Returns the lanes in which some occurrence left x_c.
    """
    cdef real moved = splat(0.0)
    cdef int i, first
    for i in range(code.repeated):
        first = code.first_leaf[i]
        moved = moved + occurrence_grouping(
            work.slopes + first, code.first_leaf[i + 1] - first,
            mask_of(fractional) & is_bounded(box[code.variable[i]]), work.weights + first, work.candidates,
        )
    return gt(moved, splat(0.0))


cdef struct Side:
    # What placing the leaves of a variable x = [l, u] needs.
    ival x
    ival minus_width  # l - u in both halves, or 0 if x is unbounded
    ival ends         # the pair (-u, l), with the half of x in place of an infinite end point


cdef inline Side side_of(ival x) noexcept nogil:
    cdef Side side
    side.x, side.minus_width, side.ends = x, both(lower(x) - upper(x)), flip_signs(swap(x))
    if rarely(not all_lanes(is_bounded(x))):
        side.minus_width = choose(is_bounded(x), side.minus_width, zero())
        side.ends = pair_if_positive(pair_add(side.ends, entire()), side.ends, x)
    return side


cdef inline ival leaf_at(const Side* side, ival shares) noexcept nogil:
    """[l + shares[0]*w, u - shares[1]*w], for w = u - l. A share of 1 gives the end point itself.

    Lower bounds of the shares and of w, with the sums rounded outward, enclose the exact leaf and stay inside x.
    """
    return pair_if_less(shares, both(splat(1.0)), pair_add(side.x, pair_mul(shares, side.minus_width)), side.ends)


cdef void place_grouped(ival x, const Weights* weights, int count, bint highest, ival* leaves) noexcept nogil:
    """The leaves of f^og where it is lowest (x_a = l, x_b = u) or highest (x_a = u, x_b = l), with x_c = [l, u].

    A leaf is [l + a*w, u - b*w] for the highest, and the same with a and b swapped for the lowest. If x is unbounded,
    all its weights must be (1, 0, 0), all (0, 1, 0) or all (0, 0, 1), and an infinite end point gives the whole of x.
    """
    cdef Side side = side_of(x)
    cdef int i
    for i in range(count):
        leaves[i] = leaf_at(&side, weights[i].shares if highest else swap(weights[i].shares))


cdef ival grouped_bound(const Code* code, const ival* box, Work* work, bint highest) noexcept nogil:
    """After a forward sweep and grouping: the natural extension of f^og at its lowest or highest corner."""
    cdef int i, first
    for i in range(code.repeated):
        first = code.first_leaf[i]
        place_grouped(
            box[code.variable[i]], work.weights + first, code.first_leaf[i + 1] - first, highest, work.values + first
        )
    return forward(code, work.values, code.varying)


cdef inline void place_corners(
    ival x, int count, bint fractional, const ival* slopes, Work* work, ival* lowest, ival* highest
) noexcept nogil:
    """Group one variable, and write its leaves at both corners. These may take the place of its slopes."""
    cdef Side side = side_of(x)
    cdef ival total = sum_of(slopes, count), at_lower, at_upper, low, high
    cdef Weights* weights = work.weights
    cdef int i
    if fractional and any_lane(is_interior(zero(), total)):
        algorithm_1(slopes, count, total, is_bounded(x), weights, work.candidates)
        for i in range(count):
            lowest[i], highest[i] = leaf_at(&side, swap(weights[i].shares)), leaf_at(&side, weights[i].shares)
    else:  # case 1, the most common, needs no weights
        at_lower, at_upper = pair(neg_lower(x), upper(side.ends)), pair(neg_lower(side.ends), upper(x))
        low, high = by_sign(total, at_lower, at_upper, x), by_sign(total, at_upper, at_lower, x)
        for i in range(count):
            lowest[i], highest[i] = low, high


cdef void place_variable(
    ival x, int count, bint fractional, const ival* slopes, Work* work, ival* lowest, ival* highest
) noexcept nogil:
    place_corners(x, count, fractional, slopes, work, lowest, highest)


ctypedef void (*Placer)(
    ival x, int count, bint fractional, const ival* slopes, Work* work, ival* lowest, ival* highest
) noexcept nogil


cdef inline ival at_corners(
    const Code* code, const ival* box, Work* work, ival plain, bint fractional, Placer place
) noexcept nogil:
    """`sharpened`, with `place` for place_corners. Native code has a routine of its own there."""
    if not find_doubts(code, work, code.repeated):
        return plain
    trusted_slopes(code, work, code.varying)

    # The corners take the place of the values and of the slopes, each variable's once its slopes have been read.
    cdef ival* lowest = work.values
    cdef ival* highest = work.slopes
    cdef int i, first = 0, end
    for i in range(code.repeated):
        end = code.first_leaf[i + 1]
        place(
            box[code.variable[i]], end - first, fractional, work.slopes + first, work, lowest + first, highest + first
        )
        first = end
    for i in range(first, code.leaves + 1 + code.varying):
        highest[i] = lowest[i]
    cdef ival result = pair_min(between_corners(code, lowest, highest), plain)
    if not (code.branches and work.doubtful):
        return result

    # Where all are doubted, the corners repeat the natural sweep, but for the branches that find_doubts has filled.
    cdef real least = splat(1.0)
    for i in range(code.repeated):
        least = smaller(work.doubts[i], least)
    return choose(gt(least, splat(0.0)), plain, result)


cdef ival sharpened(const Code* code, const ival* box, Work* work, ival plain, bint fractional) noexcept nogil:
    """After a forward sweep up to the outer instructions: the grouped extension, cut to the enclosure `plain`."""
    return at_corners(code, box, work, plain, fractional, place_corners)


cdef ival grouped_extension(const Code* code, const ival* box, Work* work, bint fractional) noexcept nogil:
    """[f]_og, or the monotonic extension [f]_m unless `fractional`. A variable in doubt stays whole in both."""
    cdef ival plain = natural_as_needed(code, box, work.values)
    return sharpened(code, box, work, plain, fractional) if code.repeated else plain
