# Occurrence grouping: Algorithms 1 to 3 of Araya, Neveu and Trombettoni (INRIA RR-7806), and the extension [f]_og.
#
# Occurrence i of x has the derivative enclosure [l_i, u_i] and is replaced by a_i*x_a + b_i*x_b + c_i*x_c. The weights
#
#     minimise    G = sum u_i*a_i - sum l_i*b_i + sum max(|l_i|, |u_i|)*c_i
#     subject to  sum l_i*a_i >= 0   (f is increasing in x_a)   and   sum u_i*b_i <= 0   (decreasing in x_b).
#
# Rounding may cost a little of the optimum, but never a constraint. Compiled for every lane count: each lane takes
# its own case, and a mask says which lanes a procedure may write. The rounding mode must be upward.


cdef inline void assign(Weights* weights, mask where, real a, real b, real c) noexcept nogil:
    weights.a = select(where, a, weights.a)
    weights.b = select(where, b, weights.b)
    weights.c = select(where, c, weights.c)


cdef inline real indicator(mask where) noexcept nogil:
    return select(where, splat(1.0), splat(0.0))


cdef real occurrence_grouping(
    const ival* slopes, int count, mask divisible, Weights* weights, Candidate* candidates
) noexcept nogil:
    """Algorithm 1. Returns the case: 1, 2 or 3, or 0 where x is not monotonic and not `divisible` into groups.

    Zero may be an end point of a monotonic derivative, as in the report's own examples.
    """
    cdef ival total = zero(), rising = zero(), falling = zero()
    cdef int i

    for i in range(count):
        total = add(total, slopes[i])  # G_0
    cdef mask increasing = is_nonnegative(total)
    cdef mask decreasing = is_nonpositive(total) & no(increasing)
    cdef mask monotonic = increasing | decreasing
    group_whole(count, increasing, decreasing, weights)
    cdef mask divided = divisible & no(monotonic)
    if not any_lane(divided):
        return indicator(monotonic)

    for i in range(count):
        rising = add(rising, choose(is_nonnegative(slopes[i]), slopes[i], zero()))  # G+
        falling = add(falling, choose(is_nonpositive(slopes[i]), slopes[i], zero()))  # G-
    cdef ival monotonic_part = add(rising, falling)  # G_m
    cdef mask balanced = divided & is_interior(zero(), monotonic_part)
    cdef mask leaning = divided & no(balanced)
    if any_lane(balanced):
        group_balanced(slopes, count, rising, falling, balanced, weights)
    if any_lane(leaning):
        group_leaning(slopes, count, monotonic_part, leaning, weights, candidates)
    return indicator(monotonic) + 2.0 * indicator(balanced) + 3.0 * indicator(leaning)


cdef inline void group_whole(int count, mask increasing, mask decreasing, Weights* weights) noexcept nogil:
    """Case 1: every occurrence goes to x_a, or every one to x_b. In the other lanes all stay in x_c."""
    cdef real a = indicator(increasing), b = indicator(decreasing), c = indicator(no(increasing | decreasing))
    cdef int i
    for i in range(count):
        weights[i].a, weights[i].b, weights[i].c = a, b, c


cdef inline void group_balanced(
    const ival* slopes, int count, ival rising, ival falling, mask where, Weights* weights
) noexcept nogil:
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
    cdef mask usable = gt(denominator, nothing) & lt(denominator, splat(INFINITY))
    cdef mask share_rising = usable & gt(big_n, nothing), share_falling = usable & gt(p, nothing)
    cdef ival per_unit = pair(neg_lower(surplus), neg_lower(deficit))
    cdef ival of_rising = flip_signs(pair_div(pair_mul(per_unit, pair(n, big_n)), both(denominator)))
    cdef ival of_falling = flip_signs(pair_div(pair_mul(per_unit, pair(p, big_p)), both(denominator)))
    of_rising = choose(share_rising, of_rising, pair(splat(1.0), nothing))
    of_falling = choose(share_falling, of_falling, pair(nothing, splat(1.0)))

    cdef int i
    cdef ival share  # the pair (a, b)
    for i in range(count):
        share = choose(is_nonnegative(slopes[i]), of_rising, of_falling)
        assign(&weights[i], where & no(is_interior(zero(), slopes[i])), neg_lower(share), upper(share), nothing)


