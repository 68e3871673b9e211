# The rules of each operation z = op(x, y): its value, where it is continuous, and its slopes.
# The projections are in solver/_projections.pyx. Compiled for every lane count.

OPCODES = {
    "add": OP_ADD, "sub": OP_SUB, "mul": OP_MUL, "div": OP_DIV, "neg": OP_NEG, "pow": OP_POW, "chi": OP_CHI,
    "atan2": OP_ATAN2, "minimum": OP_MINIMUM, "maximum": OP_MAXIMUM, "abs": OP_ABS, "sqrt": OP_SQRT,
    "exp": OP_EXP, "log": OP_LOG, "sin": OP_SIN, "cos": OP_COS, "tan": OP_TAN, "asin": OP_ASIN, "acos": OP_ACOS,
    "atan": OP_ATAN, "sinh": OP_SINH, "cosh": OP_COSH, "tanh": OP_TANH, "asinh": OP_ASINH, "acosh": OP_ACOSH,
    "atanh": OP_ATANH, "sign": OP_SIGN, "floor": OP_FLOOR, "ceil": OP_CEIL,
}


cdef ival power_of_parity(ival x, ival exponent, bint odd) noexcept nogil:
    """x^n, for an integer n in `exponent`, which is the same in every lane and thick only beyond 2^53."""
    if all_lanes(is_point(exponent) & le(magnitude(exponent), splat(9007199254740992.0))):
        return integer_power(x, lane(upper(exponent), 0))
    if odd:
        return hull(real_power(x, exponent), neg(real_power(neg(x), exponent)))
    return real_power(absolute(x), exponent)


cdef ival evaluate(int op, ival x, ival y) noexcept nogil:
    """An enclosure of op over the points of x and y at which it is defined. One operand is passed as x."""
    if op == OP_ADD:
        return add(x, y)
    elif op == OP_SUB:
        return sub(x, y)
    elif op == OP_NEG:
        return neg(x)
    elif op == OP_MUL:
        return mul(x, y)
    elif op == OP_DIV:
        return div(x, y)
    elif op == OP_POW:
        return real_power(x, y)
    elif op == OP_ODD_POWER or op == OP_EVEN_POWER:
        return power_of_parity(x, y, op == OP_ODD_POWER)
    elif op == OP_ATAN2:
        return atan2(x, y)
    elif op == OP_MINIMUM:
        return minimum(x, y)
    elif op == OP_MAXIMUM:
        return maximum(x, y)
    elif op == OP_ABS:
        return absolute(x)
    elif op == OP_SQRT:
        return square_root(x)
    elif op == OP_EXP:
        return exp(x)
    elif op == OP_LOG:
        return log(x)
    elif op == OP_SIN:
        return sin(x)
    elif op == OP_COS:
        return cos(x)
    elif op == OP_TAN:
        return tan(x)
    elif op == OP_ASIN:
        return asin(x)
    elif op == OP_ACOS:
        return acos(x)
    elif op == OP_ATAN:
        return atan(x)
    elif op == OP_SINH:
        return sinh(x)
    elif op == OP_COSH:
        return cosh(x)
    elif op == OP_TANH:
        return tanh(x)
    elif op == OP_ASINH:
        return asinh(x)
    elif op == OP_ACOSH:
        return acosh(x)
    elif op == OP_ATANH:
        return atanh(x)
    elif op == OP_SIGN:
        return signum(x)
    elif op == OP_FLOOR:
        return round_down(x)
    elif op == OP_CEIL:
        return round_up(x)
    return entire()


cdef ival chi(ival test, ival x, ival y) noexcept nogil:
    """x where test <= 0, and y elsewhere. The branch not taken may be empty."""
    return hull(choose(le(lower(test), splat(0.0)), x, empty()), choose(gt(upper(test), splat(0.0)), y, empty()))


