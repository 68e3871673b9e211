# The checks of the known-solution mode. Each is one test of a null pointer while the mode is off.
#
# `step` names what is checked, and is a literal. Those with `possible` return it, so that they can wrap the step.

cimport cython

from ogcore._interval cimport INFINITY, NAN, both, ival, pair, rarely, upper
from ogcore.tape._tape cimport Code

ctypedef unsigned long long Points  # one bit for each planted point

cdef enum:
    REMEMBERED = 509


cdef struct Known:
    # The planted points, as one thread sees them in the variables of one problem.
    Points held     # those that the box at hand is known to hold
    Points planted
    Points optimal
    int count
    int variables
    int width       # the variables, and then any lifted coordinates
    int patience
    ival* points    # [count * width] enclosures
    ival* cores     # [count * variables] a side may hold the coordinate only if this pair is at most its own
    ival* values    # [count] of the objective
    ival* scratch
    size_t room
    void* watch
    const char* seen[<int>REMEMBERED]


@cython.final
cdef class Watch:
    cdef Known known
    cdef object mode
    cdef list keep


cdef bint is_on() noexcept

cdef Points points_in(const Known* known, const ival* box) noexcept nogil
cdef Points points_in_side(const Known* known, int variable, ival side) noexcept nogil
cdef void evaluate_objective(Known* known, const Code* code, bint negated) noexcept nogil
cdef double raised_cutoff(const Known* known, double cutoff, long long nodes) noexcept nogil
cdef ival* lifted_point(Known* known, int point, const Code* code, const int* places, int extra) noexcept nogil
cdef void assert_meets(Known* known, const char* step, int point, int index, ival value, ival allowed) noexcept nogil

cdef void check_box(Known* known, const char* step, const ival* box, bint possible) noexcept nogil
cdef void check_steps(
    Known* known, const char* step, int count, const int* places, const ival* centre, const ival* steps, bint possible
) noexcept nogil
cdef void check_slots(
    Known* known, const char* step, const Code* code, const int* places, const ival* slots, const char* kept,
    bint possible,
) noexcept nogil
cdef void check_row(
    Known* known, const char* step, int count, const int* places, const double* factors, ival allowed
) noexcept nogil
cdef void check_split(Known* known, const char* step, int variable, ival first, ival second) noexcept nogil
cdef void check_unique(
    Known* known, const char* step, const ival* region, const ival* root, const int* column
) noexcept nogil
cdef void check_value(Known* known, const char* step, Points points, ival allowed) noexcept nogil
cdef void check_face(
    Known* known, const char* step, const Code* code, const ival* face, bint negated, const ival* target
) noexcept nogil


cdef inline Known* known_of(Watch watch) noexcept:
    return NULL if watch is None else &watch.known


cdef inline bint is_held(const Known* known, int point) noexcept nogil:
    return known.held >> point & 1


# Which points are at stake. They stay so from step to step, since each step is shown to keep them.

cdef inline void begin_box(Known* known, const ival* box) noexcept nogil:
    if rarely(known != NULL):
        known.held = points_in(known, box)


cdef inline Points begin_slice(Known* known, int variable, ival side) noexcept nogil:
    """A trial on a part of the box. `end_slice` takes what this returns."""
    cdef Points held = 0
    if rarely(known != NULL):
        held = known.held
        known.held &= points_in_side(known, variable, side)
    return held


cdef inline void end_slice(Known* known, Points held) noexcept nogil:
    if rarely(known != NULL):
        known.held = held


cdef inline double patient_cutoff(const Known* known, double cutoff, long long nodes) noexcept nogil:
    """The cutoff, raised as `patience` asks after so many nodes."""
    return raised_cutoff(known, cutoff, nodes) if rarely(known != NULL) else cutoff


cdef inline void apply_cutoff(Known* known, double cutoff) noexcept nogil:
    """A point that may be above it is no longer at stake."""
    cdef int k
    for k in range(known.count if rarely(known != NULL) else 0):
        known.held &= ~(<Points>(upper(known.values[k]) > cutoff) << k)


# The checks.

cdef inline bint assert_keeps(Known* known, const char* step, const ival* box, bint possible) noexcept nogil:
    """The box, with any lifted coordinates, is what the step has left."""
    if rarely(known != NULL):
        check_box(known, step, box, possible)
    return possible


cdef inline bint assert_steps(
    Known* known, const char* step, int count, const int* places, const ival* centre, const ival* steps, bint possible
) noexcept nogil:
    """x[places[i]] - centre[places[i]] lies in steps[i]. A centre of NULL is 0."""
    if rarely(known != NULL):
        check_steps(known, step, count, places, centre, steps, possible)
    return possible


cdef inline bint assert_slots(
    Known* known, const char* step, const Code* code, const int* places, const ival* slots, const char* kept,
    bint possible,
) noexcept nogil:
    """The slots of a tape on the variables at `places` lie in `slots`: those that are `kept`, or all for NULL."""
    if rarely(known != NULL):
        check_slots(known, step, code, places, slots, kept, possible)
    return possible


cdef inline void assert_row(
    Known* known, const char* step, int count, const int* places, const double* factors, ival allowed
) noexcept nogil:
    """A cut: the sum of factors[i] * x[places[i]] lies in `allowed`."""
    if rarely(known != NULL):
        check_row(known, step, count, places, factors, allowed)


cdef inline void assert_split(Known* known, const char* step, int variable, ival first, ival second) noexcept nogil:
    if rarely(known != NULL):
        check_split(known, step, variable, first, second)


cdef inline void assert_unique(
    Known* known, const char* step, const ival* region, const ival* root, const int* column
) noexcept nogil:
    """The region has one zero for each value of the variables whose column is negative, and it lies in `root`."""
    if rarely(known != NULL):
        check_unique(known, step, region, root, column)


cdef inline double assert_bound(Known* known, const char* step, double bound) noexcept nogil:
    """A lower bound of the objective on the box, which is returned."""
    if rarely(known != NULL):
        check_value(known, step, known.held, pair(-bound, INFINITY))
    return bound


cdef inline void assert_attained(Known* known, const char* step, double value) noexcept nogil:
    """An upper bound of the global minimum."""
    if rarely(known != NULL):
        check_value(known, step, known.optimal, pair(INFINITY, value))


cdef inline void assert_dominated(Known* known, const char* step, bint dominated) noexcept nogil:
    """If `dominated`, the box is said to hold no global minimiser."""
    if rarely(known != NULL):
        check_value(known, step, known.held & known.optimal, both(NAN if dominated else INFINITY))


cdef inline void assert_face(
    Known* known, const char* step, const Code* code, const ival* face, bint negated, const ival* target
) noexcept nogil:
    """Moved onto the face, each point gives the tape a value in `target`; for NULL, one that is no worse."""
    if rarely(known != NULL):
        check_face(known, step, code, face, negated, target)
