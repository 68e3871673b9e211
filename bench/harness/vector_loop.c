/* Independent multiplications, maxima and additions in registers: as much as the vector units can do. */
#include <immintrin.h>

#if LANES == 8
#define WIDE(name) _mm512_##name
typedef __m512d vector;
#else
#define WIDE(name) _mm256_##name
typedef __m256d vector;
#endif

/* The empty statements make the compiler compute each result anew. */
#define ONCE(name) do { __asm__ volatile("" : "+x"(a)); __asm__ volatile("" : : "x"(WIDE(name)(a, b))); } while (0)

/* Each round is 8 operations on every lane, in about the mix of a polynomial. */
void spin(long rounds) {
    vector a = WIDE(set1_pd)(1.5), b = WIDE(set1_pd)(2.5);
    for (long i = 0; i < rounds; i++) {
        ONCE(mul_pd); ONCE(max_pd); ONCE(mul_pd); ONCE(add_pd);
        ONCE(mul_pd); ONCE(max_pd); ONCE(mul_pd); ONCE(add_pd);
    }
}
