# The projection of each operation z = op(x, y): the part of an operand that can give a result in z.
# A set in two pieces is met with the operand piece by piece, and the hull is taken afterwards.

from ogcore.machine._rounding cimport QuickMode, enter_quick, leave_quick
from ogcore.values._interval_type cimport Interval, wrap

from ogcore.operations._operations import OPCODES


cdef inline ival positive_part(ival x) noexcept nogil:
    return intersect(x, nonnegative())


cdef inline ival negative_part(ival x) noexcept nogil:
    return intersect(x, neg(nonnegative()))


cdef inline ival either(ival x, ival one_piece, ival other_piece) noexcept nogil:
    return hull(intersect(x, one_piece), intersect(x, other_piece))


cdef inline ival either_sign(ival x, ival size) noexcept nogil:
    return either(x, size, neg(size))


cdef ival divide_within(ival z, ival y, ival x) noexcept nogil:
    """The t in x with t*y' in z for some y' in y. Unlike z/y, that is all of x when both z and y hold 0."""
    if not has_zero(y):
        return intersect(x, div(z, y))
    if has_zero(z):
        return x
    return either(x, div(z, positive_part(y)), div(z, negative_part(y)))


cdef inline ival root(ival z, double n) noexcept nogil:
    return z if n == 1.0 else square_root(z) if n == 2.0 else nth_root(z, n)


cdef ival project_power(ival z, double n, bint odd, ival x) noexcept nogil:
    if n == 0.0:
        return x
    if n > 0.0:
        return intersect(x, root(z, n)) if odd else either_sign(x, root(z, n))
    # The root comes first: the reciprocal of a tiny z would overflow.
    cdef ival above = recip(root(positive_part(z), -n))
    return either(x, above, recip(root(negative_part(z), -n)) if odd else neg(above))


cdef double first_on_branch(int op, ival principal, double start) noexcept nogil:
    """A lower bound of the first point from `start` on whose sine, cosine or tangent has an inverse in `principal`."""
    if not real_abs(start) < 1e15:
        return start
    # Branch k lies within [k*pi - pi/2, k*pi + pi], and the branches come in order. Those before this k end
    # below `start`, so the first that reaches it bounds all the rest.
    cdef double k = real_floor(lower(div(point(start), pi()))) - 1.0
    cdef ival piece
    cdef int _attempt
    for _attempt in range(6):
        if op == OP_TAN or not <long long>k & 1:
            piece = add(mul(point(k), pi()), principal)
        else:
            piece = sub(mul(point(k + 1.0 if op == OP_COS else k), pi()), principal)
        if upper(piece) >= start:
            return larger(lower(piece), start)
        k += 1.0
    return start


cdef ival project_periodic(int op, ival principal, ival x) noexcept nogil:
    if is_empty(principal):
        return principal
    cdef double lo = first_on_branch(op, principal, lower(x))
    cdef double neg_hi = first_on_branch(op, principal if op == OP_COS else neg(principal), -upper(x))
    return intersect(x, bounds(lo, -neg_hi))


cdef inline double neg_lower_tangent(ival angle) noexcept nogil:
    """For an angle that is an inverse tangent. tan(angle) would be the whole line once either end passes a pole."""
    return neg_lower(tan(point(lower(angle)))) if neg_lower(angle) <= 0.5 * lower(pi()) else INFINITY


cdef inline ival project_smaller(ival z, ival x, ival y) noexcept nogil:
    """x, where z = min(x, y)."""
    return intersect(x, z if lower(y) > upper(z) else pair(neg_lower(z), INFINITY))


cdef inline bint zero_base_fits(ival z, ival x, ival y) noexcept nogil:
    """0^y = 0 for y > 0, which log z = y * log x leaves out."""
    return has_zero(x) and has_zero(z) and upper(y) > 0.0


