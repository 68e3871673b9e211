/* The number types of the kernels, so that one Cython source serves every instruction set.
 *
 *   og_real   OG_LANES doubles, one a box; + - * / work on it
 *   og_mask   one truth value a lane; & | ^ work on it
 *   og_pair   two reals, the storage of an interval
 *
 * Every primitive gives the same bits in each variant. In particular max(a, b) is a > b ? a : b, as on x86, so it
 * returns b when either is NaN.
 */
#ifndef OG_LANES_H
#define OG_LANES_H

#include <math.h>
#include <stdint.h>
#include <string.h>
#include "_rounding.h"

#ifndef OG_LANES
#define OG_LANES 1
#endif

#ifdef __GNUC__
#define OG_INLINE static inline __attribute__((always_inline))
#define og_rarely(condition) __builtin_expect(!!(condition), 0)
#else
#define OG_INLINE static __forceinline
#define og_rarely(condition) (condition)
#endif

#if OG_LANES == 8
#include <immintrin.h>
typedef __m512d og_real;
typedef __mmask8 og_mask;
#define og_splat _mm512_set1_pd
#define og_max _mm512_max_pd
#define og_min _mm512_min_pd
#define og_abs _mm512_abs_pd
#define og_sqrt _mm512_sqrt_pd
#define og_floor(a) _mm512_roundscale_pd(a, _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC)
#define og_lt(a, b) _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ)
#define og_le(a, b) _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ)
#define og_eq(a, b) _mm512_cmp_pd_mask(a, b, _CMP_EQ_OQ)
#define og_unordered(a, b) _mm512_cmp_pd_mask(a, b, _CMP_UNORD_Q)
#define og_select(m, a, b) _mm512_mask_blend_pd(m, b, a)
#define og_not(m) ((og_mask) ~(m))
#define og_mask_bits(m) ((int)(og_mask)(m))
#define og_mask_of(truth) ((og_mask)((truth) ? 0xff : 0))

#elif OG_LANES == 4
#include <immintrin.h>
typedef __m256d og_real;
typedef __m256i og_mask;
#define og_splat _mm256_set1_pd
#define og_max _mm256_max_pd
#define og_min _mm256_min_pd
#define og_abs(a) _mm256_andnot_pd(_mm256_set1_pd(-0.0), a)
#define og_sqrt _mm256_sqrt_pd
#define og_floor _mm256_floor_pd
#define og_lt(a, b) ((og_mask)_mm256_cmp_pd(a, b, _CMP_LT_OQ))
#define og_le(a, b) ((og_mask)_mm256_cmp_pd(a, b, _CMP_LE_OQ))
#define og_eq(a, b) ((og_mask)_mm256_cmp_pd(a, b, _CMP_EQ_OQ))
#define og_unordered(a, b) ((og_mask)_mm256_cmp_pd(a, b, _CMP_UNORD_Q))
#define og_select(m, a, b) _mm256_blendv_pd(b, a, (og_real)(m))
#define og_not(m) (~(m))
#define og_mask_bits(m) _mm256_movemask_pd((og_real)(m))
#define og_mask_of(truth) _mm256_set1_epi64x((truth) ? -1 : 0)

#else
typedef double og_real;
typedef int og_mask;
#define og_splat(a) ((double)(a))
#define og_sqrt sqrt
#define og_floor floor
#define og_lt(a, b) ((a) < (b))
#define og_le(a, b) ((a) <= (b))
#define og_eq(a, b) ((a) == (b))
#define og_unordered(a, b) (isunordered(a, b) != 0)
#define og_not(m) (!(m))
#define og_mask_bits(m) (m)
#define og_mask_of(truth) ((truth) != 0)
/* Not fabs: GCC 12 turns fabs((-a) * b) into fabs(a * b) even under -frounding-math, which rounds the other way. */
OG_INLINE double og_abs(double a) {
    uint64_t bits;
    memcpy(&bits, &a, sizeof bits);
    bits &= UINT64_MAX >> 1;
    memcpy(&a, &bits, sizeof bits);
    return a;
}
OG_INLINE double og_select(int m, double a, double b) { return m ? a : b; }
OG_INLINE double og_max(double a, double b) { return a > b ? a : b; }
OG_INLINE double og_min(double a, double b) { return a < b ? a : b; }
#endif

#define og_gt(a, b) og_lt(b, a)
#define og_ge(a, b) og_le(b, a)
#define og_any(m) (og_mask_bits(m) != 0)
#define og_all(m) (og_mask_bits(m) == (1 << OG_LANES) - 1)

#if OG_LANES == 1
#define og_lane(a, i) (a)
#define og_set_lane(target, i, value) (*(target) = (value))
#else
#define og_lane(a, i) ((a)[i])
#define og_set_lane(target, i, value) ((*(target))[i] = (value))
#endif

