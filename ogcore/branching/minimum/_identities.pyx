"""Linear identities between the atoms of a lifted problem.

They hold at every feasible point, so they change nothing but the relaxation, which cannot see them by itself.
"""

from ogcore._interval cimport *
from ogcore.branching.minimum._lifting cimport Node, add_to
from ogcore.machine._deadline cimport spend

cdef tuple ONE = (1, 1), MINUS_ONE = (-1, 1)

cdef enum:
    LONGEST_SUM = 60
    MOST_IDENTITIES = 150


cdef int add_identities(Lifter lifter) except -1:
    cdef Node node
    cdef list monomials = list(lifter.monomials), identities = []
    cdef dict partners = {}
    lifter.deriving = True
    for monomial in monomials:
        spend(len(monomial))
        multiply_out(lifter, monomial, identities)
        for index, exponent in monomial:
            if exponent > 0:
                partners.setdefault(index, []).append(lifter.merged(monomial, ((index, -1),)))
    for node in dict.fromkeys(lifter.rows):
        if node.kind == "sum" and 1 < len(node.form) <= LONGEST_SUM:
            multiply_row(lifter, node, partners, identities)
    for identity in identities[:MOST_IDENTITIES]:
        lifter.require(identity, zero())
    lifter.deriving = False
    return 0


cdef dict expansion(Lifter lifter, dict form, tuple factor):
    cdef dict total = {}
    for monomial, coefficient in form.items():
        add_to(total, {lifter.merged(monomial, factor): coefficient}, ONE)
    return total


cdef int count_missing(Lifter lifter, dict form) except -1:
    """How many of its monomials have no atom yet."""
    cdef int missing = 0
    for monomial in form:
        if monomial and monomial not in lifter.monomials:
            missing += not (len(monomial) == 1 and monomial[0][1] == 1)
    return missing


cdef int multiply_out(Lifter lifter, tuple monomial, list identities) except -1:
    """m * (a + b) = m*a + m*b and (a + b)^2 = a^2 + 2*a*b + b^2, if that needs few new atoms."""
    cdef Node factor
    cdef dict expanded
    cdef int missing
    for index, exponent in monomial:
        factor = lifter.nodes[index]
        if factor.kind != "sum" or len(factor.form) > LONGEST_SUM:
            continue
        if exponent == 1:
            expanded = expansion(lifter, factor.form, lifter.merged(monomial, ((index, -1),)))
        elif exponent == 2 and len(monomial) == 1 and len(factor.form) < 5:
            expanded = {}
            for term, coefficient in factor.form.items():
                add_to(expanded, expansion(lifter, factor.form, term), coefficient)
        else:
            continue
        missing = count_missing(lifter, expanded)
        if missing <= 1 and sum([term in lifter.monomials for term in expanded]) > missing:
            identities.append(add_to(expanded, {monomial: ONE}, MINUS_ONE))
    return 0


cdef int multiply_row(Lifter lifter, Node row, dict partners, list identities) except -1:
    """A bounded sum times a factor that multiplies its terms elsewhere (Sherali and Adams's RLT)."""
    cdef dict factors = {}, expanded
    cdef bint equation = width(row.allowed) < INFINITY
    for monomial in row.form:
        if len(monomial) != 1 or monomial[0][1] != 1:
            return 0
        for factor in partners.get(monomial[0][0], ()):
            spend(1)
            factors[factor] = factors.get(factor, 0) + 1
    for factor, count in factors.items():
        if len(factor) == 1 and count >= max(2, len(row.form) - equation):
            expanded = expansion(lifter, row.form, factor)
            identities.append(add_to(expanded, {lifter.merged(factor, ((row.index, 1),)): ONE}, MINUS_ONE))
    return 0
