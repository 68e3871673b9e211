# The 0/1 program of the report's section 3.2: each occurrence goes whole to x_a, x_b or x_c. For modules of one lane.
#
# Start with the increasing occurrences in x_a, the decreasing ones in x_b and the mixed ones in x_c. That is feasible,
# with slack p in "sum of l over x_a >= 0" and |N| in "sum of u over x_b <= 0". An occurrence [l, u] then has only one
# move that lowers G, and it gains |l + u|:
#
#     occurrence            moves to   takes from p   takes from |N|
#     increasing            x_b        l              u
#     decreasing            x_a        |l|            |u|
#     mixed, l + u > 0      x_b        0              u
#     mixed, l + u < 0      x_a        |l|            0
#
# So the program is a knapsack with two capacities. Slack is always rounded down, so the grouping is feasible exactly.

from ogcore.tape._ranking cimport *
from ogcore.tape._work cimport Candidate, Weights, weights_of

cdef enum:
    MOST_EXACT_MOVES = 16  # with more, the moves are taken greedily


cdef struct Move:
    ival cost      # what it takes from the two capacities
    ival before    # minus the two capacities, as the search found them on reaching this move
    double gain
    double gained  # by the moves taken before it
    double ahead   # the gain of this move and all later ones
    int occurrence
    bint taken
    bint best


cdef inline ival cost_of_move(ival slope) noexcept nogil:
    if is_nonnegative(slope) or is_nonpositive(slope):
        return pair(real_abs(lower(slope)), real_abs(upper(slope)))
    return pair(0.0, upper(slope)) if upper(slope) > neg_lower(slope) else pair(neg_lower(slope), 0.0)


cdef inline int list_moves(
    const ival* slopes, int count, ival debt, Candidate* candidates, Move* moves
) noexcept nogil:
    """The moves that gain something and fit alone, those that cost least for their gain first."""
    cdef ival cost
    cdef double gain
    cdef Candidate* candidate
    cdef int i, found = 0
    for i in range(count):
        cost, gain = cost_of_move(slopes[i]), real_abs(upper(slopes[i]) - neg_lower(slopes[i]))
        if 0.0 < gain < INFINITY and pair_le(pair_add(debt, cost), zero()):
            candidates[found].index, candidates[found].need = i, gain
            candidates[found].rank = (neg_lower(cost) + upper(cost)) / gain
            found += 1
    rank_by_sorting(candidates, found, 0)
    for i in reversed(range(found)):
        candidate = &candidates[candidates[i].order]
        moves[i].occurrence, moves[i].gain, moves[i].best = candidate.index, candidate.need, False
        moves[i].cost = cost_of_move(slopes[candidate.index])
        moves[i].ahead = moves[i].gain + (moves[i + 1].ahead if i + 1 < found else 0.0)
    return found


cdef inline void choose_moves(Move* moves, int count, ival debt) noexcept nogil:
    """Depth first, taking each move before leaving it out, so that the first descent is the greedy choice."""
    cdef double gained = 0.0, record = 0.0
    cdef int depth = 0, i
    while True:
        while depth < count and gained + moves[depth].ahead > record:
            moves[depth].before, moves[depth].gained = debt, gained
            moves[depth].taken = pair_le(pair_add(debt, moves[depth].cost), zero())
            if moves[depth].taken:
                debt, gained = pair_add(debt, moves[depth].cost), gained + moves[depth].gain
            depth += 1
        if depth == count and gained > record:
            record = gained
            for i in range(count):
                moves[i].best = moves[i].taken
        depth -= 1
        while depth >= 0 and not moves[depth].taken:
            depth -= 1
        if depth < 0 or count > MOST_EXACT_MOVES:
            return
        debt, gained, moves[depth].taken = moves[depth].before, moves[depth].gained, False
        depth += 1


cdef inline void group_zero_one(
    const ival* slopes, int count, Weights* weights, Candidate* candidates, Move* moves
) noexcept nogil:
    """For a bounded variable in which f is not monotonic."""
    cdef ival debt = zero(), slope  # the pair (-p, N)
    cdef int i
    for i in range(count):
        debt = pair_add(debt, pair_min(slopes[i], zero()))
        if is_nonnegative(slopes[i]):
            weights[i] = weights_of(1.0, 0.0, 0.0)
        else:
            weights[i] = weights_of(0.0, 1.0, 0.0) if is_nonpositive(slopes[i]) else weights_of(0.0, 0.0, 1.0)
    cdef int found = list_moves(slopes, count, debt, candidates, moves)
    choose_moves(moves, found, debt)
    for i in range(found):
        if moves[i].best:
            slope = slopes[moves[i].occurrence]
            weights[moves[i].occurrence] = (
                weights_of(0.0, 1.0, 0.0) if upper(slope) > neg_lower(slope) else weights_of(1.0, 0.0, 0.0)
            )
