"""The floating-point mode as Python sees it."""


cdef class default_mode:
    """Context manager: round to nearest and honour subnormals inside, and restore the caller's mode after.

    Python's own conversions and comparisons of floats depend on the mode, so code that parses or prints runs in it.
    """

    cdef Mode saved

    def __enter__(self):
        enter_nearest(&self.saved)

    def __exit__(self, *exception):
        leave(&self.saved)


def widest_lanes():
    """How many boxes one instruction can serve, in this build on this processor."""
    return cpu_lanes()
