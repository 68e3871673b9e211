/* The one owner of the floating-point mode.
 *
 * Kernels round upward, with subnormals honoured and traps masked. Each og_enter_* saves the caller's whole
 * state, and the matching og_leave* puts it back.
 *
 * Compilers move arithmetic across a mode change (GCC bug 34678). The barriers here stop that for anything read
 * from or written to memory. A value that lives in a register must also pass through og_pin() of _lanes.h, once
 * after entering and once before leaving.
 */
#ifndef OG_ROUNDING_H
#define OG_ROUNDING_H

#include <fenv.h>
#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "ogcore cannot be rigorous under -ffast-math or -ffinite-math-only"
#endif
#if defined(FLT_EVAL_METHOD) && FLT_EVAL_METHOD == 2
#error "ogcore needs doubles evaluated as doubles: on 32-bit x86, add -msse2 -mfpmath=sse"
#endif

#if defined(__GNUC__) && defined(__x86_64__) && !OG_PORTABLE
#define OG_X86 1
#else
#define OG_X86 0
#endif

#ifdef __GNUC__
#define OG_BARRIER() __asm__ volatile("" ::: "memory")
#else
#include <intrin.h>
#define OG_BARRIER() _ReadWriteBarrier()
#endif

static inline double og_double_of(uint64_t bits) { double a; memcpy(&a, &bits, sizeof a); return a; }

/* MSVC's headers make these from 1e300 * 1e300, which under /fp:strict follows the mode and may be finite. They are
 * replaced for every compiler, so that all builds run the same code. */
#undef INFINITY
#undef NAN
#define INFINITY og_double_of(0x7ff0000000000000u)
#define NAN og_double_of(0x7ff8000000000000u)

/* MinGW's fesetenv restores the x87 unit alone, though its fesetround also sets MXCSR, which doubles obey. */
#if defined(__MINGW32__) && defined(__SSE2__)
typedef struct { fenv_t x87; unsigned mxcsr; } og_mode;

static inline void og_get_mode(og_mode *mode) {
    fegetenv(&mode->x87);
    mode->mxcsr = __builtin_ia32_stmxcsr();
}

static inline void og_set_mode(const og_mode *mode) {
    fesetenv(&mode->x87);
    __builtin_ia32_ldmxcsr(mode->mxcsr);
}

static inline void og_set_default_mode(void) {
    fesetenv(FE_DFL_ENV);
    __builtin_ia32_ldmxcsr(0x1f80u); /* to nearest, with subnormals, all traps masked */
}
#else
typedef fenv_t og_mode;
#define og_get_mode fegetenv
#define og_set_mode fesetenv
#define og_set_default_mode() fesetenv(FE_DFL_ENV)
#endif

/* fesetround alone would leave flush-to-zero as it is; the default environment clears it. */
static inline void og_enter_nearest(og_mode *saved) {
    OG_BARRIER();
    og_get_mode(saved);
    og_set_default_mode();
    OG_BARRIER();
}

static inline void og_enter_upward(og_mode *saved) {
    og_enter_nearest(saved);
    fesetround(FE_UPWARD);
    OG_BARRIER();
}

static inline void og_leave(const og_mode *saved) {
    OG_BARRIER();
    og_set_mode(saved);
    OG_BARRIER();
}

/* The same for one short call. On x86-64 it writes MXCSR directly, which is all that SSE arithmetic reads. */
#if OG_X86
typedef unsigned og_quick_mode;
#define OG_UPWARD_MXCSR 0x5f80u /* upward, with subnormals, all traps masked */

static inline void og_leave_quick(const og_quick_mode *saved) {
    __asm__ volatile("ldmxcsr %0" : : "m"(*saved) : "memory");
}

static inline void og_enter_quick(og_quick_mode *saved) {
    __asm__ volatile("stmxcsr %0" : "=m"(*saved) : : "memory");
    /* The six sticky flags are kept, since changing them is slow. */
    og_quick_mode upward = (*saved & 0x3fu) | OG_UPWARD_MXCSR;
    og_leave_quick(&upward);
}

static inline int og_cpu_lanes(void) {
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) return 8;
    return __builtin_cpu_supports("avx2") ? 4 : 1;
}
#else
typedef og_mode og_quick_mode;
#define og_enter_quick og_enter_upward
#define og_leave_quick og_leave
#define og_cpu_lanes() 1
#endif

#endif
