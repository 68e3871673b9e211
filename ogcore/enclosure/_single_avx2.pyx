"""The enclosure of one box, with the shorter instructions of AVX2. _methods.pyx calls it by its address."""

include "_kernels.pxi"
include "_callees.pxi"

ADDRESS = <size_t>&enclose