cdef inline ival project_polar(ival share, ival other_share, ival x, ival other) noexcept nogil:
    """x, where (x, other) = r * (share, other_share) for the distance r from the origin."""
    x = intersect(x, mul(share, square_root(add(sqr(x), sqr(other)))))
    return divide_within(mul(other, share), other_share, x)


cdef ival project_first(int op, ival z, ival x, ival y) noexcept nogil:
    cdef ival found
    if op == OP_DIV:
        return intersect(x, mul(z, y))
    elif op == OP_POW:
        found = intersect(x, exp(divide_within(log(z), y, log(x))))
        return hull(found, zero()) if zero_base_fits(z, x, y) else found
    elif op == OP_ODD_POWER or op == OP_EVEN_POWER:
        if not is_point(y) or magnitude(y) > 9007199254740992.0:
            return x
        return project_power(z, upper(y), op == OP_ODD_POWER, x)
    elif op == OP_ATAN2:
        return project_polar(sin(z), cos(z), x, y)
    elif op == OP_MINIMUM:
        return project_smaller(z, x, y)
    elif op == OP_MAXIMUM:
        return neg(project_smaller(neg(z), neg(x), neg(y)))
    elif op == OP_ABS:
        return either_sign(x, positive_part(z))
    elif op == OP_SQRT:
        found = sqr(positive_part(z))
    elif op == OP_EXP:
        found = log(z)
    elif op == OP_LOG:
        found = exp(z)
    elif op == OP_SIN:
        return project_periodic(op, asin(z), x)
    elif op == OP_COS:
        return project_periodic(op, acos(z), x)
    elif op == OP_TAN:
        return project_periodic(op, atan(z), x)
    elif op == OP_ASIN:
        found = sin(z)
    elif op == OP_ACOS:
        found = cos(z)
    elif op == OP_ATAN:
        found = pair(neg_lower_tangent(z), neg_lower_tangent(neg(z)))
    elif op == OP_SINH:
        found = asinh(z)
    elif op == OP_COSH:
        return either_sign(x, acosh(z))
    elif op == OP_TANH:
        found = atanh(z)
    elif op == OP_ASINH:
        found = sinh(z)
    elif op == OP_ACOSH:
        found = cosh(positive_part(z))
    elif op == OP_ATANH:
        found = tanh(z)
    elif op == OP_SIGN:
        found = unless_empty(pair_if_positive(integers_in(z), entire(), zero()), integers_in(z), z)
    elif op == OP_FLOOR:
        found = add(integers_in(z), constant(0.0, 1.0))
    elif op == OP_CEIL:
        found = add(integers_in(z), constant(-1.0, 0.0))
    else:
        return x
    return intersect(x, found)


cdef ival project_second(int op, ival z, ival x, ival y) noexcept nogil:
    cdef ival found
    if op == OP_DIV:
        found = divide_within(x, z, y)
        return empty() if is_subset(found, zero()) else found
    elif op == OP_POW:
        found = divide_within(log(z), log(x), y)
        return hull(found, positive_part(y)) if zero_base_fits(z, x, y) else found
    elif op == OP_ATAN2:
        return project_polar(cos(z), sin(z), y, x)
    elif op == OP_MINIMUM or op == OP_MAXIMUM:
        return project_first(op, z, y, x)
    return y


def project(name, z, x, y=None):
    """The projection onto x of z = name(x, y), on Intervals. For "integer_power", y is the exponent."""
    cdef ival result = (<Interval?>z).value, first = (<Interval?>x).value
    cdef ival second = first if y is None else Interval(y).value
    cdef int op = OPCODES[name] if name != "integer_power" else OP_ODD_POWER if y & 1 else OP_EVEN_POWER
    cdef QuickMode saved
    enter_quick(&saved)
    result, first, second = pin(result), pin(first), pin(second)
    if is_empty(unless_empty(result, first, second)):
        result = empty()
    else:
        result = divide_within(result, second, first) if op == OP_MUL else project_first(op, result, first, second)
    result = pin(result)
    leave_quick(&saved)
    return wrap(result)
