# The enclosure methods. The C API publishes these numbers, so they never change.

cdef enum Method:
    NATURAL = 0
    MONOTONIC = 1
    OG = 2
    TAYLOR = 3
    HANSEN = 4
    MONOTONIC_TAYLOR = 5
    MONOTONIC_HANSEN = 6
    RECURSIVE = 7
    RECURSIVE_HANSEN = 8
    RECURSIVE_OG = 9
    OG01 = 10
    HORNER = 11  # the natural extension of another tape: Function.tape_for gives it
