/* The number type of the elementary functions, which do the same to both halves of an interval.
 *
 * Where both halves share a register, og_ends is that register and one pass serves both. Elsewhere it is an og_real,
 * and there are two passes. + - * / work on it, and every primitive gives the same bits in each variant.
 */
#ifndef OG_ENDS_H
#define OG_ENDS_H

#include <stdint.h>
#include <string.h>
#include "_lanes.h"

OG_INLINE double og_two_to(int n) { return og_double_of((uint64_t)(n + 1023) << 52); }

#if OG_X86 && OG_LANES == 1
#define OG_PASSES 1
typedef __m128d og_ends;
#define og_ends_of(x, pass) ((void)(pass), (x))
#define og_ends_put(target, pass, a) (*(target) = (a))
#define og_ends_splat _mm_set1_pd
#define og_ends_max _mm_max_pd
#define og_ends_min _mm_min_pd
#define og_ends_sqrt _mm_sqrt_pd
#define og_ends_if_less(a, b, x, y) og_blend(_mm_cmplt_pd(a, b), x, y)
#define og_ends_if_equal(a, b, x, y) og_blend(_mm_cmpeq_pd(a, b), x, y)
#define og_ends_any_less(a, b) _mm_movemask_pd(_mm_cmplt_pd(a, b))
#else
#define OG_PASSES 2
typedef og_real og_ends;
#define og_ends_of(x, pass) ((pass) ? (x).second : (x).first)
#define og_ends_put(target, pass, a) ((pass) ? ((target)->second = (a)) : ((target)->first = (a)))
#define og_ends_splat og_splat
#define og_ends_max og_max
#define og_ends_min og_min
#define og_ends_sqrt og_sqrt
#define og_ends_if_less(a, b, x, y) og_select(og_lt(a, b), x, y)
#define og_ends_if_equal(a, b, x, y) og_select(og_eq(a, b), x, y)
#define og_ends_any_less(a, b) og_any(og_lt(a, b))
#endif

#if OG_PASSES == 1 || OG_LANES > 1
typedef uint64_t og_ends_bits __attribute__((vector_size(sizeof(og_ends))));
#define og_bits_of(a) ((og_ends_bits)(a))
#define og_ends_from(bits) ((og_ends)(bits))
#else
typedef uint64_t og_ends_bits;
OG_INLINE uint64_t og_bits_of(double a) { uint64_t bits; memcpy(&bits, &a, sizeof a); return bits; }
#define og_ends_from og_double_of
#endif

/* Not fabs(): GCC turns fabs(-a * b) into fabs(a * b), which rounds the other way, even under -frounding-math. */
OG_INLINE og_ends og_ends_abs(og_ends a) { return og_ends_from(og_bits_of(a) & 0x7fffffffffffffffu); }

/* The doubles around this one are the integers, and the low bits of OG_INTEGERS + k are those of k. */
#define OG_INTEGERS 0x1.8p52
#define OG_INTEGERS_BITS 0x4338000000000000u

OG_INLINE og_ends og_ends_ceil(og_ends a) { return (a + OG_INTEGERS) - OG_INTEGERS; }
OG_INLINE og_ends og_ends_two_to(og_ends k) { return og_ends_from(og_bits_of(k + (OG_INTEGERS + 1023)) << 52); }
OG_INLINE og_ends og_ends_leading(og_ends a) { return og_ends_from(og_bits_of(a) & 0xfffffffff8000000u); }

OG_INLINE og_ends og_ends_exponent(og_ends a) {
    return og_ends_from((og_bits_of(a) >> 52) | OG_INTEGERS_BITS) - (OG_INTEGERS + 1023);
}

OG_INLINE og_ends og_ends_mantissa(og_ends a) {
    return og_ends_from((og_bits_of(a) & 0x000fffffffffffffu) | 0x3ff0000000000000u);
}

OG_INLINE og_ends_bits og_ends_index(og_ends k, int size) { return og_bits_of(k + OG_INTEGERS) & (uint64_t)(size - 1); }

OG_INLINE og_ends og_ends_modulo(og_ends k, int size) {
    return og_ends_from(og_ends_index(k, size) | OG_INTEGERS_BITS) - OG_INTEGERS;
}

OG_INLINE og_ends_bits og_ends_mantissa_index(og_ends a) {
    return ((og_bits_of(a) & 0x000fffffffffffffu) + 0x0000100000000000u) >> 45;
}

/* Plain loads, since the gather instructions are slower on many processors. */
OG_INLINE og_ends og_ends_lookup(const double *table, og_ends_bits i) {
#if OG_LANES == 8
    return _mm512_setr_pd(table[i[0]], table[i[1]], table[i[2]], table[i[3]],
                          table[i[4]], table[i[5]], table[i[6]], table[i[7]]);
#elif OG_LANES == 4
    return _mm256_setr_pd(table[i[0]], table[i[1]], table[i[2]], table[i[3]]);
#elif OG_PASSES == 1
    return _mm_setr_pd(table[i[0]], table[i[1]]);
#else
    return table[i];
#endif
}

typedef og_ends (*og_ends_kernel)(og_ends, og_ends);

OG_INLINE og_pair og_ends_map(og_ends_kernel kernel, og_pair x, og_pair y) {
#if OG_PASSES == 1
    return kernel(x, y);
#else
    return og_make(kernel(x.first, y.first), kernel(x.second, y.second));
#endif
}

#endif
