# The enclosure methods, in the order of og.METHODS. A method's name is its member's in lower case, with + for _.
# The C API publishes these numbers, so they never change.

cpdef enum Method:
    NATURAL = 0
    HORNER = 11  # the natural extension of the Horner form's tape
    TAYLOR = 3
    HANSEN = 4
    MONOTONIC = 1
    MONOTONIC_TAYLOR = 5
    MONOTONIC_HANSEN = 6
    RECURSIVE = 7
    RECURSIVE_HANSEN = 8
    RECURSIVE_OG = 9
    OG01 = 10
    OG = 2
