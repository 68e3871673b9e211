# The lane types of _lanes.h. A `real` is one double in most modules, and 4 or 8 in the vector ones.
#
# Code that runs in both never uses <, ==, `and`, `or` or `not` on a real or a mask: it calls lt(), no(), any_lane()
# and their kin. A literal may be an operand of + - *, and needs splat() anywhere else. A branch on any_lane() or
# all_lanes() may only skip work: no lane's result may depend on another lane, nor on the sign of a zero.

cdef extern from "machine/_lanes.h" nogil:
    ctypedef double real "og_real"
    ctypedef int mask "og_mask"

    # An interval, stored as the pair (-lo, hi): rounding both upward rounds it outward. Empty is (NaN, NaN).
    # Neither half is ever -inf.
    ctypedef struct ival "og_pair":
        pass

    enum:
        LANES "OG_LANES"

    bint rarely "og_rarely"(bint condition) noexcept

    real splat "og_splat"(double a) noexcept
    real larger "og_max"(real a, real b) noexcept   # b if either is NaN
    real smaller "og_min"(real a, real b) noexcept  # b if either is NaN
    real real_abs "og_abs"(real a) noexcept
    real real_floor "og_floor"(real a) noexcept
    real sqrt_up "og_sqrt"(real a) noexcept
    double lane "og_lane"(real a, int i) noexcept
    void set_lane "og_set_lane"(real* target, int i, double value) noexcept

    mask lt "og_lt"(real a, real b) noexcept
    mask le "og_le"(real a, real b) noexcept
    mask gt "og_gt"(real a, real b) noexcept
    mask ge "og_ge"(real a, real b) noexcept
    mask eq "og_eq"(real a, real b) noexcept
    mask unordered "og_unordered"(real a, real b) noexcept
    mask no "og_not"(mask m) noexcept
    mask mask_of "og_mask_of"(bint truth) noexcept
    int mask_bits "og_mask_bits"(mask m) noexcept
    bint any_lane "og_any"(mask m) noexcept
    bint all_lanes "og_all"(mask m) noexcept
    real select "og_select"(mask m, real a, real b) noexcept

    # Half by half, with no regard for what the pair means.
    ival pair "og_make"(real neg_lo, real hi) noexcept
    real neg_lower "og_first"(ival x) noexcept
    real upper "og_second"(ival x) noexcept
    ival swap "og_swap"(ival x) noexcept
    ival flip_signs "og_flip"(ival x) noexcept
    ival pair_add "og_pair_add"(ival x, ival y) noexcept
    ival pair_mul "og_pair_mul"(ival x, ival y) noexcept
    ival pair_div "og_pair_div"(ival x, ival y) noexcept
    ival pair_max "og_pair_max"(ival x, ival y) noexcept
    ival pair_min "og_pair_min"(ival x, ival y) noexcept
    ival pair_if_positive "og_pair_if_positive"(ival test, ival x, ival y) noexcept
    ival pair_if_less "og_pair_if_less"(ival a, ival b, ival x, ival y) noexcept
    bint pair_any_nan "og_pair_any_nan"(ival x, ival y) noexcept
    mask pair_le "og_pair_le"(ival x, ival y) noexcept
    ival choose "og_pair_select"(mask m, ival x, ival y) noexcept

    # Hides a value from the optimiser, so that arithmetic on it stays on its side of a mode change.
    ival pin "og_pin"(ival x) noexcept

    # One row of the caller's array for each lane. The pairs here are plain (lo, hi).
    ival load_rows "og_load_rows"(const double* source, size_t stride) noexcept
    void store_rows "og_store_rows"(double* target, ival x) noexcept
    void prefetch "og_prefetch"(const void* address) noexcept


cdef inline ival* aligned(void* memory) noexcept nogil:
    """Skips at most 63 bytes."""
    return <ival*>((<size_t>memory + 63) & ~(<size_t>63))
