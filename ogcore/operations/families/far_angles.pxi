# An angle beyond 2^30 in size, modulo pi/2. This is the method of Payne and Hanek, on digits to the base B = 2^24.

ctypedef struct Remainder:  # an angle = quarters * pi/2 + r, where r is within u|low| + error of head + low
    Ends quarters
    Ends head
    Ends low
    Ends error


cdef Remainder far_remainder(Ends a) noexcept nogil:
    """For 2^30 < |a| < inf. `quarters` is right modulo 64, |r| < 0.7855 and |low| <= u|head|."""
    # |a| is the sum of digits[i] * B^(q + i), and 2/pi that of QUARTER_DIGITS[j + 1] * B^-j.
    cdef Ends q = ends_ceil((ends_exponent(ends_abs(a)) - 75.5) * (1.0 / 24.0))
    cdef Ends rest = ends_abs(a) * ends_two_to(-24.0 * q)  # an integer below 2^76
    cdef Ends[4] digits
    cdef int i, k
    for i in reversed(range(4)):
        digits[i] = -ends_ceil(-rest * two_to(-24 * i))
        rest = rest - digits[i] * two_to(24 * i)

    # Column k of their product has the weight B^-k, and is an integer below 2^50, so it is exact. Those before
    # column 0 are multiples of B, and those after column 7 together are below 2^-141. Carrying leaves parts of
    # either sign, each at most just over half a unit of the one before. So their sum f is at least a third of the
    # first that is not 0.
    cdef Ends[8] parts
    cdef Ends column, carry = ends(0.0), total = ends(0.0)
    for k in reversed(range(1, 8)):
        column = carry + digit_column(digits, q + <double>k)
        carry = ends_nearest(column * two_to(-24))
        parts[k] = (column - carry * two_to(24)) * two_to(-24 * k)
        total = total + parts[k]

    # f = leading + rest. Up to the part after the first that is not 0, the sums have under 53 bits and are exact.
    # The later ones are below 2^-22 |f|, so together they are off by less than 2^-71 |f|.
    cdef Ends leading = ends_leading(total)
    rest = -leading
    for k in range(1, 8):
        rest = rest + parts[k]

    # r = f * pi/2. `product` is exact, and `small` is below 2^-22 of it, so its errors add 2^-72 |r|.
    # The difference in `low` is exact.
    cdef Ends sign = ends_sign(a), product = (sign * leading) * LONG_HALF_PI[0]
    cdef Ends small = (sign * leading) * LONG_HALF_PI[1] + (sign * rest) * HALF_PI[0]
    cdef Remainder found
    found.quarters = sign * ends_modulo(carry + digit_column(digits, q), 64)
    found.head = product + small
    found.low = (product - found.head) + small
    found.error = ends_abs(found.head) * two_to(-68) + two_to(-140)
    return found


cdef inline Ends digit_column(const Ends* digits, Ends place) noexcept nogil:
    cdef Ends total = ends(0.0)
    cdef int i
    for i in range(4):
        total = total + digits[i] * ends_lookup(QUARTER_DIGITS, ends_index(place + <double>(i + 1), 64))
    return total
