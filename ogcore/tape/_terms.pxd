# Reading and writing slots: the leaves, and the slot of a Term.

from ogcore._interval cimport *
from ogcore.tape._tape cimport Code, Term


cdef inline void place_leaves(const Code* code, const ival* box, ival* values) noexcept nogil:
    cdef const int* leaf_variable = code.leaf_variable
    cdef int i, leaves = code.leaves
    for i in range(leaves):
        values[i] = box[leaf_variable[i]]
    values[leaves] = one()


cdef inline bint is_same(ival x, ival y) noexcept nogil:
    return all_lanes(is_subset(x, y) & is_subset(y, x))


cdef inline ival signed_slot(const Term* term, const ival* slots) noexcept nogil:
    return pair((<const real*>slots)[term.neg_lo_at], (<const real*>slots)[term.hi_at])


cdef inline void set_signed_slot(const Term* term, ival* slots, ival x) noexcept nogil:
    slots[term.hi_at >> 1] = x if term.hi_at & 1 else neg(x)


cdef inline ival scaled(const Term* term, ival x) noexcept nogil:
    if LANES > 1 and term.lo == term.hi:  # for one box, the test costs what it saves
        return pair_mul(x, both(splat(term.hi)))
    return mul_positive(x, splat(term.lo), splat(term.hi))


cdef inline ival term_value(const Term* term, const ival* slots) noexcept nogil:
    return scaled(term, signed_slot(term, slots))
