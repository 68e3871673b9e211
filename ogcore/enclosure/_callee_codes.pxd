# What native code may ask of the kernels. It passes up to three intervals, and gets one or two in their place.

cdef enum Request:
    VALUE         # x, y
    RECALL        # x, and an earlier operand of the same operation with its value, which serves if they are equal
    SIN_AND_COS   # x; gives both
    CHI           # the test, x, y
    CONTINUITY    # x, y, z; gives [1, 1] where that is proved, and else [0, 0]
    FIRST_SLOPE   # x, y, z
    SECOND_SLOPE  # x, y, z
