# The centred forms  f(m) + sum of g_j * (x_j - m_j). For modules of one lane.
#
# f must be continuous on the box, but for the variables that find_doubts doubts. Those stay whole in m.

from ogcore.enclosure._corners cimport *


cdef struct Cursor:
    # code.variable is two sorted runs, the repeated variables and the others. Merging them gives the box's order.
    int repeated
    int single


cdef inline int next_variable(const Code* code, Cursor* at) noexcept nogil:
    if at.single == code.used or (
        at.repeated < code.repeated and code.variable[at.repeated] < code.variable[at.single]
    ):
        at.repeated += 1
        return at.repeated - 1
    at.single += 1
    return at.single - 1


cdef inline void place_midpoint(const Code* code, const ival* box, const Work* work, ival* centre) noexcept nogil:
    cdef int i, place
    for i in range(code.used):
        place = code.variable[i]
        centre[place] = box[place] if is_doubted(work, i) else point(midpoint(box[place]))


cdef inline ival deviation(const Code* code, const ival* slopes, const ival* box, const ival* centre) noexcept nogil:
    """After a reverse sweep over the box: an enclosure of f(x) - f(centre), for any centre in the box.

    Where the centre keeps a side whole, x and the centre share that coordinate.
    """
    cdef ival total = zero()
    cdef Cursor cursor = Cursor(0, code.repeated)
    cdef int i, place
    for _ in range(code.used):  # in the order of Hansen's form, so that rounding cannot make that one the wider
        i = next_variable(code, &cursor)
        place = code.variable[i]
        if not is_subset(box[place], centre[place]):
            total = add(total, mul(variable_slope(code, slopes, i), sub(box[place], centre[place])))
    return total


cdef inline ival taylor_form(const Code* code, const ival* box, Work* work, ival* centre) noexcept nogil:
    """After a reverse sweep over the box. Every g_j is enclosed over the whole box."""
    place_midpoint(code, box, work, centre)
    return add(natural(code, centre, work.values), deviation(code, work.slopes, box, centre))


cdef inline ival hansen_form(const Code* code, const ival* box, Work* work, ival* partial) noexcept nogil:
    """g_j is enclosed with the variables after j at their midpoints, which takes two sweeps for each variable."""
    place_midpoint(code, box, work, partial)
    cdef ival at_centre = natural(code, partial, work.values), total = zero(), offset
    cdef Cursor cursor = Cursor(0, code.repeated)
    cdef int i, place
    for _ in range(code.used):
        i = next_variable(code, &cursor)
        place = code.variable[i]
        if is_subset(box[place], partial[place]):
            continue
        offset = sub(box[place], partial[place])
        partial[place] = box[place]
        natural(code, partial, work.values)
        differentiate_part(code, work)
        total = add(total, mul(variable_slope(code, work.slopes, i), offset))
    return add(at_centre, total)