cdef mask stays_continuous(int op, ival x, ival y, ival z) noexcept nogil:
    """Whether op is proved defined and continuous on all of x and y. For chi, x is the test."""
    if op == OP_DIV:
        return is_positive(y) | is_negative(y)
    elif op == OP_POW:
        return is_positive(x) | (is_nonnegative(x) & is_positive(y))
    elif op == OP_ODD_POWER or op == OP_EVEN_POWER:
        return is_nonnegative(y) | is_positive(x) | is_negative(x)
    elif op == OP_ATAN2:  # x is the ordinate. The cut belongs to the upper half-plane.
        return is_positive(y) | is_positive(x) | is_negative(x) | (is_nonnegative(x) & is_negative(y))
    elif op == OP_SQRT:
        return is_nonnegative(x)
    elif op == OP_LOG:
        return is_positive(x)
    elif op == OP_TAN:
        return is_bounded(z)
    elif op == OP_ASIN or op == OP_ACOS:
        return is_subset(x, constant(-1.0, 1.0))
    elif op == OP_ACOSH:
        return ge(lower(x), splat(1.0))
    elif op == OP_ATANH:
        return is_interior(x, constant(-1.0, 1.0))
    elif op == OP_SIGN or op == OP_FLOOR or op == OP_CEIL:
        return is_point(z)
    elif op == OP_CHI:
        return is_nonpositive(x) | is_positive(x)
    return mask_of(True)


cdef inline ival slope_of_smaller(ival x, ival y) noexcept nogil:
    """The slope of min(x, y) by x."""
    return choose(lt(upper(x), lower(y)), one(), choose(gt(lower(x), upper(y)), zero(), constant(0.0, 1.0)))


cdef inline ival one_minus_square(ival x) noexcept nogil:
    return intersect(sub(one(), sqr(x)), nonnegative())


cdef ival first_slope(int op, ival x, ival y, ival z) noexcept nogil:
    """Every slope of op by x, between two points of x. It may be empty where there is no derivative at all."""
    if op == OP_DIV:
        return recip(y)
    elif op == OP_POW:
        return choose(is_nonpositive(x), entire(), mul(y, real_power(x, sub(y, one()))))
    elif op == OP_ODD_POWER or op == OP_EVEN_POWER:
        return choose(is_subset(y, zero()), zero(), mul(y, power_of_parity(x, sub(y, one()), op == OP_EVEN_POWER)))
    elif op == OP_ATAN2:
        return div(y, add(sqr(x), sqr(y)))
    elif op == OP_MINIMUM:
        return slope_of_smaller(x, y)
    elif op == OP_MAXIMUM:
        return slope_of_smaller(y, x)
    elif op == OP_ABS:
        return choose(has_zero(x), constant(-1.0, 1.0), signum(x))
    elif op == OP_SQRT:
        return div(constant(0.5, 0.5), z)
    elif op == OP_EXP:
        return z
    elif op == OP_LOG:
        return recip(intersect(x, nonnegative()))
    elif op == OP_SIN:
        return cos(x)
    elif op == OP_COS:
        return neg(sin(x))
    elif op == OP_TAN:
        return add(one(), sqr(z))
    elif op == OP_ASIN:
        return recip(square_root(one_minus_square(x)))
    elif op == OP_ACOS:
        return neg(recip(square_root(one_minus_square(x))))
    elif op == OP_ATAN:
        return recip(add(one(), sqr(x)))
    elif op == OP_SINH:
        return cosh(x)
    elif op == OP_COSH:
        return sinh(x)
    elif op == OP_TANH:
        return one_minus_square(z)
    elif op == OP_ASINH:
        return recip(square_root(add(sqr(x), one())))
    elif op == OP_ACOSH:
        return recip(square_root(sub(sqr(x), one())))
    elif op == OP_ATANH:
        return recip(one_minus_square(x))
    elif op == OP_SIGN or op == OP_FLOOR or op == OP_CEIL:
        return choose(is_point(z), zero(), nonnegative())
    return entire()


cdef ival second_slope(int op, ival x, ival y, ival z) noexcept nogil:
    """The same by y."""
    if op == OP_DIV:
        if any_lane(has_zero(y)):  # the square keeps the sign across a pole
            return neg(choose(has_zero(y), div(x, sqr(y)), div(z, y)))
        return neg(div(z, y))
    elif op == OP_POW:
        return mul(z, log(x))
    elif op == OP_ODD_POWER or op == OP_EVEN_POWER:
        return zero()
    elif op == OP_ATAN2:
        return neg(div(x, add(sqr(x), sqr(y))))
    elif op == OP_MINIMUM:
        return slope_of_smaller(y, x)
    elif op == OP_MAXIMUM:
        return slope_of_smaller(x, y)
    return entire()
