"""The enclosure methods by number: the one entry that single calls, batches and contractors share.

Beyond natural, monotonic and og, a method is a way to narrow the box by monotonicity, followed by a form that is
evaluated on what is left.
"""

from ogcore._og cimport group_variables, grouped_bound, grouped_extension
from ogcore.enclosure._centred cimport *
from ogcore.enclosure._zero_one cimport Move, group_zero_one
from ogcore.tape._work cimport Work, lay_out, work_size

from ogcore.machine._instruction_sets import usable_lanes


cdef size_t scratch_size(const Code* code, int method) noexcept nogil:
    """In bytes; a multiple of sizeof(ival)."""
    if method <= OG or method == HORNER:
        return work_size(code)
    if method == OG01:
        return work_size(code) + (code.leaves * sizeof(Move) // sizeof(ival) + 1) * sizeof(ival)
    return work_size(code) + 3 * <size_t>code.variables * sizeof(ival)  # two faces and a centre


ctypedef ival (*Kernel)(const Code* code, int method, const ival* box, ival* scratch) noexcept nogil

cdef Kernel with_avx2 = NULL  # for natural, monotonic and og: the same bits, a tenth sooner
if usable_lanes(strict=False) >= 4:
    from ogcore.enclosure._single_avx2 import ADDRESS
    with_avx2 = <Kernel><size_t>ADDRESS


cdef ival enclose(const Code* code, int method, const ival* box, ival* scratch) noexcept nogil:
    """The rounding mode must be upward."""
    if method <= OG and with_avx2 != NULL:
        return with_avx2(code, method, box, scratch)
    return enclose_anywhere(code, method, box, scratch)


cdef ival enclose_anywhere(const Code* code, int method, const ival* box, ival* scratch) noexcept nogil:
    if method == NATURAL:
        return natural(code, box, scratch)
    if method > OG:
        return enclose_composed(code, method, box, scratch)
    cdef Work work = lay_out(code, scratch)
    return grouped_extension(code, box, &work, method == OG)


cdef ival enclose_composed(const Code* code, int method, const ival* box, ival* scratch) noexcept nogil:
    cdef Work work = lay_out(code, scratch)
    cdef ival* spare = scratch + work_size(code) // sizeof(ival)
    cdef ival plain = natural(code, box, work.values), sharp
    if method == HORNER or not find_doubts(code, &work, code.used):
        return plain
    if method != HANSEN:
        trusted_slopes(code, &work, code.varying if method == OG01 else 0)

    if method == TAYLOR or method == HANSEN:
        sharp = evaluate_form(code, method, box, &work, spare)
    elif method == OG01:
        sharp = zero_one_form(code, box, &work, <Move*>spare)
    elif method == MONOTONIC_TAYLOR:
        sharp = on_faces(code, False, TAYLOR, box, &work, spare)
    elif method == MONOTONIC_HANSEN:
        sharp = on_faces(code, False, HANSEN, box, &work, spare)
    elif method == RECURSIVE:
        sharp = on_faces(code, True, NATURAL, box, &work, spare)
    elif method == RECURSIVE_HANSEN:
        sharp = on_faces(code, True, HANSEN, box, &work, spare)
    else:
        sharp = on_faces(code, True, OG, box, &work, spare)
    return pair_min(sharp, plain)


cdef ival evaluate_form(const Code* code, int form, const ival* box, Work* work, ival* centre) noexcept nogil:
    """After both sweeps over the box: what the form adds to the natural extension."""
    if form == TAYLOR:
        return taylor_form(code, box, work, centre)
    if form == HANSEN:
        return hansen_form(code, box, work, centre)
    if form == OG and group_variables(code, box, work, True):
        return at_both_corners(code, box, work)
    return entire()


cdef inline ival at_both_corners(const Code* code, const ival* box, Work* work) noexcept nogil:
    cdef double neg_lo = neg_lower(grouped_bound(code, box, work, False))
    return pair(neg_lo, upper(grouped_bound(code, box, work, True)))


cdef ival on_faces(const Code* code, bint recursive, int form, const ival* box, Work* work, ival* spare) noexcept nogil:
    """After both sweeps over the box: each bound from the face on which f takes it."""
    cdef ival* low = spare
    cdef ival* high = spare + code.variables
    cdef ival* centre = high + code.variables
    copy_box(code, box, low)
    copy_box(code, box, high)
    cdef bint moved = fix_monotonic(code, work.slopes, False, low)
    moved |= fix_monotonic(code, work.slopes, True, high)
    if not moved:
        return evaluate_form(code, form, box, work, centre)

    # Grouping minimises an estimate of the width, so on a face it can do worse than on the whole box.
    cdef ival whole = evaluate_form(code, OG, box, work, centre) if form == OG else entire()
    cdef double neg_lo = neg_lower(on_face(code, recursive, form, False, low, work, centre))
    return pair_min(pair(neg_lo, upper(on_face(code, recursive, form, True, high, work, centre))), whole)


cdef ival on_face(
    const Code* code, bint recursive, int form, bint highest, ival* face, Work* work, ival* centre
) noexcept nogil:
    """Only one half of the result bounds f on the face as it was given: the upper if `highest`, else the lower."""
    cdef ival best = entire()
    while True:
        best = pair_min(natural(code, face, work.values), best)
        if is_single_point(code, face):
            return best
        if recursive or form != HANSEN:
            differentiate_part(code, work)
        if not (recursive and fix_monotonic(code, work.slopes, highest, face)):
            break
    if form == OG and group_variables(code, face, work, True):
        return pair_min(grouped_bound(code, face, work, highest), best)
    return best if form == OG else pair_min(evaluate_form(code, form, face, work, centre), best)


cdef ival zero_one_form(const Code* code, const ival* box, Work* work, Move* moves) noexcept nogil:
    """After both sweeps over the box. Case 1 is optimal wherever it applies, and leaves the other variables in x_c."""
    cdef int i, first
    group_variables(code, box, work, False)
    for i in range(code.repeated):
        first = code.first_leaf[i]
        if work.weights[first].c == 1.0 and is_bounded(box[code.variable[i]]):
            group_zero_one(
                work.slopes + first, code.first_leaf[i + 1] - first, work.weights + first, work.candidates, moves
            )
    return at_both_corners(code, box, work)
