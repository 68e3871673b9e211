"""A convex quadratic as a sum of squares. Its products, each relaxed by itself, would hide that it is convex."""

from ogcore.branching.minimum._lifting cimport Node, add_to
from ogcore.branching.minimum._rationals cimport MOST_EXACT_BITS, bits, ratio, times
from ogcore.machine._deadline cimport spend

from math import lcm

cdef enum:
    MOST_FACTORS = 64  # in one block; the numbers grow with it
    MOST_BITS = 400    # of a coefficient, over the common denominator
    MOST_PRODUCTS = 300_000  # of two terms, in multiplying out
    HIGHEST_POWER = 16

cdef tuple ONE = (1, 1), MINUS_ONE = (-1, 1)


cdef dict product_of(Lifter lifter, dict first, dict second):
    cdef dict total = {}
    for left, a in first.items():
        for right, b in second.items():
            add_to(total, {lifter.merged(left, right): times(a, b)}, ONE)
    return total


cdef bint is_too_long(dict form, monomials) except -1:
    """Whether the coefficient of any of those is."""
    for monomial in monomials:
        if bits(form.get(monomial, ONE)) > MOST_EXACT_BITS:
            return True
    return False


cdef dict multiplied_out(Lifter lifter, dict form):
    """An equal form in which no sum is a factor, as far as that takes little work."""
    cdef dict total = {}, part
    cdef list waiting = list(form.items())
    cdef Py_ssize_t work = 0
    cdef Node node
    while waiting:
        monomial, coefficient = waiting.pop()
        for index, exponent in monomial:
            node = lifter.nodes[index]
            if node.kind == "sum" and 0 < exponent <= HIGHEST_POWER:
                part = {lifter.merged(monomial, ((index, -exponent),)): coefficient}
                for _ in range(exponent):
                    work += len(part) * len(node.form)
                    if work > MOST_PRODUCTS // 30 or is_too_long(part, part):
                        return form
                    part = product_of(lifter, part, node.form)
                waiting += part.items()
                break
        else:
            if is_too_long(add_to(total, {monomial: coefficient}, ONE), (monomial,)):
                return form
    return total


cdef dict as_line(Lifter lifter, int index):
    """The form of a variable or of a sum of variables, and else None."""
    cdef Node node = lifter.nodes[index]
    if node.kind != "sum":
        return {((index, 1),): ONE} if node.kind == "variable" else None
    spend(len(node.form) // 8)
    for monomial in node.form:
        if monomial and not (len(monomial) == 1 and monomial[0][1] == 1 and monomial[0][0] < lifter.variables):
            return None
    return node.form


cdef dict expand_products(Lifter lifter, dict form):
    """The form with its products of two lines multiplied out, if they then overlap much: as those of x @ Q @ x do, or
    the squares of a linear regression. Else None."""
    cdef dict first, second, expanded, pairs = {}
    cdef set involved = set()
    cdef Py_ssize_t work = 0, squares = 0
    for monomial in form:
        spend(1)
        if not (monomial and monomial[len(monomial) - 1][0] >= lifter.variables):
            continue
        if [exponent for _, exponent in monomial] in ([2], [1, 1]):
            first, second = as_line(lifter, monomial[0][0]), as_line(lifter, monomial[len(monomial) - 1][0])
            if first is not None and second is not None:
                pairs[monomial] = first, second
                involved.update(first, second)
                work += len(first) * len(second)
                squares += len(monomial) == 1
    involved.discard(())
    if len(pairs) < 2 or work > MOST_PRODUCTS or len(involved) > MOST_FACTORS or 2 * work < len(involved) ** 2:
        return None
    if squares == len(pairs) <= 2 * len(involved):  # few squares are as good as they are
        return None
    expanded = dict(form)
    for monomial, (first, second) in pairs.items():
        terms = product_of(lifter, first, second)
        if is_too_long(add_to(expanded, terms, expanded.pop(monomial)), terms):
            return None
    return expanded


cdef dict complete_squares(Lifter lifter, dict form, int sign):
    """An equal form, in which each connected block of products whose `sign` multiple is convex has become squares."""
    cdef dict expanded = expand_products(lifter, form)
    if expanded is not None and rewrite_blocks(lifter, expanded, sign):
        return expanded
    rewrite_blocks(lifter, form, sign)
    return form


cdef bint rewrite_blocks(Lifter lifter, dict form, int sign) except -1:
    """Whether every block of products of variables has been rewritten."""
    cdef dict linked = {}
    cdef list block
    cdef bint all_done = True, done
    for monomial in form:
        if len(monomial) == 2 and monomial[0][1] == 1 and monomial[1][1] == 1:
            linked.setdefault(monomial[0][0], []).append(monomial[1][0])
            linked.setdefault(monomial[1][0], []).append(monomial[0][0])
    while linked:
        block = [next(iter(linked))]
        for index in block:
            spend(len(block))
            block += [other for other in linked.pop(index, ()) if other in linked and other not in block]
            if len(block) > MOST_FACTORS:
                return False
        done = all([sign * form.get(((index, 2),), (0, 1))[0] > 0 for index in block])
        done = done and not any([lifter.is_constant(index) for index in block])
        done = done and rewrite_block(lifter, form, sorted(block), sign)
        all_done &= done or max(block) >= lifter.variables
    return all_done


cdef bint rewrite_block(Lifter lifter, dict form, list block, int sign) except -1:
    """Lagrange's method, exactly. The number 1 is one more factor, which takes the linear terms in.

    Returns whether the block is convex, and has been rewritten.
    """
    cdef Py_ssize_t i, j, k, n = len(block)
    cdef list factors = [((index, 1),) for index in block] + [()], rows, pivots = [], row
    cdef dict part = {}, squares = {}
    for i in range(n):
        for j in range(i, n + 1):
            if (coefficient := form.get(monomial := lifter.merged(factors[i], factors[j]))) is not None:
                part[monomial] = coefficient
    scale = 1
    for coefficient in part.values():
        if (scale := lcm(scale, coefficient[1])).bit_length() > MOST_BITS:
            return False
    scale *= 2
    if max([(coefficient[0] * scale).bit_length() for coefficient in part.values()]) > MOST_BITS:
        return False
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
            return False
        if pivot == 0:
            add_to(squares, {factors[k]: ratio(2 * sign * row[n], previous * scale)} if row[n] else {}, ONE)
            continue
        pivots.append((k, ratio(sign * pivot, previous * scale)))
        for i in range(k + 1, n + 1):
            spend((n + 1 - i) * (1 + pivot.bit_length() // 500))
            for j in range(i, n + 1):
                rows[i][j] = (pivot * rows[i][j] - row[i] * row[j]) // previous
        previous = pivot
    add_to(squares, {(): ratio(sign * rows[n][n], previous * scale)} if rows[n][n] else {}, ONE)
    for k, weight in pivots:
        row = rows[k]
        line = {factors[j]: ratio(row[j], row[k]) for j in range(k, n + 1) if row[j]}
        add_to(squares, lifter.power(line, 2), weight)
    add_to(add_to(form, part, MINUS_ONE), squares, ONE)
    return True
