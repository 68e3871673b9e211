"""The cuts of a Goal on its domain, for the tests. A search would hide a cut that is wrong in its last bit."""

from ogcore._interval cimport *
from ogcore.branching.minimum._cuts cimport MOST_CUTS_OF_ATOM, Cut, envelope
from ogcore.branching.minimum._goal cimport Goal
from ogcore.branching.minimum._ranges cimport Ranges
from ogcore.machine._rounding cimport Mode, enter_upward, leave


def cuts_of(Goal goal not None):
    """Each as (terms, lo, hi): the sum of factor * atom over the terms (atom, factor) is said to lie in [lo, hi]."""
    cdef Ranges ranges = Ranges(goal.graph)
    cdef Cut[<int>MOST_CUTS_OF_ATOM] cuts
    cdef Mode saved
    cdef int index, count, i, j
    cdef list found = []
    enter_upward(&saved)
    cdef bint possible = ranges.start(goal.domain, INFINITY)
    leave(&saved)
    for index in range(goal.graph.count if possible else 0):
        enter_upward(&saved)
        count = envelope(&goal.graph.atoms[index], index, ranges.of, cuts)
        leave(&saved)
        for i in range(count):
            terms = [(cuts[i].atom[j], cuts[i].factor[j]) for j in range(3)]
            found.append((terms, lower(cuts[i].allowed), upper(cuts[i].allowed)))
    return found
