# Reading and writing the slot of a Term.

from ogcore._interval cimport *
from ogcore.tape._tape cimport Term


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
