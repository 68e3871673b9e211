# Take common factors out of sums: x*y + x*z is x*(y + z), whose natural enclosure is narrower and cheaper.

from ogcore.contractors._algebra cimport PRODUCT, UNIT, Algebra, Atom
from ogcore.contractors._lifted cimport needed_atoms
from ogcore.operations._opcodes cimport OP_CONSTANT, OP_SUM, OP_VARIABLE

cdef enum:
    MOST_TERMS = 256  # the time for one sum is quadratic


cdef dict factors_of(Algebra algebra, int index):
    cdef Atom atom = algebra.atoms[index]
    return atom.parts if atom.op == PRODUCT else {} if index == algebra.variables else {index: 1}


cdef int cofactor(Algebra algebra, int term, int factor, exponent) except -1:
    cdef dict rest = dict(factors_of(algebra, term))
    rest[factor] -= exponent
    if rest[factor] == 0:
        del rest[factor]
    if len(rest) == 1 and 1 in rest.values():
        return next(iter(rest))
    return algebra.collection(PRODUCT, rest) if rest else algebra.variables


cdef dict factored(Algebra algebra, dict parts, set pinned):
    """The same sum, with the commonest power taken out again and again; None if no two terms have one."""
    cdef dict holders, inner, result = None
    cdef list best, terms
    while 1 < len(parts) <= MOST_TERMS:
        holders, best, chosen = {}, [], None
        for term in parts:
            algebra.step()
            for power in factors_of(algebra, term).items() if term not in pinned else ():
                terms = holders.setdefault(power, [])
                terms.append(term)
                if len(terms) > len(best):
                    best, chosen = terms, power
        if len(best) < 2:
            break
        factor, exponent = chosen
        if exponent == 1 and len(best) > 2:  # a square is of one sign, which is worth more in a short sum
            best += [term for term in holders.get((factor, 2), ()) if len(factors_of(algebra, term)) == 1]
        inner = {cofactor(algebra, term, factor, exponent): parts[term] for term in best}
        if len(inner) < len(best):  # two terms are equal, but for how their factors are grouped
            break
        result = parts = {term: number for term, number in parts.items() if term not in best}
        inner = factored(algebra, inner, pinned) or inner
        parts[algebra.add_atom(PRODUCT, 0, 0, {factor: exponent, algebra.add_atom(OP_SUM, 0, 0, inner): 1})] = UNIT
    return result


cdef dict factored_sums(Algebra algebra):
    """New terms for the sums that have common factors, by atom.

    A product stays whole if something other than a sum reads it, since a bound on it may be known.
    """
    cdef Atom atom
    cdef set pinned = {row[0] for row in algebra.rows}
    cdef list order = needed_atoms(algebra, algebra.rows)
    for index in order:
        atom = algebra.atoms[index]
        if atom.op not in (OP_VARIABLE, OP_CONSTANT, OP_SUM):
            pinned.update((atom.x, atom.y) if atom.parts is None else atom.parts)
    pinned = set([index for index in pinned if (<Atom>algebra.atoms[index]).op == PRODUCT])
    found = {}
    for index in order:
        atom = algebra.atoms[index]
        if atom.op == OP_SUM and (parts := factored(algebra, atom.parts, pinned)) is not None:
            found[index] = parts
    return found


cdef dict other_forms(Algebra algebra):
    """Terms for every sum and product, which give the factored system in place of their own; None if it is the same.

    An atom has the same value in either form.
    """
    cdef dict sums = factored_sums(algebra), forms = {}
    cdef int index
    for index in range(len(algebra.atoms) if sums else 0):
        if (parts := (<Atom>algebra.atoms[index]).parts) is not None:
            forms[index] = sums.get(index) or dict(parts)
    return forms or None
