"""What exact arithmetic shows of the constraints, where rounding would keep every point from being proved feasible.

A form equals its expression wherever that is defined. `forms` are by the index of the condition.
"""

from ogcore.branching.minimum._lifting cimport add_to
from ogcore.branching.minimum._rationals cimport bits, negated, raised, times
from ogcore.machine._deadline cimport spend
from ogcore.machine._memory cimport allocate

from math import lcm

from ogcore.expression._expr import number, variable

cdef enum:
    MOST_WORK = 300_000  # products of rationals, in an elimination
    MOST_BITS = 2000
    QUICK_WORK = 5000    # after which it pays to ask whether there is anything to find
    MOST_CELLS = 4_000_000
    PRIME = 2147483629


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
    cdef bint asked = False
    for index, form in forms.items():
        form = dict(form)
        while form and (row := pivots.get(leading := max(form))) is not None:
            work += len(row) + len(form)
            if work > MOST_WORK or bits(form[leading]) > MOST_BITS:
                return implied
            if work > QUICK_WORK and not asked:
                asked = True
                if are_independent(list(forms.values())):
                    return implied
            spend(len(row) * (bits(form[leading]) // 100))
            add_to(form, row, negated(times(form[leading], raised(row[leading], -1))))
        if form:
            pivots[leading] = form
        else:
            implied.append(index)
    return implied


cdef bint are_independent(list forms) except -1:
    """True if they are so modulo a prime, where no number grows. Then they are as rationals too."""
    cdef dict columns = {}
    cdef list keep = []
    cdef unsigned int* row
    cdef unsigned int* other
    cdef unsigned long long pivot, factor
    cdef size_t i, j, k, column, width, height = len(forms)
    for form in forms:
        for monomial in form:
            columns.setdefault(monomial, len(columns))
    width = len(columns)
    if height > width or height * width > MOST_CELLS:
        return False
    cdef unsigned int* matrix = <unsigned int*>allocate(keep, height * width, sizeof(int))
    for i in range(height):
        spend(len(forms[i]))
        for monomial, (numerator, denominator) in forms[i].items():
            if denominator % PRIME == 0:
                return False
            matrix[i * width + <size_t>columns[monomial]] = numerator * pow(denominator, -1, PRIME) % PRIME
    for i in range(height):
        row, column = matrix + i * width, width
        while column > 0 and row[column - 1] == 0:  # the last column is the newest, which keeps a band narrow
            column -= 1
        if column == 0:
            return False
        column -= 1
        for k in range(i + 1, height):
            other = matrix + k * width
            pivot, factor = row[column], PRIME - other[column]
            if factor != PRIME:
                spend(1 + width // 256)
                for j in range(width):
                    other[j] = (pivot * other[j] + factor * row[j]) % PRIME
    return True


cdef object in_whole_numbers(dict form, names, const bint* integral):
    """A positive multiple of a polynomial in integer variables that has whole coefficients, and so is evaluated
    without rounding. None for any other form, or if nothing would change."""
    cdef Py_ssize_t index
    for monomial in form:
        for index, exponent in monomial:
            if index >= len(names) or not integral[index] or exponent < 0:
                return None
    scale = 1
    for coefficient in form.values():
        if (scale := lcm(scale, coefficient[1])) > 10**12:
            return None
    if scale == 1:
        return None
    total = number(0)
    for monomial, (numerator, denominator) in form.items():
        term = number(numerator * scale // denominator)
        for index, exponent in monomial:
            term = term * (variable(names[index]) if exponent == 1 else variable(names[index]) ** exponent)
        total = total + term
    return total
