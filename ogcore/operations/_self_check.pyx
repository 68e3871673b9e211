"""The check at import that directed rounding works."""

from ogcore._interval cimport (
    add, constant, div, ival, lower, mul, mul_down, one, pin, point, sqr, square_root, sub, upper, width,
)
from ogcore.machine._rounding cimport Mode, QuickMode, enter_quick, enter_upward, leave, leave_quick


cdef bint rounds_outward(ival unit) noexcept nogil:
    """Each result is inexact, so a bound that was rounded the wrong way or flushed to zero shows."""
    cdef ival third = div(unit, add(unit, add(unit, unit)))
    cdef ival near_one = point(upper(add(unit, constant(1e-30, 1e-30))))
    cdef ival tiny = mul(unit, constant(1e-200, 1e-200))
    return (
        lower(third) == 0.3333333333333333 and upper(third) == 0.33333333333333337
        and upper(near_one) == 1.0000000000000002
        and lower(sub(unit, tiny)) == 0.9999999999999999
        and width(mul(near_one, near_one)) == 2.220446049250313e-16
        and width(sqr(near_one)) == 2.220446049250313e-16
        and mul_down(upper(near_one), upper(near_one)) == 1.0000000000000004
        and width(square_root(add(unit, unit))) == 2.220446049250313e-16
        and upper(sqr(tiny)) > 0.0
    )


def check_rounding():
    """Raise ImportError unless both ways of setting the mode give outward results."""
    cdef Mode saved
    cdef QuickMode quick
    enter_upward(&saved)
    cdef ival full = pin(point(rounds_outward(pin(one()))))
    leave(&saved)
    enter_quick(&quick)
    cdef ival short = pin(point(rounds_outward(pin(one()))))
    leave_quick(&quick)
    if upper(full) == 0.0 or upper(short) == 0.0:
        raise ImportError(
            "directed rounding does not work in this build of ogcore, so its bounds could be wrong. Rebuild it "
            "without fast-math flags, on a processor or emulator that honours the rounding mode."
        )


check_rounding()
