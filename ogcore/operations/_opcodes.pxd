# The operations of a tape. These numbers are never stored or published, so they may change.

cdef enum Op:
    # The sweeps handle these themselves.
    OP_VARIABLE
    OP_CONSTANT
    OP_SUM
    OP_MUL
    OP_SQUARE
    OP_SMALL_POWER
    OP_CHI
    # These become part of a sum.
    OP_ADD
    OP_SUB
    OP_NEG
    # Two operands. The second of an odd or even power encloses a constant integer of that parity.
    OP_DIV
    OP_POW
    OP_ODD_POWER
    OP_EVEN_POWER
    OP_ATAN2
    OP_MINIMUM
    OP_MAXIMUM
    OP_HYPOT
    OP_PSI
    OP_SINC
    OP_EXPREL
    # One operand.
    OP_ABS
    OP_SQRT
    OP_EXP
    OP_LOG
    OP_SIN
    OP_COS
    OP_TAN
    OP_ASIN
    OP_ACOS
    OP_ATAN
    OP_SINH
    OP_COSH
    OP_TANH
    OP_ASINH
    OP_ACOSH
    OP_ATANH
    OP_SIGN
    OP_FLOOR
    OP_CEIL
    OP_RADIANS
    OP_DEGREES
    OP_CBRT
    OP_EXP2
    OP_EXPM1
    OP_SIGMOID
    OP_LOG2
    OP_LOG10
    OP_LOG1P
    OP_XLOGX
    OP_ERF
    OP_ERFC
    OP_GAMMA
    OP_LGAMMA
    # How many there are.
    OP_COUNT


cdef inline bint is_binary(int op) noexcept nogil:
    return OP_DIV <= op < OP_ABS
