# Linear bounds of one atom by its operands. The factors are any doubles; only `allowed` has to be rigorous.
# Each function returns how many cuts it has written.

from ogcore.branching.minimum._atoms cimport *
from ogcore.contractors._lines cimport fit_line
from ogcore.operations._operations cimport curvature, stays_continuous
from ogcore.tape._tape cimport Instruction

cdef double LARGEST = 1e100


cdef inline int write(Cut* cut, int z, int x, double by_x, int y, double by_y, ival allowed) noexcept nogil:
    """z - by_x * x - by_y * y lies in `allowed`."""
    cut.atom[0], cut.atom[1], cut.atom[2] = z, x, y
    cut.factor[0], cut.factor[1], cut.factor[2] = 1.0, -by_x, -by_y
    cut.allowed = allowed
    return real_abs(by_x) < LARGEST and real_abs(by_y) < LARGEST and (
        neg_lower(allowed) < LARGEST or upper(allowed) < LARGEST
    )


cdef inline ival one_sided(ival value, int side) noexcept nogil:
    """At least the value for side 1, and at most for -1."""
    return pair(neg_lower(value), INFINITY) if side > 0 else pair(INFINITY, upper(value))


cdef int mccormick(int z, int x, int y, const ival* ranges, Cut* cuts) noexcept nogil:
    """For z = x*y and a corner (a, b), z - b*x - a*y + a*b = (x - a)*(y - b), which has one sign."""
    cdef int corner, count = 0
    cdef double a, b
    for corner in range(4):
        a = upper(ranges[x]) if corner & 1 else lower(ranges[x])
        b = upper(ranges[y]) if corner & 2 else lower(ranges[y])
        if real_abs(a) < LARGEST and real_abs(b) < LARGEST:
            count += write(
                cuts + count, z, x, b, y, a, one_sided(neg(mul(point(a), point(b))), 1 if corner % 3 == 0 else -1)
            )
    return count


cdef int bend(const Atom* atom, ival x) noexcept nogil:
    """1 if the curve is convex on x, -1 if it is concave, else 0. What is in its domain is then one interval."""
    cdef int op = atom.op, sign = 1 if is_nonnegative(x) else -1 if is_nonpositive(x) else 0
    cdef ival y = atom.constant if is_binary(op) else x, z
    if op == OP_SQUARE or op == OP_EXP or op == OP_ABS or op == OP_XLOGX:
        return 1
    if op == OP_LOG or op == OP_SQRT or op == OP_LOG2 or op == OP_LOG10 or op == OP_LOG1P:
        return -1
    if op == OP_SMALL_POWER:
        return 0 if atom.n == 1 else sign if atom.n & 1 else 1
    if op == OP_DIV or op == OP_ODD_POWER:
        return sign if op == OP_DIV or magnitude(y) < 9007199254740992.0 else 0
    if op == OP_EVEN_POWER:
        return magnitude(y) < 9007199254740992.0 and (sign != 0 or is_positive(y))
    if op == OP_POW:
        z = mul(y, sub(y, one()))
    else:
        z = curve_value(atom, x)
        z = curvature(op, x, y, z) if stays_continuous(op, x, y, z) else entire()
    return 1 if is_nonnegative(z) else -1 if is_nonpositive(z) else 0


cdef int tangent(const Atom* atom, int index, ival x, double at, int side, Cut* cut) noexcept nogil:
    """A convex f is at least f(t) + f'(t)*(x - t). The slope s is a double, so (f'(t) - s)*(x - t) joins the rest."""
    if not real_abs(at) < LARGEST:
        return 0
    cdef ival t = point(at), value = curve_value(atom, t), slope = curve_slope(atom, t, value)
    if not (is_bounded(value) and is_bounded(slope)):
        return 0
    cdef double s = lower(slope) if (upper(x) > neg_lower(x)) == (side > 0) else upper(slope)
    value = add(sub(value, mul(point(s), t)), mul(sub(slope, point(s)), sub(x, t)))
    return write(cut, index, atom.x, s, index, 0.0, one_sided(value, side))