#if OG_X86 && OG_LANES == 1
/* One box: both bounds share an SSE2 register. */
#include <emmintrin.h>
typedef __m128d og_pair;
OG_INLINE og_pair og_make(double first, double second) { return _mm_set_pd(second, first); }
OG_INLINE double og_first(og_pair x) { return x[0]; }
OG_INLINE double og_second(og_pair x) { return x[1]; }
OG_INLINE og_pair og_swap(og_pair x) { return _mm_shuffle_pd(x, x, 1); }
OG_INLINE og_pair og_flip(og_pair x) { return -x; }
#define og_pair_add _mm_add_pd
#define og_pair_mul _mm_mul_pd
#define og_pair_div _mm_div_pd
#define og_pair_max _mm_max_pd
#define og_pair_min _mm_min_pd
#ifdef __AVX2__
#include <immintrin.h>
OG_INLINE og_pair og_blend(og_pair m, og_pair x, og_pair y) { return _mm_blendv_pd(y, x, m); }
#else
OG_INLINE og_pair og_blend(og_pair m, og_pair x, og_pair y) { return _mm_or_pd(_mm_and_pd(m, x), _mm_andnot_pd(m, y)); }
#endif
OG_INLINE og_pair og_pair_select(int m, og_pair x, og_pair y) {
    return og_blend(_mm_castsi128_pd(_mm_set1_epi32(-m)), x, y);
}
OG_INLINE og_pair og_pair_if_less(og_pair a, og_pair b, og_pair x, og_pair y) {
    return og_blend(_mm_cmplt_pd(a, b), x, y);
}
OG_INLINE int og_pair_any_nan(og_pair x, og_pair y) { return _mm_movemask_pd(_mm_cmpunord_pd(x, y)); }
OG_INLINE int og_pair_le(og_pair x, og_pair y) { return _mm_movemask_pd(_mm_cmple_pd(x, y)) == 3; }
OG_INLINE og_pair og_pin(og_pair x) { __asm__ volatile("" : "+x"(x) : : "memory"); return x; }

#else
typedef struct { og_real first, second; } og_pair;
OG_INLINE og_pair og_make(og_real first, og_real second) { og_pair x = {first, second}; return x; }
OG_INLINE og_real og_first(og_pair x) { return x.first; }
OG_INLINE og_real og_second(og_pair x) { return x.second; }
OG_INLINE og_pair og_swap(og_pair x) { return og_make(x.second, x.first); }
OG_INLINE og_pair og_flip(og_pair x) { return og_make(-x.first, -x.second); }
OG_INLINE og_pair og_pair_add(og_pair x, og_pair y) { return og_make(x.first + y.first, x.second + y.second); }
OG_INLINE og_pair og_pair_mul(og_pair x, og_pair y) { return og_make(x.first * y.first, x.second * y.second); }
OG_INLINE og_pair og_pair_div(og_pair x, og_pair y) { return og_make(x.first / y.first, x.second / y.second); }
OG_INLINE og_pair og_pair_max(og_pair x, og_pair y) { return og_make(og_max(x.first, y.first), og_max(x.second, y.second)); }
OG_INLINE og_pair og_pair_min(og_pair x, og_pair y) { return og_make(og_min(x.first, y.first), og_min(x.second, y.second)); }
OG_INLINE og_pair og_pair_select(og_mask m, og_pair x, og_pair y) {
    return og_make(og_select(m, x.first, y.first), og_select(m, x.second, y.second));
}
OG_INLINE og_pair og_pair_if_less(og_pair a, og_pair b, og_pair x, og_pair y) {
    return og_make(og_select(og_lt(a.first, b.first), x.first, y.first),
                   og_select(og_lt(a.second, b.second), x.second, y.second));
}
OG_INLINE int og_pair_any_nan(og_pair x, og_pair y) {
    return og_any(og_unordered(x.first, y.first) | og_unordered(x.second, y.second));
}
OG_INLINE og_mask og_pair_le(og_pair x, og_pair y) { return og_le(x.first, y.first) & og_le(x.second, y.second); }
OG_INLINE og_pair og_pin(og_pair x) {
    volatile og_real first = x.first, second = x.second;
    OG_BARRIER();
    return og_make(first, second);
}
#endif

OG_INLINE og_pair og_pair_if_positive(og_pair t, og_pair x, og_pair y) {
    return og_pair_if_less(og_make(og_splat(0.0), og_splat(0.0)), t, x, y);
}

/* Transposing: lane i takes the two doubles at source + i*stride, and gives two to target + 2*i. */
#if OG_LANES == 8
OG_INLINE __m512d og_load_four(const double *p, size_t step) {
    __m256d low = _mm256_loadu2_m128d(p + step, p), high = _mm256_loadu2_m128d(p + 3 * step, p + 2 * step);
    return _mm512_insertf64x4(_mm512_castpd256_pd512(low), high, 1);
}
OG_INLINE og_pair og_load_rows(const double *source, size_t stride) {
    __m512d even = og_load_four(source, 2 * stride), odd = og_load_four(source + stride, 2 * stride);
    return og_make(_mm512_unpacklo_pd(even, odd), _mm512_unpackhi_pd(even, odd));
}
OG_INLINE void og_store_rows(double *target, og_pair x) {
    _mm512_storeu_pd(target, _mm512_permutex2var_pd(x.first, _mm512_set_epi64(11, 3, 10, 2, 9, 1, 8, 0), x.second));
    _mm512_storeu_pd(target + 8, _mm512_permutex2var_pd(x.first, _mm512_set_epi64(15, 7, 14, 6, 13, 5, 12, 4), x.second));
}
#elif OG_LANES == 4
OG_INLINE og_pair og_load_rows(const double *source, size_t stride) {
    __m256d even = _mm256_loadu2_m128d(source + 2 * stride, source);
    __m256d odd = _mm256_loadu2_m128d(source + 3 * stride, source + stride);
    return og_make(_mm256_unpacklo_pd(even, odd), _mm256_unpackhi_pd(even, odd));
}
OG_INLINE void og_store_rows(double *target, og_pair x) {
    _mm256_storeu2_m128d(target + 4, target, _mm256_unpacklo_pd(x.first, x.second));
    _mm256_storeu2_m128d(target + 6, target + 2, _mm256_unpackhi_pd(x.first, x.second));
}
#else
OG_INLINE og_pair og_load_rows(const double *source, size_t stride) { return og_make(source[0], source[1]); }
OG_INLINE void og_store_rows(double *target, og_pair x) { target[0] = og_first(x); target[1] = og_second(x); }
#endif

#ifdef __GNUC__
#define og_prefetch __builtin_prefetch
#else
#define og_prefetch(address) ((void)0)
#endif

#endif
