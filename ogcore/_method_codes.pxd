# The enclosure methods. The C API publishes these numbers, so they never change.

cdef enum Method:
    NATURAL = 0
    MONOTONIC = 1
    OG = 2
