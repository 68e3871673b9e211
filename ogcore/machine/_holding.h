/* The kernels' mode, held across many calls of the C API. A call that finds it in force need not set it. */
#ifndef OG_HOLDING_H
#define OG_HOLDING_H

#include <string.h>
#include "_rounding.h"
#include "ogcore.h"

typedef char og_mode_fits[sizeof(og_mode) <= sizeof(ogcore_mode) ? 1 : -1];

#if OG_X86
/* Reading the register is as cheap as remembering, and cannot be out of date. */
#define og_count_holds(change) ((void)0)

static inline int og_is_held(void) {
    unsigned state;
    __asm__ volatile("stmxcsr %0" : "=m"(state) : : "memory");
    return (state & ~0x3fu) == OG_UPWARD_MXCSR;
}
#else
#ifdef _MSC_VER
static __declspec(thread) int og_holds;
#else
static __thread int og_holds;
#endif
#define og_count_holds(change) (og_holds += (change))

/* Reading the whole environment is slow, so this asks only what the holder might have changed since: the rounding
 * and the treatment of subnormals. */
static inline int og_is_held(void) {
    volatile double least = 4.9406564584124654e-324, twice;
    if (og_holds <= 0 || fegetround() != FE_UPWARD) return 0;
    twice = least + least;
    OG_BARRIER();
    return twice > 0.0;
}
#endif

static inline void og_hold(ogcore_mode *saved) {
    og_mode mode;
    og_enter_upward(&mode);
    memcpy(saved, &mode, sizeof mode);
    og_count_holds(1);
}

static inline void og_release(const ogcore_mode *saved) {
    og_mode mode;
    memcpy(&mode, saved, sizeof mode);
    og_leave(&mode);
    og_count_holds(-1);
}

#endif
