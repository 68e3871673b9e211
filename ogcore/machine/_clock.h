/* Seconds on a monotonic clock, without the GIL. */
#ifndef OG_CLOCK_H
#define OG_CLOCK_H

#ifdef _WIN32
__declspec(dllimport) unsigned long long __stdcall GetTickCount64(void);
static inline double og_seconds(void) { return 1e-3 * (double)GetTickCount64(); }
#else
#include <time.h>
static inline double og_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
#endif

#endif
