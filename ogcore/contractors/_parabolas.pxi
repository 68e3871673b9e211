# A quadratic enclosure of one operation, by Taylor's theorem. Slope and bend are any doubles; `rest` is rigorous.

from ogcore._interval cimport *
from ogcore.operations._opcodes cimport *
from ogcore.operations._operations cimport evaluate, sin_and_cos
from ogcore.tape._tape cimport Instruction


cdef struct Parabola:
    # On the operand's range, the result lies in  slope * x + bend * (x - centre)^2 + rest.
    double slope
    double bend
    ival rest


cdef inline Parabola parabola_of(double slope, double bend, ival rest) noexcept nogil:
    cdef Parabola parabola
    parabola.slope, parabola.bend, parabola.rest = slope, bend, rest
    return parabola


cdef bint has_parabola(const Instruction* step, ival y) noexcept nogil:
    """y is the second operand, if that is a constant."""
    if step.op == OP_ODD_POWER:
        return is_point(y) and upper(y) == -1.0
    return step.op in (OP_SQUARE, OP_SMALL_POWER, OP_EXP, OP_LOG, OP_SIN, OP_COS)


cdef Parabola fit_parabola(const Instruction* step, ival x, double centre) noexcept nogil:
    """The centre lies in x. f(x) = f(c) + f'(c)*d + f''(c)/2*d^2 + f'''(t)/6*d^3, for d = x - c and some t in x."""
    cdef ival c = point(centre), value, first, second, third, d = sub(x, c)
    cdef int n = step.n
    if step.op == OP_SQUARE:
        return parabola_of(2.0 * centre, 1.0, neg(sqr(c)))
    if step.op == OP_SMALL_POWER and n > 2:
        second = small_power(c, n - 2)
        first = mul(second, c)
        value, first, second = mul(first, c), pair_mul(first, both(n)), pair_mul(second, both(n * (n - 1)))
        third = pair_mul(one() if n == 3 else small_power(x, n - 3), both(n * (n - 1) * (n - 2)))
    elif step.op == OP_EXP:
        value = first = second = evaluate(OP_EXP, c, c)
        third = evaluate(OP_EXP, x, x)
    elif step.op == OP_SIN:
        sin_and_cos(c, &value, &first)
        second, third = neg(value), neg(add(first, both(magnitude(d))))  # a cosine moves no faster than its argument
    elif step.op == OP_COS:
        sin_and_cos(c, &third, &value)
        first, second, third = neg(third), neg(value), add(third, both(magnitude(d)))
    elif step.op == OP_LOG and is_positive(x):
        value, first = evaluate(OP_LOG, c, c), recip(c)
        second, third = neg(sqr(first)), pair_mul(small_power(recip(x), 3), both(2.0))
    elif step.op == OP_ODD_POWER and not has_zero(x):
        value = recip(c)
        first, second = neg(sqr(value)), pair_mul(small_power(value, 3), both(2.0))
        third = neg(pair_mul(small_power(recip(x), 4), both(6.0)))
    else:
        return parabola_of(0.0, 0.0, entire())
    second = pair_mul(second, both(0.5))
    if not (is_bounded(first) and is_bounded(second)):
        return parabola_of(0.0, 0.0, entire())
    cdef ival slope = point(upper(first)), bend = point(upper(second))
    cdef ival rest = add(sub(value, mul(slope, c)), mul(sub(first, slope), d))
    rest = add(add(rest, mul(sub(second, bend), sqr(d))), mul(pair_div(third, both(6.0)), small_power(d, 3)))
    return parabola_of(upper(slope), upper(bend), rest)
