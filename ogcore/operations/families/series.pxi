# What the elementary functions share: constants, polynomials, and the notation of their proofs.
#
# u is 2^-52, and eta is 2^-1074, the smallest positive double. An operation never rounds down, and rounds up by less
# than u times the size of its result, or by less than eta if it is a product or quotient that underflows.
#
# Each half of the pair (-lo, hi) needs an upper bound, so a kernel named f_above returns a double that is at least
# side * f(a), where `side` is -1 for a lower bound and 1 for an upper one. The value is a sum of terms of falling size,
# and the bound on their error joins the smallest. The side goes on before the last operations, whose roundings can
# then only raise the result and need no accounting: the proofs call them harmless. Every error bound is rounded up
# far enough to cover the terms in u^2.

from ogcore.machine._ends cimport *


# tools/elementary_tables.py writes these, and checks the facts about them that the proofs quote.
cdef extern from "operations/families/tables.h" nogil:
    const double UNIT_ERROR "OG_UNIT_ERROR"  # u
    const double LARGEST "DBL_MAX"
    const double EXP_STEPS_PER_UNIT "OG_EXP_STEPS_PER_UNIT"
    const double QUARTERS_PER_RADIAN "OG_QUARTERS_PER_RADIAN"
    const double* EXP_STEP "og_exp_step"
    const double* EXP_HEADS "og_exp_heads"
    const double* EXP_TAILS "og_exp_tails"
    const double* EXP_SERIES "og_exp_series"
    const double* LOG_TWO "og_log_two"
    const double* LOG_INVERSES "og_log_inverses"
    const double* LOG_HEADS "og_log_heads"
    const double* LOG_TAILS "og_log_tails"
    const double* LOG_SERIES "og_log_series"
    const double* ROOTS_OF_TWO "og_roots_of_two"
    const double* ROOTS_OF_MANTISSAS "og_roots_of_mantissas"
    const double* ROOT_SERIES "og_root_series"
    const double* HALF_PI "og_half_pi"
    const double* HALF_PI_PIECES "og_half_pi_pieces"
    const double* LONG_HALF_PI "og_long_half_pi"
    const double* QUARTER_DIGITS "og_quarter_digits"
    const double* SIN_SERIES "og_sin_series"
    const double* COS_SERIES "og_cos_series"
    const double* ASIN_SERIES "og_asin_series"
    const double* ATAN_SERIES "og_atan_series"
    const double* EXPM1_SERIES "og_expm1_series"
    const double* LONG_LOG_TWO "og_long_log_two"
    const double* LOG2_OF_E "og_log2_of_e"
    const double* LOG10_OF_E "og_log10_of_e"
    const double* POWERS_OF_TEN "og_powers_of_ten"
    const double* ERF_SERIES "og_erf_series"
    const double* ERFC_SERIES "og_erfc_series"
    const double* LGAMMA_SERIES "og_lgamma_series"
    const double* STIRLING_SERIES "og_stirling_series"
    const double* BERNOULLI_RATIOS "og_bernoulli_ratios"
    # Each of these is a pair of bounds.
    const double* LN_TWO "og_ln_two"
    const double* LN_TEN "og_ln_ten"
    const double* INVERSE_E "og_inverse_e"
    const double* ONE_DEGREE "og_one_degree"
    const double* ONE_RADIAN "og_one_radian"
    const double* ERF_FACTOR "og_erf_factor"
    const double* LOG_PI "og_log_pi"
    const double* LOG_ROOT_TWO_PI "og_log_root_two_pi"
    const double* ROOT_TWO_PI "og_root_two_pi"
    const double* LEAST_LGAMMA "og_least_lgamma"


cdef inline Ends ends_nearest(Ends a) noexcept nogil:
    """An integer within 1/2 + u * (|a| + 1) of a, for |a| < 2^50."""
    return ends_ceil(a - 0.5)


cdef inline Ends ends_sign(Ends a) noexcept nogil:
    """-1 below 0, and otherwise 1."""
    return ends_if_less(a, ends(0.0), ends(-1.0), ends(1.0))


cdef inline Ends ends_clamp(Ends a, double limit) noexcept nogil:
    return ends_min(ends_max(a, ends(-limit)), ends(limit))


cdef inline ival end_points(ival x) noexcept nogil:
    """The pair (lo, hi). Its sides are the halves of one()."""
    return pair(lower(x), upper(x))


cdef inline ival tabled(const double* ends_of_constant) noexcept nogil:
    return constant(ends_of_constant[0], ends_of_constant[1])


cdef inline ival times_tabled(ival x, const double* factor) noexcept nogil:
    return mul_positive(x, splat(factor[0]), splat(factor[1]))


cdef inline real horner(const double* c, int count, real z) noexcept nogil:
    """Term i passes through at most 2i + 1 roundings, and its coefficient adds a half."""
    cdef real total = splat(c[count - 1])
    cdef int i
    for i in reversed(range(count - 1)):
        total = c[i] + z * total
    return total


# series_n(c, z) is the sum of the n terms c[i] * z^i, grouped to keep the chains of operations short. Term 0 passes
# through one rounding, and term i through at most i + 5. Each coefficient is a nearest double, which adds a half, and
# a z that was itself rounded adds i. So the error is at most
#
#     u * (1.5 * |c[0]| + sum over i > 0 of (2 * i + 5.5) * |c[i] * z^i|).
#
# An underflow inside is multiplied by z, so it is far below u^2 * |c[0]|. The "series error" in a proof is this bound
# plus that of cutting the series short.

cdef inline Ends series_4(const double* c, Ends z) noexcept nogil:
    return (c[0] + c[1] * z) + (z * z) * (c[2] + c[3] * z)


cdef inline Ends series_5(const double* c, Ends z) noexcept nogil:
    return c[0] + z * series_4(c + 1, z)


cdef inline Ends series_7(const double* c, Ends z) noexcept nogil:
    return c[0] + z * (series_4(c + 1, z) + ((z * z) * (z * z)) * (c[5] + c[6] * z))


cdef inline Ends series_13(const double* c, Ends z) noexcept nogil:
    cdef Ends fourth = (z * z) * (z * z)
    return c[0] + z * (series_4(c + 1, z) + fourth * (series_4(c + 5, z) + fourth * series_4(c + 9, z)))
