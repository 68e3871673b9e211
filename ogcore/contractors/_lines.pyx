# A linear enclosure of one nonlinear operation. The slopes are any doubles; only `rest` has to be rigorous.

from ogcore._interval cimport *
from ogcore.operations._opcodes cimport *
from ogcore.operations._operations cimport curvature, evaluate, first_slope, second_slope, stays_continuous


cdef inline ival value_of(const Instruction* step, ival x, ival y) noexcept nogil:
    if step.op == OP_SMALL_POWER:
        return small_power(x, step.n)
    return evaluate(step.op, x, y)


cdef inline ival slope_of(const Instruction* step, ival x, ival y, ival z) noexcept nogil:
    if step.op == OP_SMALL_POWER:
        return pair_mul(small_power(x, step.n - 1), both(step.n))
    return first_slope(step.op, x, y, z)


cdef inline ival curvature_of(const Instruction* step, ival x, ival y, ival z) noexcept nogil:
    if step.op == OP_SMALL_POWER:
        return x if step.n & 1 else one()
    return curvature(step.op, x, y, z)


cdef Line fit_product(ival x, ival y) noexcept nogil:
    """x*y = cy*x + cx*y - cx*cy + (x - cx)*(y - cy)."""
    cdef ival cx = point(0.5 * (upper(x) + lower(x))), cy = point(0.5 * (upper(y) + lower(y)))
    return Line(upper(cy), upper(cx), sub(mul(sub(x, cx), sub(y, cy)), mul(cx, cy)))


cdef Line fit_square(ival x) noexcept nogil:
    """x^2 = 2c*x - c^2 + (x - c)^2."""
    cdef ival c = point(0.5 * (upper(x) + lower(x)))
    return Line(2.0 * upper(c), 0.0, sub(sqr(sub(x, c)), sqr(c)))


cdef Line fit_curve(const Instruction* step, ival x, ival y, bint convex) noexcept nogil:
    """A convex f minus any line is largest at an end, and lies above each of its tangents. Likewise for concave."""
    cdef ival left = point(lower(x)), right = point(upper(x)), centre = point(midpoint(x))
    cdef ival at_left = value_of(step, left, y), at_right = value_of(step, right, y)
    cdef ival at_centre = value_of(step, centre, y)
    cdef ival slope = point((upper(at_right) - upper(at_left)) / width(x))
    cdef ival ends = pair_max(sub(at_left, mul(slope, left)), sub(at_right, mul(slope, right)))
    cdef ival tangent = add(
        sub(at_centre, mul(slope, centre)), mul(sub(slope_of(step, centre, y, at_centre), slope), sub(x, centre))
    )
    if not (is_bounded(slope) and is_bounded(at_left) and is_bounded(at_right) and is_bounded(tangent)):
        return Line(0.0, 0.0, entire())
    if convex:
        return Line(upper(slope), 0.0, pair(neg_lower(tangent), upper(ends)))
    return Line(upper(slope), 0.0, pair(neg_lower(ends), upper(tangent)))


cdef Line fit_by_slopes(const Instruction* step, ival x, ival y, ival z) noexcept nogil:
    """The mean value form around the centre."""
    cdef ival cx = point(midpoint(x)), cy = y, by_x = slope_of(step, x, y, z), by_y = zero()
    if is_binary(step.op) and not is_point(y):
        cy, by_y = point(midpoint(y)), second_slope(step.op, x, y, z)
    if not (is_bounded(by_x) and is_bounded(by_y)):
        return Line(0.0, 0.0, entire())
    cdef ival a = point(midpoint(by_x)), b = point(midpoint(by_y))
    cdef ival at_centre = sub(value_of(step, cx, cy), add(mul(a, cx), mul(b, cy)))
    return Line(upper(a), upper(b), add(at_centre, add(mul(sub(by_x, a), sub(x, cx)), mul(sub(by_y, b), sub(y, cy)))))


cdef Line fit_line(const Instruction* step, ival x, ival y, ival z) noexcept nogil:
    """z encloses the result at the solutions only, so no slope may be taken from it."""
    cdef Line line = Line(0.0, 0.0, entire())
    cdef ival image, bend
    if not larger(magnitude(x), magnitude(y)) < 1e150:
        return Line(0.0, 0.0, z)
    if step.op == OP_MUL:
        line = fit_product(x, y)
    elif step.op == OP_SQUARE:
        line = fit_square(x)
    elif step.op != OP_ODD_POWER and step.op != OP_EVEN_POWER or is_point(y):
        image = value_of(step, x, y)
        if stays_continuous(step.op, x, y, image):
            bend = curvature_of(step, x, y, image)
            if (is_nonnegative(bend) or is_nonpositive(bend)) and width(x) > 1e-7 * magnitude(x):
                line = fit_curve(step, x, y, is_nonnegative(bend))
            else:
                line = fit_by_slopes(step, x, y, image)
    return line if width(line.rest) < width(z) else Line(0.0, 0.0, z)
