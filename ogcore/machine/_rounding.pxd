# Entering and leaving the kernels' rounding mode. _rounding.h has the rules.

cdef extern from "machine/_rounding.h" nogil:
    # Every module that names these must include the header, which makes them independent of the mode.
    const double INFINITY
    const double NAN

    ctypedef struct Mode "og_mode":
        pass
    ctypedef struct QuickMode "og_quick_mode":
        pass

    void enter_upward "og_enter_upward"(Mode* saved) noexcept
    void enter_nearest "og_enter_nearest"(Mode* saved) noexcept
    void leave "og_leave"(const Mode* saved) noexcept
    void enter_quick "og_enter_quick"(QuickMode* saved) noexcept
    void leave_quick "og_leave_quick"(const QuickMode* saved) noexcept
    int cpu_lanes "og_cpu_lanes"() noexcept
