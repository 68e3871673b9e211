"""A convex quadratic as a sum of squares. Its products, each relaxed by itself, would hide that it is convex."""

from ogcore.branching.minimum._lifting cimport add_to
from ogcore.branching.minimum._rationals cimport ratio

from math import lcm

cdef enum:
    MOST_FACTORS = 64  # in one block; the numbers grow with it
    MOST_BITS = 256    # of a coefficient, over the common denominator

cdef tuple ONE = (1, 1), MINUS_ONE = (-1, 1)


cdef dict complete_squares(Lifter lifter, dict form, int sign):
    """An equal form, in which each connected block of products whose `sign` multiple is convex has become squares."""
    cdef dict linked = {}
    cdef list block
    for monomial in form:
        if len(monomial) == 2 and monomial[0][1] == 1 and monomial[1][1] == 1:
            linked.setdefault(monomial[0][0], []).append(monomial[1][0])
            linked.setdefault(monomial[1][0], []).append(monomial[0][0])
    while linked:
        block = [next(iter(linked))]
        for index in block:
            block += [other for other in linked.pop(index, ()) if other in linked and other not in block]
            if len(block) > MOST_FACTORS:
                return form
        if all([sign * form.get(((index, 2),), (0, 1))[0] > 0 for index in block]):
            if not any([lifter.is_constant(index) for index in block]):
                rewrite_block(lifter, form, sorted(block), sign)
    return form


cdef int rewrite_block(Lifter lifter, dict form, list block, int sign) except -1:
    """Lagrange's method, exactly. The number 1 is one more factor, which takes the linear terms in."""
    cdef Py_ssize_t i, j, k, n = len(block)
    cdef list factors = [((index, 1),) for index in block] + [()], rows, pivots = [], row
    cdef dict part = {}, squares = {}
    for i in range(n):
        for j in range(i, n + 1):
            if (coefficient := form.get(monomial := lifter.merged(factors[i], factors[j]))) is not None:
                part[monomial] = coefficient
    scale = 2 * lcm(*[coefficient[1] for coefficient in part.values()])
    if max([(coefficient[0] * scale).bit_length() for coefficient in part.values()]) > MOST_BITS:
        return 0
    # The part is sign/scale times v.Mv, for the factors v and a symmetric matrix M of integers.
    rows = [[0] * (n + 1) for _ in range(n + 1)]
    for i in range(n):
        for j in range(i, n + 1):
            numerator, denominator = part.get(lifter.merged(factors[i], factors[j]), (0, 1))
            rows[i][j] = sign * numerator * scale // (denominator if i == j else 2 * denominator)
    # Bareiss's elimination. After each pivot, what is left of M is `rows` divided by that pivot.
    previous = 1
    for k in range(n):
        row, pivot = rows[k], rows[k][k]
        if pivot < 0 or (pivot == 0 and any(row[k:n])):
            return 0
        if pivot == 0:
            add_to(squares, {factors[k]: ratio(2 * sign * row[n], previous * scale)} if row[n] else {}, ONE)
            continue
        pivots.append((k, ratio(sign * pivot, previous * scale)))
        for i in range(k + 1, n + 1):
            for j in range(i, n + 1):
                rows[i][j] = (pivot * rows[i][j] - row[i] * row[j]) // previous
        previous = pivot
    add_to(squares, {(): ratio(sign * rows[n][n], previous * scale)} if rows[n][n] else {}, ONE)
    for k, weight in pivots:
        row = rows[k]
        line = {factors[j]: ratio(row[j], row[k]) for j in range(k, n + 1) if row[j]}
        add_to(squares, lifter.power(line, 2), weight)
    add_to(add_to(form, part, MINUS_ONE), squares, ONE)
    return 0