cdef inline void group_leaning(
    const ival* slopes, int count, ival monotonic_part, mask where, Weights* weights, Candidate* candidates
) noexcept nogil:
    """Algorithm 3, in both signs: one group takes the monotonic occurrences, then as many mixed ones as it can bear.

    It is written for G_m >= 0 and x_a. For G_m <= 0 the derivatives are negated, and x_b takes the place of x_a.
    """
    cdef mask upward = is_nonnegative(monotonic_part), mixed
    cdef real a = indicator(upward), b = indicator(no(upward)), nothing = splat(0.0), share
    cdef real budget = select(upward, lower(monotonic_part), -upper(monotonic_part))
    cdef ival slope
    cdef Candidate* candidate
    cdef int i, found = 0

    for i in range(count):
        slope = choose(upward, slopes[i], neg(slopes[i]))
        mixed = is_interior(zero(), slope)
        assign(&weights[i], where & no(mixed), a, b, nothing)
        mixed = where & mixed & lt(neg_lower(slope), splat(INFINITY))  # no share of an infinite need fits
        if any_lane(mixed):
            # Increasing u/|l| refines the report's order, decreasing (u - |[g]|)/l = max(0, 1 - u/|l|).
            candidate = &candidates[found]
            candidate.index = i
            candidate.need = select(mixed, neg_lower(slope), nothing)
            candidate.rank = select(mixed, upper(slope) / neg_lower(slope), nothing)
            found += 1

    # Each takes what those ahead have left: all it needs, a part, or nothing. The last to get a share had
    # ahead + share*need <= budget, with `ahead` rounded up and `share` down, so the constraint holds exactly.
    rank(candidates, found, count)
    for i in range(found):
        candidate = &candidates[i]
        share = smaller(larger(div_down(sub_down(budget, candidate.ahead), candidate.need), nothing), splat(1.0))
        assign(
            &weights[candidate.index], gt(candidate.need, nothing), a * share, b * share, sub_down(splat(1.0), share)
        )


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


cdef void place_grouped(ival x, const Weights* weights, int count, bint highest, ival* leaves) noexcept nogil:
    """The leaves of f^og where it is lowest (x_a = l, x_b = u) or highest (x_a = u, x_b = l), with x_c = [l, u].

    With w = u - l, a leaf is [l + b*w, u - a*w] for the lowest, and the same with a and b swapped for the highest.
    Lower bounds of the weights and of w, with the sums rounded outward, enclose the exact leaf and stay inside x.
    A weight of 1 gives the end point itself. If x is unbounded, all its weights must be (1, 0, 0), all (0, 1, 0)
    or all (0, 0, 1), and an infinite end point gives the whole of x.
    """
    cdef ival minus_width = both(lower(x) - upper(x)), ends = flip_signs(swap(x)), ones = both(splat(1.0)), shares
    cdef int i
    if rarely(not all_lanes(is_bounded(x))):
        minus_width = choose(is_bounded(x), minus_width, zero())
        ends = pair_if_positive(pair_add(ends, entire()), ends, x)
    for i in range(count):
        shares = pair(weights[i].a, weights[i].b) if highest else pair(weights[i].b, weights[i].a)
        leaves[i] = pair_if_positive(
            pair_add(ones, flip_signs(shares)), pair_add(x, pair_mul(shares, minus_width)), ends
        )


cdef ival grouped_bound(const Code* code, const ival* box, Work* work, bint highest) noexcept nogil:
    """After a forward sweep and grouping: the natural extension of f^og at its lowest or highest corner."""
    cdef int i, first
    for i in range(code.repeated):
        first = code.first_leaf[i]
        place_grouped(
            box[code.variable[i]], work.weights + first, code.first_leaf[i + 1] - first, highest, work.values + first
        )
    return forward(code, work.values, code.varying)


cdef inline mask place_corners(
    const Code* code, int used, ival x, bint fractional, Work* work, ival* lowest, ival* highest
) noexcept nogil:
    """Group one variable, and write its leaves at both corners. Returns the lanes in which that may gain something."""
    cdef int i, first = code.first_leaf[used], count = code.first_leaf[used + 1] - first
    cdef ival total = work.slopes[first], low, high
    for i in range(first + 1, first + count):
        total = add(total, work.slopes[i])
    if all_lanes(no(is_interior(zero(), total)) & is_bounded(x)):  # case 1, the most common, needs no weights
        low = choose(is_nonnegative(total), point(lower(x)), point(upper(x)))
        high = choose(is_nonnegative(total), point(upper(x)), point(lower(x)))
        for i in range(first, first + count):
            lowest[i], highest[i] = low, high
        return mask_of(True)
    cdef real case = occurrence_grouping(
        work.slopes + first, count, mask_of(fractional) & is_bounded(x), work.weights, work.candidates
    )
    place_grouped(x, work.weights, count, False, lowest + first)
    place_grouped(x, work.weights, count, True, highest + first)
    return gt(case, splat(0.0))


cdef ival grouped_extension(const Code* code, const ival* box, Work* work, bint fractional) noexcept nogil:
    """[f]_og, or the monotonic extension [f]_m unless `fractional`. Both are natural where f may not be continuous."""
    cdef ival plain = natural(code, box, work.values)
    if code.repeated == 0:
        return plain
    cdef mask proved = mask_of(True), moved = mask_of(False)
    if code.risks:
        proved = continuous(code, work.values, work.slopes)
    if not any_lane(proved):
        return plain
    reverse(code, work.values, work.slopes, code.varying)

    # The corners take the place of the values and of the slopes, each variable's once its slopes have been read.
    cdef ival* lowest = work.values
    cdef ival* highest = work.slopes
    cdef int i
    for i in range(code.repeated):
        moved = moved | place_corners(code, i, box[code.variable[i]], fractional, work, lowest, highest)
    if not any_lane(proved & moved):
        return plain
    for i in range(code.first_leaf[code.repeated], code.leaves + 1 + code.varying):
        highest[i] = lowest[i]
    forward_twice(code, lowest, highest, code.varying)
    cdef ival sharp = pair(neg_lower(lowest[code.root]), upper(highest[code.root]))
    return choose(proved & moved, pair_min(sharp, plain), plain)
