"""Derivatives and groupings as Python objects."""

cimport cython

from ogcore._interval cimport *
from ogcore._og cimport occurrence_grouping as algorithm_1
from ogcore.machine._memory cimport Memory
from ogcore.machine._rounding cimport QuickMode, enter_quick, leave_quick
from ogcore.tape._sweeps cimport find_doubts, natural, reverse, variable_slope
from ogcore.tape._tape cimport Code, Tape
from ogcore.tape._work cimport Candidate, Weights, Work, is_doubted, lay_out, weights_of, work_size
from ogcore.values._box_input cimport read_box
from ogcore.values._interval_type cimport wrap

from functools import lru_cache


@cython.final
cdef class Grouping:
    """How the occurrences of one variable are shared among x_a (increasing), x_b (decreasing) and x_c (neither).

    case
        The case of Algorithm 1: 1, 2 or 3. It is 0 where `Function.group` can prove nothing and leaves all in x_c.
    objective
        G, the bound on the width of the enclosure for each unit of the variable's width, rounded up.
    weights
        One (a, b, c) of thin Intervals for each occurrence. They enclose exact feasible weights that sum to 1.
    """

    cdef readonly int case
    cdef readonly double objective
    cdef Memory shares
    cdef int count

    def __init__(self):
        raise TypeError("a Grouping comes from occurrence_grouping() or Function.group()")

    @property
    def weights(self):
        cdef int i
        return [
            (wrap(self.shares.start[3 * i]), wrap(self.shares.start[3 * i + 1]), wrap(self.shares.start[3 * i + 2]))
            for i in range(self.count)
        ]

    def __eq__(self, other):
        if not isinstance(other, Grouping):
            return NotImplemented
        return (self.case, self.objective, self.weights) == (other.case, other.objective, other.weights)

    def __repr__(self):
        return f"Grouping(case={self.case}, objective={self.objective!r}, weights={self.weights!r})"


cdef double describe(const ival* slopes, const Weights* weights, int count, int case, ival* shares) noexcept nogil:
    """Turn lower bounds of weights into enclosures, three an occurrence, and return G."""
    cdef double objective = 0.0
    cdef ival a, b, slope
    cdef int i
    for i in range(count):
        a, b, slope = point(neg_lower(weights[i].shares)), point(upper(weights[i].shares)), slopes[i]
        if case == 2 and weights[i].c == 0.0:  # a and b are inexact, and sum to 1; G gets the width of G_m
            shares[3 * i], shares[3 * i + 1], shares[3 * i + 2] = hull(a, sub(one(), b)), hull(b, sub(one(), a)), zero()
            objective += width(slope)
        else:
            shares[3 * i], shares[3 * i + 1], shares[3 * i + 2] = a, b, sub(sub(one(), a), b)
            objective += upper(
                add(sub(mul(a, slope), mul(b, slope)), mul(shares[3 * i + 2], both(magnitude(slope))))
            )
    return objective + 0.0


cdef Grouping group(const ival* slopes, int count, bint allowed, bint divisible):
    cdef Grouping result = Grouping.__new__(Grouping)
    result.shares = Memory(count * (3 * sizeof(ival) + sizeof(Weights) + sizeof(Candidate)))
    result.count = count
    cdef Weights* weights = <Weights*>(result.shares.start + 3 * <size_t>count)
    cdef QuickMode saved
    cdef int i
    enter_quick(&saved)
    if allowed:
        result.case = <int>algorithm_1(slopes, count, divisible, weights, <Candidate*>(weights + count))
    else:
        for i in range(count):
            weights[i] = weights_of(0.0, 0.0, 1.0)
    result.objective = describe(slopes, weights, count, result.case, result.shares.start)
    leave_quick(&saved)
    return result


@lru_cache(maxsize=64)
def _occurrence_names(count):
    return tuple([f"occurrence {i}" for i in range(count)])


def occurrence_grouping(derivatives):
    """Algorithm 1 alone: the best Grouping for these enclosures of the derivative by each occurrence.

    >>> g = occurrence_grouping([(-12, 0), (-8, 4), (14, 14)])
    >>> g.case, g.objective
    (3, 21.0)
    """
    if isinstance(derivatives, dict):
        raise TypeError("pass the derivatives of one variable's occurrences as a sequence, not a mapping")
    if not hasattr(derivatives, "__len__"):
        derivatives = list(derivatives)
    cdef int count = len(derivatives)
    cdef Memory slopes = Memory(count * sizeof(ival))
    read_box(derivatives, _occurrence_names(count), slopes.start)
    return group(slopes.start, count, True, True)


cdef Behaviour differentiate(const Code* code, const ival* box, Work* work) noexcept nogil:
    """Both sweeps, for every occurrence. Where f is defined nowhere, every derivative is empty."""
    cdef int i
    if is_empty(natural(code, box, work.values)):
        for i in range(code.leaves):
            work.slopes[i] = empty()
        return NOWHERE_DEFINED
    find_doubts(code, work, 0)
    reverse(code, work.values, work.slopes, 0)
    return UNPROVED if work.doubtful else CONTINUOUS


@cython.final
cdef class Derivatives:
    """The derivatives of a tape over one box. Those by the variables in `doubted` prove nothing."""

    cdef Tape tape
    cdef tuple variables
    cdef Memory memory
    cdef ival* box
    cdef ival* totals
    cdef ival* slopes
    cdef readonly bint is_continuous
    cdef readonly frozenset doubted

    def __cinit__(self, Tape tape not None, tuple variables not None, box):
        cdef const Code* code = &tape.code
        if len(variables) != code.variables:
            raise ValueError("the tape is for other variables")
        self.tape, self.variables = tape, variables
        self.memory = Memory(2 * <size_t>code.variables * sizeof(ival) + work_size(code))
        self.box = self.memory.start
        self.totals = self.box + code.variables
        cdef Work work = lay_out(code, self.totals + code.variables)
        self.slopes = work.slopes
        read_box(box, variables, self.box)

        cdef QuickMode saved
        cdef int i
        enter_quick(&saved)
        cdef Behaviour behaviour = differentiate(code, self.box, &work)
        self.is_continuous = behaviour == CONTINUOUS
        for i in range(code.variables):
            self.totals[i] = empty() if behaviour == NOWHERE_DEFINED else zero()
        for i in range(code.used):
            self.totals[code.variable[i]] = variable_slope(code, self.slopes, i)
        leave_quick(&saved)
        self.doubted = frozenset(
            variables if behaviour == NOWHERE_DEFINED
            else [variables[code.variable[i]] for i in range(code.used) if is_doubted(&work, i)]
        )

    def gradient(self):
        cdef int i
        return [wrap(self.totals[i]) for i in range(self.tape.code.variables)]

    def by_occurrence(self):
        cdef const Code* code = &self.tape.code
        cdef dict result = {name: [] for name in self.variables}
        cdef int i
        for i in range(code.leaves):
            result[self.variables[code.leaf_variable[i]]].append(wrap(self.slopes[i]))
        return result

    def groupings(self):
        cdef const Code* code = &self.tape.code
        cdef dict result = dict.fromkeys(self.variables, group(NULL, 0, len(self.doubted) < len(self.variables), True))
        cdef int i, first
        for i in range(code.used):
            first = code.first_leaf[i]
            name = self.variables[code.variable[i]]
            result[name] = group(
                self.slopes + first, code.first_leaf[i + 1] - first, name not in self.doubted,
                is_bounded(self.box[code.variable[i]]),
            )
        return result
