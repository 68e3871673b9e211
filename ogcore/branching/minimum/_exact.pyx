"""What exact arithmetic shows of the constraints, where rounding would keep every point from being proved feasible.

A form equals its expression wherever that is defined. `forms` are by the index of the condition.
"""

from ogcore.branching.minimum._lifting cimport add_to
from ogcore.branching.minimum._rationals cimport bits, negated, raised, times

from math import lcm

from ogcore.expression._expr import number, variable

cdef enum:
    MOST_WORK = 300_000  # products of rationals, in an elimination
    MOST_BITS = 2000


cdef list opposite_pairs(dict forms):
    """Of forms that are to be at most 0: those that are negative multiples of each other, and so are both 0."""
    cdef dict alike = {}, form
    cdef list pairs = []
    for index, form in forms.items():
        if form:
            alike.setdefault(frozenset(form), []).append(index)
    for indices in alike.values():
        if len(indices) == 1:
            continue
        seen = {}
        for index in indices:
            form = forms[index]
            leading = form[max(form)]
            shape = frozenset(add_to({}, form, raised(leading, -1)).items())
            if (other := seen.pop((shape, leading[0] < 0), None)) is None:
                seen[shape, leading[0] > 0] = index
            else:
                pairs.append((other, index))
    return pairs


cdef list implied_equations(dict forms):
    """Of forms that are to be 0: those that are linear combinations of the ones that are not listed."""
    cdef dict pivots = {}, form
    cdef list implied = []
    cdef Py_ssize_t work = 0
    for index, form in forms.items():
        form = dict(form)
        while form and (row := pivots.get(leading := max(form))) is not None:
            work += len(row) + len(form)
            if work > MOST_WORK or bits(form[leading]) > MOST_BITS:
                return implied
            add_to(form, row, negated(times(form[leading], raised(row[leading], -1))))
        if form:
            pivots[leading] = form
        else:
            implied.append(index)
    return implied


cdef object in_whole_numbers(dict form, names, const bint* integral):
    """A positive multiple of a polynomial in integer variables that has whole coefficients, and so is evaluated
    without rounding. None for any other form, or if nothing would change."""
    cdef Py_ssize_t index
    for monomial in form:
        for index, exponent in monomial:
            if index >= len(names) or not integral[index] or exponent < 0:
                return None
    scale = lcm(*[coefficient[1] for coefficient in form.values()])
    if scale == 1 or scale > 10**12:
        return None
    total = number(0)
    for monomial, (numerator, denominator) in form.items():
        term = number(numerator * scale // denominator)
        for index, exponent in monomial:
            term = term * (variable(names[index]) if exponent == 1 else variable(names[index]) ** exponent)
        total = total + term
    return total