cdef int secant(const Atom* atom, int index, ival x, int side, Cut* cut) noexcept nogil:
    """A convex f minus any line is largest at an end."""
    if not is_bounded(x):
        return 0
    cdef ival left = point(lower(x)), right = point(upper(x))
    cdef ival at_left = curve_value(atom, left), at_right = curve_value(atom, right)
    if not (is_bounded(at_left) and is_bounded(at_right)):
        return 0
    cdef ival s = point((upper(at_right) - upper(at_left)) / width(x))
    cdef ival ends = pair_max(sub(at_left, mul(s, left)), sub(at_right, mul(s, right)))
    return write(cut, index, atom.x, upper(s), index, 0.0, one_sided(ends, -side))


cdef int odd_power(const Atom* atom, int index, ival x, Cut* cuts) noexcept nogil:
    """For x on both sides of 0, and n = 3, 5 or 7. A line that touches x^n at t > 0 lies below it from -t/0.671 on,
    and from -2t on if n = 3. The upper side is the mirror image."""
    cdef double share = 0.5 if atom.n == 3 else 0.671, near, far
    cdef int side, count = 0
    for side in range(-1, 2, 2):
        near = share * (neg_lower(x) if side > 0 else upper(x))
        far = upper(x) if side > 0 else neg_lower(x)
        count += tangent(atom, index, x, side * near, side, cuts + count)
        if far > near:
            count += tangent(atom, index, x, side * far, side, cuts + count)
    return count


cdef Line line_of(const Atom* atom, int index, const ival* ranges) noexcept nogil:
    """One line close to a product, a curve or a pair, with all its error in `rest`."""
    cdef Instruction step
    cdef ival x = ranges[atom.x], y = ranges[atom.y]
    cdef bint has_constant = atom.kind == CURVE and is_binary(atom.op)
    step.op, step.n = OP_MUL if atom.kind == PRODUCT else atom.op, atom.n
    if atom.op == OP_SMALL_POWER and atom.n == 1:
        return Line(1.0, 0.0, zero())
    if has_constant:
        y = atom.constant
        if atom.op == OP_DIV:
            step.op, y = OP_ODD_POWER, neg(one())
    cdef Line line = fit_line(&step, x, y, ranges[index])
    if has_constant:
        line.rest, line.by_y = add(line.rest, mul(point(line.by_y), y)), 0.0
    return line


cdef int parallel_lines(const Atom* atom, int index, const ival* ranges, Cut* cut) noexcept nogil:
    cdef Line line = line_of(atom, index, ranges)
    if line.by_x == 0.0 and line.by_y == 0.0:
        return 0
    return write(cut, index, atom.x, line.by_x, atom.y, line.by_y, line.rest)


cdef int envelope(const Atom* atom, int index, const ival* ranges, Cut* cuts) noexcept nogil:
    """The cuts that every program starts with."""
    cdef int i, side, count = 0
    if atom.kind == PRODUCT:
        if atom.n >= 0:  # z = x/d, so x = z*d
            count = mccormick(atom.x, index, atom.n, ranges, cuts)
            for i in range(count):
                cuts[i].atom[0], cuts[i].atom[1] = index, atom.x
                cuts[i].factor[0], cuts[i].factor[1] = cuts[i].factor[1], 1.0
        return count + mccormick(index, atom.x, atom.y, ranges, cuts + count)
    if atom.kind == PAIR:
        if atom.op == OP_MINIMUM or atom.op == OP_MAXIMUM:
            side = 1 if atom.op == OP_MAXIMUM else -1
            count += write(cuts, index, atom.x, 1.0, index, 0.0, one_sided(zero(), side))
            count += write(cuts + 1, index, atom.y, 1.0, index, 0.0, one_sided(zero(), side))
        return count + parallel_lines(atom, index, ranges, cuts + count)
    if atom.kind != CURVE:
        return 0
    cdef ival x = ranges[atom.x]
    if is_point(x):
        return 0
    side = bend(atom, x)
    if side:
        count = secant(atom, index, x, side, cuts)
        count += tangent(atom, index, x, lower(x), side, cuts + count)
        count += tangent(atom, index, x, upper(x), side, cuts + count)
        return count + tangent(atom, index, x, midpoint(x), side, cuts + count)
    if atom.op == OP_SMALL_POWER and atom.n > 1:
        count = odd_power(atom, index, x, cuts)
    return count + parallel_lines(atom, index, ranges, cuts + count)
