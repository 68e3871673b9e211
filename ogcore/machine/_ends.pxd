# The type of _ends.h: one half of an interval, or both at once. The rules of _lanes.pxd hold for it too.

from ogcore.machine._lanes cimport ival


cdef extern from "machine/_ends.h" nogil:
    ctypedef double Ends "og_ends"
    ctypedef unsigned long long EndsIndex "og_ends_bits"
    ctypedef Ends (*EndsKernel "og_ends_kernel")(Ends a, Ends b) noexcept nogil

    # The passes 0 to ENDS_PASSES - 1 together cover both halves of a pair.
    enum:
        ENDS_PASSES "OG_PASSES"
    Ends ends_of "og_ends_of"(ival x, int i) noexcept
    void ends_put "og_ends_put"(ival* target, int i, Ends a) noexcept
    ival ends_map "og_ends_map"(EndsKernel kernel, ival x, ival y) noexcept  # the kernel on each half of x and y

    double two_to "og_two_to"(int n) noexcept  # for -1022 <= n <= 1023

    Ends ends "og_ends_splat"(double a) noexcept
    Ends ends_max "og_ends_max"(Ends a, Ends b) noexcept  # b if either is NaN
    Ends ends_min "og_ends_min"(Ends a, Ends b) noexcept  # b if either is NaN
    Ends ends_abs "og_ends_abs"(Ends a) noexcept
    Ends ends_sqrt "og_ends_sqrt"(Ends a) noexcept
    Ends ends_if_less "og_ends_if_less"(Ends a, Ends b, Ends then, Ends otherwise) noexcept
    Ends ends_if_equal "og_ends_if_equal"(Ends a, Ends b, Ends then, Ends otherwise) noexcept
    bint ends_any_less "og_ends_any_less"(Ends a, Ends b) noexcept

    # All exact. k is an integer below 2^51 in size, and `size` a power of two.
    Ends ends_ceil "og_ends_ceil"(Ends a) noexcept          # for |a| < 2^51
    Ends ends_leading "og_ends_leading"(Ends a) noexcept    # a cut to its first 26 bits
    Ends ends_exponent "og_ends_exponent"(Ends a) noexcept  # floor(log2(a)), for a normal a > 0
    Ends ends_mantissa "og_ends_mantissa"(Ends a) noexcept  # a / 2^exponent; in [1, 2) whatever a is
    Ends ends_two_to "og_ends_two_to"(Ends k) noexcept      # for -1022 <= k <= 1023
    Ends ends_modulo "og_ends_modulo"(Ends k, int size) noexcept

    # An index stays in its range whatever it is made from, a NaN included.
    EndsIndex ends_index "og_ends_index"(Ends k, int size) noexcept          # k modulo size
    EndsIndex ends_mantissa_index "og_ends_mantissa_index"(Ends a) noexcept  # nearest 128 * (mantissa - 1): 0 to 128
    Ends ends_lookup "og_ends_lookup"(const double* table, EndsIndex i) noexcept
