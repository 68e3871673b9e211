# The two functions through which native code calls the kernels of its lane count. They take intervals by address, so
# that no calling convention for vectors is involved.

from ogcore.enclosure._callee_codes cimport *


cdef void serve(int request, int op, ival* operands) noexcept nogil:
    cdef ival x = operands[0]
    if request == VALUE:
        operands[0] = evaluate(op, x, operands[1])
    elif request == RECALL:
        operands[0] = operands[2] if is_same(x, operands[1]) else evaluate(op, x, x)
    elif request == SIN_AND_COS:
        sin_and_cos(x, operands, operands + 1)
    elif request == CHI:
        operands[0] = chi(x, operands[1], operands[2])
    elif request == CONTINUITY:
        operands[0] = choose(stays_continuous(op, x, operands[1], operands[2]), one(), zero())
    elif request == FIRST_SLOPE:
        operands[0] = first_slope(op, x, operands[1], operands[2])
    else:
        operands[0] = second_slope(op, x, operands[1], operands[2])


cdef void place_leaves_of(
    const ival* x, ival* lowest, ival* highest, ival* spare, int count, bint fractional
) noexcept nogil:
    """place_corners, with the slopes in `highest`, and room for the weights and the candidates at `spare`."""
    cdef Work work
    work.weights = <Weights*>spare
    work.candidates = <Candidate*>(work.weights + count)
    place_variable(x[0], count, fractional, highest, &work, lowest, highest)


CALLEES = <size_t>&serve, <size_t>&place_leaves_of
