# Seconds on a monotonic clock, without the GIL.

cdef extern from "machine/_clock.h" nogil:
    double seconds "og_seconds"() noexcept
